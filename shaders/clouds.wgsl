// The cloud layer: a shell that rays are intersected with, textured from its own quadtree.

// Half of how thick the layer is taken to be, as a part of its altitude.
const CLOUD_THICKNESS = 0.09;
// Less opacity than this would not change a pixel.
const FAINTEST_CLOUD = 0.002;

// Planet-fixed to the frame that drifts with the clouds.
fn drifted(direction: vec3f) -> vec3f {
    let turn = frame.cloud_drift;
    return vec3f(turn.x * direction.x - turn.y * direction.y, turn.y * direction.x + turn.x * direction.y, direction.z);
}

// Lumps smaller than a texel.
struct Billows {
    // 0 until texels are a few pixels wide.
    strength: f32,
    // About 0, and more where the cloud is thicker.
    depth: f32,
    // The slope of its top toward the Sun.
    sunward: f32,
    // Where to read the tile, in texels from the true place, so that their grid does not show.
    warp: vec2f,
}

// `width` is the metres that a pixel covers, and `texel` those of the tile.
fn billows_at(direction: vec3f, texel: f32, width: f32, octaves: u32) -> Billows {
    var billows = Billows();
    if !DETAIL {
        return billows;
    }
    billows.strength = smoothstep(2.0, 14.0, texel / width);
    let sun = drifted(frame.sun);
    let level_sun = sun - direction * dot(sun, direction);
    let first = order_within(texel);
    var order = first;
    var amplitude = 1.0;
    var bend = vec3f(0.0);
    loop {
        let size = cell_size(order);
        let cell = cell_of(vec3u(0u), direction * (frame.radius / size) + bend + 0.37 * f32(order), order);
        let seen = resolved(size, width);
        let value = value_noise(cell, 0u);
        let gradient = value_gradient(cell, 0u);
        billows.depth += seen * amplitude * value;
        billows.sunward += seen * sqrt(amplitude) * dot(gradient, level_sun);
        billows.warp += seen * vec2f(value, value_noise(cell, 1u)) * size / texel;
        // Bending each octave by the last hides the lattice and rounds the lumps.
        bend = 0.22 * gradient;
        amplitude *= 0.62;
        order--;
        if order + octaves <= first || order + 1u == 0u || resolved(size / 2.0, width) == 0.0 {
            break;
        }
    }
    return billows;
}

fn read_cloud(tile: TilePlace, billows: Billows, level: f32) -> vec4f {
    let uv = tile.uv + 0.7 * billows.warp / TILE_TEXELS;
    return select(sample_tile_level(cloud_tiles, CLOUD_POOL, slot_or_first(tile.slot), uv, level), vec4f(0.0), tile.slot == NO_SLOT);
}

// The nearest whole mip level. Shading is too soft to show the steps.
fn whole_level(width: f32, texel: f32) -> f32 {
    return round(log2(width / texel));
}

// Part cover is taken to be solid clouds with gaps between. Clear and overcast texels stay as they are.
fn lumpy_cover(cover: f32, billows: Billows) -> f32 {
    return cover + billows.depth * 1.15 * sqrt(cover) * (1.0 - cover);
}

fn billowed_opacity(cover: f32, billows: Billows) -> f32 {
    let lumpy = lumpy_cover(cover, billows);
    return mix(cover, mix(smoothstep(0.3, 0.6, lumpy), saturate(lumpy), 0.12), billows.strength);
}

// The part of the sunlight that gets through the clouds to a point.
fn cloud_shadow(up: vec3f, altitude: f32, pixel_width: f32) -> f32 {
    const OCTAVES = 2u;
    if !CLOUD_SHADOWS {
        return 1.0;
    }
    let cos_sun = dot(up, frame.sun);
    let distance = cross_shell(altitude, cos_sun, 1.0 - cos_sun * cos_sun, frame.cloud_altitude).y;
    let direction = drifted(normalize(up * (frame.radius + altitude) + frame.sun * clamp(distance, 0.0, frame.radius)));
    let tile = find_tile(0u, direction);
    let width = max(pixel_width, abs(distance) * SUN_RADIUS);
    let texel = tile.metres / TILE_TEXELS;
    let billows = billows_at(direction, texel, width, OCTAVES);
    let opacity = billowed_opacity(read_cloud(tile, billows, whole_level(width, texel)).a, billows);
    let beneath = saturate((frame.cloud_altitude - altitude) / (CLOUD_THICKNESS * frame.cloud_altitude + 1e-3));
    return mix(1.0, frame.light_beneath_clouds, opacity * beneath);
}

