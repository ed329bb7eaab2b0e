//! Where texels land in the picture, and how they are filtered.

use terrella::{Globe, LatLng, Layer, Offscreen, Options, Planet, Pose, TileId, wgpu};

use crate::support::pictures::{Still, albedo_view, hit_sphere, linear, offscreen};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};

fn grey(is_white: bool) -> [u8; 4] {
    if is_white { [255; 4] } else { [0, 0, 0, 255] }
}

fn texel_deg(level: u8) -> f64 {
    180.0 / f64::from(1 << (level - 4)) / 512.0
}

/// Black and white squares of `texels` a side, which DXT1 stores exactly.
fn chequer(level: u8, texels: f64) -> impl Fn(LatLng) -> bool + Copy {
    move |point| {
        let [row, column] = [90.0 - point.lat_deg, point.lng_deg + 180.0]
            .map(|degrees| (degrees / texel_deg(level) / texels).floor());
        (row + column).rem_euclid(2.0) == 0.0
    }
}

#[test]
fn magnified_texels_are_bilinear_to_a_fraction_of_a_texel_even_across_tiles() {
    const LEVEL: u8 = 6;
    let is_white = chequer(LEVEL, 2.0);
    let planet = Synthetic::default()
        .image(Layer::Surf, LEVEL..=LEVEL, move |point, _| grey(is_white(point)))
        .planet("");
    let expected = |point: LatLng| {
        let size = texel_deg(LEVEL);
        let [(lat, north), (lng, east)] = [point.lat_deg, point.lng_deg].map(|degrees| {
            (((degrees / size - 0.5).floor() + 0.5) * size, (degrees / size - 0.5).rem_euclid(1.0))
        });
        let texel = |up: f64, right: f64| {
            f64::from(is_white(LatLng::new(lat + up * size, lng + right * size)))
        };
        let row = |up| texel(up, 0.0) * (1.0 - east) + texel(up, 1.0) * east;
        row(0.0) * (1.0 - north) + row(1.0) * north
    };
    let mut offscreen = offscreen(&planet);
    // Inside a tile, at a corner of four, on the date line, and beside an edge that is out of sight.
    for (lat, lng, altitude_m) in
        [(-33.0, -70.0, 1e5), (45.0, 90.0, 1e5), (0.0, 180.0, 1e5), (20.0, 45.02, 2e3)]
    {
        let still = Still::settled(
            &mut offscreen,
            &albedo_view(&planet, Pose::new(lat, lng, altitude_m).facing(20.0, -90.0), [128, 128]),
        );
        for sample in still.samples() {
            let point = LatLng::below(
                hit_sphere(still.view.camera.position, sample.ray, RADIUS_M).unwrap(),
            );
            // Brightness changes by at most 1 over a texel, so this is also an error in texels.
            let error = (linear(sample.colour[1]) - expected(point)).abs();
            assert!(error < 0.03, "{error} of a texel at {point:?}");
        }
    }
}

#[test]
fn a_mark_holds_still_as_the_camera_slides_by_millimetres() {
    const LEVEL: u8 = 25;
    let mark = TileId::containing(LEVEL, LatLng::new(45.0, 135.0)).bounds().point(0.0625, 0.0625);
    let is_marked = move |point: LatLng| {
        (point.lat_deg - mark.lat_deg).abs().max((point.lng_deg - mark.lng_deg).abs())
            < 8.0 * texel_deg(LEVEL)
    };
    let planet = Synthetic::plain([0; 3])
        .image(Layer::Surf, 4..=LEVEL, move |point, level| grey(level == LEVEL && is_marked(point)))
        .deep_only_near(5, mark, 1e-9)
        .without(|tile| (5..LEVEL).contains(&tile.level()))
        .planet("");
    let mut offscreen = offscreen(&planet);
    for step in 0..20 {
        let pose =
            Pose::new(mark.lat_deg + f64::from(step) * 1e-3 / METRES_PER_DEG, mark.lng_deg, 2.0)
                .facing(30.0, -90.0);
        let still = Still::settled(&mut offscreen, &albedo_view(&planet, pose, [256, 256]));
        let light: f64 = still.samples().map(|sample| linear(sample.colour[0])).sum();
        for (axis, expected_px) in still.project(mark.up() * RADIUS_M).into_iter().enumerate() {
            let moment: f64 = still
                .samples()
                .map(|sample| linear(sample.colour[0]) * (f64::from(sample.pixel[axis]) + 0.5))
                .sum();
            assert!(
                (moment / light - expected_px).abs() < 0.25,
                "step {step}: {} px, not {expected_px}",
                moment / light
            );
        }
    }
}

#[test]
fn rings_around_a_pole_stay_sharp() {
    const LEVEL: u8 = 7;
    let ring = |point: LatLng| (90.0 - point.lat_deg.abs()) / texel_deg(LEVEL) / 4.0;
    let planet = Synthetic::default()
        .image(Layer::Surf, LEVEL..=LEVEL, move |point, _| grey(ring(point) % 2.0 < 1.0))
        .planet("");
    let mut offscreen = offscreen(&planet);
    for lat in [90.0, -90.0] {
        let still = Still::settled(
            &mut offscreen,
            &albedo_view(&planet, Pose::new(lat, 0.0, 3e5), [128, 128]),
        );
        for sample in still.samples() {
            let ring = ring(LatLng::below(sample.ground.unwrap()));
            if (0.2..0.8).contains(&ring.fract()) {
                assert!(
                    (linear(sample.colour[0]) - f64::from(ring % 2.0 < 1.0)).abs() < 0.05,
                    "ring {ring} at {:?}",
                    sample.pixel
                );
            }
        }
    }
}

/// A device with no optional feature, and so no block compression.
fn plainest_device(planet: &Planet) -> Offscreen {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    Globe::new(&device, &queue, planet, &Options::default()).unwrap().into()
}

#[test]
fn minified_texels_average_their_light_with_or_without_block_compression() {
    // Red is finer than any pixel, green is the east and blue the north.
    let is_red = chequer(4, 1.0);
    let colour = move |point: LatLng, _| {
        [is_red(point), point.lng_deg > 22.5, point.lat_deg > 0.0, true]
            .map(|on| 255 * u8::from(on))
    };
    let planet = Synthetic::default().image(Layer::Surf, 4..=4, colour).planet("");
    for mut offscreen in [offscreen(&planet), plainest_device(&planet)] {
        for side_px in [128, 64, 32] {
            let still = Still::settled(
                &mut offscreen,
                &albedo_view(&planet, Pose::new(0.0, 22.5, 1.5e7), [side_px; 2]),
            );
            for (lat, lng, green, blue) in
                [(25.0, 50.0, 1.0, 1.0), (25.0, -5.0, 0.0, 1.0), (-25.0, 50.0, 1.0, 0.0)]
            {
                let drawn = still.colour_of(LatLng::new(lat, lng).up() * RADIUS_M).map(linear);
                assert!(
                    drawn
                        .iter()
                        .zip([0.5, green, blue])
                        .all(|(drawn, light)| (drawn - light).abs() < 0.06),
                    "{drawn:?} at {side_px} px"
                );
            }
        }
    }
}
