// What the tiles say about the ground under a pixel.
//
// Each function loops once for the patch's own surface, and again only while it blends from another.

// Nearer a pole than this cosine of latitude, nodes are so close that their steps would read as cliffs.
const POLAR_COS_LAT = 0.05;

fn slot_or_first(slot: u32) -> u32 {
    return select(slot, 0u, slot == NO_SLOT);
}

// The rise for each metre east and north.
fn read_slope(point: GroundPoint, cos_lat: f32) -> vec2f {
    var slope = vec2f(0.0);
    var is_own = true;
    loop {
        let slot = select(point.from_slots.z, point.to_slots.z, is_own);
        let rise = rise_per_node(slot_or_first(slot), select(point.from_uv.zw, point.to_uv.zw, is_own));
        let run = select(point.spacing.w, point.spacing.y, is_own) * vec2f(max(cos_lat, POLAR_COS_LAT), -1.0);
        slope += select(1.0 - point.weight, point.weight, is_own) * select(rise / run, vec2f(0.0), slot == NO_SLOT);
        is_own = !is_own;
        if is_own || point.weight == 1.0 {
            break;
        }
    }
    // Nodes are farther apart the higher they are, which tells on a small moon.
    return slope * frame.radius / max(frame.radius + point.position.w, 0.01 * frame.radius);
}

// In the Surf tile of the patch's own surface, and in that of the one that it blends from.
struct Footprints {
    own: Footprint,
    former: Footprint,
}

fn footprints(point: GroundPoint, cos_lat: f32) -> Footprints {
    return Footprints(footprint(point.to_uv.xy, cos_lat), footprint(point.from_uv.xy, cos_lat));
}

// Toward a pole a texel covers ever less ground from west to east. Taking its width as its height
// stops the hardware from blurring both directions to filter the one.
fn footprint(uv: vec2f, cos_lat: f32) -> Footprint {
    let squeeze = vec2f(cos_lat, 1.0);
    return Footprint(uv, dpdx(uv) * squeeze, dpdy(uv) * squeeze);
}

// Without a Mask tile the ground is dry and dark.
fn read_ground_mask(point: GroundPoint, places: Footprints, are_lights_on: bool) -> Mask {
    var mask = Mask(vec3f(0.0), 1.0, vec2f(0.0));
    var at = places.own;
    var is_own = true;
    loop {
        let slot = select(point.from_slots.y, point.to_slots.y, is_own);
        let stored = read_mask(slot_or_first(slot), at, are_lights_on);
        let weight = select(1.0 - point.weight, point.weight, is_own) * f32(slot != NO_SLOT);
        mask = Mask(mask.lights + weight * stored.lights, mask.land - weight * (1.0 - stored.land), mask.off_coast + weight * stored.off_coast);
        at = places.former;
        is_own = !is_own;
        if is_own || point.weight == 1.0 {
            break;
        }
    }
    return mask;
}

// The colour is read `warp` texels from its place.
fn read_albedo(point: GroundPoint, places: Footprints, warp: vec2f) -> vec3f {
    var albedo = vec3f(0.0);
    var at = places.own;
    var is_own = true;
    loop {
        let slot = select(point.from_slots.x, point.to_slots.x, is_own);
        let warped = Footprint(at.uv + warp / TILE_TEXELS, at.across, at.down);
        let stored = sample_oblique_tile(surf_tiles, SURF_POOL, slot_or_first(slot), warped).rgb;
        albedo += select(1.0 - point.weight, point.weight, is_own) * select(stored, frame.albedo, slot == NO_SLOT);
        at = places.former;
        is_own = !is_own;
        if is_own || point.weight == 1.0 {
            break;
        }
    }
    return albedo;
}
