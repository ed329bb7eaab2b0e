// Whatever is not ground: air and the Sun, laid over the stars.

// The true disc is 46,000. This gives glare enough, and is within half precision.
const SUN_RADIANCE = 2500.0;
// A sky of this radiance hides half of each star's light, as it would to an adapted eye.
const STAR_HIDING_RADIANCE = 0.0012;
// The part of the air's height up to which the sky comes from the table.
const TABLE_CEILING = 0.75;

fn sun_disc(ray: vec3f) -> vec3f {
    // A disc of less than a pixel is drawn that large and dimmer, so that it does not flicker.
    let radius = max(heavens.sun_rad_from_eye, frame.pixel_rad);
    let angle = distance(ray, heavens.sun_from_eye);
    let cover = saturate((radius - angle) / frame.pixel_rad + 0.5);
    let limb_darkening = 0.4 + 0.6 * sqrt(saturate(1.0 - pow(angle / radius, 2.0)));
    // The soft edge of a body in front would let a total eclipse's Sun through.
    let unhidden = past_heavens(frame.eye_up, frame.eye_altitude).b;
    let dimming = mix(unhidden, 1.0, smoothstep(2.0, 8.0, radius / frame.pixel_rad)) * smoothstep(0.007, 0.03, unhidden);
    return vec3f(SUN_RADIANCE * min(pow(SUN_RADIUS / radius, 2.0), 1.0) * cover * limb_darkening * dimming);
}

// From above the air each pixel marches. From within it the sky comes from the table, which holds the
// same march.
fn clear_sky_veil(ray: vec3f) -> Veil {
    let air_ray = eye_air_ray(ray);
    if frame.eye_altitude < TABLE_CEILING * frame.air.top {
        let over_horizon = max(air_ray.cos_zenith, horizon_cos(air_ray.altitude) + SUN_RADIUS);
        return Veil(sky_view(ray, air_ray.altitude, 0.0), read_table(sunlight_table, table_uv(air_ray.altitude, over_horizon)));
    }
    return march_air(air_ray, LIMB_AIR_STEPS);
}

fn sky_veil(ray: vec3f) -> Veil {
    if !ATMOSPHERE {
        return NO_VEIL;
    }
    let veil = clear_sky_veil(ray);
    // Most of the glow comes from just past the ray's lowest point, and more so the flatter the ray.
    let cos_zenith = dot(ray, frame.eye_up);
    let reach = max(-cos_zenith * eye_radius(), 0.0) + frame.air.scale_height / (abs(cos_zenith) + 0.06);
    return Veil(veil.glow * past_heavens(up_at(ray * reach), 0.0), veil.passed);
}

fn starlight_through(veil: Veil) -> f32 {
    let hidden = luminance(veil.glow) / STAR_HIDING_RADIANCE;
    return luminance(veil.passed) / (1.0 + hidden * hidden);
}

// A software rasteriser shades pixels that the ground hides too, unless they are told apart here.
fn may_show_air(ray: vec3f) -> bool {
    // As a part of the radius. A body with air has no deeper basin.
    const DEEPEST_GROUND = 0.02;
    let depth = min(DEEPEST_GROUND * frame.radius + eye_radius() * frame.tolerance_rad, frame.radius);
    let to_bedrock = eye_ray_crosses_shell(ray, -depth).x;
    return eye_ray_crosses_shell(ray, frame.air.top).y > 0.0 && !(0.0 < to_bedrock && to_bedrock < FAR);
}

// The alpha is the part of the stars' light that remains.
@fragment
fn shade_sky(point: ScreenPoint) -> @location(0) vec4f {
    let ray = ray_through(point.device);
    let sun = sun_disc(ray);
    if sun.r == 0.0 && !(ATMOSPHERE && may_show_air(ray)) {
        return vec4f(0.0, 0.0, 0.0, 1.0);
    }
    let veil = sky_veil(ray);
    return vec4f(behind(veil, sun), starlight_through(veil));
}
