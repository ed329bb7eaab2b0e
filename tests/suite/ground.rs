//! The drawn ground against the true ground.

use std::f64::consts::TAU;
use std::time::Duration;

use terrella::{Interpolation, LatLng, Layer, Offscreen, Options, Planet, Pose, TileId};

use crate::support::pictures::{PATIENCE, Still, albedo_view, offscreen};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};
use crate::support::tile_files::{elv_u8, put};

const WHITE: [u8; 3] = [255; 3];

/// Hills of each of these wavelengths, none steeper than 1 in 4.
fn hills_m(point: LatLng, wavelengths_m: &[f64]) -> f64 {
    let [north_m, east_m] = [point.lat_deg, point.lng_deg].map(|degrees| degrees * METRES_PER_DEG);
    wavelengths_m
        .iter()
        .map(|length_m| {
            length_m / 25.0
                * (TAU * north_m / length_m).sin()
                * (TAU * east_m / length_m + 1.0).sin()
        })
        .sum()
}

/// The farthest that the drawn ground is from `height_m`, in pixels at its distance.
fn worst_error_px(still: &Still, height_m: impl Fn(LatLng) -> f64) -> f64 {
    let pixels_per_rad = f64::from(still.view.size_px[1]) / 2.0 / 22.5f64.to_radians().tan();
    let errors = still.samples().filter_map(|sample| sample.ground).map(|ground| {
        let error_m = ground.length() - RADIUS_M - height_m(LatLng::below(ground));
        error_m.abs() / ground.distance(still.view.camera.position) * pixels_per_rad
    });
    errors.reduce(f64::max).expect("some ground is in sight")
}

#[test]
fn a_bumpy_site_is_drawn_within_the_pixel_error() {
    let site = LatLng::new(10.0, 20.0);
    let bumps = |point| hills_m(point, &[90.0, 700.0]);
    let planet = Synthetic::plain(WHITE)
        .heights(4..=17, move |point, _| bumps(point))
        .deep_only_near(5, site, 0.05)
        .planet("");
    let mut offscreen = offscreen(&planet);
    for (pitch_deg, pixel_error) in [(-90.0, 2.0), (-30.0, 2.0), (-30.0, 0.5)] {
        let mut view = albedo_view(
            &planet,
            Pose::new(10.0, 20.0, bumps(site) + 50.0).facing(40.0, pitch_deg),
            [240, 160],
        );
        view.pixel_error = pixel_error;
        let still = Still::settled(&mut offscreen, &view);
        let queried_px =
            worst_error_px(&still, |point| planet.height_m(point, Interpolation::Linear).unwrap());
        assert!(queried_px <= pixel_error, "{queried_px} px from the queried height");
        assert!(
            still.stats.max_level >= 19 && still.stats.terrain_draw_calls <= 10,
            "{:?}",
            still.stats
        );
    }
    // Nodes are 9.5 m apart, so between them the data is within 0.5 m of the formula.
    assert!((planet.height_m(site, Interpolation::Linear).unwrap() - bumps(site)).abs() < 0.5);
}

#[test]
fn the_sphere_is_round_from_one_metre_to_beyond_the_moon() {
    let planet = Synthetic::plain(WHITE).planet("");
    let mut offscreen = offscreen(&planet);
    let places = [(45.0, 135.0), (0.0, 180.0), (90.0, 0.0), (-90.0, 33.0), (-89.99, -180.0)];
    for ((lat, lng), altitude_m) in
        places.into_iter().flat_map(|place| [1.0, 3e3, 4e5, 5e8].map(|altitude| (place, altitude)))
    {
        let mut view = albedo_view(
            &planet,
            Pose::new(lat, lng, altitude_m)
                .facing(70.0, if altitude_m > 1e6 { -90.0 } else { -25.0 }),
            [120, 90],
        );
        if altitude_m > 1e6 {
            view.camera.lens = terrella::Lens::Centred { vertical_fov_deg: 2.0 };
        }
        let still = Still::settled(&mut offscreen, &view);
        assert!(
            worst_error_px(&still, |_| 0.0) < view.pixel_error,
            "from {altitude_m} m over {lat}, {lng}"
        );
        assert_eq!(
            still.holes(RADIUS_M - altitude_m.min(2e7) * 0.01),
            0,
            "from {altitude_m} m over {lat}, {lng}"
        );
    }
}

