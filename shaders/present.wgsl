// From the scene's radiance to the host's target: exposure, glare, tone curve, dither and encoding.

// The scene is light, and not colours to be shown as they are.
override IS_LIT: bool;
// The target holds unbounded values, and the host has its own glare and tone curve.
override TARGET_IS_HDR: bool;
// The target encodes what it is given as sRGB by itself.
override TARGET_IS_SRGB: bool;

// Mirrors `PresentUniform` in present.rs.
struct Present {
    origin: vec2u,
    // 0 for the metered one.
    exposure: f32,
    has_labels: u32,
}

@group(0) @binding(0) var<uniform> present: Present;
@group(0) @binding(1) var scene: texture_2d<f32>;
@group(0) @binding(2) var glare: texture_2d<f32>;
@group(0) @binding(3) var smooth_sampler: sampler;
@group(0) @binding(4) var<uniform> metered_exposure: f32;
@group(0) @binding(5) var labels: texture_2d<f32>;

const GLARE_STRENGTH = 0.025;

// An S-curve on each channel, as film has, so that bright colours go gently to white.
fn tone_curve(radiance: vec3f) -> vec3f {
    const CONTRAST = 1.4;
    const MIDDLE = 0.2;
    const WHITE = 1.01;
    const SATURATION = 1.1;
    // No colour is so pure that enough of it would not go white.
    const CROSSTALK = 0.02;
    let grey = vec3f(luminance(radiance));
    let response = pow(max(mix(grey, radiance, SATURATION), CROSSTALK * grey + 1e-9), vec3f(CONTRAST));
    return saturate(WHITE * response / (response + MIDDLE));
}

// Up to one step of eight bits either way, and none on black.
fn dithered(encoded: vec3f, pixel: vec2u) -> vec3f {
    var bits = (pixel.x * 0x9e3779b1u) ^ (pixel.y * 0x85ebca77u);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 13u)) * 0x297a2d39u;
    let pair = unpack4x8unorm(bits).zw;
    return saturate(encoded + (pair.x - pair.y) * min(encoded, vec3f(1.0 / 255.0)));
}

@fragment
fn show_scene(point: ScreenPoint) -> @location(0) vec4f {
    let pixel = vec2u(point.pixel.xy) - present.origin;
    let stored = textureLoad(scene, pixel, 0);
    if !IS_LIT {
        return vec4f(select(srgb_from_linear(stored.rgb), stored.rgb, TARGET_IS_HDR || TARGET_IS_SRGB), 1.0);
    }
    // Lamps are already as bright as they should look, so the meter does not raise them or their halo.
    let is_metered = present.exposure == 0.0;
    let lamp_exposure = select(present.exposure, 1.0, is_metered);
    let exposed = stored.rgb * mix(select(present.exposure, metered_exposure, is_metered), lamp_exposure, lamp_share(stored));
    var label = vec4f(0.0);
    if present.has_labels != 0u {
        label = textureLoad(labels, pixel, 0);
    }
    if TARGET_IS_HDR {
        return vec4f(mix(exposed, linear_from_srgb(label.rgb / max(label.a, 1e-3)), label.a), 1.0);
    }
    let halo = GLARE_STRENGTH * lamp_exposure * textureSampleLevel(glare, smooth_sampler, screen_uv(point), 0.0).rgb;
    let encoded = dithered(srgb_from_linear(tone_curve(exposed + halo)), pixel) * (1.0 - label.a) + label.rgb;
    return vec4f(select(encoded, linear_from_srgb(encoded), TARGET_IS_SRGB), 1.0);
}
