// What the tiles say about the ground under a pixel.

struct Ground {
    albedo: vec3f,
    lights: vec3f,
    // 1 on land and 0 on water.
    land: f32,
    // The rise for each metre east and north.
    slope: vec2f,
}

// Nearer a pole than this cosine of latitude, nodes are so close that their steps would read as cliffs.
const POLAR_COS_LAT = 0.05;

// Toward a pole a texel covers ever less ground from west to east. Taking its width as its height
// stops the hardware from blurring both directions to filter the one.
fn footprint(uv: vec2f, cos_lat: f32) -> Footprint {
    let squeeze = vec2f(cos_lat, 1.0);
    return Footprint(uv, dpdx(uv) * squeeze, dpdy(uv) * squeeze);
}

fn surf_colour(slot: u32, at: Footprint) -> vec3f {
    return select(sample_tile(surf_tiles, SURF_POOL, slot_or_first(slot), at).rgb, frame.albedo, slot == NO_SLOT);
}

fn slot_or_first(slot: u32) -> u32 {
    return select(slot, 0u, slot == NO_SLOT);
}

// With `colour_only`, the Mask and Elev are not read.
fn read_ground(point: GroundPoint, cos_lat: f32, colour_only: bool) -> Ground {
    var ground = Ground(vec3f(0.0), vec3f(0.0), 0.0, vec2f(0.0));
    let from_at = footprint(point.from_uv.xy, cos_lat);
    var at = footprint(point.to_uv.xy, cos_lat);
    var elev_uv = point.to_uv.zw;
    var slots = point.to_slots;
    var spacing = point.spacing.xy;
    var weight = point.weight;
    var is_last = weight == 1.0;
    // Once for the patch's own surface, and again only while it blends from another.
    loop {
        ground.albedo += weight * surf_colour(slots.x, at);
        if !colour_only {
            let mask = select(sample_tile(mask_tiles, MASK_POOL, slot_or_first(slots.y), at), vec4f(0.0, 0.0, 0.0, 1.0), slots.y == NO_SLOT);
            ground.lights += weight * mask.rgb;
            ground.land += weight * mask.a;
            let run = spacing.y * vec2f(max(cos_lat, POLAR_COS_LAT), -1.0);
            ground.slope += weight * select(rise_per_node(slot_or_first(slots.z), elev_uv) / run, vec2f(0.0), slots.z == NO_SLOT);
        }
        continuing {
            let is_done = is_last;
            is_last = true;
            at = from_at;
            elev_uv = point.from_uv.zw;
            slots = point.from_slots;
            spacing = point.spacing.zw;
            weight = 1.0 - weight;
            break if is_done;
        }
    }
    return ground;
}
