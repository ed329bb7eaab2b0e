// Finding the tile under any direction, in a quadtree that the CPU has chosen.

// Mirrors `GpuTreeNode` in view_state.rs.
struct TreeNode {
    first_child: u32,
    slot: u32,
    // How many tiles of the slot's level go round the equator.
    columns: f32,
}

// The clouds' tree, and from `frame.caster_root` the tree of the heights that cast shadows.
@group(0) @binding(1) var<storage> tile_trees: array<TreeNode>;

struct TilePlace {
    slot: u32,
    uv: vec2f,
    // The tile's length from north to south.
    metres: f32,
}

// The angle of (x, y) in turns. A GPU's own arctangent may be off by hundreds of metres on a planet.
fn turns_of(x: f32, y: f32) -> f32 {
    const TAN_SIXTEENTH_TURN = 0.41421356;
    let ratio = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-20);
    let is_past = ratio > TAN_SIXTEENTH_TURN;
    let t = select(ratio, (ratio - 1.0) / (ratio + 1.0), is_past);
    let s = t * t;
    let series = t * (1.0 - s * (1.0 / 3.0 - s * (1.0 / 5.0 - s * (1.0 / 7.0 - s * (1.0 / 9.0 - s * (1.0 / 11.0 - s / 13.0))))));
    let octant = series / TAU + select(0.0, 0.125, is_past);
    let quadrant = select(octant, 0.25 - octant, abs(y) > abs(x));
    return select(quadrant, 0.5 - quadrant, x < 0.0) * select(1.0, -1.0, y < 0.0);
}

fn find_tile(root: u32, direction: vec3f) -> TilePlace {
    const JUST_UNDER_ONE = 0.99999994;
    let turns = vec2f(turns_of(direction.x, direction.y), turns_of(direction.z, length(direction.xy)));
    let map = min(vec2f(turns.x + 0.5, 2.0 * turns.y), vec2f(JUST_UNDER_ONE));
    var inside = map * vec2f(2.0, 1.0);
    var first_child = 0u;
    var index = 0u;
    loop {
        let child = vec2u(inside);
        index = root + first_child + child.x + 2u * child.y;
        first_child = tile_trees[index].first_child;
        inside = 2.0 * fract(inside);
        if first_child == 0u {
            break;
        }
    }
    let node = tile_trees[index];
    // On a software rasteriser, lanes outside a triangle read zeros from a buffer. They must not land on
    // a tile's corner or on huge texels, or every loop after this would run its longest for them.
    let is_idle = node.columns == 0.0;
    let uv = select(fract(map * node.columns * vec2f(1.0, 0.5)), vec2f(0.5), is_idle);
    return TilePlace(node.slot, uv, select(TAU * frame.radius / node.columns, 1.0, is_idle));
}
