// Meshes that stand on the planet or fly over it, in the same light and air as the ground.

@group(3) @binding(0) var object_image: texture_2d<f32>;
@group(3) @binding(1) var object_night_image: texture_2d<f32>;
@group(3) @binding(2) var object_sampler: sampler;

// The radiance of a white texel of a night texture.
const WINDOW_RADIANCE = 0.55;
// A surface at least this opaque hides what is behind it. A clearer one is blended, in a later draw.
const SOLID_OPACITY = 0.95;

struct ObjectPoint {
    @builtin(position) @invariant clip: vec4f,
    // Relative to the eye, and the height above the sphere.
    @location(0) position: vec4f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // From the object's origin, which keeps its digits however far away that is.
    @location(3) offset: vec3f,
    // Linear colours, with the opacity, the specular power and the host's emission.
    @location(4) @interpolate(flat) diffuse: vec4f,
    @location(5) @interpolate(flat) specular: vec4f,
    @location(6) @interpolate(flat) emissive: vec4f,
    @location(7) @interpolate(flat) style: u32,
}

fn object_point(vertex: ObjectVertex, placement: Placement) -> ObjectPoint {
    // The part of its distance by which each unit of a group's ZBIAS brings it nearer.
    const BIAS_STEP = 5e-5;
    let offset = offset_of(vertex, placement);
    let position = placement.origin.xyz + offset;
    // The difference of two radii, from that of their squares.
    let from_centre = frame.eye_up * eye_radius() + placement.origin.xyz;
    let radius = frame.radius + placement.origin.w;
    let rise = dot(offset, 2.0 * from_centre + offset) / (length(from_centre + offset) + radius);
    let style = style_of(vertex);
    var clip = frame.clip_from_relative * vec4f(position, 1.0);
    clip.z *= 1.0 + BIAS_STEP * f32(style / STYLE_BIAS_UNIT);
    return ObjectPoint(
        clip,
        vec4f(position, placement.origin.w + rise),
        rotated(vertex.normal, placement.orientation),
        vertex.uv,
        offset,
        vec4f(linear_from_srgb(vertex.diffuse.rgb) * placement.paint.rgb, vertex.diffuse.a),
        vec4f(linear_from_srgb(vertex.specular.rgb), max(255.0 * vertex.specular.a, 1.0)),
        vec4f(linear_from_srgb(vertex.emissive.rgb), placement.paint.w),
        style,
    );
}

@vertex
fn place_object(vertex: ObjectVertex, placement: Placement) -> ObjectPoint {
    return object_point(vertex, placement);
}

// The part of the way to the eye that a point on the true ground must be moved to be `clearance` above
// the drawn ground, which may be higher by the allowed error.
fn pull_above_ground(position: vec3f, normal: vec3f, clearance: f32) -> f32 {
    return (clearance + length(position) * frame.tolerance_rad) / max(-dot(position, normal), 1e-3);
}

// Paving is tested against the ground as if it were nearer, and writes no depth. So it cannot fight with
// the ground or with other paving, and whatever stands on it is drawn over it.
@vertex
fn place_paving(vertex: ObjectVertex, placement: Placement) -> ObjectPoint {
    // A hill that is farther in front than this still hides it.
    const MOST_PULL = 0.3;
    var point = object_point(vertex, placement);
    point.clip.z /= 1.0 - min(pull_above_ground(point.position.xyz, point.normal, PAVING_CLEARANCE), MOST_PULL);
    return point;
}

struct Texels {
    day: vec4f,
    night: vec3f,
}

