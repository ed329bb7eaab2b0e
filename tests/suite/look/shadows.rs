//! The shadows of mountains.

use terrella::{Effect, LatLng, Pose};

use super::Photometer;
use crate::support::pictures::{hit_sphere, lit_view};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};

#[test]
fn a_cone_casts_the_shadow_that_geometry_gives_even_from_off_screen() {
    const HEIGHT_M: f64 = 3000.0;
    const FOOT_M: f64 = 6000.0;
    let peak = LatLng::new(0.0, 0.0);
    let from_peak_m = |point: LatLng| point.lat_deg.hypot(point.lng_deg) * METRES_PER_DEG;
    let cone = move |point, _| HEIGHT_M * (1.0 - from_peak_m(point) / FOOT_M).max(0.0);
    let planet =
        Synthetic::plain([255; 3]).heights(4..=13, cone).deep_only_near(5, peak, 0.1).planet("");
    let mut photometer = Photometer::new(&planet);
    for sun_height_deg in [15f64, 6.0] {
        // The beam that grazes the peak keeps its distance from the Sun's axis until it meets the sphere.
        let height_at_tip_deg =
            ((1.0 + HEIGHT_M / RADIUS_M) * sun_height_deg.to_radians().cos()).acos().to_degrees();
        let tip_deg = sun_height_deg - height_at_tip_deg;
        let sun = LatLng::new(0.0, sun_height_deg - 90.0);
        let pose = Pose::new(0.0, tip_deg, 0.35 * tip_deg * METRES_PER_DEG).facing(90.0, -90.0);
        let view =
            lit_view(&planet, pose, [33, 201], [sun.lat_deg, sun.lng_deg], &[Effect::Shadows]);
        let radiance = photometer.measure(&view);
        let mut shaded_to_deg = 0f64;
        for (ray, pixel) in radiance.rays() {
            let ground = hit_sphere(view.camera.position, ray, RADIUS_M).unwrap();
            let (point, sunlit) =
                (LatLng::below(ground), pixel.y / ground.normalize().dot(sun.up()));
            assert!(from_peak_m(point) > FOOT_M, "the cone is in sight");
            if sunlit < 0.5 {
                shaded_to_deg = shaded_to_deg.max(point.lng_deg);
            }
            assert!(
                point.lng_deg < 1.12 * tip_deg || (sunlit - 1.0).abs() < 0.03,
                "{sunlit} of the Sun at {point:?}"
            );
        }
        assert!(
            (shaded_to_deg / tip_deg - 1.0).abs() < 0.03,
            "{shaded_to_deg}° long, not {tip_deg}°"
        );
    }
}

#[test]
fn shadows_hold_still_on_the_ground_as_the_camera_moves() {
    let ridges = |point: LatLng, _| {
        600.0 * (point.lng_deg * 70.0 + 2.0 * (point.lat_deg * 30.0).sin()).sin().max(0.0).powi(2)
    };
    let planet = Synthetic::plain([255; 3])
        .heights(4..=12, ridges)
        .deep_only_near(5, LatLng::new(0.0, 0.0), 0.3)
        .planet("");
    let mut photometer = Photometer::new(&planet);
    let mut light_from = |lng: f64| {
        let mut view = lit_view(
            &planet,
            Pose::new(0.0, lng, 8000.0),
            [65, 9],
            [0.0, -80.0],
            &[Effect::Shadows],
        );
        // The same strip of level ground fills the picture, wherever the camera is.
        let [left, right] = [-0.04, -0.005].map(|edge| (edge - lng) * METRES_PER_DEG / 8000.0);
        view.camera.lens = terrella::Lens::OffAxis { left, right, bottom: -0.02, top: 0.02 };
        photometer
            .measure(&view)
            .pixels
            .iter()
            .map(|pixel| pixel.y / 10f64.to_radians().sin())
            .collect::<Vec<_>>()
    };
    let first = light_from(-0.03);
    assert!(first.iter().any(|&light| light < 0.05) && first.iter().any(|&light| light > 0.95));
    for lng in [-0.027, -0.02, -0.011] {
        let change = light_from(lng)
            .iter()
            .zip(&first)
            .map(|(now, first)| (now - first).abs())
            .fold(0.0, f64::max);
        assert!(change < 0.06, "{change} of the sunlight, from {lng}°");
    }
}
