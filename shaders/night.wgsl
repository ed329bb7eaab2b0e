// Night lights.

// The cosines of the Sun's zenith angle between which they come on: 1° above the horizon to 7° below.
const LIGHTS_ON = vec2f(-0.12, 0.02);
// Far brighter than in nature, so that they show at the exposure that suits daylight.
const LIGHTS_RADIANCE = 0.8;
// On another body the meter raises them with everything else.
const FAR_LIGHTS_RADIANCE = 0.15;
const BRIGHTEST_SPECK = 12.0;
const CLOSE_DIMMING = 0.16;
// Where a pixel is narrower than a street, in metres, it shows lit ground and no longer the lamps.
const STREET_WIDTH = 25.0;
const STREET_DIMMING = 0.12;

fn lights_switch(cos_sun: f32) -> f32 {
    return 1.0 - smoothstep(LIGHTS_ON.x, LIGHTS_ON.y, cos_sun);
}

fn night_lights(stored: vec3f, up: vec3f, detail: Detail, pixel_width: f32) -> vec3f {
    if !LIGHTS {
        return vec3f(0.0);
    }
    // Close up, an even glow breaks into districts, and those into lamps.
    // Faint texels lose most of theirs, which is the spill from brighter ones.
    let clumps = CLOSE_DIMMING * min(detail.specks * detail.specks, BRIGHTEST_SPECK) * sqrt(luminance(stored)) * mix(STREET_DIMMING, 1.0, smoothstep(0.0, STREET_WIDTH, pixel_width));
    return stored * LIGHTS_RADIANCE * heavens.lights_gain * mix(1.0, clumps, detail.strength) * lights_switch(dot(up, frame.sun));
}

// A pixel of the scene, as `lamp_share` reads it.
fn with_glow(radiance: vec3f, lamps: vec3f) -> vec4f {
    return vec4f(radiance + lamps, luminance(lamps));
}