fn is_past_ground(ray: vec3f, distance: f32) -> bool {
    let to_sphere = eye_ray_crosses_shell(ray, 0.0).x;
    return to_sphere > 0.0 && to_sphere < distance;
}

// A draw of its own over everything else, so that the many pixels with no cloud can leave early.
@fragment
fn shade_clouds(point: ScreenPoint) -> LayerPixel {
    // A rough top catches this much of a Sun that is on its horizon.
    const LOW_SUN_CATCH = 0.2;
    let ray = ray_through(point.device);
    let crossings = eye_ray_crosses_shell(ray, frame.cloud_altitude);
    let is_from_above = frame.eye_altitude > frame.cloud_altitude;
    let distance = select(crossings.y, crossings.x, is_from_above);
    if crossings.y <= 0.0 || is_past_ground(ray, distance) {
        return NO_LAYER;
    }
    let up = up_at(ray * distance);
    let slant = abs(dot(ray, up));
    let width = max(distance, 1.0) * frame.pixel_rad * inverseSqrt(max(slant, 0.01));
    let direction = drifted(up);
    let tile = find_tile(0u, direction);
    let texel = tile.metres / TILE_TEXELS;
    let billows = billows_at(direction, texel, width, CLOUD_OCTAVES);
    let stored = read_cloud(tile, billows, log2(width / texel));
    // It fades where the eye passes through it, and at its own limb.
    let half_thickness = CLOUD_THICKNESS * frame.cloud_altitude + 1e-3;
    let fades = smoothstep(vec2f(0.0), vec2f(half_thickness, 0.025), vec2f(abs(frame.eye_altitude - frame.cloud_altitude), slant));
    let inside_limb_px = slant * slant * frame.radius / (2.0 * max(distance, 1.0) * frame.pixel_rad);
    let opacity = billowed_opacity(stored.a, billows) * fades.x * fades.y * saturate(inside_limb_px);
    if opacity < FAINTEST_CLOUD {
        return NO_LAYER;
    }

    // Thicker cloud is taken to be taller, so a top that thins toward the Sun faces it.
    let east = normalize(vec3f(-up.y, up.x, 1e-9));
    let toward_sun = vec2f(dot(frame.sun, east), dot(frame.sun, cross(east, up))) * 0.6 * max(texel, width) / tile.metres;
    let sunward = read_cloud(TilePlace(tile.slot, tile.uv + toward_sun, tile.metres), billows, whole_level(width, texel));
    let relief = 0.6 * (stored.a - sunward.a) - 0.13 * billows.sunward;
    let light = light_in_clear_air(up, frame.cloud_altitude);
    let facing = max(mix(dot(up, frame.sun), 1.0, LOW_SUN_CATCH) + relief, 0.03);
    // From below it is the light that comes through, most of it near the Sun and at thin edges.
    // A high Sun leaves the base of a heap grey, and a low one shines in under it.
    let under_heap = billows.strength * smoothstep(0.4, 0.75, lumpy_cover(stored.a, billows)) * smoothstep(0.0, 0.25, dot(up, frame.sun));
    let thickness = mix(saturate(stored.a + 0.45 * billows.depth - 0.25), 1.0, 0.85 * under_heap);
    let through = mix(0.95, 0.3, thickness) + 1.5 * pow(saturate(dot(ray, frame.sun)), 12.0) * (1.0 - thickness);
    let radiance = stored.rgb * (light.sun * facing * select(through, 0.92, is_from_above) + light.sky);

    // Thick lumps reach higher up a peak than thin ones, so that it stands out of a ragged edge.
    let rise = half_thickness * (opacity - 0.7 + 0.6 * billows.depth) / max(slant, 0.1);
    return LayerPixel(opacity * vec4f(seen_from_eye(radiance, ray, distance), 1.0), depth_at(ray * max(distance - rise, 0.5 * distance)));
}
