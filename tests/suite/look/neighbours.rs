//! Other bodies in the sky, eclipses and rings.

use std::f64::consts::PI;

use terrella::glam::{DQuat, DVec3};
use terrella::{Camera, Effect, Effects, LatLng, Lens, Planet, Pose, Time, View};

use super::{Photometer, Radiance};
use crate::support::pictures::{hit_sphere, lit_view};
use crate::support::tile_files::{elv_u8, put, solid_dds};
use crate::system::{folder_of, watched};

const SIDE_PX: u32 = 128;

/// From a place toward a target, with no effects.
fn looking(from: DVec3, at: DVec3, fov_deg: f64, time: Time) -> View {
    let orientation = DQuat::from_rotation_arc(DVec3::NEG_Z, (at - from).normalize());
    let mut view = View::new(Camera::new(from, orientation), [SIDE_PX; 2]);
    view.camera.lens = Lens::Centred { vertical_fov_deg: fov_deg };
    (view.time, view.effects, view.exposure_ev) = (time, Effects::NONE, Some(0.0));
    view
}

fn toward(radiance: &Radiance, target: DVec3) -> DVec3 {
    let direction = (target - radiance.view.camera.position).normalize();
    radiance.rays().max_by(|a, b| a.0.dot(direction).total_cmp(&b.0.dot(direction))).unwrap().1
}

#[test]
fn the_moon_and_earth_have_each_others_size_and_opposite_phases() {
    // From PyEphem, for this moment.
    let time = "2010-09-12T18:00".parse().unwrap();
    let elongation_rad =
        LatLng::new(4.011, -90.944).up().angle_between(LatLng::new(-21.261, -35.935).up());
    const DISTANCE_M: f64 = 374_409e3;
    const EYE_M: f64 = 7e6;
    let earth = Planet::earth().unwrap();
    let moon = earth.neighbour("Moon").unwrap();
    for (here, there, cos_phase) in
        [(&earth, &moon, -elongation_rad.cos()), (&moon, &earth, elongation_rad.cos())]
    {
        let centre = here.pose_of(there, time).0;
        let radius_rad = there.radius_m() / (DISTANCE_M - EYE_M);
        let view = looking(centre.normalize() * EYE_M, centre, 2.5 * radius_rad.to_degrees(), time);
        let radiance = Photometer::new(here).measure(&view);
        let part_over = |least: f64| {
            let pixels = radiance.pixels.iter().filter(|pixel| pixel.z > least).count();
            pixels as f64 / (PI * (f64::from(SIDE_PX) / 2.5).powi(2))
        };
        // Starlight shows the whole disc.
        assert!((part_over(1e-6) - 1.0).abs() < 0.04, "{}", part_over(1e-6));
        assert!(
            (part_over(1.5e-3) - (1.0 + cos_phase) / 2.0).abs() < 0.03,
            "{}",
            part_over(1.5e-3)
        );
        let bright: DVec3 =
            radiance.rays().map(|(ray, pixel)| ray * f64::from(pixel.z > 1.5e-3)).sum();
        let sunward = here.subsolar_point(time).up().reject_from(centre);
        assert!(bright.reject_from(centre).angle_between(sunward) < 0.4);
    }
}

#[test]
fn eclipses_fall_where_they_did() {
    let earth = Planet::earth().unwrap();
    let mut photometer = Photometer::new(&earth);
    // The greatest eclipse, from NASA's catalogue.
    let (time, place) = ("2024-04-08T18:17:16".parse().unwrap(), LatLng::new(25.29, -104.14).up());
    let view = looking(place * 2e7, DVec3::ZERO, 6.0, time);
    let eclipsed = photometer.measure(&view);
    let darkest =
        eclipsed.rays().map(|(ray, pixel)| ray * f64::from(pixel.length() < 1.5e-3)).sum::<DVec3>();
    let middle = hit_sphere(view.camera.position, darkest.normalize(), earth.radius_m()).unwrap();
    assert!(middle.distance(place * earth.radius_m()) < 200e3, "{:?}", LatLng::below(middle));

    let moon = earth.neighbour("Moon").unwrap();
    let [full, total] = ["2025-03-14T02:00", "2025-03-14T06:59"].map(|date| {
        let time = date.parse().unwrap();
        let centre = earth.pose_of(&moon, time).0;
        photometer.measure(&looking(centre / 10.0, centre, 1.0, time)).centre()
    });
    assert!(total.x < 0.1 * full.x && total.x > 3.0 * total.z, "{full} {total}");
}

