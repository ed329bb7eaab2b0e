// Runway lights and beacons, each a spot of light that faces the eye.

// The peak radiance of a lamp that is large enough to resolve.
const LAMP_RADIANCE = 5.0;
// The least radius of a spot in pixels, at which it does not flicker as it moves.
const LEAST_LAMP_RADIUS = 0.9;
// A smaller lamp dims by this power of its size. In nature that is 2, but the eye's range is far wider.
const LAMP_DIMMING = 0.9;
// The half width of a spot's square, in radii.
const LAMP_REACH = 3.0;

struct LampPoint {
    @builtin(position) clip: vec4f,
    // In radii.
    @location(0) offset: vec2f,
    @location(1) @interpolate(flat) peak_radiance: vec3f,
}

// Mirrors `Spot` in objects/lamps.rs.
@vertex
fn place_lamp(@builtin(vertex_index) corner: u32, @location(0) ball: vec4f, @location(1) colour: vec3f) -> LampPoint {
    const MOST_PULL = 0.12;
    let distance = length(ball.xyz);
    let up = up_at(ball.xyz);
    let true_radius = ball.w / (distance * frame.pixel_rad);
    let radius = max(true_radius, LEAST_LAMP_RADIUS);
    let offset = (vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0 - 1.0) * LAMP_REACH;
    var clip = frame.clip_from_relative * vec4f(ball.xyz, 1.0);
    clip = vec4f(clip.xy + offset * radius * 2.0 / frame.size * clip.w, clip.zw);
    clip.z /= 1.0 - min(pull_above_ground(ball.xyz, up, LAMP_REACH * ball.w), MOST_PULL);
    let passed = way_to_eye(ball.xyz / distance, distance, Shade()).passed;
    let peak = LAMP_RADIANCE * pow(true_radius / radius, LAMP_DIMMING) * colour * passed;
    return LampPoint(clip, offset, peak);
}

@fragment
fn shade_lamp(point: LampPoint) -> @location(0) vec4f {
    const HALO = 0.03;
    let squared = dot(point.offset, point.offset);
    let halo = saturate(1.0 - sqrt(squared) / LAMP_REACH);
    return with_glow(vec3f(0.0), point.peak_radiance * (exp(-2.0 * squared) + HALO * halo * halo));
}
