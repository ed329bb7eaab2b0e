// Makes the mip levels of DXT1 and DXT5 tiles, from blocks to blocks. One workgroup does one tile.
//
// Four blocks shrink to one. The work is laid out as vectors of four texels, one vector for each
// quarter of the new block, so that it needs no arrays.

// A unit is a DXT1 block or half of a DXT5 one. The first hold, for each tile, where its top level
// starts and its pool.
@group(0) @binding(0) var<storage, read_write> units: array<vec2u>;

// DXT5 and not DXT1.
override HAS_ALPHA_BLOCKS: bool;

const THREADS = 64u;

// Four texels.
struct Quad {
    red: vec4f,
    green: vec4f,
    blue: vec4f,
    alpha: vec4f,
}

// The indices of the top left texel of each 2×2 group in a block.
const GROUP_CORNERS = vec4u(0u, 2u, 8u, 10u);
// The indices of a 2×2 group's texels, from its top left one.
const GROUP_TEXELS = vec4u(0u, 1u, 4u, 5u);
const CHANNEL_STEPS = vec3f(31.0, 63.0, 31.0);

fn unpack_colour(bits: u32) -> vec3f {
    return vec3f(vec3i(vec3u(bits >> 11u, bits >> 5u, bits) & vec3u(31u, 63u, 31u))) * (1.0 / CHANNEL_STEPS);
}

fn pack_colour(colour: vec3f) -> u32 {
    let steps = vec3u(saturate(colour) * CHANNEL_STEPS + 0.5);
    return steps.r << 11u | steps.g << 5u | steps.b;
}

// The part of each 2×2 group whose texels are flagged, given one flag in every second bit.
fn flagged_part(flags: u32) -> vec4f {
    let pairs = (flags + (flags >> 2u)) & 0x33333333u;
    return 0.25 * vec4f(vec4i((vec4u(pairs + (pairs >> 8u)) >> (2u * GROUP_CORNERS)) & vec4u(7u)));
}

// A block has only four colours, so its groups are averaged by counting codes, with no texel decoded.
fn shrink_colour(block: vec2u) -> Quad {
    let low = block.y & 0x55555555u;
    let high = (block.y >> 1u) & 0x55555555u;
    let ones = flagged_part(low & ~high);
    let twos = flagged_part(high & ~low);
    let threes = flagged_part(low & high);
    let has_three_colours = !HAS_ALPHA_BLOCKS && (block.x & 0xffffu) <= block.x >> 16u;
    let cut = select(vec4f(0.0), threes, has_three_colours);
    let parts = mat4x4f(1.0 - ones - twos - threes, ones, twos, threes - cut);
    let t = vec4f(0.0, 1.0, select(1.0 / 3.0, 0.5, has_three_colours), 2.0 / 3.0);
    let first = unpack_colour(block.x & 0xffffu);
    let change = unpack_colour(block.x >> 16u) - first;
    let red = first.r + change.r * t;
    let green = first.g + change.g * t;
    let blue = first.b + change.b * t;
    // Squares are close enough to linear light.
    return Quad(sqrt(parts * (red * red)), sqrt(parts * (green * green)), sqrt(parts * (blue * blue)), 1.0 - cut);
}

// One texel of each 2×2 group of a DXT5 alpha block.
fn alpha_texels(block: vec2u, texel: u32) -> vec4f {
    let halves = vec2u(block.x >> 16u | block.y << 16u, block.y >> 8u).xxyy;
    let codes = vec4f(vec4i((halves >> (3u * ((GROUP_CORNERS + texel) & vec4u(7u)))) & vec4u(7u)));
    let ends = unpack4x8unorm(block.x).xy;
    let has_extremes = ends.x <= ends.y;
    let t = select((codes - 1.0) * select(1.0 / 7.0, 1.0 / 5.0, has_extremes), codes, codes < vec4f(2.0));
    return select(ends.x + (ends.y - ends.x) * t, codes - 6.0, vec4(has_extremes) & (codes >= vec4f(6.0)));
}

// A block at half size.
fn shrink(at: u32) -> Quad {
    var quad = shrink_colour(units[at + u32(HAS_ALPHA_BLOCKS)]);
    if HAS_ALPHA_BLOCKS {
        let block = units[at];
        quad.alpha = 0.25 * (alpha_texels(block, 0u) + alpha_texels(block, 1u) + alpha_texels(block, 4u) + alpha_texels(block, 5u));
    }
    return quad;
}

fn least(texels: mat4x4f) -> f32 {
    let four = min(min(texels[0], texels[1]), min(texels[2], texels[3]));
    return min(min(four.x, four.y), min(four.z, four.w));
}

fn most(texels: mat4x4f) -> f32 {
    return -least(-1.0 * texels);
}

// Whether two channels tend to rise together, about the middles of their ranges.
fn rise_together(a: mat4x4f, a_middle: f32, b: mat4x4f, b_middle: f32) -> bool {
    let top = dot(a[0] - a_middle, b[0] - b_middle) + dot(a[1] - a_middle, b[1] - b_middle);
    return top + dot(a[2] - a_middle, b[2] - b_middle) + dot(a[3] - a_middle, b[3] - b_middle) >= 0.0;
}

// Joins the codes of one 2×2 group at their places in a block.
fn join(codes: vec4u, bits: u32) -> u32 {
    let placed = codes << (bits * GROUP_TEXELS);
    return placed.x | placed.y | placed.z | placed.w;
}

