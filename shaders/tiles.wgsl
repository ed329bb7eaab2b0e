// Reading the resident tiles.

@group(1) @binding(0) var surf_tiles: texture_2d_array<f32>;
@group(1) @binding(1) var mask_tiles: texture_2d_array<f32>;
@group(1) @binding(2) var cloud_tiles: texture_2d_array<f32>;
@group(1) @binding(3) var elev_tiles: texture_2d_array<f32>;
@group(1) @binding(4) var<storage> meshes: array<f32>;
// For each slot and image pool, the slots of the 3×3 tiles around it.
@group(1) @binding(5) var<storage> neighbourhoods: array<u32>;
@group(1) @binding(6) var tile_sampler: sampler;
@group(1) @binding(7) var node_sampler: sampler;

// A place in an image tile, and how it changes from one pixel to the next.
struct Footprint {
    uv: vec2f,
    across: vec2f,
    down: vec2f,
}

fn neighbour_slot(pool: u32, slot: u32, step: vec2i) -> u32 {
    return neighbourhoods[(slot * IMAGE_POOLS + pool) * 9u + u32(4 + step.x + 3 * step.y)];
}

// One of the reads that make up a sample. Tiles have no border, so within half a texel of an edge a
// sample also reads the tiles beyond it.
struct Tap {
    slot: u32,
    uv: vec2f,
    weight: f32,
    // The `axes` of the next read, or 0 after the last.
    next: u32,
}

// `axes` has a bit for each axis along which this read is beyond the edge.
fn tap_at(pool: u32, slot: u32, uv: vec2f, axes: u32) -> Tap {
    let side = select(vec2i(-1), vec2i(1), uv > vec2f(0.5));
    let beyond = saturate((abs(uv - 0.5) - 0.5) * TILE_TEXELS + 0.5);
    let crossed = u32(beyond.x > 0.0) | u32(beyond.y > 0.0) << 1u;
    let is_beyond = vec2((axes & 1u) != 0u, (axes & 2u) != 0u);
    let step = select(vec2i(0), side, is_beyond);
    let neighbour = neighbour_slot(pool, slot, step);
    let stays = axes == 0u || neighbour == NO_SLOT;
    let weight = select(1.0 - beyond, beyond, is_beyond);
    // The last counts through the subsets of the crossed axes.
    return Tap(select(neighbour, slot, stays), select(uv - vec2f(step), uv, stays), weight.x * weight.y, (axes - crossed) & crossed);
}

// The loop runs once for nearly every pixel. It is a loop and not a branch because a software
// rasteriser runs both sides of every branch. It also runs a body once more than it must, unless the
// loop ends in a plain `break`: so do not use `for`, `while` or `continuing` in a pixel's short loops.
fn sample_tile(tiles: texture_2d_array<f32>, pool: u32, slot: u32, at: Footprint) -> vec4f {
    var sum = vec4f(0.0);
    var axes = 0u;
    loop {
        let tap = tap_at(pool, slot, at.uv, axes);
        sum += tap.weight * textureSampleGrad(tiles, tile_sampler, tap.uv, tap.slot, at.across, at.down);
        axes = tap.next;
        if axes == 0u {
            break;
        }
    }
    return sum;
}

// A whole `level` reads half as many texels as any other, which gradients cannot promise.
fn sample_tile_level(tiles: texture_2d_array<f32>, pool: u32, slot: u32, uv: vec2f, level: f32) -> vec4f {
    var sum = vec4f(0.0);
    var axes = 0u;
    loop {
        let tap = tap_at(pool, slot, uv, axes);
        sum += tap.weight * textureSampleLevel(tiles, tile_sampler, tap.uv, tap.slot, level);
        axes = tap.next;
        if axes == 0u {
            break;
        }
    }
    return sum;
}

// Anisotropic filtering for adapters on which the sampler's own is too slow: several samples along the
// footprint's longer axis.
fn sample_oblique_tile(tiles: texture_2d_array<f32>, pool: u32, slot: u32, at: Footprint) -> vec4f {
    let lengths = vec2f(length(at.across), length(at.down));
    let longer = select(at.down, at.across, lengths.x > lengths.y);
    let shorter = select(at.across, at.down, lengths.x > lengths.y);
    let ratio = length(longer) / max(length(shorter), 1.0 / TILE_TEXELS);
    let taps = clamp(round(ratio), 1.0, f32(OBLIQUE_TAPS));
    var sum = vec4f(0.0);
    var tap = 0.5;
    loop {
        sum += sample_tile(tiles, pool, slot, Footprint(at.uv + longer * (tap / taps - 0.5), longer / taps, shorter));
        tap += 1.0;
        if !(tap < taps) {
            break;
        }
    }
    return sum / taps;
}

// The rise of the ground in metres a node, eastward and southward.
//
// It is the central differences of the 4×4 nodes around the point, interpolated, so it is continuous
// across cells and tiles.
fn rise_per_node(slot: u32, uv: vec2f) -> vec2f {
    let position = saturate(uv) * ELEV_CELLS;
    let cell = min(floor(position), vec2f(ELEV_CELLS - 1.0));
    let t = position - cell;
    let corner = (cell + 1.0) / (ELEV_CELLS + 3.0);
    // A gather returns its four texels in the order SW, SE, NE, NW.
    let nw = textureGather(0, elev_tiles, node_sampler, corner, slot);
    let ne = textureGather(0, elev_tiles, node_sampler, corner, slot, vec2i(2, 0));
    let sw = textureGather(0, elev_tiles, node_sampler, corner, slot, vec2i(0, 2));
    let se = textureGather(0, elev_tiles, node_sampler, corner, slot, vec2i(2, 2));
    let rows = mat4x4f(vec4f(nw.wz, ne.wz), vec4f(nw.xy, ne.xy), vec4f(sw.wz, se.wz), vec4f(sw.xy, se.xy));
    let along_row = mix(rows[1], rows[2], t.y);
    let along_column = vec4f(0.0, 1.0 - t.x, t.x, 0.0) * rows;
    let east = mix(along_row.z - along_row.x, along_row.w - along_row.y, t.x);
    let south = mix(along_column.z - along_column.x, along_column.w - along_column.y, t.y);
    return vec2f(east, south) / 2.0;
}
