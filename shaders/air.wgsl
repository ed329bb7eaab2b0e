// The atmosphere, after Hillaire, "A Scalable and Production Ready Sky and Atmosphere Rendering
// Technique" (2020): single scattering is marched along each ray, and all higher orders come from a
// small table that takes them to be the same in every direction.

// These three are read by `table_uv`, and depend on the body alone.
@group(0) @binding(3) var sunlight_table: texture_2d<f32>;
@group(0) @binding(4) var rescattered_table: texture_2d<f32>;
@group(0) @binding(5) var skylight_table: texture_2d<f32>;
// The whole sky: its upper half as seen from the eye, and its lower half from sea level below the eye.
@group(0) @binding(6) var sky_view_table: texture_2d<f32>;

// The range of the tables in the signed square root of the Sun's height over the horizon, as a cosine.
const TABLE_SUN_RANGE = vec2f(-0.6, 1.1);
// Haze turns this part of what it scatters by so little that diffuse light carries on as if unscattered.
const HAZE_ONWARD = 0.45;
// These three are fitted to a path tracer, as is the one above.
const HORIZON_FAVOUR = 0.11;
const SUNSET_FAVOUR = 0.1;
const UPWELLING_LOSS = 0.5;
// The middle and the half thickness of the ozone layer, in scale heights.
const OZONE_LAYER = vec2f(25.0, 15.0) / 8.0;

// The cosine of the zenith angle of the sphere's horizon.
fn horizon_cos(altitude: f32) -> f32 {
    let radius = frame.radius + frame.horizon_altitude;
    let height = max(altitude - frame.horizon_altitude, 0.0);
    return -sqrt(height * (2.0 * radius + height)) / (radius + height);
}

// The part of the Sun's disc that is above the sphere's horizon.
fn sun_over_horizon(altitude: f32, cos_sun: f32) -> f32 {
    return smoothstep(-SUN_RADIUS, SUN_RADIUS, cos_sun - horizon_cos(altitude));
}

// Texels are closest together near the ground and near sunset, where light changes fastest.
fn table_uv(altitude: f32, cos_sun: f32) -> vec2f {
    let above = cos_sun - horizon_cos(altitude);
    let root = sign(above) * sqrt(abs(above));
    return vec2f((root - TABLE_SUN_RANGE.x) / (TABLE_SUN_RANGE.y - TABLE_SUN_RANGE.x), sqrt(saturate(altitude / frame.air.top)));
}

fn read_table(table: texture_2d<f32>, uv: vec2f) -> vec3f {
    return textureSampleLevel(table, table_sampler, uv, 0.0).rgb;
}

// What is in a metre of air.
struct Medium {
    rayleigh: vec3f,
    haze: vec3f,
    extinction: vec3f,
}

fn medium_at(altitude: f32) -> Medium {
    let air = frame.air;
    let scale_heights = max(altitude, 0.0) / air.scale_height;
    let rayleigh = air.rayleigh * exp(-scale_heights);
    let haze = exp(-max(altitude, 0.0) / air.haze_height);
    let ozone = air.ozone * saturate(1.0 - abs(scale_heights - OZONE_LAYER.x) / OZONE_LAYER.y);
    return Medium(rayleigh, air.haze_scattering * haze, rayleigh + air.haze_extinction * haze + ozone);
}

// Both phase functions are multiplied by π, which is the Sun's irradiance on the scale of radiance used.
fn rayleigh_phase(cos_angle: f32) -> f32 {
    return 3.0 / 16.0 * (1.0 + cos_angle * cos_angle);
}

fn haze_phase(cos_angle: f32) -> vec3f {
    let g = frame.air.haze_asymmetry;
    let spread = 1.0 + g * g - 2.0 * g * cos_angle;
    return 3.0 / 8.0 * (1.0 - g * g) * (1.0 + cos_angle * cos_angle) / ((2.0 + g * g) * spread * sqrt(spread));
}

// A ray, by all that the air's symmetry leaves to know about it.
struct AirRay {
    altitude: f32,
    cos_zenith: f32,
    sin_zenith_squared: f32,
    // The Sun's zenith angle at the start, and its angle to the ray.
    cos_sun: f32,
    cos_to_sun: f32,
}

fn eye_air_ray(ray: vec3f) -> AirRay {
    let across = cross(frame.eye_up, ray);
    return AirRay(frame.eye_altitude, dot(frame.eye_up, ray), dot(across, across), dot(frame.eye_up, frame.sun), dot(ray, frame.sun));
}

// The stretch of a ray that is in the air, cut into steps that are shortest around its lowest point.
struct Steps {
    lowest: f32,
    // Distances from the lowest point are the signed squares of numbers from `first` to `last`.
    first: f32,
    last: f32,
    // It need not be whole, so that it can change from pixel to pixel with no seam.
    count: f32,
}

// Of the air below `ceiling` metres.
fn plan_steps_below(ray: AirRay, limit: f32, ceiling: f32, count: f32) -> Steps {
    let crossings = cross_shell(ray.altitude, ray.cos_zenith, ray.sin_zenith_squared, ceiling);
    let end = max(min(crossings.y, limit), 0.0);
    let start = clamp(crossings.x, 0.0, end);
    let lowest = clamp(-(frame.radius + ray.altitude) * ray.cos_zenith, start, end);
    return Steps(lowest, -sqrt(lowest - start), sqrt(end - lowest), count);
}

fn plan_steps(ray: AirRay, limit: f32, count: u32) -> Steps {
    return plan_steps_below(ray, limit, frame.air.top, f32(count));
}

