// Noise that is fixed to the planet, at any scale from centimetres up, and never repeats.
//
// It lives on cubic lattices in space, so it has no seams or poles. A lattice's cells are a power of
// two in size, and the eye's place is given in whole units, so a point's cell is found in integers.

struct Cell {
    // A random number for each corner: the four at the lower z, and the four at the upper.
    lower: vec4u,
    upper: vec4u,
    // The place in the cell, and the same eased toward the corners.
    inside: vec3f,
    eased: vec3f,
}

// The corners' x and y, in the order in which vectors hold them.
const CORNER_X = vec4f(0.0, 1.0, 0.0, 1.0);
const CORNER_Y = vec4f(0.0, 0.0, 1.0, 1.0);

fn scramble(seeds: vec4u) -> vec4u {
    let once = (seeds ^ (seeds >> vec4u(15u))) * 0x2c1b3c6du;
    return (once ^ (once >> vec4u(12u))) * 0x297a2d39u;
}

fn cell_of(whole: vec3u, place: vec3f, salt: u32) -> Cell {
    const AXIS_SEEDS = vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);
    let seeds = (whole + vec3u(vec3i(floor(place)))) * AXIS_SEEDS;
    let lower = seeds.x + seeds.y + seeds.z + salt * 0x9e3779b9u + vec4u(CORNER_X) * AXIS_SEEDS.x + vec4u(CORNER_Y) * AXIS_SEEDS.y;
    let inside = fract(place);
    return Cell(scramble(lower), scramble(lower + AXIS_SEEDS.z), inside, inside * inside * (3.0 - 2.0 * inside));
}

// The metres across a cell of the lattice of this order.
fn cell_size(order: u32) -> f32 {
    return f32(1u << order) * LATTICE_UNIT;
}

// The order of the coarsest lattice whose cells are no larger than `size` metres.
fn order_within(size: f32) -> u32 {
    return u32(clamp(log2(size / LATTICE_UNIT), 0.0, 24.0));
}

// The cell that holds a position relative to the eye.
fn cell_at(position: vec3f, order: u32) -> Cell {
    let rest = vec3f(frame.eye_units & vec3u((1u << order) - 1u)) + frame.eye_unit_fraction;
    // Shifting each lattice by its own odd amount keeps their faces from lining up.
    let shift = fract(f32(order) * vec3f(0.618, 0.414, 0.732));
    return cell_of(frame.eye_units >> vec3u(order), (rest * LATTICE_UNIT + position) * (1.0 / cell_size(order)) + shift, order);
}

fn blend_corners(cell: Cell, lower: vec4f, upper: vec4f) -> f32 {
    let level = mix(lower, upper, cell.eased.z);
    let row = mix(level.xy, level.zw, cell.eased.y);
    return mix(row.x, row.y, cell.eased.x);
}

// One of the four bytes of each corner's number, from -1 to 1.
fn corner_values(corners: vec4u, byte: u32) -> vec4f {
    const SIGN = 0x80000000u;
    return vec4f(bitcast<vec4i>((corners << vec4u(8u * byte)) ^ vec4u(SIGN))) * (1.0 / f32(SIGN));
}

// Smooth noise from -1 to 1. Each `byte`, 0 to 2, gives an unrelated one.
fn value_noise(cell: Cell, byte: u32) -> f32 {
    return blend_corners(cell, corner_values(cell.lower, byte), corner_values(cell.upper, byte));
}

// The gradient of `value_noise`, for each cell's width.
fn value_gradient(cell: Cell, byte: u32) -> vec3f {
    let lower = corner_values(cell.lower, byte);
    let upper = corner_values(cell.upper, byte);
    let level = mix(lower, upper, cell.eased.z);
    let change = vec3f(
        mix(level.y - level.x, level.w - level.z, cell.eased.y),
        mix(level.z - level.x, level.w - level.y, cell.eased.x),
        blend_corners(cell, upper - lower, upper - lower),
    );
    return change * 6.0 * cell.inside * (1.0 - cell.inside);
}

// Near enough the sine of so many turns.
fn wave(turns: vec4f) -> vec4f {
    let x = 2.0 * fract(turns) - 1.0;
    return 4.0 * x * (abs(x) - 1.0);
}

// Broken stripes with `across` waves to a cell, in its direction, shifted by `turns`: the cosine and the
// sine of their phase, each shrunk where the corners' waves disagree.
fn stripes(cell: Cell, across: vec3f, turns: f32) -> vec2f {
    let level = turns + dot(cell.inside, across) - CORNER_X * across.x - CORNER_Y * across.y;
    let lower = level + 0.5 * corner_values(cell.lower, 2u);
    let upper = level - across.z + 0.5 * corner_values(cell.upper, 2u);
    return vec2f(blend_corners(cell, wave(lower + 0.25), wave(upper + 0.25)), blend_corners(cell, wave(lower), wave(upper)));
}

// 1 for a feature that a pixel of this width resolves, falling to 0 before it would alias.
fn resolved(size: f32, pixel_width: f32) -> f32 {
    return saturate(size * (1.0 / pixel_width) - 2.0);
}
