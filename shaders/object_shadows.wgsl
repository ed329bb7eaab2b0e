// The shadows that buildings and vessels cast, on the ground and on each other.

// Mirrors `MapsUniform` in objects/shadows.rs.
struct CasterMaps {
    // Two directions across the Sun's rays, and the one toward it.
    axes: mat3x3f,
    // The middle of each map from the eye, along those axes, and its half width. The finest is first.
    maps: array<vec4f, MOST_CASTER_MAPS>,
    count: u32,
    // The part of the sunlight that a shadow takes.
    darkness: f32,
}

@group(2) @binding(0) var<uniform> caster_maps: CasterMaps;
@group(2) @binding(1) var caster_depths: texture_depth_2d_array;
@group(2) @binding(2) var caster_comparison: sampler_comparison;

// The part of the sunlight that reaches a point. `normal` is zero for a surface that casts no shadow.
fn sunlit_past_objects(position: vec3f, normal: vec3f) -> f32 {
    // In texels. A surface is tested this far outside itself, beyond the reach of the filter.
    const CLEARANCE = 1.6;
    if !OBJECT_SHADOWS {
        return 1.0;
    }
    let texel = 2.0 / f32(textureDimensions(caster_depths).x);
    let from_eye = position * caster_maps.axes;
    let clearance = (normal * caster_maps.axes * CLEARANCE + vec3f(0.0, 0.0, 0.5)) * texel;
    var index = 0u;
    var place: vec3f;
    var is_inside: bool;
    loop {
        let map = caster_maps.maps[index];
        place = (from_eye - map.xyz) / map.w + clearance;
        is_inside = all(abs(place) < vec3f(1.0 - 2.0 * texel, 1.0 - 2.0 * texel, CASTER_DEPTH));
        if is_inside || index + 1u >= caster_maps.count {
            break;
        }
        index++;
    }
    let uv = 0.5 + vec2f(0.5, -0.5) * place.xy;
    let depth = 0.5 + 0.5 * place.z / CASTER_DEPTH;
    let step = vec2f(0.25, -0.25) * texel;
    let lit = textureSampleCompareLevel(caster_depths, caster_comparison, uv + step.xx, index, depth)
        + textureSampleCompareLevel(caster_depths, caster_comparison, uv + step.xy, index, depth)
        + textureSampleCompareLevel(caster_depths, caster_comparison, uv + step.yx, index, depth)
        + textureSampleCompareLevel(caster_depths, caster_comparison, uv + step.yy, index, depth);
    return select(1.0, 1.0 - caster_maps.darkness * (1.0 - lit / 4.0), is_inside);
}
