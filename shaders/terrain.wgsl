// The lit ground.

// With no Surf tile, made-up detail starts at this many metres.
const UNTEXTURED_SPACING = 4096.0;

@fragment
fn shade_ground(point: GroundPoint, @builtin(sample_mask) covered_samples: u32) -> @location(0) vec4f {
    let position = point.position.xyz;
    let distance = length(position);
    let ray = position / distance;
    let up = up_at(position);
    let cos_lat = length(up.xy);
    let places = footprints(point, cos_lat);
    // Pixels beside a triangle run only to give derivatives. From here on they would prolong its loops.
    if covered_samples == 0u {
        return vec4f(0.0);
    }
    let east = vec3f(normalize(point.east_and_cell.xy), 0.0);
    let north = cross(up, east);
    let slope = read_slope(point, cos_lat);
    let site = site_at(position, east, north, normalize(up - slope.x * east - slope.y * north));

    let spacing = mix(point.spacing.zw, point.spacing.xy, point.weight);
    let mask = read_ground_mask(point, places, LIGHTS && lights_switch(dot(up, frame.sun)) > 0.0);
    var detail = no_detail(slope);
    if DETAIL {
        detail = make_detail(site, slope, vec2f(select(spacing.x, UNTEXTURED_SPACING, point.to_slots.x == NO_SLOT), spacing.y), mask.land > 0.0 || luminance(mask.lights) > 0.0);
    }
    let stored = read_albedo(point, places, 0.6 * detail.warp + mask.off_coast);
    var albedo = stored;
    if DETAIL {
        albedo = detailed_albedo(albedo, detail, climate_at(up, point.position.w, spacing.x));
    }

    var light = light_above_shadows(up, point.position.w);
    let shadow = shadow_at(up, distance, point.position.w, true);
    light.sun *= shadow.sunlit * sunlit_past_objects(position, vec3f(0.0));
    let normal = normalize(up - detail.slope.x * east - detail.slope.y * north);
    let land = diffuse(albedo, normal, up, light);
    let water = water_albedo(stored, smoothstep(0.7, 2.5, spacing.x / site.pixel_width));
    let surface = mix(water_radiance(water, site, ray, up, light, mask.land < 1.0), land, mask.land);

    // From afar, flat triangles sag kilometres into the thickest air, and each would show as haze.
    let sag = max(frame.radius + point.position.w - length(frame.eye_up * eye_radius() + position), 0.0);
    let way = way_to_eye(ray, distance - sag / max(-dot(ray, up), 0.1), shadow.air);
    let lights = way.passed * night_lights(mask.lights, up, detail, site.pixel_width);
    return with_glow(behind(way, surface), lights);
}
