//! Water, night lights, clouds and made-up detail, each where the tiles say.

use terrella::{Effect, LatLng, Layer, Pose, Time};

use super::Photometer;
use crate::support::pictures::{Still, hit_sphere, lit_view, offscreen};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};

const WATER: [u8; 4] = [0; 4];
const LAND: [u8; 4] = [0, 0, 0, 255];
const GREY: [u8; 3] = [123, 125, 123];

#[test]
fn the_sun_glints_on_water_alone_and_a_mask_counts_only_beside_its_surf() {
    // Surf goes on to level 5 in the north, where it has no Mask: there the sea is dry.
    let planet = Synthetic::default()
        .image(Layer::Surf, 4..=5, |_, _| [64, 64, 64, 255])
        .image(Layer::Mask, 4..=4, |point, _| if point.lng_deg > 45.0 { WATER } else { LAND })
        .without(|tile| tile.level() == 5 && tile.row() == 1)
        .planet("");
    let mut photometer = Photometer::new(&planet);
    let [plain, shiny] = [&[][..], &[Effect::Specular]].map(|effects| {
        photometer.measure(&lit_view(
            &planet,
            Pose::new(0.0, 45.0, 1e6),
            [128, 128],
            [0.0, 45.0],
            effects,
        ))
    });
    let mut brightest = 0f64;
    for ((ray, shiny), plain) in shiny.rays().zip(&plain.pixels) {
        let point = LatLng::below(
            hit_sphere(Pose::new(0.0, 45.0, 1e6).position(RADIUS_M), ray, RADIUS_M).unwrap(),
        );
        let glint = shiny.y - plain.y;
        if point.lng_deg < 44.8 || point.lat_deg > 0.1 {
            assert!(glint.abs() < 1e-3, "{glint} on land at {point:?}");
        }
        brightest = brightest.max(glint);
    }
    // Fresnel's 2.1% over four times the sea's mean square slope, less a tenth or two for hidden facets.
    assert!((0.75..1.0).contains(&(brightest / (0.021 / (4.0 * 0.029)))), "{brightest}");
}

#[test]
fn a_magnified_diagonal_coast_is_a_straight_sharp_line() {
    const TEXEL_DEG: f64 = 180.0 / 512.0;
    let planet = Synthetic::default()
        .image(Layer::Surf, 4..=4, |_, _| [0, 0, 0, 255])
        .image(Layer::Mask, 4..=4, |point, _| {
            if point.lng_deg - point.lat_deg > TEXEL_DEG / 2.0 { WATER } else { LAND }
        })
        .planet("");
    let view = lit_view(&planet, Pose::new(0.0, 0.2, 2e5), [160, 160], [0.0, 0.0], &[]);
    let radiance = Photometer::new(&planet).measure(&view);
    let sea = radiance.pixels.iter().map(|pixel| pixel.z).fold(0.0, f64::max);
    for (ray, pixel) in radiance.rays() {
        let point = LatLng::below(hit_sphere(view.camera.position, ray, RADIUS_M).unwrap());
        let offshore_texels = ((point.lng_deg - point.lat_deg) / TEXEL_DEG - 0.5) / 2f64.sqrt();
        if offshore_texels.abs() > 0.06 {
            assert!(
                (pixel.z / sea - f64::from(offshore_texels > 0.0)).abs() < 0.02,
                "{offshore_texels} texels offshore at {point:?}"
            );
        }
    }
}

#[test]
fn lights_come_on_through_twilight_in_their_own_colour_and_clouds_dim_them() {
    let planet = Synthetic::plain([0; 3])
        .image(Layer::Mask, 4..=4, |_, _| [255, 0, 255, 255])
        .image(Layer::Cloud, 4..=4, |point, _| [0, 0, 0, if point.lat_deg > 0.0 { 191 } else { 0 }])
        .planet("");
    let mut photometer = Photometer::new(&planet);
    let mut light = |lat: f64, sun_zenith_deg: f64| {
        photometer
            .measure(&lit_view(
                &planet,
                Pose::new(lat, 90.0, 3e5),
                [9, 9],
                [0.0, 90.0 - sun_zenith_deg],
                &[Effect::Lights, Effect::Clouds],
            ))
            .centre()
    };
    let [noon, low_sun, twilight, night] =
        [0.0, 87.0, 93.0, 120.0].map(|zenith_deg| light(-2.0, zenith_deg));
    assert_eq!([noon.x, low_sun.x], [0.0; 2]);
    assert!(night.x > 0.5 && night.x == night.z && night.y == 0.0, "{night}");
    assert!((0.2..0.8).contains(&(twilight.x / night.x)), "{twilight}");
    assert!((light(2.0, 120.0).x / night.x - 0.25).abs() < 0.01);
}

