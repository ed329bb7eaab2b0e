//! Grids, sky markers and the names of bodies.

use terrella::glam::{DMat3, DQuat, DVec3};
use terrella::{LatLng, Planet, Pose, View};

use super::{Labelled, root, view};
use crate::support::pictures::offscreen;

/// With no rotation keys, a body's frame is the ecliptic's.
const FILES: [(&str, &str); 5] = [
    ("Config/Sol.cfg", "Name = Sol\nPlanet1 = Orb\nOrb:Moon1 = Pebble"),
    ("Config/Orb.cfg", "Size = 1e6\nMass = 1e22\nHasElements = true\nSemiMajorAxis = 1e11"),
    ("Config/Pebble.cfg", "Size = 1e4\nHasElements = true\nSemiMajorAxis = 1e8"),
    ("Config/Sol/Marker/Stars.mkr", "Frame Celestial\n101.2872 -16.7161 : Sirius"),
    ("Config/Sol/Marker/Zodiac.mkr", "110 -30 : Plain"),
];

fn open() -> (Planet, tempfile::TempDir) {
    let root = root(&FILES);
    (Planet::builder().folder(root.path()).body("Orb").build().unwrap(), root)
}

fn looking(planet: &Planet, from: DVec3, direction: DVec3) -> View {
    let mut view = view(planet, Pose::default());
    view.camera.position = from;
    view.camera.orientation = DQuat::from_rotation_arc(DVec3::NEG_Z, direction.normalize());
    view
}

#[test]
fn sky_markers_stand_in_their_frames_and_the_planet_hides_them() {
    let (planet, _root) = open();
    let mut offscreen = offscreen(&planet);
    offscreen.globe().switch_labels("sky-markers", true).unwrap();
    // The ecliptic place of Sirius is from the Hipparcos catalogue.
    let [sirius, plain] =
        [[-39.6052, 104.0817], [-30.0, 110.0]].map(|[lat, lng]| LatLng::new(lat, lng).up());
    let view = looking(&planet, sirius * 3e6, sirius);
    let drawn = Labelled::new(&mut offscreen, &view);
    for (name, direction) in [("Sirius", sirius), ("Plain", plain)] {
        let label = drawn.labels.iter().find(|label| label.text == name).unwrap();
        let error_deg =
            view.camera.ray(label.anchor_px, view.size_px).angle_between(direction).to_degrees();
        assert!(error_deg < 0.002, "{name}: {error_deg}");
    }
    // From 12 radii the planet is 4.8° in radius, and the two are 10.8° apart.
    assert_eq!(
        Labelled::new(&mut offscreen, &looking(&planet, sirius * -12e6, sirius)).names(),
        ["Plain"]
    );
}

#[test]
fn a_body_is_named_where_it_is() {
    let (planet, _root) = open();
    let mut offscreen = offscreen(&planet);
    offscreen.globe().switch_labels("bodies", true).unwrap();
    let (pebble, _) = planet.pose_of(&planet.neighbour("Pebble").unwrap(), Default::default());
    let from = DVec3::Z * 3e6;
    let drawn = Labelled::new(&mut offscreen, &looking(&planet, from, pebble));
    let label = drawn.labels.iter().find(|label| label.text == "Pebble").unwrap();
    let [x, y] = drawn.still.project(pebble);
    assert!((label.anchor_px[0] - x).hypot(label.anchor_px[1] - y) < 0.01);
    let behind =
        Labelled::new(&mut offscreen, &looking(&planet, pebble.normalize() * -3e6, pebble));
    assert!(!behind.names().contains(&"Pebble"));
}

