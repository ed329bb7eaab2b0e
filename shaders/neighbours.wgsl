// Other bodies, and rings. Each is traced in a rectangle: a ball or a lump with thin air, a flat ring,
// and a point of light for when the ball is smaller than a pixel.

@group(3) @binding(0) var surface_map: texture_2d<f32>;
@group(3) @binding(1) var lights_map: texture_2d<f32>;
@group(3) @binding(2) var cloud_map: texture_2d<f32>;
// `Figure` in figure.rs explains it.
@group(3) @binding(3) var figure_map: texture_2d<f32>;
@group(3) @binding(4) var ring_profile: texture_2d<f32>;
@group(3) @binding(5) var map_sampler: sampler;

struct NeighbourPoint {
    @builtin(position) pixel: vec4f,
    @location(0) device: vec2f,
    @location(1) @interpolate(flat) index: u32,
}

@vertex
fn frame_neighbour(@builtin(vertex_index) corner: u32, @builtin(instance_index) index: u32) -> NeighbourPoint {
    let corners = heavens.neighbours[index].corners;
    let device = select(corners.xy, corners.zw, vec2((corner & 1u) != 0u, corner > 1u));
    return NeighbourPoint(vec4f(device, 0.0, 1.0), device, index);
}

// The air along a line at this cosine to the vertical, for each unit of that straight up.
fn air_mass(cosine: f32, scale_height: f32) -> f32 {
    return inverseSqrt(cosine * cosine + 2.0 * scale_height / PI + 1e-9);
}

fn read_map(map: texture_2d<f32>, uv: vec2f, width: f32) -> vec4f {
    return textureSampleLevel(map, map_sampler, uv, log2(width / TAU * f32(textureDimensions(map).x)));
}

// What air of these optical depths along the ray and along the sunlight sends to the eye.
fn air_glow(body: Neighbour, ray: vec3f, seen: f32, lit: f32) -> vec3f {
    let depth = body.air_depth * (seen + lit) + 1e-6;
    return body.air_scattering * seen * (1.0 - exp(-depth)) / depth * rayleigh_phase(dot(ray, body.sun));
}

fn map_uv(place: vec3f) -> vec2f {
    return vec2f(turns_of(place.x, place.y) + 0.5, 2.0 * turns_of(place.z, length(place.xy)));
}

// Where a ray meets a body, or else comes nearest to it.
struct Touch {
    // From the ray's closest approach to the centre.
    along: f32,
    // How far outside the body the ray passes. It is negative for a hit.
    clearance: f32,
    normal: vec3f,
}

fn touch_ball(closest: vec3f, ray: vec3f) -> Touch {
    let along = -sqrt(max(1.0 - dot(closest, closest), 0.0));
    return Touch(along, length(closest) - 1.0, normalize(closest + ray * along));
}

// Marches through the ball that holds the lump, until the ray is a pixel's `width` inside.
fn touch_lump(reach: f32, closest: vec3f, ray: vec3f, width: f32) -> Touch {
    const STEPS = 40.0;
    let end = sqrt(max(reach * reach - dot(closest, closest), 0.0));
    let stride = 2.0 * end / STEPS;
    var touch = Touch(0.0, FAR, vec3f(0.0));
    var along = -end;
    loop {
        let point = closest + ray * along;
        let stored = textureSampleLevel(figure_map, map_sampler, map_uv(point), 0.0);
        let clearance = length(point) - reach * stored.a;
        if clearance < touch.clearance && touch.clearance > 0.0 {
            touch.along = along + stride * min(clearance, 0.0) / (touch.clearance - clearance);
        }
        touch.clearance = min(clearance, touch.clearance);
        along += stride;
        if !(along < end) || clearance < -width {
            break;
        }
    }
    touch.normal = normalize(read_map(figure_map, map_uv(closest + ray * touch.along), width).xyz - 0.5);
    return touch;
}

// `width` is that of a pixel there.
fn ground_radiance(body: Neighbour, place: vec3f, normal: vec3f, ray: vec3f, width: f32) -> vec3f {
    // Light that air has scattered once still mostly goes onward.
    const DIMMING = 0.35;
    let cos_eye = max(-dot(normal, ray), 0.0);
    let cos_sun = dot(normal, body.sun);
    let uv = map_uv(place);
    let blur = width * inverseSqrt(max(cos_eye, 0.05));
    let surface = read_map(surface_map, uv, blur);
    let cloud = read_map(cloud_map, uv + vec2f(body.cloud_turns, 0.0), blur) * vec4f(vec3f(1.0), body.cloudiness);
    let albedo = mix(mix(body.albedo, surface.rgb, surface.a), cloud.rgb, cloud.a);

    // Dust sends light back the way it came, so a full moon is as bright at its edge as in its middle.
    let facing = max(cos_sun, 0.0);
    let shading = mix(facing, facing / max(facing + cos_eye, 1e-4) * 1.6, select(0.0, 0.7, body.scale_height == 0.0));
    let seen = air_mass(cos_eye, body.scale_height);
    let lit = air_mass(facing, body.scale_height);
    let twilight = sqrt(8.0 * body.scale_height) + 1e-4;
    let glow = air_glow(body, ray, seen, lit) * smoothstep(-twilight, twilight, cos_sun) * mix(1.0, STEEP_HAZE, cos_eye);
    let sunlight = past_eclipser(body.eclipser, place, body.sun, body.sun_rad) * past_rings(ring_profile, body.ring_radii, place, body.sun, width);
    let lamps = read_map(lights_map, uv, blur).rgb * (1.0 - cloud.a) * body.lights_gain * FAR_LIGHTS_RADIANCE * lights_switch(cos_sun);
    return sunlight * (albedo * shading * exp(-DIMMING * body.air_depth * (seen + lit)) + glow) + albedo * STARLIGHT + lamps;
}

