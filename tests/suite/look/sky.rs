//! The sky: its radiance, its colour on other bodies, and its stars.

use terrella::glam::{DQuat, DVec3};
use terrella::{Camera, Effect, LatLng, Lens, Planet, Pose, Time};

use super::Photometer;
use super::path_tracer::{CONFIG, sky_radiance};
use crate::support::pictures::{Still, lit_view, offscreen};
use crate::support::shared;
use crate::support::synthetic::Synthetic;

const GREY: [u8; 3] = [123, 125, 123];

#[test]
fn sky_radiance_is_within_five_percent_of_a_path_tracer() {
    let planet = Synthetic::plain(GREY).planet(CONFIG);
    let mut photometer = Photometer::new(&planet);
    // Heading and pitch, with the Sun to the north. From 400 km they pass 10 to 25 km over the ground.
    let from_within: &[[f64; 2]] = &[
        [0.0, 12.0],
        [90.0, 4.0],
        [90.0, 35.0],
        [180.0, 15.0],
        [0.0, 85.0],
        [40.0, 7.0],
        [135.0, 55.0],
        [160.0, 6.0],
    ];
    let from_orbit: &[[f64; 2]] = &[[0.0, -19.54], [90.0, -19.54], [90.0, -19.16], [45.0, -19.35]];
    let mut worst: f64 = 0.0;
    for (altitude_m, directions) in [(2.0, from_within), (1e4, from_within), (4e5, from_orbit)] {
        for (sun_zenith_deg, &[heading, pitch]) in
            [20.0, 89.0].into_iter().flat_map(|sun| directions.iter().map(move |way| (sun, way)))
        {
            let pose = Pose::new(0.0, 0.0, altitude_m).facing(heading, pitch);
            let mut view =
                lit_view(&planet, pose, [3, 3], [sun_zenith_deg, 0.0], &[Effect::Atmosphere]);
            view.camera.lens = Lens::Centred { vertical_fov_deg: 0.01 };
            let drawn = photometer.measure(&view).centre();
            let traced = sky_radiance(
                view.camera.position,
                view.camera.orientation * -DVec3::Z,
                LatLng::new(sun_zenith_deg, 0.0).up(),
            );
            let error = drawn / traced - 1.0;
            println!(
                "{altitude_m} m, Sun {sun_zenith_deg}°, facing {heading}°, {pitch}°: {error:.3} of {traced:.4}"
            );
            worst = worst.max(error.abs().max_element());
        }
    }
    assert!(worst < 0.05, "{worst}");
}

#[test]
fn a_climb_to_a_thousand_kilometres_has_no_jump() {
    const STEP: f64 = 1.06;
    let planet = Synthetic::plain(GREY).planet(CONFIG);
    let mut offscreen = offscreen(&planet);
    let altitudes_m =
        std::iter::successors(Some(0.5), |altitude_m| Some((altitude_m + 300.0) * STEP - 300.0))
            .take_while(|&altitude_m| altitude_m < 1.06e6);
    let frames: Vec<_> = altitudes_m
        .map(|altitude_m| {
            // The horizon stays on the same row, so that only the light changes.
            let dip_deg =
                (planet.radius_m() / (planet.radius_m() + altitude_m)).acos().to_degrees();
            let mut view = lit_view(
                &planet,
                Pose::new(0.0, 0.0, altitude_m).facing(50.0, -dip_deg),
                [8, 64],
                [60.0, 0.0],
                &[Effect::Atmosphere],
            );
            view.exposure_ev = None;
            let still = Still::settled(&mut offscreen, &view);
            // Bands of eight rows, which averages out the dither.
            let band = |bytes: &[u8]| {
                [0, 1, 2].map(|channel| {
                    bytes.chunks(4).map(|pixel| f64::from(pixel[channel])).sum::<f64>() / 64.0
                })
            };
            (altitude_m, still.picture.rgba.chunks(4 * 64).flat_map(band).collect::<Vec<_>>())
        })
        .collect();
    for [(_, before), (altitude_m, now), (_, after)] in frames.array_windows() {
        let kink = (0..now.len())
            .map(|index| (before[index] - 2.0 * now[index] + after[index]).abs())
            .fold(0.0, f64::max);
        assert!(kink < 3.0, "{kink} of 255 at {altitude_m} m");
    }
}

#[test]
fn earth_is_blue_mars_is_butterscotch_and_the_moon_is_black() {
    let Some(root) = shared("corpus/orbiter") else { return };
    let [earth, mars, moon] = ["Earth", "Mars", "Moon"].map(|body| {
        let config = std::fs::read(root.join(format!("Config/{body}.cfg"))).unwrap();
        let planet = Synthetic::plain(GREY).planet(&String::from_utf8_lossy(&config));
        let view = lit_view(
            &planet,
            Pose::new(0.0, 0.0, 2.0).facing(90.0, 25.0),
            [9, 9],
            [45.0, 0.0],
            &[Effect::Atmosphere],
        );
        Still::settled(&mut offscreen(&planet), &view).centre().colour
    });
    assert!(earth[2] > earth[1] + 20 && earth[1] > earth[0] + 20, "{earth:?}");
    assert!(mars[0] > mars[1] + 10 && mars[1] > mars[2] + 10 && mars[0] > 90, "{mars:?}");
    assert_eq!(moon, [0; 3]);
}

#[test]
fn sirius_stands_in_its_place_by_night_and_the_planet_and_daylight_hide_it() {
    let planet = Planet::earth().unwrap();
    // At noon UTC on 2000-01-01, Greenwich sidereal time was 280.46°.
    let time: Time = "2000-01-01T12:00Z".parse().unwrap();
    let beneath = LatLng::new(-16.716, 101.287 - 280.46);
    let mut photometer = Photometer::new(&planet);
    let mut look = |from: DVec3, sun: [f64; 2]| {
        let mut view =
            lit_view(&planet, Pose::default(), [65, 65], sun, &[Effect::Stars, Effect::Atmosphere]);
        view.camera = Camera::new(from, DQuat::from_rotation_arc(-DVec3::Z, beneath.up()));
        (view.time, view.camera.lens) = (time, Lens::Centred { vertical_fov_deg: 6.0 });
        let radiance = photometer.measure(&view);
        let (ray, brightest) = radiance.rays().max_by(|a, b| a.1.y.total_cmp(&b.1.y)).unwrap();
        (ray.angle_between(beneath.up()).to_degrees(), brightest.y / radiance.pixels[0].y.max(1e-3))
    };
    let on_ground = beneath.up() * (planet.radius_m() + 10.0);
    let (off_deg, contrast) = look(on_ground, [0.0, 0.0]);
    // The config's rotation is Orbiter's, which is 0.3° from the almanac's at worst.
    assert!(off_deg < 0.4 && contrast > 50.0, "{off_deg}°, {contrast}");
    assert!(look(on_ground, [30.0, 180.0]).1 < 1.3, "by day");
    assert!(look(-beneath.up() * 2e7, [0.0, 180.0]).1 < 1.3, "behind the planet");
}
