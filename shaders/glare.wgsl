// The halo around the Sun, its glint and night lights, and the exposure that suits the scene.
//
// The scene is shrunk level by level, and the levels are added on the way back up. Their colour is the
// light that spreads. Their alpha is the mean brightness, for the meter.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var smooth_sampler: sampler;
@group(1) @binding(0) var<storage, read_write> metered_exposure: f32;

// Only what is brighter than any sunlit surface spreads, so a black sky stays black.
const GLARE_THRESHOLD = 1.5;
// Night lights spread this many times more than their radiance would say.
const LAMP_HALO = 3.0;
// Each level keeps this much of the next wider one, so the halo falls off a little faster than 1/r².
const WIDER_SHARE = 0.85;

fn spreading(pixel: vec4f) -> vec4f {
    let brightness = luminance(pixel.rgb);
    let excess = max(brightness - GLARE_THRESHOLD, 0.0) / max(brightness, 1e-6);
    return vec4f(pixel.rgb * (excess + LAMP_HALO * lamp_share(pixel)), saturate(brightness - pixel.a));
}

// A tent of 3×3 samples, `reach` of the source's texels apart.
fn blurred(point: ScreenPoint, reach: f32, is_scene: bool) -> vec4f {
    let step = reach / vec2f(textureDimensions(source));
    var sum = vec4f(0.0);
    for (var tap = 0; tap < 9; tap++) {
        let offset = vec2f(vec2i(tap % 3, tap / 3) - 1);
        let sample = textureSampleLevel(source, smooth_sampler, screen_uv(point) + offset * step, 0.0);
        let weight = (2.0 - abs(offset)) / 4.0;
        sum += weight.x * weight.y * select(sample, spreading(sample), is_scene);
    }
    return sum;
}

// To a quarter of the scene's size.
@fragment
fn gather_scene(point: ScreenPoint) -> @location(0) vec4f {
    return blurred(point, 2.0, true);
}

@fragment
fn shrink_level(point: ScreenPoint) -> @location(0) vec4f {
    return blurred(point, 1.5, false);
}

@fragment
fn spread_level(point: ScreenPoint) -> @location(0) vec4f {
    return WIDER_SHARE * blurred(point, 0.8, false);
}

const METER_THREADS = 64u;
var<workgroup> meter_sums: array<vec2f, METER_THREADS>;

// Each texel counts by its own brightness, so the black of space does not count at all. There is no
// memory of earlier frames, and so a view always gets the same exposure.
@compute @workgroup_size(METER_THREADS)
fn meter(@builtin(local_invocation_index) thread: u32) {
    // The brightness at which the exposure is 1, and how fully any other is made up for.
    const KEY = 0.27;
    const ADAPTATION = 0.66;
    const EXPOSURE_RANGE = vec2f(0.9, 28.0);
    let size = textureDimensions(source);
    var sums = vec2f(0.0);
    for (var texel = thread; texel < size.x * size.y; texel += METER_THREADS) {
        let brightness = textureLoad(source, vec2u(texel % size.x, texel / size.x), 0).a;
        sums += vec2f(brightness * brightness, brightness);
    }
    meter_sums[thread] = sums;
    workgroupBarrier();
    if thread == 0u {
        for (var other = 1u; other < METER_THREADS; other++) {
            sums += meter_sums[other];
        }
        let brightness = max(sums.x / max(sums.y, 1e-9), 1e-9);
        metered_exposure = clamp(pow(KEY / brightness, ADAPTATION), EXPOSURE_RANGE.x, EXPOSURE_RANGE.y);
    }
}
