// The light that arrives at a point, and what becomes of the light that leaves it. Everything that is
// drawn in the scene is lit through these two functions.

// Each is the radiance of a white surface that faces it.
struct Light {
    sun: vec3f,
    // On a level surface.
    sky: vec3f,
}

// Enough to make out the night side.
const STARLIGHT = vec3f(0.0012, 0.0016, 0.0026);

// `position` is relative to the eye, and `altitude` is its height above the sphere.
fn light_at(position: vec3f, altitude: f32) -> Light {
    let up = up_at(position);
    let daylight = smoothstep(-0.01, 0.01, dot(up, frame.sun));
    return Light(vec3f(daylight * cloud_shadow(up, altitude)), STARLIGHT);
}

// The radiance at the eye of a point that sends `radiance` toward it from `distance` along `ray`.
fn seen_from_eye(radiance: vec3f, ray: vec3f, distance: f32) -> vec3f {
    let cloud = cloud_along(ray, distance);
    return mix(radiance, cloud.rgb, cloud.a);
}

fn diffuse(albedo: vec3f, normal: vec3f, up: vec3f, light: Light) -> vec3f {
    let open_sky = 0.5 + 0.5 * dot(normal, up);
    return albedo * (light.sun * max(dot(normal, frame.sun), 0.0) + light.sky * open_sky);
}
