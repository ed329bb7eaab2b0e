// The light that arrives at a point, and what becomes of the light that leaves it.

// Each is the radiance of a white surface that faces it.
struct Light {
    sun: vec3f,
    // On a level surface.
    sky: vec3f,
}

// Far more than in nature: enough to make out the night side once the exposure has opened.
const STARLIGHT = vec3f(0.0005, 0.0007, 0.0012);
// Photographs from above are developed to cut the haze, and the ground looks washed out without that.
// This much of it is kept where the ground is seen steeply, and all of it toward the horizon.
const STEEP_HAZE = 0.42;
const BRIEF_STEPS = 4u;

fn light_in_clear_air(up: vec3f, altitude: f32) -> Light {
    let cos_sun = dot(up, frame.sun);
    let unshaded = past_heavens(up, altitude);
    if !ATMOSPHERE {
        return Light(unshaded * vec3f(sun_over_horizon(altitude, cos_sun)), STARLIGHT);
    }
    let uv = table_uv(altitude, cos_sun);
    return Light(unshaded * read_table(sunlight_table, uv), unshaded * read_table(skylight_table, uv) + STARLIGHT);
}

// With the clouds' shadows, and without the mountains'.
fn light_above_shadows(up: vec3f, altitude: f32) -> Light {
    let clear = light_in_clear_air(up, altitude);
    let distance = length(up * (frame.radius + altitude) - frame.eye_up * eye_radius());
    return Light(clear.sun * cloud_shadow(up, altitude, distance * frame.pixel_rad), clear.sky);
}

// `position` is relative to the eye, and `altitude` is its height above the sphere.
fn light_at(position: vec3f, altitude: f32) -> Light {
    let up = up_at(position);
    let light = light_above_shadows(up, altitude);
    return Light(light.sun * shadow_at(up, length(position), altitude, false).sunlit, light.sky);
}

// As few of `GROUND_AIR_STEPS` as the way to a point needs.
fn steps_to_point(ray: AirRay, distance: f32, up: vec3f) -> Steps {
    // By day the air above this part of its top adds under 1%, and a quarter of the steps go with it.
    const DAY_CEILING = 0.5625;
    // A way of this many times the air's top takes every step.
    const LONGEST = 4.0;
    const STEPS_A_HAZE_HEIGHT = 0.15;
    let share = mix(1.0, DAY_CEILING, smoothstep(0.05, 0.2, dot(up, frame.sun)));
    var steps = plan_steps_below(ray, distance, share * frame.air.top, 1.0);
    let length = steps.first * steps.first + steps.last * steps.last;
    let climb = length * abs(ray.cos_zenith);
    let for_climb = min(0.25 + STEPS_A_HAZE_HEIGHT * climb / frame.air.haze_height, sqrt(share) - 1e-3);
    steps.count = f32(GROUND_AIR_STEPS) * min(max(for_climb, sqrt(length / (LONGEST * frame.air.top))), 1.0);
    return steps;
}

// The air between the eye and the point at `distance` along `ray`.
fn way_to_eye(ray: vec3f, distance: f32, shade: Shade) -> Veil {
    if !ATMOSPHERE {
        return NO_VEIL;
    }
    let up = up_at(ray * distance);
    let air_ray = eye_air_ray(ray);
    let veil = march_steps(air_ray, steps_to_point(air_ray, distance, up), GROUND_AIR_STEPS <= BRIEF_STEPS, shade);
    let thinning = mix(1.0, STEEP_HAZE, smoothstep(0.0, 0.45, -dot(ray, up)));
    return Veil(veil.glow * thinning * past_heavens(up, 0.0), veil.passed);
}

// The radiance at the eye of a point that sends `radiance` toward it from `distance` along `ray`.
fn seen_from_eye(radiance: vec3f, ray: vec3f, distance: f32) -> vec3f {
    return behind(way_to_eye(ray, distance, Shade()), radiance);
}

fn diffuse(albedo: vec3f, normal: vec3f, up: vec3f, light: Light) -> vec3f {
    // What a slope sees in place of sky is other ground, which is taken to be half in shade.
    const BOUNCE = 0.5;
    let open_sky = 0.5 + 0.5 * dot(normal, up);
    let bounced = BOUNCE * albedo * (light.sun * max(dot(up, frame.sun), 0.0) + light.sky);
    return albedo * (light.sun * max(dot(normal, frame.sun), 0.0) + mix(bounced, light.sky, open_sky));
}