// The air beside the ball. `closest` is the point of the ray that is nearest to the centre.
fn limb_radiance(body: Neighbour, closest: vec3f, ray: vec3f, width: f32) -> vec3f {
    // Air that is thinner than a pixel is spread over one.
    let thickness = max(body.scale_height, 0.4 * width);
    let density = exp(min(1.0 - length(closest), 0.0) / thickness) * body.scale_height / thickness;
    let twilight = sqrt(8.0 * body.scale_height) + 1e-4;
    let cos_sun = dot(normalize(closest), body.sun);
    let lit = air_mass(max(cos_sun, 0.0), body.scale_height) * density;
    let glow = air_glow(body, ray, 2.0 * air_mass(0.0, body.scale_height) * density, lit);
    return glow * smoothstep(-twilight, twilight, cos_sun) * past_eclipser(body.eclipser, closest, body.sun, body.sun_rad);
}

// The pole of the rings as they are drawn, and a factor on their light. Far rings that are nearly edge
// on would slip between the pixels, so they are opened a little and dimmed as much.
fn ring_plane(body: Neighbour) -> vec4f {
    const NARROWEST_PX = 1.5;
    let distance = length(body.eye);
    let sine = abs(body.eye.z) / distance;
    let is_far = body.ring_radii.y > 0.0 && distance > 2.0 * body.ring_radii.y;
    let least = select(0.0, min(NARROWEST_PX * distance * frame.pixel_rad / body.ring_radii.y, 0.5), is_far);
    let opening = max(least - sine, 0.0) * select(1.0, -1.0, body.eye.z < 0.0);
    return vec4f(normalize(vec3f(0.0, 0.0, 1.0) + opening * body.eye / distance), min((sine + 1e-9) / (least + 1e-9), 1.0));
}

// Multiplied by its opacity.
fn ring_radiance(body: Neighbour, point: vec3f, ray: vec3f, width: f32) -> vec4f {
    // The part of the light that comes through to the unlit side, and the planet's own light in its shadow.
    const THROUGH = 0.45;
    const IN_SHADOW = 0.004;
    let stored = read_rings(ring_profile, body.ring_radii, length(point), width);
    let opacity = slanted_opacity(stored.a, ray.z);
    let facing = mix(0.25, 1.0, saturate(2.0 * abs(body.sun.z) / (abs(body.sun.z) + abs(ray.z) + 1e-4)));
    let side = select(THROUGH * (1.0 - stored.a) * (1.0 - stored.a), 1.0, body.sun.z * ray.z < 0.0);
    let ball = Eclipser(vec3f(0.0), 1.0, 0.0);
    let sunlight = past_eclipser(ball, point, body.sun, max(body.sun_rad, 0.5 * width / length(point)));
    return vec4f(stored.rgb * (sunlight * facing * side + IN_SHADOW), 1.0) * opacity;
}

@fragment
fn shade_neighbour(point: NeighbourPoint) -> LayerPixel {
    // A point of light any brighter would outshine the disc that follows it.
    const BRIGHTEST_POINT = 4.0;
    let body = heavens.neighbours[point.index];
    let fixed_ray = ray_through(point.device);
    let ray = body.own_from_fixed * fixed_ray;
    let along = -dot(body.eye, ray);
    let closest = body.eye + ray * along;
    let miss = length(closest);
    let width = max(along, 1e-6) * frame.pixel_rad;
    let solidity = select(0.0, body.solidity, along > 0.0);
    var touch = touch_ball(closest, ray);
    if body.lump_reach > 0.0 {
        touch = touch_lump(body.lump_reach, closest, ray, width);
    }
    // A ball of less than a pixel covers only its own area.
    let cover = saturate(0.5 - touch.clearance / width) * solidity * min(4.0 / (width * width), 1.0);
    let to_ball = along + touch.along;
    let ground = ground_radiance(body, closest + ray * touch.along, touch.normal, ray, width);
    let ball = vec4f(mix(limb_radiance(body, closest, ray, width) * solidity, ground, cover), cover);

    let plane = ring_plane(body);
    let slant = dot(ray, plane.xyz);
    let to_rings = -dot(body.eye, plane.xyz) / select(slant, 1e-9, abs(slant) < 1e-9);
    let on_rings = body.eye + ray * to_rings;
    let rings = select(vec4f(0.0), plane.w * ring_radiance(body, on_rings, ray, fwidth(length(on_rings))), to_rings > 0.0);
    let are_rings_first = rings.a > 0.0 && (to_rings < to_ball || cover == 0.0);
    let layers = select(ball + rings * (1.0 - ball.a), rings + ball * (1.0 - rings.a), are_rings_first);

    let sunlit = luminance(past_eclipser(body.eclipser, vec3f(0.0), body.sun, body.sun_rad));
    let peak = min(star_peak(body.magnitude) * sunlit, BRIGHTEST_POINT) * body.pointlike * body.pointlike * solidity;
    let spot = peak * star_spot(miss / width) * body.albedo / max(luminance(body.albedo), 1e-4);
    if layers.a + luminance(layers.rgb + spot) < 1e-6 {
        return NO_LAYER;
    }
    let distance = select(max(to_ball, 0.0), to_rings, are_rings_first) * body.radius;
    var veil = sky_veil(fixed_ray);
    if distance < eye_ray_crosses_shell(fixed_ray, frame.air.top).x {
        veil = NO_VEIL;
    }
    let radiance = veil.glow * layers.a + veil.passed * layers.rgb + spot * starlight_through(veil);
    return LayerPixel(vec4f(radiance, layers.a), depth_at(fixed_ray * distance));
}
