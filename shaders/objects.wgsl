// Meshes that stand on the planet or fly over it, in the same light and air as the ground.

@group(2) @binding(0) var object_image: texture_2d<f32>;
@group(2) @binding(1) var object_sampler: sampler;

// Mirrors `Vertex` in object.rs.
struct ObjectVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
}

// Mirrors `Placement` in objects.rs.
struct Placement {
    // Relative to the eye, and the height above the sphere.
    @location(3) origin: vec4f,
    // A unit quaternion.
    @location(4) orientation: vec4f,
    // The colour, then the emission.
    @location(5) paint: vec4f,
}

struct ObjectPoint {
    @builtin(position) @invariant clip: vec4f,
    // Relative to the eye, and the height above the sphere.
    @location(0) position: vec4f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // From the object's origin, which keeps its digits however far away that is.
    @location(3) offset: vec3f,
    @location(4) @interpolate(flat) paint: vec4f,
}

fn rotated(v: vec3f, quaternion: vec4f) -> vec3f {
    return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

@vertex
fn place_object(vertex: ObjectVertex, placement: Placement) -> ObjectPoint {
    let offset = rotated(vertex.position, placement.orientation);
    let position = placement.origin.xyz + offset;
    // The difference of two radii, from that of their squares.
    let from_centre = up_at(placement.origin.xyz) * (frame.radius + placement.origin.w);
    let rise = dot(offset, 2.0 * from_centre + offset) / (length(from_centre + offset) + length(from_centre));
    return ObjectPoint(
        frame.clip_from_relative * vec4f(position, 1.0),
        vec4f(position, placement.origin.w + rise),
        rotated(vertex.normal, placement.orientation),
        vertex.uv,
        offset,
        placement.paint,
    );
}

// Ends the fragment where the image has a hole.
fn object_albedo(point: ObjectPoint) -> vec3f {
    let texel = textureSample(object_image, object_sampler, point.uv);
    if texel.a < 0.5 {
        discard;
    }
    return texel.rgb * point.paint.rgb;
}

@fragment
fn shade_object(point: ObjectPoint) -> @location(0) vec4f {
    let facet = cross(normalize(dpdy(point.offset)), normalize(dpdx(point.offset)));
    let normal = normalize(select(point.normal, facet, all(point.normal == vec3f(0.0))));
    let albedo = object_albedo(point);
    let distance = length(point.position.xyz);
    let light = light_at(point.position.xyz, point.position.w);
    let radiance = diffuse(albedo, normal, up_at(point.position.xyz), light) + albedo * point.paint.w;
    return vec4f(seen_from_eye(radiance, point.position.xyz / distance, distance), 1.0);
}

@fragment
fn show_object_albedo(point: ObjectPoint) -> @location(0) vec4f {
    return vec4f(object_albedo(point), 1.0);
}

@fragment
fn cut_object_holes(point: ObjectPoint) {
    object_albedo(point);
}
