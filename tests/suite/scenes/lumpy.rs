//! Small moons whose relief is a large part of their radius.

use terrella::glam::DVec3;
use terrella::{LatLng, Pose};

use crate::support::pictures::{Still, albedo_view, lit_view, offscreen};
use crate::support::synthetic::Synthetic;

const RADIUS_M: f64 = 11_000.0;
const CONFIG: &str = "Size = 11000\nHorizonExcess = 10";
/// From 45% below the sphere to 40% above it.
const SEMI_AXES_M: DVec3 = DVec3::new(15_400.0, 10_000.0, 6_050.0);

fn ellipsoid() -> Synthetic {
    Synthetic::plain([255; 3])
        .heights(4..=6, |point, _| (point.up() / SEMI_AXES_M).length_recip() - RADIUS_M)
}

/// The least size of the ellipsoid, as a factor, that a ray would touch.
fn grazed_scale(origin: DVec3, ray: DVec3) -> f64 {
    let (origin, ray) = (origin / SEMI_AXES_M, (ray / SEMI_AXES_M).normalize());
    (origin + ray * (-origin.dot(ray)).max(0.0)).length()
}

#[test]
fn an_ellipsoid_is_whole_and_in_place_from_far_near_and_inside_the_sphere() {
    let planet = ellipsoid().planet(CONFIG);
    let mut offscreen = offscreen(&planet);
    for pose in [
        Pose::new(20.0, 60.0, 40_000.0),
        Pose::new(-70.0, 180.0, 15_000.0),
        // The tip stands far beyond the sphere's horizon.
        Pose::new(0.0, 75.0, 1_000.0).facing(270.0, -15.0),
        Pose::new(80.0, 0.0, -4_500.0).facing(180.0, 0.0),
        Pose::new(0.0, 0.0, 4_500.0).facing(90.0, -30.0),
    ] {
        let still = Still::settled(&mut offscreen, &albedo_view(&planet, pose, [96, 64]));
        let eye = still.view.camera.position;
        let pixel_rad = 45f64.to_radians() / 64.0;
        assert!(still.samples().filter(|sample| sample.ground.is_some()).count() > 500, "{pose:?}");
        for sample in still.samples() {
            let Some(ground) = sample.ground else {
                assert!(
                    grazed_scale(eye, sample.ray) > 0.99,
                    "{pose:?}: a hole at {:?}",
                    sample.pixel
                );
                continue;
            };
            let off_m = ((ground / SEMI_AXES_M).length() - 1.0).abs() * SEMI_AXES_M.z;
            assert!(off_m < 2.0 * pixel_rad * ground.distance(eye), "{pose:?}: {off_m} m off");
        }
    }
}

#[test]
fn an_ellipsoid_is_lit_wherever_it_faces_the_sun() {
    let planet = ellipsoid().planet(CONFIG);
    let mut offscreen = offscreen(&planet);
    for (sun, pose) in [
        ([60.0, 180.0], Pose::new(50.0, 90.0, 35_000.0)),
        ([0.0, 60.0], Pose::new(70.0, 0.0, 35_000.0)),
    ] {
        let view = lit_view(&planet, pose, [96, 64], sun, &[terrella::Effect::Shadows]);
        let still = Still::settled(&mut offscreen, &view);
        let towards_sun = LatLng::new(sun[0], sun[1]).up();
        let mut counts = [0, 0];
        for sample in still.samples() {
            let Some(ground) = sample.ground else { continue };
            let normal = (ground / SEMI_AXES_M / SEMI_AXES_M).normalize();
            let cosine = normal.dot(towards_sun);
            // A pixel on the limb is partly sky.
            if cosine.abs() > 0.2 && normal.dot(sample.ray) < -0.4 {
                counts[usize::from(cosine > 0.0)] += 1;
                let (pixel, level) = (sample.pixel, sample.colour[1]);
                assert_eq!(level > 70, cosine > 0.0, "{pixel:?} is {level} at {cosine}");
            }
        }
        assert!(counts[1] > 100, "{counts:?}");
    }
}
