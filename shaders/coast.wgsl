// The Mask where it is magnified. Its one bit a texel would make a staircase of the coast, so the coast
// is drawn where a cubic spline through the bits crosses one half.

// The weight of a texel whose centre is this far away.
fn spline_weight(texels: vec2f) -> f32 {
    let outer = max(2.0 - abs(texels), vec2f(0.0));
    let inner = max(outer - 1.0, vec2f(0.0));
    let weights = (outer * outer * outer - 4.0 * inner * inner * inner) / 6.0;
    return weights.x * weights.y;
}

struct Mask {
    lights: vec3f,
    // 1 for land and 0 for water.
    land: f32,
    // In texels, away from a magnified coast. Imagery on the coast itself is a mix of land and sea.
    off_coast: vec2f,
}

fn read_mask(slot: u32, at: Footprint, are_lights_on: bool) -> Mask {
    const LONGEST_SHIFT = 0.85;
    let plain = sample_tile(mask_tiles, MASK_POOL, slot, at);
    let texels_a_pixel = sqrt(length(at.across) * length(at.down)) * TILE_TEXELS;
    let magnified = 1.0 - smoothstep(0.3, 0.6, texels_a_pixel);
    // Amid four equal texels the spline cannot cross one half, and that is nearly everywhere.
    let is_plain = magnified == 0.0 || (abs(plain.a - 0.5) > 0.499 && (!are_lights_on || luminance(plain.rgb) == 0.0));
    let place = at.uv * TILE_TEXELS - 0.5;
    var spline = vec4f(0.0);
    var inland = vec2f(0.0);
    var tap = 0u;
    loop {
        let texel = floor(place) + vec2f(f32(tap % 4u), f32(tap / 4u)) - 1.0;
        let step = vec2i(floor(texel / TILE_TEXELS));
        let next = neighbour_slot(MASK_POOL, slot, step);
        let own = clamp(vec2i(texel), vec2i(0), vec2i(i32(TILE_TEXELS) - 1));
        let address = select(vec2i(texel) - step * i32(TILE_TEXELS), own, next == NO_SLOT);
        let weighted = spline_weight(texel - place) * textureLoad(mask_tiles, address, select(next, slot, next == NO_SLOT), 0);
        spline += weighted;
        inland += weighted.a * (texel - place);
        tap++;
        if is_plain || tap == 16u {
            break;
        }
    }
    let land = saturate((spline.a - 0.5) / max(texels_a_pixel, 1e-5) + 0.5);
    // The spline reaches past the four texels that were tested, so its light is faded in from their edge.
    let lights = spline.rgb * saturate(4.0 * luminance(plain.rgb) / max(luminance(spline.rgb), 1e-6));
    let mask = select(mix(plain, vec4f(lights, land), magnified), plain, is_plain);
    let nearness = magnified * saturate(4.0 * plain.a * (1.0 - plain.a) - 0.01);
    return Mask(mask.rgb, mask.a, inland / max(length(inland), 0.12) * (LONGEST_SHIFT * nearness * (2.0 * land - 1.0)));
}