// `t` runs from the first endpoint to the second.
fn colour_codes(t: vec4f, is_cut: vec4<bool>, has_cuts: bool) -> u32 {
    let step = vec4u(saturate(t) * select(3.0, 2.0, has_cuts) + 0.5);
    // The codes in order along the line, two bits each.
    let order = vec4u(select(0x78u, 0x18u, has_cuts));
    return join(select((order >> (2u * step)) & vec4u(3u), vec4u(3u), is_cut), 2u);
}

// The endpoints lie on the diagonal of the colours' bounding box along which they spread. Texels with
// less alpha than `cut_below` become transparent.
fn encode_colour(red: mat4x4f, green: mat4x4f, blue: mat4x4f, alpha: mat4x4f, cut_below: f32) -> vec2u {
    const INSET = 1.0 / 16.0;
    let low = vec3f(least(red), least(green), least(blue));
    let high = vec3f(most(red), most(green), most(blue));
    let middle = (low + high) / 2.0;
    let lead = green + 0.25 * red;
    let lead_middle = middle.g + 0.25 * middle.r;
    let rises = vec3(
        rise_together(red, middle.r, lead, lead_middle),
        rise_together(green, middle.g, lead, lead_middle),
        rise_together(blue, middle.b, lead, lead_middle),
    );
    let reach = select(low - high, high - low, rises) * (0.5 - INSET);
    let ends = vec2u(pack_colour(middle - reach), pack_colour(middle + reach));
    let has_cuts = least(alpha) < cut_below;
    let ordered = select(ends.yx, ends, (ends.x <= ends.y) == has_cuts);
    let first = unpack_colour(ordered.x);
    let line = unpack_colour(ordered.y) - first;
    let axis = line / max(dot(line, line), 1e-9);
    let along = axis.r * red + axis.g * green + axis.b * blue;
    let start = dot(axis, first);
    let cut = vec4f(cut_below);
    let codes = colour_codes(along[0] - start, alpha[0] < cut, has_cuts)
        | colour_codes(along[1] - start, alpha[1] < cut, has_cuts) << 4u
        | colour_codes(along[2] - start, alpha[2] < cut, has_cuts) << 16u
        | colour_codes(along[3] - start, alpha[3] < cut, has_cuts) << 20u;
    return vec2u(ordered.x | ordered.y << 16u, codes);
}

fn alpha_codes(alpha: vec4f, high: f32, range: f32) -> u32 {
    // The codes in order from the first endpoint to the second, four bits each.
    const ORDER = vec4u(0x17654320u);
    let step = vec4u(saturate((high - alpha) / max(range, 1e-6)) * 7.0 + 0.5);
    return join((ORDER >> (4u * step)) & vec4u(7u), 3u);
}

fn encode_alpha(alpha: mat4x4f) -> vec2u {
    let ends = pack4x8unorm(vec4f(most(alpha), least(alpha), 0.0, 0.0));
    let stored = unpack4x8unorm(ends);
    let range = stored.x - stored.y;
    // With equal endpoints the last two codes mean 0 and 1, so only the first may be used.
    let used = select(0u, 0xffffffu, range > 0.0);
    let top = used & (alpha_codes(alpha[0], stored.x, range) | alpha_codes(alpha[1], stored.x, range) << 6u);
    let bottom = used & (alpha_codes(alpha[2], stored.x, range) | alpha_codes(alpha[3], stored.x, range) << 6u);
    return vec2u(ends | top << 16u, top >> 16u | bottom << 8u);
}

@compute @workgroup_size(THREADS)
fn make_mips(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) thread: u32) {
    const ROW_UNITS = COPY_ROW_WORDS / 2u;
    let block_units = select(1u, 2u, HAS_ALPHA_BLOCKS);
    var above = units[tile.x].x;
    let pool = units[tile.x].y;
    for (var level = 1u; level < MIP_LEVELS; level++) {
        let side_bits = MIP_LEVELS - 1u - level;
        let side = 1u << side_bits;
        let above_pitch = max(2u * side * block_units, ROW_UNITS);
        let pitch = max(side * block_units, ROW_UNITS);
        let start = above + 2u * side * above_pitch;
        // Half-water texels go to land and to water by turns, so that coasts do not creep.
        let cut_below = select(-1.0, 0.4 + 0.2 * f32(level & 1u), pool == MASK_POOL);
        for (var block = thread; block < side * side; block += THREADS) {
            let place = vec2u(block & (side - 1u), block >> side_bits);
            let source = above + 2u * (place.y * above_pitch + place.x * block_units);
            let a = shrink(source);
            let b = shrink(source + block_units);
            let c = shrink(source + above_pitch);
            let d = shrink(source + above_pitch + block_units);
            let alpha = mat4x4f(a.alpha, b.alpha, c.alpha, d.alpha);
            let red = mat4x4f(a.red, b.red, c.red, d.red);
            let green = mat4x4f(a.green, b.green, c.green, d.green);
            let blue = mat4x4f(a.blue, b.blue, c.blue, d.blue);
            let colour = encode_colour(red, green, blue, alpha, cut_below);
            let at = start + place.y * pitch + place.x * block_units;
            if HAS_ALPHA_BLOCKS {
                units[at] = encode_alpha(alpha);
            }
            units[at + block_units - 1u] = colour;
        }
        above = start;
        storageBarrier();
    }
}
