// Fills the atmosphere's tables, each from those before it.

// The mean albedo of ground and cloud, for the light that they send back into the air.
const GROUND_ALBEDO = 0.2;
// The part of what haze scatters that stays so near the Sun as to light things like its beam.
const AUREOLE = 0.055;
const GOLDEN_ANGLE = 2.39996323;

// The inverse of `table_uv`: the altitude, and the cosine of the Sun's zenith angle.
fn table_place(point: ScreenPoint) -> vec2f {
    let uv = screen_uv(point);
    let altitude = uv.y * uv.y * frame.air.top;
    let root = mix(TABLE_SUN_RANGE.x, TABLE_SUN_RANGE.y, uv.x);
    return vec2f(altitude, clamp(horizon_cos(altitude) + root * abs(root), -1.0, 1.0));
}

fn table_ray(altitude: f32, cos_sun: f32, cos_zenith: f32, cos_bearing: f32) -> AirRay {
    let sin_zenith_squared = saturate(1.0 - cos_zenith * cos_zenith);
    let cos_to_sun = cos_zenith * cos_sun + sqrt(sin_zenith_squared * saturate(1.0 - cos_sun * cos_sun)) * cos_bearing;
    return AirRay(altitude, cos_zenith, sin_zenith_squared, cos_sun, cos_to_sun);
}

// The part of the sunlight that reaches a point.
@fragment
fn fill_sunlight(point: ScreenPoint) -> @location(0) vec4f {
    const STEPS = 48u;
    let place = table_place(point);
    let ray = table_ray(place.x, 1.0, max(place.y, horizon_cos(place.x)), 1.0);
    let steps = plan_steps(ray, FAR, STEPS);
    var depth = vec3f(0.0);
    for (var index = 0u; index < STEPS; index++) {
        let step = take_step(ray, steps, index);
        let medium = medium_at(step.altitude);
        depth += (medium.extinction - AUREOLE * medium.haze) * step.length;
    }
    return vec4f(exp(-depth) * sun_over_horizon(place.x, place.y), 1.0);
}

// The mean radiance at a point of the light that has been scattered once or more. The light of one
// scattering is gathered, and each further one is taken to return the same part of it.
@fragment
fn fill_rescattered(point: ScreenPoint) -> @location(0) vec4f {
    const RAYS = 48u;
    const STEPS = 14u;
    let place = table_place(point);
    let horizon = horizon_cos(place.x);
    var gathered = vec3f(0.0);
    var returned = vec3f(0.0);
    for (var ray_index = 0u; ray_index < RAYS; ray_index++) {
        // The rays crowd toward the horizon, where the air is brightest.
        let root = (f32(ray_index) + 0.5) / f32(RAYS) * 2.0 - 1.0;
        let span = select(1.0 - horizon, 1.0 + horizon, root < 0.0);
        let weight = 2.0 * abs(root) * span / f32(RAYS);
        let ray = table_ray(place.x, place.y, horizon + root * abs(root) * span, cos(GOLDEN_ANGLE * f32(ray_index)));
        let to_ground = cross_shell(ray.altitude, ray.cos_zenith, ray.sin_zenith_squared, 0.0).x;
        let limit = select(FAR, to_ground, root < 0.0);
        let steps = plan_steps(ray, limit, STEPS);
        var passed = vec3f(1.0);
        for (var index = 0u; index < STEPS; index++) {
            let step = take_step(ray, steps, index);
            let medium = medium_at(step.altitude);
            let through = exp(-medium.extinction * step.length);
            let seen = weight * passed * unhidden_length(medium.extinction, step.length, through);
            let scattered = medium.rayleigh * rayleigh_phase(ray.cos_to_sun) + medium.haze * rayleigh_phase(0.577);
            gathered += seen * scattered * read_table(sunlight_table, table_uv(step.altitude, step.cos_sun));
            returned += seen * (medium.rayleigh + medium.haze);
            passed *= through;
        }
        if limit < FAR {
            let cos_sun = ((frame.radius + ray.altitude) * ray.cos_sun + limit * ray.cos_to_sun) / frame.radius;
            gathered += weight * passed * GROUND_ALBEDO * max(cos_sun, 0.0) * read_table(sunlight_table, table_uv(0.0, cos_sun));
            // The ground returns the sky's light: more than the mean of all diffuse light at sunset,
            // and less at noon.
            returned += weight * passed * GROUND_ALBEDO * mix(1.12, 0.6, saturate(place.y));
        }
    }
    return vec4f(gathered / (1.0 - returned), 1.0);
}

// The radiance of a level white surface that the sky alone lights.
@fragment
fn fill_skylight(point: ScreenPoint) -> @location(0) vec4f {
    const RAYS = 48u;
    const STEPS = 10u;
    let place = table_place(point);
    var sum = vec3f(0.0);
    for (var index = 0u; index < RAYS; index++) {
        let cos_zenith = (f32(index) + 0.5) / f32(RAYS);
        let ray = table_ray(place.x, place.y, cos_zenith, cos(GOLDEN_ANGLE * f32(index)));
        sum += 2.0 * cos_zenith * march_air(ray, STEPS).glow;
    }
    return vec4f(sum / f32(RAYS), 1.0);
}

// The inverse of `sky_view`.
@fragment
fn fill_sky_view(point: ScreenPoint) -> @location(0) vec4f {
    const STEPS = 32u;
    let texel = floor(point.pixel.xy);
    let is_from_sea = texel.y >= SKY_VIEW_ROWS;
    let place = vec2f(texel.x, texel.y % SKY_VIEW_ROWS) / (vec2f(SKY_VIEW_COLUMNS, SKY_VIEW_ROWS) - 1.0);
    let altitude = select(max(frame.eye_altitude, 0.0), 0.0, is_from_sea);
    let depth = 1.0 - place.y * place.y;
    let cos_zenith = 1.0 - depth * depth * (1.0 - horizon_cos(altitude));
    let ray = table_ray(altitude, dot(frame.eye_up, frame.sun), cos_zenith, 1.0 - 2.0 * place.x * place.x);
    return vec4f(march_air(ray, STEPS).glow, 1.0);
}