fn read_object_images(point: ObjectPoint) -> Texels {
    let size = vec2f(textureDimensions(object_image));
    let at = Footprint(point.uv, dpdx(point.uv), dpdy(point.uv));
    let lengths = vec2f(length(at.across * size), length(at.down * size));
    let longer = select(at.down, at.across, lengths.x > lengths.y);
    let shorter = select(at.across, at.down, lengths.x > lengths.y);
    let ratio = max(lengths.x, lengths.y) / max(min(lengths.x, lengths.y), 1.0);
    let taps = clamp(round(ratio), 1.0, f32(OBLIQUE_TAPS));
    var sum = Texels();
    var tap = 0.5;
    loop {
        let uv = at.uv + longer * (tap / taps - 0.5);
        sum.day += textureSampleGrad(object_image, object_sampler, uv, longer / taps, shorter) / taps;
        sum.night += textureSampleGrad(object_night_image, object_sampler, uv, longer / taps, shorter).rgb / taps;
        tap += 1.0;
        if !(tap < taps) {
            break;
        }
    }
    let colour = select(sum.day.rgb, vec3f(1.0), (point.style & STYLE_ALPHA_ONLY) != 0u);
    let alpha = sum.day.a * point.diffuse.a;
    return Texels(vec4f(colour, select(alpha, step(0.5, alpha), (point.style & STYLE_CUT_OUT) != 0u)), sum.night);
}

// Ends the fragment where the surface is not solid.
fn read_solid(point: ObjectPoint) -> Texels {
    let texels = read_object_images(point);
    if texels.day.a < SOLID_OPACITY || (point.style & STYLE_ADDITIVE) != 0u {
        discard;
    }
    return texels;
}

fn object_normal(point: ObjectPoint) -> vec3f {
    let facet = cross(normalize(dpdy(point.offset)), normalize(dpdx(point.offset)));
    return normalize(select(point.normal, facet, all(point.normal == vec3f(0.0))));
}

// `haze` is the part of the air's own light that the pixel takes.
fn object_pixel(point: ObjectPoint, normal: vec3f, texels: Texels, haze: f32) -> vec4f {
    let position = point.position.xyz;
    let distance = length(position);
    let ray = position / distance;
    let up = up_at(position);
    let light = light_at(position, point.position.w);
    let sunlit = sunlit_past_objects(position, normal);
    let albedo = texels.day.rgb * point.diffuse.rgb;
    // An object's shadow takes the direct light, and leaves what the ground around sends back.
    let shaded = light.sun * max(dot(normal, frame.sun), 0.0) * (1.0 - sunlit);
    var radiance = diffuse(albedo, normal, up, light) + albedo * (point.emissive.w - shaded);
    // A material glows only by as much as it is brighter than the light would make it.
    var lamps = max(texels.day.rgb * point.emissive.rgb - radiance, vec3f(0.0));
    if SPECULAR {
        let highlight = pow(max(dot(normal, normalize(frame.sun - ray)), 1e-6), point.specular.w);
        radiance += point.specular.rgb * light.sun * sunlit * highlight * smoothstep(0.0, 0.2, dot(normal, frame.sun));
    }
    if LIGHTS {
        lamps += WINDOW_RADIANCE * texels.night * (1.0 - smoothstep(0.0, BASE_DUSK_SIN, dot(up, frame.sun)));
    }
    let way = way_to_eye(ray, distance, Shade());
    return with_glow(behind(Veil(way.glow * haze, way.passed), radiance), way.passed * lamps);
}

@fragment
fn shade_object(point: ObjectPoint) -> @location(0) vec4f {
    let normal = object_normal(point);
    return object_pixel(point, normal, read_solid(point), 1.0);
}

// The colour is premultiplied.
@fragment
fn shade_clear_object(point: ObjectPoint) -> @location(0) vec4f {
    const FAINTEST = 0.004;
    let normal = object_normal(point);
    let texels = read_object_images(point);
    if texels.day.a < FAINTEST {
        discard;
    }
    let hides = f32((point.style & STYLE_ADDITIVE) == 0u);
    return texels.day.a * vec4f(object_pixel(point, normal, texels, hides).rgb, hides);
}

@fragment
fn show_object_albedo(point: ObjectPoint) -> @location(0) vec4f {
    return vec4f(read_solid(point).day.rgb * point.diffuse.rgb, 1.0);
}

@fragment
fn cut_object_holes(point: ObjectPoint) {
    read_solid(point);
}
