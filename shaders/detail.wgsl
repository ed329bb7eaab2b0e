// Made-up rock, soil and snow for ground whose imagery is magnified. It changes colour and shading, and
// never height.
//
// Only features smaller than a texel are added, so real imagery is never painted over. Gullies are
// stripes that run downhill. Each octave follows the slope that the coarser ones have left, and so they
// branch as real ones do.

struct Detail {
    // How much of the made-up ground shows: 0 until texels are a few pixels wide.
    strength: f32,
    // The rise for each metre east and north, with the gullies.
    slope: vec2f,
    // About -1 in a gully and 1 on a ridge.
    ridge: f32,
    // Unrelated noises about 0: one with mostly large features and one with all sizes alike.
    patches: f32,
    grain: f32,
    // 1 on average, but mostly small, with clusters of bright specks.
    specks: f32,
    // Where to read the imagery, in texels from the true place, so that their grid does not show.
    warp: vec2f,
}

struct Site {
    // Relative to the eye.
    position: vec3f,
    east: vec3f,
    north: vec3f,
    // Metres of ground to a pixel: between its width and its length along the ground, which shimmers
    // less than the one and blurs less than the other.
    pixel_width: f32,
    // Across the line of sight.
    narrowest: f32,
    // The ray, over the cosine of its angle to the ground's normal.
    stretch: vec3f,
}

fn site_at(position: vec3f, east: vec3f, north: vec3f, normal: vec3f) -> Site {
    let ray = normalize(position);
    let slant = max(abs(dot(ray, normal)), 0.01);
    let narrowest = length(position) * frame.pixel_rad;
    return Site(position, east, north, narrowest * inverseSqrt(slant), narrowest, ray / slant);
}

// The metres of ground to a pixel in one direction, which is what stripes need to stay above.
fn pixel_reach(site: Site, direction: vec3f) -> f32 {
    return max(site.narrowest * length(vec2f(1.0, dot(site.stretch, direction))), site.pixel_width);
}

fn no_detail(slope: vec2f) -> Detail {
    return Detail(0.0, slope, 0.0, 0.0, 0.0, 1.0, vec2f(0.0));
}

// `spacing` is the metres between Surf texels and between Elev nodes. Where there is no land, only the
// warp shows, and its first octaves are enough.
fn make_detail(site: Site, slope: vec2f, spacing: vec2f, has_land: bool) -> Detail {
    // The side slope of a gully, for each unit of the slope that it runs down.
    const GULLY_STEEPNESS = 2.3;
    const STEEPEST_GULLY = 0.8;
    const GULLIES_A_CELL = 1.05;
    // How far a gully turns to follow the sides of a larger one.
    const BRANCHING = 0.6;
    // The roughness of level ground, and what steepness adds to it.
    const BUMPS = 0.009;
    const CRAGS = 0.16;
    // Below this many metres there are stones and tufts too.
    const UNDERFOOT = 1.5;
    const STONES = 0.085;
    const SMALLEST_SPECK = 4.0;
    const WARP_OCTAVES = 3u;
    var detail = no_detail(slope);
    detail.strength = smoothstep(2.0, 9.0, spacing.x / site.pixel_width);
    // Fans and valley floors are where gullies fill, and they stay smooth.
    let erosion = length(slope) * smoothstep(-0.05, 0.3, length(slope));
    let steepness = STEEPEST_GULLY * (1.0 - exp(-erosion * GULLY_STEEPNESS / STEEPEST_GULLY));
    var order = order_within(spacing.x);
    let finer_orders = select(WARP_OCTAVES, DETAIL_OCTAVES, has_land) - 1u;
    let last_order = max(order, finer_orders) - finer_orders;
    var broad = 1.0;
    var carving = 1.0;
    loop {
        let size = cell_size(order);
        let cell = cell_at(site.position, order);
        let seen = resolved(size, site.pixel_width);
        let values = vec2f(value_noise(cell, 0u), value_noise(cell, 1u));
        detail.warp += seen * values * size / spacing.x;
        detail.patches += seen * broad * values.x;
        let underfoot = 1.0 - smoothstep(0.0, UNDERFOOT, size);
        detail.grain += seen * values.y * (1.0 + 0.8 * underfoot);
        detail.specks *= max(1.0 + seen * values.x * step(SMALLEST_SPECK, size), 0.0);

        let downhill = mix(slope, detail.slope, BRANCHING);
        let contour = vec2f(-downhill.y, downhill.x) / max(length(downhill), 0.02);
        let across = site.east * contour.x + site.north * contour.y;
        let gully_width = pixel_reach(site, across) * GULLIES_A_CELL;
        // Relief is added only below the scale at which the heights have their own.
        let carved = resolved(size, 1.4 * gully_width) * carving * saturate(4.0 - size / spacing.y);
        let phase = stripes(cell, across * GULLIES_A_CELL, 0.0);
        // Squaring off the sine gives flat faces that meet in crests, as sharp as a pixel allows.
        let face = phase.y / (abs(phase.y) + 0.12 + 3.0 * gully_width / size);
        let bump = value_gradient(cell, 1u);
        let crag = seen * saturate(2.0 - size / spacing.y) * (BUMPS + CRAGS * steepness + STONES * underfoot) * vec2f(dot(bump, site.east), dot(bump, site.north));
        detail.slope += crag - carved * contour * face * steepness;
        detail.ridge += carved * phase.x * steepness / STEEPEST_GULLY;
        carving -= 0.36 * carved * (carving - 0.22) / carving;
        broad *= 0.74;
        order--;
        if order + 1u <= last_order || resolved(size / 2.0, site.pixel_width) == 0.0 {
            break;
        }
    }
    return detail;
}

