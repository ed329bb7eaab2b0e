// The cloud layer: a shell that rays are intersected with, textured from its own quadtree.

// Mirrors `GpuCloudNode` in view_state.rs.
struct CloudNode {
    first_child: u32,
    slot: u32,
    // How many tiles of the slot's level go round the equator.
    columns: f32,
}

@group(0) @binding(1) var<storage> cloud_tree: array<CloudNode>;

// The cloud over the point in direction `up`, filtered over `width` metres.
fn cloud_cover(up: vec3f, width: f32) -> vec4f {
    let map = vec2f(fract(atan2(up.y, up.x) / TAU + 0.5 + frame.cloud_drift), atan2(length(up.xy), up.z) / PI);
    var inside = min(map * vec2f(2.0, 1.0), vec2f(1.9999999, 0.9999999));
    var node = CloudNode(0u, NO_SLOT, 2.0);
    loop {
        let child = vec2u(inside);
        node = cloud_tree[node.first_child + child.x + 2u * child.y];
        inside = 2.0 * fract(inside);
        continuing {
            break if node.first_child == 0u;
        }
    }
    let uv = fract(min(map, vec2f(0.99999994)) * node.columns * vec2f(1.0, 0.5));
    let size = width * node.columns / (TAU * frame.radius);
    let at = Footprint(uv, vec2f(size, 0.0), vec2f(0.0, size));
    return select(sample_tile(cloud_tiles, CLOUD_POOL, select(node.slot, 0u, node.slot == NO_SLOT), at), vec4f(0.0), node.slot == NO_SLOT);
}

// The part of the sunlight that gets through the clouds to a point.
fn cloud_shadow(up: vec3f, altitude: f32) -> f32 {
    if !CLOUD_SHADOWS {
        return 1.0;
    }
    let cos_sun = dot(up, frame.sun);
    let distance = cross_shell(altitude, cos_sun, 1.0 - cos_sun * cos_sun, frame.cloud_altitude).y;
    let cover = cloud_cover(normalize(up * (frame.radius + altitude) + frame.sun * distance), 0.0).a;
    return select(1.0, mix(1.0, frame.light_beneath_clouds, cover), altitude < frame.cloud_altitude);
}

// The radiance and opacity of the first cloud along a ray, if it is nearer than `limit`.
fn cloud_along(ray: vec3f, limit: f32) -> vec4f {
    if !CLOUDS {
        return vec4f(0.0);
    }
    let crossings = eye_ray_crosses_shell(ray, frame.cloud_altitude);
    let distance = select(crossings.y, crossings.x, crossings.x > 0.0);
    let up = up_at(ray * min(abs(distance), 2.0 * eye_radius()));
    let cover = cloud_cover(up, distance * frame.pixel_rad / sqrt(max(abs(dot(ray, up)), 0.01)));
    let radiance = cover.rgb * (max(dot(up, frame.sun), 0.0) + STARLIGHT);
    return select(vec4f(0.0), vec4f(radiance, cover.a), distance > 0.0 && distance < limit);
}
