// One triangle that covers the viewport, at infinite depth.

struct ScreenPoint {
    @builtin(position) pixel: vec4f,
    // Normalised device coordinates.
    @location(0) device: vec2f,
}

@vertex
fn cover_screen(@builtin(vertex_index) corner: u32) -> ScreenPoint {
    let device = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    return ScreenPoint(vec4f(device, 0.0, 1.0), device);
}

// From the top left, 0 to 1.
fn screen_uv(point: ScreenPoint) -> vec2f {
    return point.device * vec2f(0.5, -0.5) + 0.5;
}