struct Climate {
    // 0 where white ground is too low and too near the equator to be snow, and is sand, salt or concrete.
    may_be_snow: f32,
    // 1 so high up that there is only rock and snow, whatever a texel that reaches into the valleys says.
    barren: f32,
}

// `texel` is the metres between Surf texels.
fn climate_at(up: vec3f, altitude: f32, texel: f32) -> Climate {
    // In metres: the lowest snow at the equator and at the poles, and the height over which it sets in.
    const LOWEST_SNOW = vec2f(2200.0, -2600.0);
    const ONSET = 1200.0;
    const BARREN_ALTITUDES = vec2f(5400.0, 6800.0);
    const VALLEY_WIDTH = 3000.0;
    let may_be_snow = saturate((altitude - mix(LOWEST_SNOW.x, LOWEST_SNOW.y, up.z * up.z)) / ONSET);
    let barren = smoothstep(BARREN_ALTITUDES.x, BARREN_ALTITUDES.y, altitude) * saturate(texel / VALLEY_WIDTH);
    return Climate(frame.earthlike * may_be_snow, frame.earthlike * barren);
}

// A texel's colour is the mean of what is on the ground there. This takes it apart again.
fn detailed_albedo(mean: vec3f, detail: Detail, climate: Climate) -> vec3f {
    const SNOW = vec3f(0.74, 0.76, 0.8);
    const ROCK_TINT = vec3f(1.08, 0.99, 0.88);
    const ALPINE_ROCK = 0.085;
    let steep = length(detail.slope);
    let least = min(mean.r, min(mean.g, mean.b));
    let greyness = least / max(max(mean.r, max(mean.g, mean.b)), 1e-4);
    let snow_cover = max(climate.may_be_snow * saturate((least - 0.09) / 0.62) * smoothstep(0.42, 0.8, greyness), 0.8 * climate.barren);
    let bare = mix(mean, ROCK_TINT * ALPINE_ROCK, max(smoothstep(0.0, 0.3, snow_cover), climate.barren));

    // Plants gather in hollows and in patches, with paler soil between.
    let growth = frame.earthlike * (1.0 - climate.barren) * saturate(2.2 * (bare.g - 0.62 * bare.r) / max(bare.g, 1e-3));
    let thicket = smoothstep(-0.3, 0.3, 0.55 * detail.patches + 0.4 * detail.grain - 0.35 * detail.ridge);
    let planted = mix(vec3f(1.42, 1.27, 1.25), vec3f(0.55, 0.7, 0.68), thicket);
    let soil = bare * mix(vec3f(1.0), planted, 0.2 * (1.0 - climate.barren) + 0.7 * growth) * exp(detail.grain * vec3f(0.15, 0.14, 0.12));

    let rock = ROCK_TINT * mix(luminance(bare), ALPINE_ROCK, 0.5 * frame.earthlike) * exp(0.3 * detail.grain + 0.15 * detail.ridge);
    let ground = mix(soil, rock, smoothstep(0.6, 0.95, steep + 0.12 * detail.ridge + 0.1 * detail.grain));

    // Snow slides off steep faces and is blown off ridges.
    let depth = 1.12 * snow_cover - 0.08 - steep * (1.45 + 0.2 * climate.barren + 0.25 * detail.patches + 0.22 * detail.grain) - (0.4 + 0.3 * climate.barren) * detail.ridge + 0.06 * detail.grain;
    let snow = smoothstep(-0.07, 0.07, depth) * smoothstep(0.0, 0.1, snow_cover);
    return mix(mean, mix(ground, SNOW, snow), detail.strength);
}
