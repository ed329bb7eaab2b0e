// Whatever is not ground: air and the Sun, laid over the stars.

// The true disc is 46,000. This gives glare enough, and is within half precision.
const SUN_RADIANCE = 2500.0;
// A sky of this radiance hides half of each star's light, as it would to an adapted eye.
const STAR_HIDING_RADIANCE = 0.0012;
// The part of the air's height up to which the sky comes from the table.
const TABLE_CEILING = 0.75;

fn sun_disc(ray: vec3f) -> vec3f {
    // A disc of less than a pixel is drawn that large and dimmer, so that it does not flicker.
    let radius = max(SUN_RADIUS, frame.pixel_rad);
    let angle = distance(ray, frame.sun);
    let cover = saturate((radius - angle) / frame.pixel_rad + 0.5);
    let limb_darkening = 0.4 + 0.6 * sqrt(saturate(1.0 - pow(angle / radius, 2.0)));
    return vec3f(SUN_RADIANCE * pow(SUN_RADIUS / radius, 2.0) * cover * limb_darkening);
}

// From above the air each pixel marches. From within it the sky comes from the table, which holds the
// same march.
fn sky_veil(ray: vec3f) -> Veil {
    if !ATMOSPHERE {
        return NO_VEIL;
    }
    let air_ray = eye_air_ray(ray);
    if frame.eye_altitude < TABLE_CEILING * frame.air.top {
        let over_horizon = max(air_ray.cos_zenith, horizon_cos(air_ray.altitude) + SUN_RADIUS);
        return Veil(sky_view(ray, air_ray.altitude, 0.0), read_table(sunlight_table, table_uv(air_ray.altitude, over_horizon)));
    }
    return march_air(air_ray, LIMB_AIR_STEPS);
}

// The alpha is the part of the stars' light that remains.
@fragment
fn shade_sky(point: ScreenPoint) -> @location(0) vec4f {
    let ray = ray_through(point.device);
    let sun = sun_disc(ray);
    if sun.r == 0.0 && !(ATMOSPHERE && eye_ray_crosses_shell(ray, frame.air.top).y > 0.0) {
        discard;
    }
    let veil = sky_veil(ray);
    let hidden = luminance(veil.glow) / STAR_HIDING_RADIANCE;
    return vec4f(behind(veil, sun), luminance(veil.passed) / (1.0 + hidden * hidden));
}
