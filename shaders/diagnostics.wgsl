// The pictures that show how the ground is put together.

// Far enough round the colour wheel that neighbouring levels never look alike.
const HUE_STEP_TURNS = 0.382;

fn unlit_colour(point: GroundPoint) -> vec3f {
    return read_albedo(point, footprints(point, length(up_at(point.position.xyz).xy)), vec2f(0.0));
}

fn level_colour(level: u32) -> vec3f {
    let wheel = 0.5 + 0.45 * cos(TAU * (f32(level) * HUE_STEP_TURNS + vec3f(0.0, 2.0, 1.0) / 3.0));
    return wheel * wheel;
}

@fragment
fn show_albedo(point: GroundPoint) -> @location(0) vec4f {
    return vec4f(unlit_colour(point), 1.0);
}

@fragment
fn show_levels(point: GroundPoint) -> @location(0) vec4f {
    return vec4f(level_colour(point.to_slots.w), 1.0);
}

@fragment
fn show_wireframe(point: GroundPoint) -> @location(0) vec4f {
    const FACE_BRIGHTNESS = 0.2;
    let cell = point.east_and_cell.zw;
    let lines = vec3f(cell, cell.x - cell.y);
    let pixels_away = abs(lines - round(lines)) / max(fwidth(lines), vec3f(1e-6));
    let edge = 1.0 - saturate(min(pixels_away.x, min(pixels_away.y, pixels_away.z)));
    return vec4f(mix(FACE_BRIGHTNESS * unlit_colour(point), level_colour(point.to_slots.w), edge), 1.0);
}
