// Places the vertices of a patch. Every patch shares one grid of indices and has no vertex buffer.

// Mirrors `PatchInstance` in terrain.rs. `to` is the patch's surface and `from` the one that it is
// blending from. A rect is the origin and size of the patch within a mesh or a tile.
struct Patch {
    // The middle of the patch relative to the eye, and its height.
    @location(0) middle: vec4f,
    // The sine and cosine of the middle's latitude, then of its longitude.
    @location(1) sines: vec4f,
    // The span in longitude and in latitude, the skirt's depth, and the weight of `to`.
    @location(2) measures: vec4f,
    // The strides of `to` and `from`, the level, and the patch's own stride.
    @location(3) counts: vec4u,
    // The slots of the mesh, Surf, Mask and Elev.
    @location(4) to_slots: vec4u,
    @location(5) to_mesh: vec4f,
    @location(6) to_surf: vec4f,
    @location(7) to_elev: vec4f,
    @location(8) from_slots: vec4u,
    @location(9) from_mesh: vec4f,
    @location(10) from_surf: vec4f,
    @location(11) from_elev: vec4f,
}

struct GroundPoint {
    @builtin(position) @invariant clip: vec4f,
    // Relative to the eye, and the height above the sphere.
    @location(0) position: vec4f,
    // The place in the Surf tile, then in the Elev tile.
    @location(1) to_uv: vec4f,
    @location(2) from_uv: vec4f,
    // The x and y of the unit vector to the east, then the place in the patch's grid of cells.
    @location(3) east_and_cell: vec4f,
    // The slots of Surf, Mask and Elev, and for `to` the level.
    @location(4) @interpolate(flat) to_slots: vec4u,
    @location(5) @interpolate(flat) from_slots: vec4u,
    // The metres from north to south of a Surf texel and an Elev cell, for `to` and then `from`.
    @location(6) @interpolate(flat) spacing: vec4f,
    // The weight of `to` in the colour.
    @location(7) @interpolate(flat) weight: f32,
}

fn within(rect: vec4f, uv: vec2f) -> vec2f {
    return rect.xy + rect.zw * uv;
}

// The same function as `PatchMesh::height_m`.
fn mesh_height(slot: u32, stride: u32, uv: vec2f) -> f32 {
    let cells = f32(MESH_CELLS / stride);
    let cell = min(floor(uv * cells), vec2f(cells - 1.0));
    let t = uv * cells - cell;
    let node = vec2u(cell) * stride + 1u;
    let first = (slot * MESH_SIDE + node.y) * MESH_SIDE + node.x;
    let north_west = meshes[first];
    let corner = meshes[first + stride * select(MESH_SIDE, 1u, t.x > t.y)];
    let south_east = meshes[first + stride * (MESH_SIDE + 1u)];
    return north_west + (corner - north_west) * max(t.x, t.y) + (south_east - corner) * min(t.x, t.y);
}

struct SmallTurn {
    sine: vec2f,
    // One minus the cosine, which has no digits left if it is found from the cosine.
    versine: vec2f,
}

// For angles of up to a quarter turn. A GPU's own sine may be off by kilometres on a planet.
fn small_turn(angle: vec2f) -> SmallTurn {
    let half = angle / 2.0;
    let x = half * half;
    let sine = half * (1.0 - x / 6.0 * (1.0 - x / 20.0 * (1.0 - x / 42.0 * (1.0 - x / 72.0))));
    let cosine = 1.0 - x / 2.0 * (1.0 - x / 12.0 * (1.0 - x / 30.0 * (1.0 - x / 56.0)));
    return SmallTurn(2.0 * sine * cosine, 2.0 * sine * sine);
}

@vertex
fn place_vertex(@builtin(vertex_index) index: u32, piece: Patch) -> GroundPoint {
    // The outer ring of the grid is the skirt: the edge again, lower down.
    let node = vec2u(index % MESH_SIDE, index / MESH_SIDE);
    let inner = clamp(node, vec2u(1u), vec2u(MESH_CELLS + 1u));
    let uv = vec2f(inner - 1u) / f32(MESH_CELLS);
    let height = mix(
        mesh_height(piece.from_slots.x, piece.counts.y, within(piece.from_mesh, uv)),
        mesh_height(piece.to_slots.x, piece.counts.x, within(piece.to_mesh, uv)),
        piece.measures.w,
    );

    // Everything is an offset from the middle, in axes turned to its meridian: outward, east, north.
    let turn = small_turn((uv - 0.5) * vec2f(1.0, -1.0) * piece.measures.xy);
    let middle_up = vec3f(piece.sines.y, 0.0, piece.sines.x);
    let cos_lat_change = -middle_up.x * turn.versine.y - middle_up.z * turn.sine.y;
    let sin_lat_change = -middle_up.z * turn.versine.y + middle_up.x * turn.sine.y;
    let cos_lat = middle_up.x + cos_lat_change;
    let up_change = vec3f(cos_lat_change - cos_lat * turn.versine.x, cos_lat * turn.sine.x, sin_lat_change);
    let fixed_from_meridian = mat3x3f(
        vec3f(piece.sines.w, piece.sines.z, 0.0),
        vec3f(-piece.sines.z, piece.sines.w, 0.0),
        vec3f(0.0, 0.0, 1.0),
    );
    let offset = up_change * (frame.radius + height) + middle_up * (height - piece.middle.w);
    let position = piece.middle.xyz + fixed_from_meridian * offset;

    // A skirt hangs by the measured gap, plus the allowed error for what lies between the places where
    // that was measured. It also flares, because chords of a parallel part sideways as well.
    let up = fixed_from_meridian * (middle_up + up_change);
    let east = fixed_from_meridian * vec3f(-turn.sine.x, 1.0 - turn.versine.x, 0.0);
    let tolerance = length(position) * frame.tolerance_rad;
    let outward = vec2f(node) - vec2f(inner);
    let flare = (east * outward.x + cross(east, up) * outward.y) * tolerance / 2.0;
    let skirt = select(vec3f(0.0), flare - up * (piece.measures.z + tolerance), any(node != inner));
    let tile_height = frame.radius * piece.measures.y / vec4f(piece.to_surf.w, piece.to_elev.w, piece.from_surf.w, piece.from_elev.w);

    var out: GroundPoint;
    out.clip = frame.clip_from_relative * vec4f(position + skirt, 1.0);
    out.position = vec4f(position, height);
    out.to_uv = vec4f(within(piece.to_surf, uv), within(piece.to_elev, uv));
    out.from_uv = vec4f(within(piece.from_surf, uv), within(piece.from_elev, uv));
    out.east_and_cell = vec4f(east.xy, uv * f32(MESH_CELLS / piece.counts.w));
    out.to_slots = vec4u(piece.to_slots.yzw, piece.counts.z);
    out.from_slots = vec4u(piece.from_slots.yzw, 0u);
    out.spacing = tile_height / vec4f(TILE_TEXELS, ELEV_CELLS, TILE_TEXELS, ELEV_CELLS);
    out.weight = select(piece.measures.w, 1.0, all(piece.to_slots.yzw == piece.from_slots.yzw));
    return out;
}
