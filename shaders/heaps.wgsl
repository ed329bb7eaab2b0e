// Heaps of cumulus, made up to stand on the flat cloud layer where it is thick and near.
//
// A heap is a smooth form, from the layer's own cover, with puffs on its skin. Every ray samples it at the
// same distances from the eye, the rungs of one ladder, and skips rungs in clear air. So the slices face
// the eye and do not show. Jittered samples would need many frames to lose their grain.
//
// Lengths with no unit are parts of `frame.tallest_heap`.

// The gap between the first rungs, and the distance from them at which it has doubled.
const RUNG_GAP = 0.12;
const RUNG_DOUBLING = 30.0;
// Puffs reach this far out of the form.
const PUFF_REACH = 0.14;
// Less cover than this bears no heaps.
const THINNEST_COVER = 0.16;

struct Form {
    // About how far inside it a point is.
    inside: f32,
    albedo: vec3f,
    // Moves the puffs out of their rows.
    shift: vec3f,
}

// `direction` drifts with the clouds, and `rise` is the height over the flat layer.
fn form_at(direction: vec3f, rise: f32, pixel_width: f32) -> Form {
    const OCTAVES = 3u;
    const LEAST_COVER = 0.42;
    let tile = find_tile(0u, direction);
    let texel = tile.metres / TILE_TEXELS;
    let billows = billows_at(direction, texel, pixel_width, OCTAVES);
    let stored = read_cloud(tile, billows, whole_level(pixel_width, texel));
    // The second term gives an overcast its rolling top.
    let bulk = min(0.9 * (lumpy_cover(stored.a, billows) - LEAST_COVER), 0.36 + 0.25 * billows.depth);
    return Form(min(bulk, 4.0 * (stored.a - THINNEST_COVER) - PUFF_REACH) - rise * (0.25 + 0.6 * rise), stored.rgb, vec3f(billows.warp, billows.depth));
}

struct Puffs {
    // About 0: more on a puff, and less in the crease between two.
    swell: f32,
    // More on the side of a puff that faces the Sun.
    sunward: f32,
}

// Of the balls around four corners of a cell. They reach no cell that does not have their corner.
fn corner_balls(corners: vec4u, inside: vec3f, sun: vec3f) -> Puffs {
    // In cells.
    const JITTER = 0.27;
    const LARGEST_RADIUS = 1.0 - JITTER;
    let x = inside.x - CORNER_X + JITTER * corner_values(corners, 0u);
    let y = inside.y - CORNER_Y + JITTER * corner_values(corners, 1u);
    let z = inside.z + JITTER * corner_values(corners, 2u);
    let bulges = saturate(0.8 + 0.2 * corner_values(corners, 3u) - (x * x + y * y + z * z) / (LARGEST_RADIUS * LARGEST_RADIUS));
    return Puffs(max(max(bulges.x, bulges.y), max(bulges.z, bulges.w)), dot(bulges * bulges, x * sun.x + y * sun.y + z * sun.z));
}

// Balls on balls. `place` is in metres, and drifts with the clouds.
fn puffs_at(place: vec3f, pixel_width: f32) -> Puffs {
    const LARGEST = 0.75;
    const MEAN_BULGE = 0.33;
    // Each octave is turned from the last and bent by it, so that no lattice shows and no ball is round.
    const TURN = mat3x3f(0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64);
    const BEND = vec3f(0.6, -0.5, 0.4);
    var size = LARGEST * frame.tallest_heap;
    var turned = place;
    var sun = drifted(frame.sun);
    var puffs = Puffs();
    var amplitude = 1.0;
    var octave = 0u;
    loop {
        turned = TURN * turned;
        sun = TURN * sun;
        let cell = cell_of(vec3u(0u), turned / size + BEND * puffs.swell, octave);
        let lower = corner_balls(cell.lower, cell.inside, sun);
        let upper = corner_balls(cell.upper, cell.inside - vec3f(0.0, 0.0, 1.0), sun);
        let seen = amplitude * resolved(size, pixel_width);
        puffs.swell += seen * (max(lower.swell, upper.swell) - MEAN_BULGE);
        puffs.sunward += seen * 2.6 * (lower.sunward + upper.sunward);
        size *= 0.43;
        amplitude *= 0.58;
        octave++;
        if octave == PUFF_OCTAVES || resolved(size, pixel_width) == 0.0 {
            break;
        }
    }
    return puffs;
}

