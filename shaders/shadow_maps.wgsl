// Makes the maps of the shadows that mountains cast.
//
// The grid is latitude and longitude about the Sun's axis. So it is fixed to the ground, and every
// sunbeam stays in one row. A beam keeps its distance from that axis, which makes a point shaded exactly
// when ground nearer the Sun is farther from the axis: one running maximum along each row finds every
// shadow, however long, and the planet's curve with it.
//
// Columns run away from the Sun. Each cascade is twice as wide as the last.

@group(2) @binding(0) var<storage, read_write> cascade_heights: array<f32>;
@group(2) @binding(1) var shadow_output: texture_storage_2d_array<rgba16float, write>;

fn cascade_side() -> u32 {
    return textureDimensions(shadow_output).x;
}

// The `sun_angles` of a texel's centre.
fn texel_angles(cascade: u32, texel: vec2f) -> vec2f {
    let place = (texel + 0.5) / f32(cascade_side()) * 2.0 - 1.0;
    return frame.cascades[cascade].xy + place * vec2f(-1.0, 1.0) * frame.cascades[cascade].z;
}

// The inverse of `texel_angles`.
fn angles_texel(cascade: u32, angles: vec2f) -> vec2f {
    let place = (angles - frame.cascades[cascade].xy) * vec2f(-1.0, 1.0) / frame.cascades[cascade].z;
    return (place + 1.0) / 2.0 * f32(cascade_side()) - 0.5;
}

fn height_index(cascade: u32, texel: vec2u) -> u32 {
    // By columns, so that the rows' threads read neighbouring words.
    return (cascade * cascade_side() + texel.x) * cascade_side() + texel.y;
}

// How much the cosine and the sine of the Sun's height exceed those at the eye.
fn height_change(turn_sine: f32, turn_versine: f32) -> vec2f {
    let eye = (frame.eye_up * frame.shadow_axes).xz;
    return vec2f(-eye.y, eye.x) * turn_sine - eye * turn_versine;
}

@compute @workgroup_size(8, 8)
fn sample_heights(@builtin(global_invocation_id) id: vec3u) {
    let turn = small_turn(texel_angles(id.z, vec2f(id.yx)));
    let height = (frame.eye_up * frame.shadow_axes).xz + height_change(turn.sine.x, turn.versine.x);
    let up = frame.shadow_axes * vec3f(height.x * (1.0 - turn.versine.y), height.x * turn.sine.y, height.y);
    let tile = find_tile(frame.caster_root, up);
    let position = tile.uv * ELEV_CELLS + 1.0;
    let nodes = textureGather(0, elev_tiles, node_sampler, (floor(position) + 1.0) / (ELEV_CELLS + 3.0), slot_or_first(tile.slot));
    let row = mix(nodes.wz, nodes.xy, fract(position.y));
    cascade_heights[height_index(id.z, id.yx)] = select(mix(row.x, row.y, fract(position.x)), 0.0, tile.slot == NO_SLOT);
}

// A point on a row: its distance from the Sun's axis, and its way along that axis, both from those of
// the sphere under the eye.
fn beam_place(angle: f32, height: f32) -> vec2f {
    let turn = small_turn(vec2f(angle));
    let change = height_change(turn.sine.x, turn.versine.x);
    return frame.radius * change + height * ((frame.eye_up * frame.shadow_axes).xz + change);
}

@compute @workgroup_size(64)
fn sweep_rows(@builtin(global_invocation_id) id: vec3u) {
    const WIDEST_CLEARANCE = 0.04;
    let side = cascade_side();
    let row_angle = texel_angles(id.y, vec2f(0.0, f32(id.x))).y;
    var skyline = vec2f(-FAR, FAR);

    // First the ground nearer the Sun than this cascade, from those around it.
    for (var outer = frame.cascade_count - 1u; outer > id.y; outer--) {
        let end = angles_texel(outer, vec2f(texel_angles(outer - 1u, vec2f(0.0)).x, row_angle));
        for (var column = 0u; f32(column) < end.x; column++) {
            let first = height_index(outer, vec2u(column, u32(end.y)));
            let height = mix(cascade_heights[first], cascade_heights[first + 1u], fract(end.y));
            let place = beam_place(texel_angles(outer, vec2f(f32(column))).x, height);
            skyline = select(skyline, place, place.x > skyline.x);
        }
    }
    for (var column = 0u; column < side; column++) {
        let angle = texel_angles(id.y, vec2f(f32(column))).x;
        let height = cascade_heights[height_index(id.y, vec2u(column, id.x))];
        let place = beam_place(angle, height);
        let clearance = (place.x - skyline.x) / max(abs(skyline.y - place.y), 1e-3);
        let top = height + max(skyline.x - place.x, 0.0) / max(beam_place(angle, height + 1e3).x - place.x, 1.0) * 1e3;
        textureStore(shadow_output, vec2u(column, id.x), id.y, vec4f(clamp(clearance, -WIDEST_CLEARANCE, WIDEST_CLEARANCE), min(top, 6e4), 0.0, 0.0));
        skyline = select(skyline, place, place.x > skyline.x);
    }
}
