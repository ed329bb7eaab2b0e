// What every pass knows about the view, and the geometry that they all need.
//
// Positions are in planet-fixed axes and relative to the eye, so that f32 is finest where it shows.
// Radiance is scaled so that a white surface facing the Sun above the air has 1.

// Mirrors `AirUniform` in frame.rs. `Air` in world/air.rs explains the fields.
struct Air {
    rayleigh: vec3f,
    scale_height: f32,
    haze_scattering: vec3f,
    haze_height: f32,
    haze_asymmetry: vec3f,
    haze_extinction: f32,
    ozone: vec3f,
    top: f32,
}

// Mirrors `FrameUniform` in frame.rs.
struct Frame {
    clip_from_relative: mat4x4f,
    // Turns (x, y, 1) in normalised device coordinates into a ray.
    ray_from_device: mat3x3f,
    fixed_from_ecliptic: mat3x3f,
    // Outward from the Sun's axis through the eye, around that axis, and toward the Sun.
    shadow_axes: mat3x3f,
    // The `sun_angles` of each shadow map's centre, and its half width.
    cascades: array<vec4f, MOST_CASCADES>,
    air: Air,
    eye_up: vec3f,
    eye_altitude: f32,
    sun: vec3f,
    radius: f32,
    // The colour of ground that has no Surf tile.
    albedo: vec3f,
    // The angle that a pixel subtends.
    pixel_rad: f32,
    // The eye's place in whole `LATTICE_UNIT`s.
    eye_units: vec3u,
    // The angle that the allowed error subtends.
    tolerance_rad: f32,
    eye_unit_fraction: vec3f,
    cloud_altitude: f32,
    // The cosine and sine of how far the cloud map has drifted west.
    cloud_drift: vec2f,
    // In pixels.
    size: vec2f,
    light_beneath_clouds: f32,
    // 1 where white ground is snow, green ground is plants and water is blue; else 0.
    earthlike: f32,
    // The time, as a part of `RIPPLE_PERIOD`.
    ripple_phase: f32,
    caster_root: u32,
    cascade_count: u32,
    // Of the ball that hides the Sun by night: 0, except in a lumpy body.
    horizon_altitude: f32,
    // The metres that the tallest heap of cloud stands over its layer.
    tallest_heap: f32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(2) var table_sampler: sampler;

// In radians, as seen from Earth.
const SUN_RADIUS = 0.00465;
const PI = 3.14159265;
const TAU = 2.0 * PI;
// Stands for the distance to the sky.
const FAR = 1e18;

fn eye_radius() -> f32 {
    return frame.radius + frame.eye_altitude;
}

// The unit vector from the planet's centre through a point.
fn up_at(position: vec3f) -> vec3f {
    return normalize(frame.eye_up + position / eye_radius());
}

fn ray_through(device: vec2f) -> vec3f {
    return normalize(frame.ray_from_device * vec3f(device, 1.0));
}

// A pixel of something that is traced and not rasterised.
struct LayerPixel {
    // Multiplied by its opacity.
    @location(0) radiance: vec4f,
    @builtin(frag_depth) depth: f32,
}

// It fails the depth test. After a `discard`, a software rasteriser would still run every loop in full.
const NO_LAYER = LayerPixel(vec4f(0.0), 0.0);

fn depth_at(position: vec3f) -> f32 {
    let clip = frame.clip_from_relative * vec4f(position, 1.0);
    return saturate(clip.z / clip.w);
}

// The distances at which a line enters and leaves the sphere at `shell` metres, or (FAR, -FAR) if it
// misses. It starts at `altitude` and makes the angle with this cosine and squared sine to the vertical.
fn cross_shell(altitude: f32, cos_zenith: f32, sin_zenith_squared: f32, shell: f32) -> vec2f {
    let start = frame.radius + altitude;
    let sphere = frame.radius + shell;
    let along = start * cos_zenith;
    // The difference of two squared radii, in the form that keeps its digits.
    let excess = (altitude - shell) * (start + sphere);
    let near_form = along * along - excess;
    let far_form = sphere * sphere - start * start * sin_zenith_squared;
    let discriminant = select(near_form, far_form, altitude > frame.radius);
    let root = sqrt(max(discriminant, 1e-6));
    let farther = -along - select(-root, root, along > 0.0);
    let nearer = excess / farther;
    return select(vec2f(FAR, -FAR), vec2f(min(nearer, farther), max(nearer, farther)), discriminant >= 0.0);
}

fn eye_ray_crosses_shell(ray: vec3f, shell: f32) -> vec2f {
    let across = cross(frame.eye_up, ray);
    return cross_shell(frame.eye_altitude, dot(frame.eye_up, ray), dot(across, across), shell);
}