// The height over the flat layer of the point at `distance` metres along `ray`.
fn rise_at(ray: vec3f, distance: f32) -> f32 {
    let growth = distance * (2.0 * eye_radius() * dot(ray, frame.eye_up) + distance);
    let climb = growth / (sqrt(eye_radius() * eye_radius() + growth) + eye_radius());
    return (frame.eye_altitude - frame.cloud_altitude + climb) / frame.tallest_heap;
}

// How many metres along a ray, from `start`, heaps may first be. It reads the cover alone, and coarsely,
// since most rays meet none.
fn past_clear_sky(ray: vec3f, start: f32, end: f32) -> f32 {
    const MIP_LEVEL = 1.0;
    var clear = start;
    var distance = start;
    loop {
        let tile = find_tile(0u, drifted(up_at(ray * distance)));
        if read_cloud(tile, Billows(), MIP_LEVEL).a > 0.4 * THINNEST_COVER {
            break;
        }
        clear = distance;
        distance = min(distance + max(tile.metres / TILE_TEXELS, (end - start) / 32.0), end);
        if !(clear < end) {
            break;
        }
    }
    return clear;
}

// The means over the samples of a ray, by how much of each shows.
struct Heap {
    opacity: f32,
    distance: f32,
    albedo: vec3f,
    puffs: Puffs,
}

// In metres, a ray is among the heaps from `start` to `end`, and may meet one from `first`. They fade out
// toward `farthest`.
fn march_heaps(ray: vec3f, start: f32, first: f32, end: f32, farthest: f32) -> Heap {
    const MOST_SAMPLES = 64u;
    const OPAQUE = 0.98;
    const SAMPLE_OPACITY = 0.75;
    // The eye sees this far inside a heap.
    const EYE_CLEARING = 0.5;
    // A form is seldom steeper, so a ray can skip this many rungs for each unit that it is outside.
    const SAFE_RUNGS = 11.0;
    let tallest = frame.tallest_heap;
    let foot = max(frame.eye_altitude - frame.cloud_altitude - tallest, 0.0);
    // A steep ray crosses a heap's top in few rungs, which would show as rings on a crisp one.
    let steepness = abs(dot(ray, up_at(ray * start)));
    var rung = ceil(log(1.0 + (first - foot) / (RUNG_DOUBLING * tallest)) * (RUNG_DOUBLING / RUNG_GAP));
    var sum = Heap();
    var samples = 0u;
    loop {
        let stretch = exp(rung * (RUNG_GAP / RUNG_DOUBLING));
        let distance = foot + (stretch - 1.0) * RUNG_DOUBLING * tallest;
        let pixel_width = max(distance, 1.0) * frame.pixel_rad;
        let direction = drifted(up_at(ray * distance));
        let rise = rise_at(ray, distance);
        let form = form_at(direction, rise, pixel_width);
        if form.inside > -PUFF_REACH && distance < end {
            let puffs = puffs_at(direction * (frame.radius + rise * tallest) + 0.5 * tallest * form.shift, 1.5 * pixel_width);
            let inside = form.inside + 0.3 * puffs.swell * smoothstep(-PUFF_REACH, -0.04, form.inside);
            let from_ends = min(distance - start, end - distance) / (RUNG_GAP * stretch * tallest);
            let fades = smoothstep(vec4f(0.0), vec4f(0.05 + (0.02 + 0.14 * steepness) * stretch, 1.5, EYE_CLEARING * tallest, 0.5 * farthest), vec4f(inside, from_ends, distance, farthest - distance));
            let weight = (1.0 - sum.opacity) * SAMPLE_OPACITY * fades.x * fades.y * fades.z * fades.w;
            sum.opacity += weight;
            sum.distance += weight * distance;
            sum.albedo += weight * form.albedo;
            sum.puffs = Puffs(sum.puffs.swell + weight * puffs.swell, sum.puffs.sunward + weight * puffs.sunward);
        }
        rung += 1.0 + floor(SAFE_RUNGS * max(-form.inside - 0.05, 0.0) / (1.0 + 1.5 * steepness * stretch));
        samples++;
        if samples == MOST_SAMPLES || distance >= end || sum.opacity > OPAQUE {
            break;
        }
    }
    let share = 1.0 / max(sum.opacity, 1e-6);
    return Heap(saturate(sum.opacity / OPAQUE), share * sum.distance, share * sum.albedo, Puffs(share * sum.puffs.swell, share * sum.puffs.sunward));
}

