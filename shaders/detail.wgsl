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
    // Where to read the imagery, in texels from the true place, so that their grid does not show.
    warp: vec2f,
}

struct Site {
    // Relative to the eye.
    position: vec3f,
    east: vec3f,
    north: vec3f,
    // Metres of ground to a pixel.
    pixel_width: f32,
}

fn no_detail(slope: vec2f) -> Detail {
    return Detail(0.0, slope, 0.0, 0.0, 0.0, vec2f(0.0));
}

// `spacing` is the metres between Surf texels and between Elev nodes.
fn make_detail(site: Site, slope: vec2f, spacing: vec2f) -> Detail {
    // The side slope of a gully, for each unit of the slope that it runs down.
    const GULLY_STEEPNESS = 2.0;
    const STEEPEST_GULLY = 0.7;
    const GULLIES_A_CELL = 0.7;
    // The roughness of level ground.
    const BUMPS = 0.022;
    var detail = no_detail(slope);
    detail.strength = smoothstep(2.0, 9.0, spacing.x / site.pixel_width);
    let steepness = STEEPEST_GULLY * (1.0 - exp(-length(slope) * GULLY_STEEPNESS / STEEPEST_GULLY));
    var order = order_within(spacing.x);
    let last_order = max(order, DETAIL_OCTAVES - 1u) - (DETAIL_OCTAVES - 1u);
    var broad = 1.0;
    var carving = 1.0;
    loop {
        let size = cell_size(order);
        let cell = cell_at(site.position, order);
        let seen = resolved(size, site.pixel_width);
        let values = vec2f(value_noise(cell, 0u), value_noise(cell, 1u));
        detail.warp += seen * values * size / spacing.x;
        detail.patches += seen * broad * values.x;
        detail.grain += seen * values.y;

        // Relief is added only below the scale at which the heights have their own.
        let carved = seen * carving * saturate(3.0 - size / spacing.y);
        let contour = vec2f(-detail.slope.y, detail.slope.x) / max(length(detail.slope), 0.02);
        let phase = stripes(cell, (site.east * contour.x + site.north * contour.y) * GULLIES_A_CELL, 0.0);
        // Squaring off the sine gives flat faces that meet in sharp crests.
        let face = phase.y / (abs(phase.y) + 0.22);
        let bump = value_gradient(cell, 1u);
        detail.slope += carved * (BUMPS * vec2f(dot(bump, site.east), dot(bump, site.north)) - contour * face * steepness);
        detail.ridge += carved * phase.x * steepness / STEEPEST_GULLY;
        carving -= 0.27 * carved;
        broad *= 0.74;
        continuing {
            order--;
            break if order + 1u <= last_order || size < 4.0 * site.pixel_width;
        }
    }
    return detail;
}

// A texel's colour is the mean of what is on the ground there. This takes it apart again.
fn detailed_albedo(mean: vec3f, detail: Detail) -> vec3f {
    const SNOW = vec3f(0.86, 0.88, 0.91);
    const ROCK_TINT = vec3f(1.12, 0.98, 0.86);
    const ALPINE_ROCK = 0.085;
    let steep = length(detail.slope);
    let least = min(mean.r, min(mean.g, mean.b));
    let greyness = least / max(max(mean.r, max(mean.g, mean.b)), 1e-4);
    let snow_cover = frame.snowiness * saturate((least - 0.09) / 0.62) * smoothstep(0.42, 0.8, greyness);
    let bare = mix(mean, ROCK_TINT * ALPINE_ROCK, smoothstep(0.0, 0.3, snow_cover));

    // Plants gather in hollows and in patches, with paler soil between.
    let growth = frame.snowiness * saturate(2.2 * (bare.g - 0.62 * bare.r) / max(bare.g, 1e-3));
    let thicket = smoothstep(-0.3, 0.3, 0.55 * detail.patches + 0.4 * detail.grain - 0.35 * detail.ridge);
    let planted = mix(vec3f(1.42, 1.27, 1.25), vec3f(0.55, 0.7, 0.68), thicket);
    let soil = bare * mix(vec3f(1.0), planted, 0.2 + 0.7 * growth) * exp(detail.grain * vec3f(0.15, 0.14, 0.12));

    let rock = ROCK_TINT * mix(luminance(bare), ALPINE_ROCK * 1.5, 0.5 * frame.snowiness) * exp(0.3 * detail.grain + 0.15 * detail.ridge);
    let ground = mix(soil, rock, smoothstep(0.6, 0.95, steep + 0.12 * detail.ridge + 0.1 * detail.grain));

    // Snow slides off steep faces and is blown off ridges.
    let depth = 1.5 * snow_cover - 0.2 - 1.05 * steep - 0.33 * detail.ridge + 0.22 * detail.patches + 0.18 * detail.grain;
    let snow = smoothstep(-0.07, 0.07, depth) * smoothstep(0.0, 0.1, snow_cover);
    return mix(mean, mix(ground, SNOW, snow), detail.strength);
}
