// From the scene's radiance to the host's target: exposure, tone curve, dither and encoding.

// The scene is light, and not colours to be shown as they are.
override IS_LIT: bool;
// The target holds unbounded values, and the host has its own tone curve.
override TARGET_IS_HDR: bool;
// The target encodes what it is given as sRGB by itself.
override TARGET_IS_SRGB: bool;

// Mirrors `PresentUniform` in present.rs.
struct Present {
    origin: vec2u,
    exposure: f32,
}

@group(0) @binding(0) var<uniform> present: Present;
@group(0) @binding(1) var scene: texture_2d<f32>;

fn srgb_from_linear(linear: vec3f) -> vec3f {
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, 12.92 * linear, linear <= vec3f(0.0031308));
}

fn linear_from_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}

fn tone_curve(radiance: vec3f) -> vec3f {
    return radiance / (radiance + 0.4);
}

@fragment
fn show_scene(point: ScreenPoint) -> @location(0) vec4f {
    var colour = textureLoad(scene, vec2u(point.pixel.xy) - present.origin, 0).rgb;
    if IS_LIT {
        colour *= present.exposure;
    }
    if TARGET_IS_HDR {
        return vec4f(colour, 1.0);
    }
    if IS_LIT {
        colour = tone_curve(colour);
    }
    if TARGET_IS_SRGB {
        return vec4f(colour, 1.0);
    }
    return vec4f(srgb_from_linear(colour), 1.0);
}