#[test]
fn lights_that_a_cloud_hides_do_not_change_its_exposure() {
    let planet = Synthetic::plain([0; 3])
        .image(Layer::Mask, 4..=4, |point, _| if point.lat_deg > 0.0 { [255; 4] } else { LAND })
        .image(Layer::Cloud, 4..=4, |_, _| [255; 4])
        .planet("");
    let effects = [Effect::Lights, Effect::Clouds];
    let mut view = lit_view(&planet, Pose::new(0.0, 90.0, 1e6), [32, 32], [0.0, -90.0], &effects);
    view.exposure_ev = None;
    let still = Still::settled(&mut offscreen(&planet), &view);
    let [over_lights, over_dark] = [4, 28].map(|y| still.at([16, y]).colour[2]);
    assert!(over_dark > 20 && over_lights.abs_diff(over_dark) <= 2, "{over_lights} {over_dark}");
}

#[test]
fn clouds_lie_where_their_tiles_say_from_above_and_below_and_drift_west() {
    let is_cloudy = |lng_deg: f64| (10.0..11.25).contains(&lng_deg.rem_euclid(360.0));
    let planet = Synthetic::plain([0; 3])
        .image(Layer::Cloud, 4..=8, move |point, level| {
            [255, 255, 255, if level == 8 && is_cloudy(point.lng_deg) { 255 } else { 0 }]
        })
        .deep_only_near(6, LatLng::new(5.0, 10.0), 2.0)
        .planet("CloudAlt = 7000\nCloudRotPeriod = 864000");
    let mut photometer = Photometer::new(&planet);
    // The layer turns once in ten days, so a day after a multiple of ten it is 36° west.
    for (mjd, altitude_m, pitch) in
        [(60_000.0, 8e4, -90.0), (60_001.0, 8e4, -90.0), (60_001.0, 100.0, 90.0)]
    {
        let drift_deg = 36.0 * (mjd - 60_000.0);
        let pose = Pose::new(5.0, 10.0 - drift_deg, altitude_m).facing(0.0, pitch);
        let mut view = lit_view(&planet, pose, [64, 64], [45.0, -10.0], &[Effect::Clouds]);
        (view.time, view.camera.lens) =
            (Time::from_mjd(mjd), terrella::Lens::Centred { vertical_fov_deg: 90.0 });
        for (ray, pixel) in photometer.measure(&view).rays() {
            let lng_deg =
                LatLng::below(hit_sphere(view.camera.position, ray, RADIUS_M + 7000.0).unwrap())
                    .lng_deg
                    + drift_deg;
            if (lng_deg - 10.0).abs() > 0.025 {
                assert_eq!(
                    pixel.y > 0.1,
                    is_cloudy(lng_deg),
                    "{pixel} at {lng_deg}° from {altitude_m} m"
                );
            }
        }
    }
}

#[test]
fn heaps_stand_on_thick_cloud_and_nowhere_else() {
    const LAYER_M: f64 = 7000.0;
    const BANK_M: f64 = 0.3 * METRES_PER_DEG;
    let planet = Synthetic::plain([0; 3])
        .image(Layer::Cloud, 4..=8, |point, _| {
            [255, 255, 255, if (0.3..0.8).contains(&point.lng_deg) { 255 } else { 0 }]
        })
        .deep_only_near(6, LatLng::new(1.0, 0.0), 2.0)
        .planet("CloudAlt = 7000\nAtmDensity0 = 1.2\nAtmPressure0 = 1e5");
    let mut photometer = Photometer::new(&planet);
    // From the layer's own level, where flat clouds are edge-on: the top of what shows, at the bank.
    let mut top_m = |heading_deg: f64, effects: &[Effect]| {
        let pose = Pose::new(1.0, 0.0, LAYER_M + 1.0).facing(heading_deg, 0.0);
        let view = lit_view(&planet, pose, [32, 256], [1.0, 0.0], effects);
        let radiance = photometer.measure(&view);
        let cloudy = radiance.rays().filter(|(_, pixel)| pixel.y > 0.1);
        cloudy.map(|(ray, _)| BANK_M * ray.dot(pose.over.up())).fold(0.0, f64::max)
    };
    let heaped = [Effect::Clouds, Effect::Detail];
    let bank_m = top_m(90.0, &heaped);
    assert!((0.1 * LAYER_M..0.36 * LAYER_M).contains(&bank_m), "{bank_m}");
    assert_eq!([top_m(270.0, &heaped), top_m(90.0, &[Effect::Clouds])], [0.0; 2]);
}

