// Reading the shadows that mountains cast. `shadow_maps.wgsl` makes them and explains their grid.

// For each cascade: the angle by which the Sun clears the skyline of the ground, and the altitude of
// the shadow's top.
@group(0) @binding(7) var shadow_maps: texture_2d_array<f32>;

// A little wider than the Sun, because the skyline is known only to a texel.
const PENUMBRA = 2.2 * SUN_RADIUS;

// A direction's angles from the eye's: the Sun's height there, and the turn about the Sun's axis.
fn sun_angles(up: vec3f) -> vec2f {
    let axes = frame.shadow_axes;
    let local = up * axes;
    let off_axis = length(local.xy);
    let eye = frame.eye_up * axes;
    // Series for the arcsine: the angles are small, and must be exact to a few metres.
    let sines = vec2f(local.z * eye.x - off_axis * eye.z, local.y / max(off_axis, 1e-3));
    let squares = sines * sines;
    return select(sines * (1.0 + squares * (1.0 / 6.0 + squares * 0.075)), vec2f(1.0), local.x <= 0.0);
}

// A software rasteriser would fetch `frame.cascades[index]` lane by lane.
fn pick_cascade(index: u32) -> vec4f {
    let odd = (index & 1u) != 0u;
    let upper = (index & 2u) != 0u;
    let fine = select(select(frame.cascades[0], frame.cascades[1], odd), select(frame.cascades[2], frame.cascades[3], odd), upper);
    let coarse = select(select(frame.cascades[4], frame.cascades[5], odd), select(frame.cascades[6], frame.cascades[7], odd), upper);
    return select(fine, coarse, index >= 4u);
}
const_assert MOST_CASCADES == 8u;

// Blends the two cascades that suit a point at this distance. Beyond the last it gives `open`.
fn read_shadow_maps(up: vec3f, distance: f32, open: vec2f) -> vec2f {
    let angles = sun_angles(up);
    let reach = max(distance / frame.radius, max(abs(angles.x), abs(angles.y))) / CASCADE_USED;
    let level = max(log2(reach / frame.cascades[0].z) + 1.0, 0.0);
    let first = u32(level);
    let blend = smoothstep(0.7, 1.0, fract(level));
    var sum = vec2f(0.0);
    var index = first;
    loop {
        let cascade = pick_cascade(min(index, MOST_CASCADES - 1u));
        let uv = (angles - cascade.xy) / cascade.z * vec2f(-0.5, 0.5) + 0.5;
        let stored = textureSampleLevel(shadow_maps, table_sampler, uv, min(index, MOST_CASCADES - 1u), 0.0).xy;
        sum += select(blend, 1.0 - blend, index == first) * select(open, stored, index < frame.cascade_count);
        index++;
        if blend == 0.0 || index > first + 1u {
            break;
        }
    }
    return sum;
}

struct Shadow {
    // The part of the Sun that a point sees.
    sunlit: f32,
    // The air above the point that is in the same shadow.
    air: Shade,
}

// For the ground no height is compared, so there can be no acne.
fn shadow_at(up: vec3f, distance: f32, altitude: f32, is_ground: bool) -> Shadow {
    // The metres over which a point rises out of a shadow, and over which a shadow's air darkens.
    const TOP_SOFTNESS = 15.0;
    const AIR_DEPTH = 900.0;
    if !SHADOWS {
        return Shadow(1.0, Shade());
    }
    let stored = read_shadow_maps(up, distance, vec2f(2.0 * PENUMBRA, 0.0));
    let over_top = select(smoothstep(0.0, TOP_SOFTNESS, altitude - stored.y), 0.0, is_ground);
    // Under a high Sun shadows are too short to show, and the grid has its pole.
    let high_sun = smoothstep(SHADOWS_FADE_SIN, SHADOWS_END_SIN, dot(up, frame.sun));
    let shaded = (1.0 - max(smoothstep(-PENUMBRA, PENUMBRA, stored.x), over_top)) * (1.0 - high_sun);
    return Shadow(1.0 - shaded, Shade(stored.y, shaded * (1.0 - exp(-max(stored.y - altitude, 0.0) / AIR_DEPTH))));
}
