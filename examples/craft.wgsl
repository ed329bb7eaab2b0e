// An orange airship: an ellipsoid of 24 by 12 quads, one an instance.

@group(0) @binding(0) var<uniform> clip_from_craft: mat4x4f;

const RADII_M = vec3f(160.0, 160.0, 480.0);

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) upward: f32,
}

@vertex
fn place(@builtin(vertex_index) corner: u32, @builtin(instance_index) quad: u32) -> Point {
    let offset = array(vec2u(0, 0), vec2u(1, 0), vec2u(1, 1), vec2u(0, 0), vec2u(1, 1), vec2u(0, 1))[corner];
    let angle = radians(15.0) * vec2f(vec2u(quad % 24u, quad / 24u) + offset);
    let direction = vec3f(vec2f(cos(angle.x), sin(angle.x)) * sin(angle.y), cos(angle.y));
    return Point(clip_from_craft * vec4f(direction * RADII_M, 1.0), direction.y);
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
    return vec4f(vec3f(1.0, 0.4, 0.0) * (0.8 + 0.2 * point.upward), 1.0);
}