// The part of the sunlight that reaches a heap's skin past its own form and its neighbours'.
fn sunlit_past_heaps(heap: Heap, up: vec3f, rise: f32) -> f32 {
    const OPTICAL_DEPTH = 2.2;
    var shade = 0.0;
    var reach = 0.25;
    loop {
        let direction = drifted(normalize(up + frame.sun * (reach * frame.tallest_heap / frame.radius)));
        let form = form_at(direction, rise + reach * max(dot(up, frame.sun), 0.0), heap.distance * frame.pixel_rad);
        shade += smoothstep(-0.08, 0.25, form.inside - 0.15 * heap.puffs.swell);
        reach *= 4.0;
        if reach > 2.0 {
            break;
        }
    }
    return exp(-OPTICAL_DEPTH * shade);
}

fn heap_radiance(heap: Heap, ray: vec3f) -> vec3f {
    let up = up_at(ray * heap.distance);
    let rise = rise_at(ray, heap.distance);
    let light = light_in_clear_air(up, frame.cloud_altitude + rise * frame.tallest_heap);
    let toward_sun = dot(ray, frame.sun);
    let facing = smoothstep(-0.55, 0.5, heap.puffs.sunward - 0.2 * toward_sun);
    // Thin edges pass light on, and line a heap that stands before the Sun.
    let lining = 2.5 * pow(saturate(toward_sun), 8.0) * (1.0 - heap.opacity);
    let direct = (0.62 * facing + lining) * sunlit_past_heaps(heap, up, rise);
    // Light that has wandered through the cloud fills the shade, though less so in creases.
    let wandered = (0.07 + 0.2 * saturate(dot(up, frame.sun))) * (1.0 + heap.puffs.swell);
    let open_sky = 0.8 + 0.4 * rise + 0.5 * heap.puffs.swell;
    let over_base = mix(0.45, 1.0, smoothstep(0.0, 0.3, rise + 0.15 * heap.puffs.swell));
    return heap.albedo * (light.sun * over_base * (direct + wandered) + light.sky * open_sky);
}

@fragment
fn shade_heaps(point: ScreenPoint) -> LayerPixel {
    const FEWEST_PIXELS = 4.0;
    let ray = ray_through(point.device);
    let base = eye_ray_crosses_shell(ray, frame.cloud_altitude);
    let top = eye_ray_crosses_shell(ray, frame.cloud_altitude + frame.tallest_heap);
    let is_from_above = frame.eye_altitude > frame.cloud_altitude;
    let farthest = frame.tallest_heap * min(FARTHEST_HEAP, 1.0 / (FEWEST_PIXELS * frame.pixel_rad));
    let start = select(base.y, max(top.x, 0.0), is_from_above);
    let end = min(select(top.y, base.x, is_from_above && base.y > 0.0), farthest);
    if start >= end || is_past_ground(ray, start) {
        return NO_LAYER;
    }
    let first = past_clear_sky(ray, start, end);
    if first >= end {
        return NO_LAYER;
    }
    let heap = march_heaps(ray, start, first, end, farthest);
    if heap.opacity < FAINTEST_CLOUD {
        return NO_LAYER;
    }
    let radiance = seen_from_eye(heap_radiance(heap, ray), ray, heap.distance);
    return LayerPixel(heap.opacity * vec4f(radiance, 1.0), depth_at(ray * heap.distance));
}
