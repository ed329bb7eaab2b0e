// The sheet of labels that lies over a view: sRGB colours, multiplied by their opacity.

// Mirrors `Grid` in labels.rs.
struct Grid {
    // From a point of the picture, in device coordinates with a z of 1, to its ray in the grid's frame.
    ray_from_device: mat3x3f,
    colour: vec3f,
    // Between lines, in radians. 0 for the equator alone.
    step: f32,
}

// Mirrors `SheetUniform` in labels.rs.
struct Sheet {
    grids: array<Grid, MOST_GRIDS>,
    // Other bodies: a direction in the first grid's frame, and the chord from it to the limb.
    discs: array<vec4f, MOST_DISCS>,
    size: vec2f,
    pixels_a_point: f32,
    grid_count: u32,
}

@group(0) @binding(0) var<uniform> sheet: Sheet;
// Ink and halo.
@group(0) @binding(1) var atlas: texture_2d<f32>;
@group(0) @binding(2) var scene_depth: texture_depth_2d;

const HALO = vec4f(0.015, 0.025, 0.045, 1.0) * 0.84;

struct SpritePoint {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(flat) texel_from_pixel: vec2i,
    @location(1) @interpolate(flat) colour: vec4f,
}

// `texels` is a corner and a size in the atlas.
@vertex
fn place_sprite(
    @builtin(vertex_index) vertex: u32,
    @location(0) corner: vec2i,
    @location(1) texels: vec4u,
    @location(2) colour: vec4f,
) -> SpritePoint {
    let pixel = vec2f(corner) + vec2f(texels.zw * vec2u(vertex & 1u, vertex >> 1u));
    let device = (pixel / sheet.size - 0.5) * vec2f(2.0, -2.0);
    return SpritePoint(vec4f(device, 0.0, 1.0), vec2i(texels.xy) - corner, colour);
}

fn sprite_texel(point: SpritePoint) -> vec2f {
    return textureLoad(atlas, vec2i(point.pixel.xy) + point.texel_from_pixel, 0).rg * point.colour.a;
}

// All halos are drawn before any ink, so that none darkens the letter beside it.
@fragment
fn shade_halo(point: SpritePoint) -> @location(0) vec4f {
    return HALO * sprite_texel(point).g;
}

@fragment
fn shade_ink(point: SpritePoint) -> @location(0) vec4f {
    return vec4f(point.colour.rgb, 1.0) * sprite_texel(point).r;
}

const LINE_WIDTH = 1.0;
const LINE_OPACITY = 0.42;
const MAIN_LINE_OPACITY = 0.85;

// How much of a pixel a line covers, from an angle to its middle and that angle's change over a pixel.
fn line_cover(angle: f32, change: vec2f) -> f32 {
    return saturate(0.5 * LINE_WIDTH * sheet.pixels_a_point + 0.5 - abs(angle) / max(length(change), 1e-12));
}

fn grid_opacity(grid: Grid, device: vec2f) -> f32 {
    const QUARTER_TURN = 1.5707963;
    // Meridians end where they would be closer than this many points.
    const LEAST_GAP = 14.0;
    let ray = normalize(grid.ray_from_device * vec3f(device, 1.0));
    let from_axis = max(length(ray.xy), 1e-9);
    let east = vec3f(-ray.y, ray.x, 0.0) / from_axis;
    let north = cross(ray, east);
    let northward = vec2f(dot(dpdx(ray), north), dot(dpdy(ray), north));
    let eastward = vec2f(dot(dpdx(ray), east), dot(dpdy(ray), east));
    let place = vec2f(atan2(ray.y, ray.x), atan2(ray.z, from_axis));
    let equator = MAIN_LINE_OPACITY * line_cover(place.y, northward);
    if grid.step == 0.0 {
        return equator;
    }
    let nearest = round(place / grid.step) * grid.step;
    let gap = grid.step * from_axis / (length(eastward) * sheet.pixels_a_point);
    let is_cardinal = abs(sin(2.0 * nearest.x)) < 0.5 * grid.step;
    let is_by_pole = QUARTER_TURN - abs(place.y) < grid.step;
    let meridian = select(f32(!is_by_pole) * smoothstep(0.5 * LEAST_GAP, LEAST_GAP, gap), 1.0, is_cardinal)
        * line_cover((place.x - nearest.x) * from_axis, eastward);
    return max(equator, LINE_OPACITY * max(meridian, line_cover(place.y - nearest.y, northward)));
}

@fragment
fn shade_grids(point: ScreenPoint) -> @location(0) vec4f {
    var colour = vec4f(0.0);
    for (var index = 0u; index < sheet.grid_count; index++) {
        let grid = sheet.grids[index];
        colour = mix(colour, vec4f(grid.colour, 1.0), grid_opacity(grid, point.device));
    }
    let ray = normalize(sheet.grids[0].ray_from_device * vec3f(point.device, 1.0));
    for (var index = 0u; index < MOST_DISCS; index++) {
        colour *= f32(distance(ray, sheet.discs[index].xyz) >= sheet.discs[index].w);
    }
    let depth = textureLoad(scene_depth, vec2u(screen_uv(point) * vec2f(textureDimensions(scene_depth))), 0);
    return colour * f32(depth == 0.0);
}