struct Step {
    start: f32,
    length: f32,
    // At its middle.
    altitude: f32,
    cos_sun: f32,
}

fn take_step(ray: AirRay, steps: Steps, index: u32) -> Step {
    // Where the count is not whole, the short step is the first, which is seldom in thick air.
    let ends = max(f32(index) + vec2f(0.0, 1.0) + (steps.count - ceil(steps.count)), vec2f(0.0));
    let roots = steps.first + vec3f(ends.x, (ends.x + ends.y) * 0.5, ends.y) * ((steps.last - steps.first) / steps.count);
    let offsets = roots * abs(roots);
    let middle = steps.lowest + offsets.y;
    let start_radius = frame.radius + ray.altitude;
    let past_closest = start_radius * ray.cos_zenith + middle;
    let radius = sqrt(start_radius * start_radius * ray.sin_zenith_squared + past_closest * past_closest);
    let cos_sun = (start_radius * ray.cos_sun + middle * ray.cos_to_sun) / radius;
    return Step(steps.lowest + offsets.x, offsets.z - offsets.x, radius - frame.radius, cos_sun);
}

// The length of a step, less what its own air hides of it.
fn unhidden_length(extinction: vec3f, length: f32, passed: vec3f) -> vec3f {
    let depth = extinction * length;
    return select((1.0 - passed) / extinction, length * (1.0 - depth / 2.0), depth < vec3f(0.01));
}

// What the air between the eye and a point adds to the light from there, and the part that it lets by.
struct Veil {
    glow: vec3f,
    passed: vec3f,
}

const NO_VEIL = Veil(vec3f(0.0), vec3f(1.0));

fn behind(veil: Veil, radiance: vec3f) -> vec3f {
    return veil.glow + veil.passed * radiance;
}

// Air that a mountain shades, below `top` metres and by this much.
struct Shade {
    top: f32,
    amount: f32,
}

// The whole of a ray's veil, in `count` steps.
fn march_air(ray: AirRay, count: u32) -> Veil {
    return march_steps(ray, plan_steps(ray, FAR, count), false, Shade());
}

// Diffuse light changes slowly, so a march that `is_brief` reads it once, where the air is thick.
fn march_steps(ray: AirRay, steps: Steps, is_brief: bool, shade: Shade) -> Veil {
    const SHADE_SOFTNESS = 4000.0;
    let rayleigh = rayleigh_phase(ray.cos_to_sun);
    let haze = haze_phase(ray.cos_to_sun);
    // Diffuse light is not quite the same from all sides. The bright horizon counts a little more, and
    // a low Sun's side of it most. Haze turns little of the light from sunlit ground back down.
    let sideways = 1.0 + HORIZON_FAVOUR * (ray.sin_zenith_squared - 2.0 / 3.0);
    var rescattered = vec3f(0.0);
    if is_brief {
        let root = 0.4 * (steps.first + steps.last);
        let thick = take_step(ray, Steps(steps.lowest, root, root, 1.0), 0u);
        rescattered = read_table(rescattered_table, table_uv(thick.altitude, thick.cos_sun));
    }
    var veil = NO_VEIL;
    var index = 0u;
    loop {
        let step = take_step(ray, steps, index);
        let medium = medium_at(step.altitude);
        let uv = table_uv(step.altitude, step.cos_sun);
        let unshaded = 1.0 - shade.amount * saturate(0.7 + (shade.top - step.altitude) / SHADE_SOFTNESS);
        let direct = unshaded * read_table(sunlight_table, uv) * (medium.rayleigh * rayleigh + medium.haze * haze);
        let onward = HAZE_ONWARD * medium.haze;
        let sunward = SUNSET_FAVOUR * (ray.cos_to_sun * ray.cos_to_sun - 1.0 / 3.0) * saturate(1.0 - step.cos_sun);
        let back_turned = 1.0 - UPWELLING_LOSS * saturate(step.cos_sun);
        if !is_brief {
            rescattered = read_table(rescattered_table, uv);
        }
        let source = direct + rescattered * (medium.rayleigh * (sideways + sunward) + (medium.haze - onward) * (back_turned + sunward));
        let passed = exp((onward - medium.extinction) * step.length);
        let glow = veil.passed * source * unhidden_length(medium.extinction - onward, step.length, passed);
        veil = Veil(veil.glow + glow, veil.passed * passed);
        index++;
        if !(f32(index) < steps.count) {
            break;
        }
    }
    return veil;
}

// The sky from `altitude`, by the angle over the horizon and the bearing from the Sun. `half` is 0 for
// the eye's half of the table and 1 for the sea's.
fn sky_view(ray: vec3f, altitude: f32, half: f32) -> vec3f {
    let cos_zenith = dot(ray, frame.eye_up);
    let horizon = horizon_cos(altitude);
    let level_ray = ray - frame.eye_up * cos_zenith;
    let level_sun = frame.sun - frame.eye_up * dot(frame.sun, frame.eye_up);
    let cos_bearing = dot(level_ray, level_sun) * inverseSqrt(max(dot(level_ray, level_ray) * dot(level_sun, level_sun), 1e-20));
    // This goes with the sine of half the zenith angle, which unlike its cosine resolves the top of the sky.
    let height = 1.0 - sqrt(saturate((1.0 - cos_zenith) / (1.0 - horizon)));
    let place = sqrt(saturate(vec2f(0.5 - 0.5 * cos_bearing, height)));
    let size = vec2f(textureDimensions(sky_view_table)) / vec2f(1.0, 2.0);
    let uv = (place * (size - 1.0) + 0.5) / size;
    return read_table(sky_view_table, vec2f(uv.x, (uv.y + half) / 2.0));
}
