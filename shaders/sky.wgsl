// Whatever is not ground.

@fragment
fn shade_sky(point: ScreenPoint) -> @location(0) vec4f {
    return vec4f(seen_from_eye(vec3f(0.0), ray_through(point.device), FAR), 1.0);
}
