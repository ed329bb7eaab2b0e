// The Sun and the other bodies, and the shadows that they and the rings cast.
//
// Each body's numbers are in its own fixed frame, and in its own radii.

// Mirrors `EclipserUniform` in heavens.rs. With a radius of 0 there is none.
struct Eclipser {
    centre: vec3f,
    radius: f32,
    has_air: f32,
}

// Mirrors `NeighbourUniform` in heavens.rs.
struct Neighbour {
    own_from_fixed: mat3x3f,
    // The least and the most normalised device coordinates of its rectangle.
    corners: vec4f,
    eclipser: Eclipser,
    eye: vec3f,
    // In metres.
    radius: f32,
    sun: vec3f,
    // The Sun's angular radius.
    sun_rad: f32,
    // Where it has no map.
    albedo: vec3f,
    // 0 for the planet whose ground is drawn, of which only the rings are wanted.
    solidity: f32,
    // The air's optical depths straight up: of what it scatters, and of all that it takes.
    air_scattering: vec3f,
    scale_height: f32,
    air_depth: vec3f,
    // How far its clouds have drifted west.
    cloud_turns: f32,
    ring_radii: vec2f,
    // Of its point of light, and how much of that shows.
    magnitude: f32,
    pointlike: f32,
    // 1 if its clouds are drawn.
    cloudiness: f32,
    lights_gain: f32,
    // The largest radius of a lumpy body, and 0 for a ball.
    lump_reach: f32,
}

// Mirrors `HeavensUniform` in heavens.rs. All but the neighbours are about the planet.
struct Heavens {
    sun_from_eye: vec3f,
    sun_rad_from_eye: f32,
    ring_radii: vec2f,
    sun_rad: f32,
    lights_gain: f32,
    eclipsers: array<Eclipser, MOST_ECLIPSERS>,
    neighbours: array<Neighbour, MOST_SIGHTINGS>,
}

@group(0) @binding(8) var own_ring_profile: texture_2d<f32>;
@group(0) @binding(9) var<uniform> heavens: Heavens;

// The part of the sunlight that gets past a ball to a point.
fn past_eclipser(eclipser: Eclipser, point: vec3f, sun: vec3f, sun_rad: f32) -> vec3f {
    // What air bends into a shadow. It is far more than in nature, as starlight is.
    const SUNSET_GLOW = vec3f(0.05, 0.012, 0.004);
    // The corona, and the light that comes in from around the shadow.
    const LEAST = 0.002;
    let offset = eclipser.centre - point;
    let radius = asin(min(eclipser.radius / length(offset), 1.0));
    let apart = 2.0 * asin(min(distance(normalize(offset), sun) / 2.0, 1.0));
    let overlap = saturate((radius + sun_rad - apart) / max(2.0 * min(radius, sun_rad), 1e-9));
    // Within 0.06 of the part of the smaller disc that the two share.
    let hidden = mix(overlap, smoothstep(0.0, 1.0, overlap), 0.5) * pow(overlap + 1e-9, 0.25 * min(radius, sun_rad) / max(radius, sun_rad));
    return mix(vec3f(1.0), LEAST + eclipser.has_air * SUNSET_GLOW, hidden * min(radius * radius / (sun_rad * sun_rad), 1.0));
}

// A sheet is thicker along a slanting line. `sine` is that of the angle between them.
fn slanted_opacity(opacity: f32, sine: f32) -> f32 {
    return 1.0 - pow(1.0 - 0.999 * opacity, inverseSqrt(max(abs(sine), 0.01)));
}

// The rings' colour and opacity at a radius, averaged over a width.
fn read_rings(profile: texture_2d<f32>, radii: vec2f, radius: f32, width: f32) -> vec4f {
    let span = radii.y - radii.x;
    let place = (radius - radii.x) / span;
    let blur = max(width / span, 1e-6);
    let texels = f32(textureDimensions(profile).x);
    let stored = textureSampleLevel(profile, tile_sampler, vec2f(place, 0.5), log2(blur * texels));
    return vec4f(stored.rgb, stored.a * (saturate(place / blur + 0.5) - saturate((place - 1.0) / blur + 0.5)));
}

// The part of the sunlight that gets through rings to a point that is `width` across.
fn past_rings(profile: texture_2d<f32>, radii: vec2f, point: vec3f, sun: vec3f, width: f32) -> f32 {
    // Lit rings shine on the ground that they shade.
    const LEAST = 0.02;
    let sine = select(sun.z, 1e-6, abs(sun.z) < 1e-6);
    let distance = -point.z / sine;
    let opacity = read_rings(profile, radii, length(point.xy + sun.xy * distance), width / abs(sine)).a;
    return mix(1.0, LEAST, select(0.0, slanted_opacity(opacity, sine), distance > 0.0));
}

// The part of the sunlight that other bodies and the rings leave to a place on the planet.
fn past_heavens(up: vec3f, altitude: f32) -> vec3f {
    let point = up * (1.0 + altitude / frame.radius);
    var light = vec3f(1.0);
    if ECLIPSES {
        for (var index = 0u; index < MOST_ECLIPSERS; index++) {
            light *= past_eclipser(heavens.eclipsers[index], point, frame.sun, heavens.sun_rad);
        }
    }
    if RING_SHADOWS {
        let width = distance(point, frame.eye_up * eye_radius() / frame.radius) * frame.pixel_rad;
        light *= past_rings(own_ring_profile, heavens.ring_radii, point, frame.sun, width + heavens.sun_rad);
    }
    return light;
}
