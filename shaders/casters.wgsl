// Draws models as the Sun sees them. Their placements are already in the map's space, which runs from
// -1 to 1 across, with z toward the Sun.

@group(0) @binding(0) var caster_image: texture_2d<f32>;
@group(0) @binding(2) var caster_sampler: sampler;

struct CasterPoint {
    @builtin(position) clip: vec4f,
    // Then the opacity.
    @location(0) uv: vec3f,
}

@vertex
fn place_caster(vertex: ObjectVertex, placement: Placement) -> CasterPoint {
    const NOWHERE = vec4f(0.0, 0.0, -1.0, 1.0);
    let place = placement.origin.xyz + offset_of(vertex, placement);
    // What is nearer the Sun than the map reaches still casts its shadow.
    let clip = vec4f(place.xy, min(0.5 + 0.5 * place.z / CASTER_DEPTH, 1.0), 1.0);
    let casts = (style_of(vertex) & STYLE_NO_SHADOW) == 0u;
    return CasterPoint(select(NOWHERE, clip, casts), vec3f(vertex.uv, vertex.diffuse.a));
}

@fragment
fn cut_caster_holes(point: CasterPoint) {
    // Less than a half, so that a lattice keeps its shadow once its bars are finer than a texel.
    const FAINTEST = 0.35;
    if textureSample(caster_image, caster_sampler, point.uv.xy).a * point.uv.z < FAINTEST {
        discard;
    }
}