#[test]
fn a_neighbour_shows_its_map_and_from_afar_is_a_point() {
    let root = folder_of(&[
        ("Config/Sol.cfg", "Planet1 = Mars\nMars:Moon1 = Phobos\nPlanet2 = Jupiter"),
        ("Config/Mars.cfg", "Size = 3.39e6\nSidRotPeriod = 88642\nObliquity = 0.4"),
        ("Config/Phobos.cfg", "Size = 11e3"),
        ("Config/Jupiter.cfg", "Size = 7e7"),
    ]);
    for (column, colour) in [(0, [255, 0, 0]), (1, [0, 255, 0])] {
        let name = format!("Textures/Mars/Surf/04/000000/00000{column}.dds");
        put(root.path(), &name, solid_dds("DXT1", 512, false, colour));
    }
    // One star, at the pole of the ecliptic.
    let star = [0.0, PI as f32 / 2.0, 0.0].map(f32::to_le_bytes).concat();
    put(root.path(), "Config/CSphere/Data/star.bin", [star, vec![60, 0]].concat());
    let phobos = Planet::builder().folder(root.path()).body("Phobos").build().unwrap();
    let time = Time::default();
    let mut photometer = Photometer::new(&phobos);

    let (centre, turn) = phobos.pose_of(&phobos.neighbour("Mars").unwrap(), time);
    let mut view = looking(centre + turn * DVec3::X * 2e7, centre, 25.0, time);
    view.sun = Some(LatLng::below(turn * DVec3::X));
    let mars = photometer.measure(&view);
    let [west, east] = [-30.0, 30.0]
        .map(|lng| toward(&mars, centre + turn * LatLng::new(10.0, lng).up() * 3.39e6));
    assert!(west.x > 0.5 && west.y < 0.01 && east.y > 0.5 && east.x < 0.01, "{west} {east}");

    let jupiter = phobos.pose_of(&phobos.neighbour("Jupiter").unwrap(), time).0;
    for target in [jupiter, DVec3::Z * 1e12] {
        let mut view = looking(target.normalize() * 1e8, target, 5.0, time);
        assert_eq!(photometer.measure(&view).centre(), DVec3::ZERO);
        view.effects = view.effects.with(Effect::Stars, true);
        let sky = photometer.measure(&view);
        let lit = sky.pixels.iter().filter(|pixel| pixel.y > 0.01).count();
        assert!(sky.centre().y > 0.05 && lit < 20, "{} {lit}", sky.centre());
    }
}

#[test]
fn lumpy_and_mesh_neighbours_keep_their_shapes() {
    // Twice as long as it is wide, from pole to pole.
    let octahedron = "MSHX1\nGROUPS 1\nGEOM 6 8\n1 0 0\n0 0 1\n-1 0 0\n0 0 -1\n0 2 0\n0 -2 0\n\
        0 4 1\n1 4 2\n2 4 3\n3 4 0\n0 1 5\n1 2 5\n2 3 5\n3 0 5";
    let root = folder_of(&[
        ("Config/Sol.cfg", "Planet1 = Mars\nMars:Moon1 = Phobos\nMars:Moon2 = Deimos"),
        ("Config/Mars.cfg", "Size = 1000"),
        ("Config/Phobos.cfg", "Size = 1000"),
        ("Config/Deimos.cfg", "Size = 1000\nMaxPatchResolution = 0"),
        ("Meshes/Deimos.msh", octahedron),
    ]);
    let ellipsoid = elv_u8(5.0, 0.0, |_, row| {
        let (sin, cos) = ((row as f64 - 129.0) / 256.0 * PI).sin_cos();
        ((cos.hypot(sin / 2.0).recip() - 1.0) * 1000.0 / 5.0).round() as u8
    });
    for column in 0..2 {
        put(root.path(), &format!("Textures/Phobos/Elev/04/000000/00000{column}.elv"), &ellipsoid);
    }
    let mars = Planet::builder().folder(root.path()).body("Mars").build().unwrap();
    let mut photometer = Photometer::new(&mars);
    for (name, area_m2) in [("Phobos", 2e6 * PI), ("Deimos", 4e6)] {
        let centre = mars.pose_of(&mars.neighbour(name).unwrap(), Time::default()).0;
        let mut view = looking(centre + DVec3::X * 1e5, centre, 3.0, Time::default());
        view.sun = Some(LatLng::new(0.0, 0.0));
        let pixel_m = 1e5 * 3f64.to_radians() / f64::from(SIDE_PX);
        let lit = photometer.measure(&view).pixels.iter().filter(|pixel| pixel.y > 0.1).count();
        let drawn_m2 = lit as f64 * pixel_m * pixel_m;
        assert!((drawn_m2 / area_m2 - 1.0).abs() < 0.08, "{name}: {drawn_m2}");
    }
}

