// The vertices of objects and models, and where each copy of one is.

// Mirrors `PaintedVertex` in model/mod.rs. Colours are sRGB.
struct ObjectVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // Then the opacity.
    @location(3) diffuse: vec4f,
    // Then the power, out of 255.
    @location(4) specular: vec4f,
    // Then the `STYLE_` bits, out of 255.
    @location(5) emissive: vec4f,
}

// Mirrors `Placement` in objects/draws.rs.
struct Placement {
    // Relative to the eye, and the height above the sphere.
    @location(6) origin: vec4f,
    // A unit quaternion.
    @location(7) orientation: vec4f,
    // The colour, then the emission.
    @location(8) paint: vec4f,
    @location(9) scale: f32,
}

fn rotated(v: vec3f, quaternion: vec4f) -> vec3f {
    return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion.w * v);
}

fn offset_of(vertex: ObjectVertex, placement: Placement) -> vec3f {
    return rotated(vertex.position * placement.scale, placement.orientation);
}

fn style_of(vertex: ObjectVertex) -> u32 {
    return u32(round(vertex.emissive.a * 255.0));
}