#[test]
fn a_magnified_shore_keeps_the_colour_of_the_land() {
    let is_sea = |point: LatLng| point.lng_deg > 45.0;
    let planet = Synthetic::default()
        .image(Layer::Surf, 4..=4, move |point, _| if is_sea(point) { LAND } else { [255; 4] })
        .image(Layer::Mask, 4..=4, move |point, _| if is_sea(point) { WATER } else { LAND })
        .planet("");
    let view = lit_view(&planet, Pose::new(0.0, 45.0, 1e5), [128, 128], [0.0, 45.0], &[]);
    for (ray, pixel) in Photometer::new(&planet).measure(&view).rays() {
        let lng_deg =
            LatLng::below(hit_sphere(view.camera.position, ray, RADIUS_M).unwrap()).lng_deg;
        let expected = f64::from(lng_deg < 45.0);
        let is_right = (pixel.x - expected).abs() < 0.05 || (lng_deg - 45.0).abs() < 0.01;
        assert!(is_right, "{pixel} at {lng_deg}°");
    }
}

#[test]
fn a_clouds_shadow_falls_away_from_the_sun_as_deep_as_the_config_says() {
    let planet = Synthetic::plain([255; 3])
        .image(Layer::Cloud, 4..=10, |point, _| {
            [255, 255, 255, if point.lng_deg < 0.0 { 255 } else { 0 }]
        })
        .deep_only_near(5, LatLng::new(1.0, 0.0), 0.1)
        .planet("CloudAlt = 7000\nCloudShadowDepth = 0.3");
    // With the Sun 45° up in the west, the shadow's edge is 7 km east of the cloud's.
    let sun = LatLng::new(1.0, -45.0);
    let pose = Pose::new(1.0, 7000.0 / METRES_PER_DEG, 5000.0);
    let view = lit_view(
        &planet,
        pose,
        [64, 64],
        [sun.lat_deg, sun.lng_deg],
        &[Effect::Clouds, Effect::CloudShadows],
    );
    for (ray, pixel) in Photometer::new(&planet).measure(&view).rays() {
        let ground = hit_sphere(view.camera.position, ray, RADIUS_M).unwrap();
        let past_edge_m = LatLng::below(ground).lng_deg * METRES_PER_DEG - 7000.0;
        if past_edge_m.abs() > 700.0 {
            let sunlit = pixel.y / ground.normalize().dot(sun.up());
            assert!(
                (sunlit - if past_edge_m > 0.0 { 1.0 } else { 0.3 }).abs() < 0.02,
                "{sunlit} at {past_edge_m} m"
            );
        }
    }
}

#[test]
fn detail_is_fixed_to_the_ground_and_changes_no_height() {
    let planet = Synthetic::plain(GREY).planet("");
    let mut offscreen = offscreen(&planet);
    let metres_a_pixel = 200.0 * 22.5f64.to_radians().tan() / 32.0;
    let mut still = |east_px: f64, effects: &[Effect]| {
        let pose = Pose::new(0.0, 70.0 + east_px * metres_a_pixel / METRES_PER_DEG, 200.0);
        Still::settled(&mut offscreen, &lit_view(&planet, pose, [64, 64], [0.0, 10.0], effects))
    };
    let (bare, detailed, moved) =
        (still(0.0, &[]), still(0.0, &[Effect::Detail]), still(10.0, &[Effect::Detail]));
    assert!(bare.picture.distance_m == detailed.picture.distance_m);
    let difference = |a: &Still, b: &Still, shift: u32| {
        let pairs = (0..64).flat_map(|y| {
            (0..54).map(move |x| a.at([x + shift, y]).colour[1].abs_diff(b.at([x, y]).colour[1]))
        });
        pairs.map(f64::from).sum::<f64>() / (64.0 * 54.0)
    };
    // The dither alone makes half a step.
    assert!(difference(&detailed, &moved, 10) < 1.0 && difference(&detailed, &moved, 0) > 2.0);
}
