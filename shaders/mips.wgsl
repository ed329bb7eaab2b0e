// Makes the mip levels of DXT1 and DXT5 tiles, from blocks to blocks. One workgroup does one tile.
//
// Four blocks shrink to one. The work is laid out as vectors of four texels, one vector for each
// quarter of the new block, so that it needs no arrays.

// It starts with two words for each tile: where its top level starts, and its pool.
@group(0) @binding(0) var<storage, read_write> words: array<u32>;

// DXT5 and not DXT1.
override HAS_ALPHA_BLOCKS: bool;

const THREADS = 64u;

// Four texels, with colour squared, which is close enough to linear light.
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
    return vec3f(vec3u(bits >> 11u, bits >> 5u, bits) & vec3u(31u, 63u, 31u)) / CHANNEL_STEPS;
}

fn pack_colour(colour: vec3f) -> u32 {
    let steps = vec3u(saturate(colour) * CHANNEL_STEPS + 0.5);
    return steps.r << 11u | steps.g << 5u | steps.b;
}

// Adds a quarter of one texel of each 2×2 group of a colour block.
fn add_texels(sum: Quad, endpoints: u32, indices: vec4u) -> Quad {
    let has_three_colours = !HAS_ALPHA_BLOCKS && (endpoints & 0xffffu) <= endpoints >> 16u;
    let blend = select((vec4f(indices) - 1.0) / 3.0, vec4f(0.5), has_three_colours);
    let t = select(blend, vec4f(indices), indices < vec4u(2u));
    let share = select(vec4f(0.25), vec4f(0.0), vec4(has_three_colours) & (indices == vec4u(3u)));
    let first = unpack_colour(endpoints & 0xffffu);
    let change = unpack_colour(endpoints >> 16u) - first;
    let red = first.r + change.r * t;
    let green = first.g + change.g * t;
    let blue = first.b + change.b * t;
    return Quad(sum.red + share * red * red, sum.green + share * green * green, sum.blue + share * blue * blue, sum.alpha + share);
}

// One texel of each 2×2 group of a DXT5 alpha block.
fn alpha_texels(block: vec2u, texel: u32) -> vec4f {
    let halves = vec2u(block.x >> 16u | block.y << 16u, block.y >> 8u).xxyy;
    let codes = (halves >> (3u * ((GROUP_CORNERS + texel) & vec4u(7u)))) & vec4u(7u);
    let ends = unpack4x8unorm(block.x).xy;
    let has_extremes = ends.x <= ends.y;
    let t = select((vec4f(codes) - 1.0) / select(7.0, 5.0, has_extremes), vec4f(codes), codes < vec4u(2u));
    return select(mix(ends.xxxx, ends.yyyy, t), vec4f(codes) - 6.0, vec4(has_extremes) & (codes >= vec4u(6u)));
}

// A block at half size, with colour back in its stored scale.
fn shrink(at: u32) -> Quad {
    let colour_at = at + select(0u, 2u, HAS_ALPHA_BLOCKS);
    let endpoints = words[colour_at];
    let indices = vec4u(words[colour_at + 1u]) >> (2u * GROUP_CORNERS);
    var sum = Quad();
    sum = add_texels(sum, endpoints, indices & vec4u(3u));
    sum = add_texels(sum, endpoints, (indices >> vec4u(2u)) & vec4u(3u));
    sum = add_texels(sum, endpoints, (indices >> vec4u(8u)) & vec4u(3u));
    sum = add_texels(sum, endpoints, (indices >> vec4u(10u)) & vec4u(3u));
    if HAS_ALPHA_BLOCKS {
        let block = vec2u(words[at], words[at + 1u]);
        sum.alpha = (alpha_texels(block, 0u) + alpha_texels(block, 1u) + alpha_texels(block, 4u) + alpha_texels(block, 5u)) / 4.0;
    }
    return Quad(sqrt(sum.red), sqrt(sum.green), sqrt(sum.blue), sum.alpha);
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
    let block_words = select(2u, 4u, HAS_ALPHA_BLOCKS);
    var above = words[2u * tile.x];
    let pool = words[2u * tile.x + 1u];
    for (var level = 1u; level < MIP_LEVELS; level++) {
        let side = (u32(TILE_TEXELS) / 4u) >> level;
        let above_pitch = max(2u * side * block_words, COPY_ROW_WORDS);
        let pitch = max(side * block_words, COPY_ROW_WORDS);
        let start = above + 2u * side * above_pitch;
        // Half-water texels go to land and to water by turns, so that coasts do not creep.
        let cut_below = select(-1.0, 0.4 + 0.2 * f32(level & 1u), pool == MASK_POOL);
        for (var block = thread; block < side * side; block += THREADS) {
            let place = vec2u(block % side, block / side);
            let source = above + 2u * (place.y * above_pitch + place.x * block_words);
            let a = shrink(source);
            let b = shrink(source + block_words);
            let c = shrink(source + above_pitch);
            let d = shrink(source + above_pitch + block_words);
            let alpha = mat4x4f(a.alpha, b.alpha, c.alpha, d.alpha);
            let red = mat4x4f(a.red, b.red, c.red, d.red);
            let green = mat4x4f(a.green, b.green, c.green, d.green);
            let blue = mat4x4f(a.blue, b.blue, c.blue, d.blue);
            let colour = encode_colour(red, green, blue, alpha, cut_below);
            let at = start + place.y * pitch + place.x * block_words;
            if HAS_ALPHA_BLOCKS {
                let encoded = encode_alpha(alpha);
                words[at] = encoded.x;
                words[at + 1u] = encoded.y;
            }
            words[at + block_words - 2u] = colour.x;
            words[at + block_words - 1u] = colour.y;
        }
        above = start;
        storageBarrier();
    }
}
