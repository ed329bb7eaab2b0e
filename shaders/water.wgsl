// Water: its own colour, the sky's reflection and the Sun's glint.
//
// Waves too small for a pixel are a roughness, and those that it resolves are ripples. The two add up
// to the same spread of slopes, so the glint widens with distance and keeps its light.

// The light that comes back out of deep water. Imagery of the sea is often nearly black.
const DEEP_WATER = vec3f(0.003, 0.016, 0.036);
// The mean square slope of the sea in a 5 m/s wind (Cox and Munk, 1954).
const SEA_ROUGHNESS = 0.029;

struct Waves {
    normal: vec3f,
    // The mean square slope of what the normal leaves out.
    roughness: f32,
}

fn waves_at(site: Site, up: vec3f) -> Waves {
    const OCTAVES = 7u;
    const OCTAVE_ROUGHNESS = 0.12 * SEA_ROUGHNESS;
    // The mean square of the sine that `stripes` gives.
    const STRIPE_POWER = 0.2;
    const GRAVITY = 9.81;
    var waves = Waves(up, SEA_ROUGHNESS);
    if !RIPPLES {
        return waves;
    }
    let first = order_within(LONGEST_RIPPLE);
    var order = first;
    loop {
        let size = cell_size(order);
        let seen = resolved(size, site.pixel_width);
        // Each octave runs at its own angle to the wind, and at the speed of a deep-water wave.
        let heading = site.east + site.north * (fract(f32(order) * 0.382) * 2.4 - 1.2);
        let cycles = round(sqrt(GRAVITY / (TAU * size)) * RIPPLE_PERIOD);
        let along = normalize(heading);
        let phase = stripes(cell_at(site.position, order), along, -fract(cycles * frame.ripple_phase));
        waves.normal += along * phase.y * seen * sqrt(OCTAVE_ROUGHNESS / STRIPE_POWER);
        waves.roughness -= seen * seen * OCTAVE_ROUGHNESS;
        order--;
        if order + OCTAVES <= first || resolved(size / 2.0, site.pixel_width) == 0.0 {
            break;
        }
    }
    waves.normal = normalize(waves.normal);
    return waves;
}

fn fresnel(cos_incidence: f32) -> f32 {
    const FACE_ON = 0.021;
    let grazing = 1.0 - saturate(cos_incidence);
    return mix(FACE_ON, 1.0, grazing * grazing * grazing * grazing * grazing);
}

// The Sun's reflection in a surface with a Gaussian spread of slopes.
fn glint(waves: Waves, ray: vec3f) -> f32 {
    let facet = normalize(frame.sun - ray);
    let cos_squared = max(pow(saturate(dot(facet, waves.normal)), 2.0), 1e-4);
    let facets = exp((cos_squared - 1.0) / (cos_squared * waves.roughness)) / (waves.roughness * cos_squared * cos_squared);
    // Waves hide each other at a grazing angle, which keeps the horizon finite.
    let hiding = 0.6 * sqrt(waves.roughness);
    let cos_sun = max(dot(frame.sun, waves.normal) + hiding / 2.0, 0.0);
    let unshaded = cos_sun / (cos_sun + hiding);
    return fresnel(dot(facet, frame.sun)) * facets * unshaded / (4.0 * (abs(dot(ray, waves.normal)) + hiding));
}

fn reflected_sky(waves: Waves, ray: vec3f, up: vec3f, light: Light) -> vec3f {
    // Within this angle of the eye, seen from the planet's centre, the sky is the one in the table.
    const SAME_SKY = 0.06;
    if !ATMOSPHERE {
        return vec3f(0.0);
    }
    // The facets that a low eye sees are tilted toward it.
    let tilt = 0.9 * sqrt(waves.roughness);
    let cos_view = mix(saturate(-dot(ray, waves.normal)), 1.0, tilt);
    let mirrored = reflect(ray, waves.normal);
    let lifted = normalize(mirrored + up * (max(-2.0 * dot(mirrored, up), 0.0) + tilt));
    let far = smoothstep(0.0, SAME_SKY, distance(up, frame.eye_up));
    return fresnel(cos_view) * mix(sky_view(lifted, 0.0, 1.0) * past_heavens(up, 0.0), light.sky * (2.0 - cos_view), far);
}

// A magnified texel at the coast lends the sea the colour of land. On an Earth-like body, water that is
// not blue is taken to be that, and is drawn as shallows.
fn water_albedo(stored: vec3f, magnified: f32) -> vec3f {
    const SHALLOWS = vec3f(0.005, 0.027, 0.04);
    let water = max(stored, DEEP_WATER);
    let is_land = smoothstep(0.12, 0.6, water.r / water.b);
    return mix(water, SHALLOWS, frame.earthlike * magnified * is_land);
}

fn water_radiance(albedo: vec3f, site: Site, ray: vec3f, up: vec3f, light: Light, is_water: bool) -> vec3f {
    let body = diffuse(albedo, up, up, light);
    if !SPECULAR || !is_water {
        return body;
    }
    let waves = waves_at(site, up);
    return body + reflected_sky(waves, ray, up, light) + light.sun * glint(waves, ray);
}
