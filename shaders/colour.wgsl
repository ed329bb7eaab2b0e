// Brightness, and the sRGB encoding.

fn luminance(colour: vec3f) -> f32 {
    return dot(colour, vec3f(0.2126, 0.7152, 0.0722));
}

// The part of a scene pixel's light that is from lamps, which alone have a halo and are left out of the
// exposure. The alpha is their luminance, so it dims with them behind a cloud.
fn lamp_share(pixel: vec4f) -> f32 {
    return saturate(pixel.a / max(luminance(pixel.rgb), 1e-9));
}

fn srgb_from_linear(linear: vec3f) -> vec3f {
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, 12.92 * linear, linear <= vec3f(0.0031308));
}

fn linear_from_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}