#[test]
fn a_pole_takes_about_as_many_patches_as_the_equator() {
    let planet = Synthetic::default()
        .heights(4..=8, |point, _| 500.0 * point.lat_deg.to_radians().sin())
        .planet("");
    let mut offscreen = offscreen(&planet);
    for altitude_m in [502.0, 5e3, 4e5] {
        let [equator, pole] = [0.0, 90.0].map(|lat| {
            let view = albedo_view(
                &planet,
                Pose::new(lat, 1.0, altitude_m).facing(0.0, -20.0),
                [640, 360],
            );
            offscreen.globe().settle(&[view], PATIENCE).unwrap();
            offscreen.globe().stats().patches
        });
        // The 32 tiles of level 8 that meet at the pole are drawn in any case.
        assert!(pole <= 32 + 10 * equator, "{pole} patches against {equator} from {altitude_m} m");
    }
}

#[test]
fn no_background_shows_around_a_corner_where_levels_differ() {
    // The four level-9 tiles at this corner end at levels 9 to 12, and each level has its own offset.
    let corner = LatLng::new(28.125, 84.375);
    let last_level = move |tile: TileId| {
        let middle = tile.bounds().point(0.5, 0.5);
        9 + u8::from(middle.lat_deg > corner.lat_deg)
            + 2 * u8::from(middle.lng_deg > corner.lng_deg)
    };
    let planet = Synthetic::plain(WHITE)
        .heights(4..=12, |point, level| {
            3000.0 + hills_m(point, &[4e3, 23e3]) + 150.0 * f64::from(level % 3)
        })
        .deep_only_near(7, corner, 0.5)
        .without(move |tile| tile.level() > last_level(tile))
        .planet("");
    let mut offscreen = offscreen(&planet);
    for heading_deg in (0..36).map(|step| 10.0 * f64::from(step)) {
        let (east, north) = heading_deg.to_radians().sin_cos();
        let pose = Pose::new(corner.lat_deg - 0.06 * north, corner.lng_deg - 0.06 * east, 5500.0)
            .facing(heading_deg, -15.0);
        let still = Still::settled(&mut offscreen, &albedo_view(&planet, pose, [160, 120]));
        for x in 0..160 {
            let mut below_skyline =
                (0..120).map(|y| still.at([x, y])).skip_while(|sample| sample.ground.is_none());
            assert!(
                below_skyline.all(|sample| sample.colour == WHITE),
                "column {x}, heading {heading_deg}"
            );
        }
    }
}

#[test]
fn an_elev_mod_replaces_heights_in_the_mesh_and_in_queries() {
    let folder = tempfile::tempdir().unwrap();
    put(folder.path(), "Elev/10/000031/000064.elv", elv_u8(1.0, 1000.0, |_, _| 0));
    put(
        folder.path(),
        "Elev_mod/10/000031/000064.elv",
        elv_u8(0.5, 1100.0, |column, _| if column < 129 { 200 } else { 255 }),
    );
    for step_m in [1.0, 0.5] {
        let planet = Planet::builder()
            .config(format!("ElevationResolution = {step_m}"))
            .folder(folder.path())
            .build()
            .unwrap();
        let mut offscreen = offscreen(&planet);
        for (lng, expected_m) in [(0.7, 1200.0), (2.1, 1000.0)] {
            assert_eq!(
                planet.height_m(LatLng::new(1.4, lng), Interpolation::Linear).unwrap(),
                expected_m
            );
            let still = Still::settled(
                &mut offscreen,
                &albedo_view(&planet, Pose::new(1.4, lng, 1300.0), [257, 257]),
            );
            let drawn_m = still.centre().ground.unwrap().length() - RADIUS_M;
            assert!((drawn_m - expected_m).abs() < 0.5, "drawn at {drawn_m} m");
        }
    }
}