#[test]
fn grid_lines_lie_every_15_degrees_in_their_frames_and_stay_off_the_ground() {
    let (planet, _root) = open();
    let mut offscreen = offscreen(&planet);
    let view = looking(&planet, DVec3::new(-6e6, -1e6, 0.0), DVec3::new(1.0, 0.5, 0.1));
    // Of a pixel in the picture's middle; those at its edges are smaller.
    let pixel_deg = (2.0 * 22.5f64.to_radians().tan() / f64::from(view.size_px[1])).to_degrees();
    for (name, tilt_deg) in [("ecliptic-grid", 0.0), ("celestial-grid", 23.439_29f64)] {
        offscreen.globe().switch_labels("grids", false).unwrap();
        offscreen.globe().switch_labels(name, true).unwrap();
        let drawn = Labelled::new(&mut offscreen, &view);
        let (mut on_lines, mut on_ground) = (0, 0);
        for (with, without) in drawn.still.samples().zip(drawn.bare.samples()) {
            let [x, y] = with.pixel.map(f64::from);
            let is_by_number = drawn.labels.iter().any(|label| {
                let [left, top, right, bottom] = label.text_px;
                (left - 5.0..right + 5.0).contains(&x) && (top - 5.0..bottom + 5.0).contains(&y)
            });
            let place = LatLng::below(DMat3::from_rotation_x(tilt_deg.to_radians()) * with.ray);
            let off = |degrees: f64| (degrees - 15.0 * (degrees / 15.0).round()).abs();
            let off_px = off(place.lat_deg)
                .min(off(place.lng_deg) * place.lat_deg.to_radians().cos())
                / pixel_deg;
            let is_inked = with.colour != without.colour;
            if is_by_number || with.ground.is_none() && without.colour[0] > 200 {
                continue;
            } else if with.ground.is_some() {
                on_ground += usize::from(off_px < 0.3);
                assert!(!is_inked, "{name} at {x}, {y}");
            } else if !(0.3..1.05).contains(&off_px) {
                on_lines += usize::from(is_inked);
                assert_eq!(is_inked, off_px < 0.3, "{name} at {x}, {y}");
            }
        }
        assert!(on_lines > 500 && on_ground > 50, "{name}: {on_lines}, {on_ground}");
        let number = if tilt_deg == 0.0 { "30°" } else { "2h" };
        assert!(drawn.names().contains(&number), "{:?}", drawn.names());
    }
}

#[test]
fn docked_vessels_with_no_mesh_are_each_a_labelled_marker_whatever_orbiter_cfg_says() {
    let ship =
        |name| format!("{name}:Unknown\nSTATUS Orbiting Orb\nRPOS 2e6 0 0\nRVEL 0 0 580\nEND\n");
    let scenario = format!(
        "BEGIN_ENVIRONMENT\nDate MJD 51544.5\nEND_ENVIRONMENT\nBEGIN_FOCUS\nShip Ark\nEND_FOCUS\nBEGIN_SHIPS\n{}{}END_SHIPS\n",
        ship("Ark"),
        ship("Tender")
    );
    let more = [("Orbiter.cfg", "SurfMarkers = 0"), ("Scenarios/Pair.scn", &scenario)];
    let root = root(&[&FILES[..], &more].concat());
    let planet = Planet::open(root.path().join("Scenarios/Pair.scn")).unwrap();
    let mut offscreen = offscreen(&planet);
    let mut seen_from = |from: DVec3| {
        let mut view = looking(&planet, from, DVec3::X * 2e6 - from);
        view.time = terrella::Time::from_mjd(51_544.5);
        Labelled::new(&mut offscreen, &view)
    };
    for from in [DVec3::new(2e6, 30.0, 0.0), DVec3::new(1e8, 1e8, 0.0)] {
        let drawn = seen_from(from);
        assert_eq!(drawn.names(), ["Ark", "Tender"]);
        for label in &drawn.labels {
            assert!(
                (label.anchor_px[0] - 160.0).hypot(label.anchor_px[1] - 100.0) < 0.1,
                "{label:?}"
            );
        }
        assert!(drawn.inked().contains(&[160, 97]), "the symbol");
    }
    assert!(seen_from(DVec3::X * -3e6).labels.is_empty(), "behind the planet");
}

#[test]
fn another_body_hides_the_grids() {
    let (planet, _root) = open();
    let mut offscreen = offscreen(&planet);
    offscreen.globe().switch_labels("equator", true).unwrap();
    // The moon is in the plane of the equator, and from 10 of its radii it is 24.3 pixels in radius.
    let (pebble, _) = planet.pose_of(&planet.neighbour("Pebble").unwrap(), Default::default());
    let outward = pebble.normalize();
    let drawn = Labelled::new(&mut offscreen, &looking(&planet, pebble - outward * 1e5, outward));
    let from_middle = |[x, y]: [u32; 2]| (f64::from(x) - 159.5).hypot(f64::from(y) - 99.5);
    let nearest_px = drawn.inked().into_iter().map(from_middle).fold(f64::MAX, f64::min);
    assert!((24.2..25.5).contains(&nearest_px), "{nearest_px}");
}
