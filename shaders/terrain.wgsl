// The lit ground.

@fragment
fn shade_ground(point: GroundPoint) -> @location(0) vec4f {
    let distance = length(point.position.xyz);
    let ray = point.position.xyz / distance;
    let up = up_at(point.position.xyz);
    let east = vec3f(normalize(point.east_and_cell.xy), 0.0);
    let ground = read_ground(point, length(up.xy), false);
    let normal = normalize(up - ground.slope.x * east - ground.slope.y * cross(up, east));
    let light = light_at(point.position.xyz, point.position.w);
    var radiance = diffuse(ground.albedo, normal, up, light);
    if SPECULAR {
        radiance += (1.0 - ground.land) * light.sun * 0.4 * pow(max(dot(normalize(frame.sun - ray), up), 0.0), 120.0);
    }
    if LIGHTS {
        radiance += ground.lights * (1.0 - smoothstep(-0.1, 0.02, dot(up, frame.sun)));
    }
    return vec4f(seen_from_eye(radiance, ray, distance), 1.0);
}