#[test]
fn each_layer_reaches_its_own_deepest_level() {
    let site = LatLng::new(-20.3, 60.7);
    for (surf_levels, elev_levels) in [(12, 6), (6, 12), (25, 25)] {
        let planet = Synthetic::default()
            .image(Layer::Surf, 4..=surf_levels, move |_, level| {
                if level == surf_levels { [0, 255, 0, 255] } else { [255, 0, 0, 255] }
            })
            .heights(4..=elev_levels, move |_, level| if level == elev_levels { 0.5 } else { 0.0 })
            .deep_only_near(5, site, 1e-9)
            .planet("");
        let mut view = albedo_view(&planet, Pose::new(site.lat_deg, site.lng_deg, 1.5), [9, 9]);
        view.pixel_error = 0.02;
        let centre = Still::settled(&mut offscreen(&planet), &view).centre();
        assert_eq!(centre.colour, [0, 255, 0], "Surf to level {surf_levels}");
        assert!(
            (centre.ground.unwrap().length() - RADIUS_M - 0.5).abs() < 0.01,
            "Elev to level {elev_levels}"
        );
    }
}

#[test]
fn a_dive_through_gaps_and_slow_reads_shows_no_holes() {
    let site = LatLng::new(46.0, 8.0);
    let planet = Synthetic::default()
        .image(Layer::Surf, 4..=11, |_, _| [255; 4])
        .heights(4..=11, |point, level| 2000.0 + hills_m(point, &[30e3]) + 100.0 * f64::from(level))
        .deep_only_near(6, site, 1.0)
        .without(|tile| {
            tile.level() == 7 || tile.level() > 4 && tile.row() % 2 + tile.column() % 2 == 2
        })
        .slow(|tile| Duration::from_millis(u64::from(tile.row() * 131 + tile.column() * 197) % 500))
        .planet("");
    let mut options = Options::default();
    options.workers = Some(8);
    let mut offscreen = Offscreen::new(&planet, &options).unwrap();
    let view_from = |altitude_m, heading_deg| {
        albedo_view(
            &planet,
            Pose::new(site.lat_deg, site.lng_deg, altitude_m).facing(heading_deg, -40.0),
            [160, 120],
        )
    };
    Still::settled(&mut offscreen, &view_from(1e9, 0.0));
    let mut frames_while_loading = 0;
    for frame in 0..100 {
        let still = Still::now(
            &mut offscreen,
            &view_from(5000.0 + 2e6 * 0.92f64.powi(frame), 3.0 * f64::from(frame)),
        );
        assert_eq!((still.stats.holes, still.holes(RADIUS_M - 20e3)), (0, 0), "frame {frame}");
        frames_while_loading += u32::from(still.stats.missing > 0);
        std::thread::sleep(Duration::from_millis(15));
    }
    assert!(frames_while_loading > 20);
}

#[test]
fn finer_tiles_blend_in_and_out() {
    let planet = Synthetic::default()
        .image(Layer::Surf, 4..=5, |_, level| [if level == 5 { 255 } else { 0 }, 255, 0, 255])
        .heights(4..=4, |_, _| 0.0)
        .planet("");
    let mut options = Options::default();
    options.blend_time = Duration::from_secs(1);
    let mut offscreen = Offscreen::new(&planet, &options).unwrap();
    let view_from = |altitude_m| albedo_view(&planet, Pose::new(30.0, 40.0, altitude_m), [32, 32]);
    assert_eq!(Still::settled(&mut offscreen, &view_from(2e7)).centre().colour, [0, 255, 0]);
    for (altitude_m, last_red) in [(1e6, 255), (2e7, 0)] {
        let mut reds = Vec::new();
        while reds.is_empty()
            || offscreen.globe().needs_update()
            || offscreen.globe().stats().missing > 0
        {
            reds.push(Still::now(&mut offscreen, &view_from(altitude_m)).centre().colour[0]);
        }
        assert!(reds.is_sorted_by(|a, b| a.abs_diff(last_red) >= b.abs_diff(last_red)), "{reds:?}");
        assert!(
            reds.iter().any(|red| (1..255).contains(red)) && reds.last() == Some(&last_red),
            "{reds:?}"
        );
    }
}
