// Stars, each a small spot of light at infinite depth.

// The peak radiance of a star of magnitude 0. Stars are far brighter than in nature, and their range is
// narrowed, so that the brightest show beside a sunlit planet and the faintest at night.
const STAR_RADIANCE = 0.22;
const STOPS_A_MAGNITUDE = 1.15;
// The standard deviation of a spot, and the half width of its square, in pixels.
const STAR_SPREAD = 0.62;
const STAR_REACH = 2.5;

struct StarPoint {
    @builtin(position) clip: vec4f,
    @location(0) offset: vec2f,
    @location(1) @interpolate(flat) peak: vec3f,
}

fn star_peak(magnitude: f32) -> f32 {
    return STAR_RADIANCE * exp2(-STOPS_A_MAGNITUDE * magnitude);
}

fn star_spot(pixels: f32) -> f32 {
    return exp(-pixels * pixels / (2.0 * STAR_SPREAD * STAR_SPREAD));
}

// `star` is a unit vector in the frame of the ecliptic, and a magnitude.
@vertex
fn place_star(@builtin(vertex_index) corner: u32, @location(0) star: vec4f, @location(1) tint: vec3f) -> StarPoint {
    let centre = frame.clip_from_relative * vec4f(frame.fixed_from_ecliptic * star.xyz, 0.0);
    let offset = (vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0 - 1.0) * STAR_REACH;
    let clip = centre.xy + offset * 2.0 / frame.size * centre.w;
    return StarPoint(vec4f(clip, 0.0, centre.w), offset, tint * star_peak(star.w));
}

@fragment
fn shade_star(point: StarPoint) -> @location(0) vec4f {
    return vec4f(point.peak * star_spot(length(point.offset)), 0.0);
}