#[test]
fn a_body_behind_the_planet_is_not_opened() {
    let root = folder_of(&[
        ("Config/Sol.cfg", "Planet1 = Mars\nMars:Moon1 = Phobos"),
        ("Config/Mars.cfg", "Size = 3.39e6"),
        ("Config/Phobos.cfg", "Size = 500e3"),
    ]);
    let unwatched = Planet::builder().folder(root.path()).body("Mars").build().unwrap();
    let phobos = unwatched.pose_of(&unwatched.neighbour("Phobos").unwrap(), Time::default()).0;
    let (builder, warnings) = watched(root.path());
    let mut photometer = Photometer::new(&builder.body("Mars").build().unwrap());
    let opened = [-phobos, 2.0 * phobos].map(|eye| {
        photometer.measure(&looking(eye, phobos, 45.0, Time::default()));
        warnings().iter().any(|warning| warning.contains("no tiles for Phobos"))
    });
    assert_eq!(opened, [false, true]);
}

#[test]
fn rings_cast_and_receive_shadows() {
    const SUN_LAT_DEG: f64 = 30.0;
    let root =
        folder_of(&[("Config/Ringed.cfg", "Size = 1e6\nRingMinRadius = 1.4\nRingMaxRadius = 2")]);
    put(root.path(), "Textures/ringed_RING_2048.dds", solid_dds("", 64, false, [255; 3]));
    let planet = Planet::builder().folder(root.path()).body("Ringed").build().unwrap();
    let mut photometer = Photometer::new(&planet);
    let mut seen = |pose, effects: &[Effect]| {
        photometer.measure(&lit_view(&planet, pose, [SIDE_PX; 2], [SUN_LAT_DEG, 0.0], effects))
    };

    let above = seen(Pose::new(90.0, 0.0, 5e6), &[Effect::Rings]);
    let along = |direction: DVec3, radii: f64| toward(&above, direction * radii * 1e6).y;
    assert_eq!([1.3, 2.1].map(|radii| along(DVec3::Y, radii)), [0.0; 2]);
    assert!(along(DVec3::Y, 1.5) > 0.3 && along(DVec3::Y, 1.9) > 0.3);
    // The planet's shadow reaches 1 / sin 30° radii.
    assert!(along(DVec3::NEG_X, 1.8) < 0.01 && along(DVec3::X, 1.8) > 0.3);

    // A ray to the Sun from latitude φ on the noon meridian crosses the equator at cos φ - sin φ / tan 30°.
    let below = Pose::new(-40.0, 0.0, 2e6);
    let [ringed, bare] = [seen(below, &[Effect::Rings]), seen(below, &[])];
    for lat_deg in [-10.0, -20.0, -35.0, -50.0] {
        let ground = LatLng::new(lat_deg, 0.0).up();
        let crossing = ground.x - ground.z / SUN_LAT_DEG.to_radians().tan();
        let left = toward(&ringed, ground * 1e6).y / toward(&bare, ground * 1e6).y;
        assert!(if crossing > 1.4 { left < 0.25 } else { left > 0.99 }, "{lat_deg}: {left}");
    }
}
