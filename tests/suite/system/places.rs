//! Positions and rotations, against published vectors and other programs.

use terrella::glam::DVec3;
use terrella::{LatLng, Planet, Time};

use super::{folder_of, watched};
use crate::support::shared;

const AU_M: f64 = 149_597_870_691.0;

fn stock() -> Option<Planet> {
    Some(Planet::open(shared("corpus/orbiter")?).unwrap())
}

fn apart_deg(direction: DVec3, [lat_deg, lng_deg]: [f64; 2]) -> f64 {
    direction.angle_between(LatLng::new(lat_deg, lng_deg).up()).to_degrees()
}

/// From the Sun, in the frame of the ecliptic. The stock Sun does not turn.
fn heliocentric(planet: &Planet, name: &str, time: Time) -> DVec3 {
    planet.neighbour("Sun").unwrap().pose_of(&planet.neighbour(name).unwrap(), time).0
}

#[test]
fn the_stock_system_has_its_33_bodies_and_no_fault() {
    let Some(root) = shared("corpus/orbiter") else { return };
    let (builder, warnings) = watched(&root);
    let earth = builder.build().unwrap();
    let names: Vec<_> = earth.bodies().collect();
    assert_eq!((names.len(), &names[..5]), (33, &["Sun", "Mercury", "Venus", "Earth", "Moon"][..]));
    let stand_in = ": there are no tiles for the whole of Earth, so the built-in Earth stands in";
    assert_eq!(warnings(), [stand_in]);
    assert_eq!(earth.radius_m(), 6_371_010.0);
    assert_eq!(earth.neighbour("saturn").unwrap().radius_m(), 58_232_000.0);
    for name in names {
        assert_eq!(earth.neighbour(name).unwrap().name(), name);
    }
    assert!(
        warnings().iter().all(|warning| warning.contains("there are no tiles")),
        "{:?}",
        warnings()
    );
    let unknown = earth.neighbour("Pluto").unwrap_err().to_string();
    assert!(unknown.contains("no body Pluto") && unknown.contains("Nereid"), "{unknown}");
}

#[test]
fn tables_and_elements_give_the_format_pages_vectors() {
    let Some(earth) = stock() else { return };
    let spherical = [
        ("Earth", 51_544.5, [1.751_923_86, -0.000_003_97, 0.983_327_68], [-23.03332, 1.14119]),
        ("Earth", 60_000.25, [2.723_457_96, -0.000_016_27, 0.989_769_64], [-9.17502, 93.67568]),
        ("Mars", 60_000.25, [1.991_088_55, 0.029_134_82, 1.622_937_38], [11.94184, 138.4319]),
    ];
    for (name, mjd, [lng_rad, lat_rad, distance_au], subsolar) in spherical {
        let time = Time::from_mjd(mjd);
        let expected =
            LatLng::new(f64::to_degrees(lat_rad), f64::to_degrees(lng_rad)).up() * distance_au;
        assert!((heliocentric(&earth, name, time) / AU_M).distance(expected) < 2e-8, "{name}");
        let sun = earth.neighbour(name).unwrap().subsolar_point(time);
        assert!(apart_deg(sun.up(), subsolar) < 2e-5, "{name}: {sun:?}");
    }
    let time = Time::from_mjd(60_000.25);
    let vesta = DVec3::new(345.404_145, 121.487_728, -45.655_117) * 1e9;
    assert!(heliocentric(&earth, "Vesta", time).distance(vesta) < 2e3);
    let sun = earth.neighbour("Vesta").unwrap().subsolar_point(time);
    assert!(apart_deg(sun.up(), [7.1076, 119.723]) < 2e-4, "{sun:?}");
}

/// The points under the Sun and the Moon and the Moon's distance in km, from PyEphem 4.2.
const ALMANAC: [(&str, [f64; 2], [f64; 2], f64); 5] = [
    ("1960-03-08T16:00", [-4.705, -57.297], [16.872, 67.853], 400_333.0),
    ("1985-06-10T17:00", [23.046, -75.149], [-6.354, -158.013], 400_289.0),
    ("2010-09-12T18:00", [4.011, -90.944], [-21.261, -35.935], 374_409.0),
    ("2035-01-14T19:00", [-21.226, -102.735], [-2.922, -43.868], 383_446.0),
    ("2060-04-16T20:00", [10.612, -120.115], [-14.094, 69.753], 405_001.0),
];

#[test]
fn the_sun_and_the_moon_stand_where_an_almanac_has_them_for_a_century() {
    for earth in [Planet::earth().unwrap()].into_iter().chain(stock()) {
        let moon = earth.neighbour("Moon").unwrap();
        for (date, subsolar, sublunar, distance_km) in ALMANAC {
            let time = date.parse().unwrap();
            let (centre, turn) = earth.pose_of(&moon, time);
            let errors_deg =
                [apart_deg(earth.subsolar_point(time).up(), subsolar), apart_deg(centre, sublunar)];
            println!("{date}: the Sun and the Moon are {errors_deg:.3?} degrees off");
            assert!(errors_deg.iter().all(|&error| error < 0.3));
            assert!((centre.length() / 1e3 - distance_km).abs() < 200.0, "{date}");
            // Libration turns the Moon's face by up to 10.4°.
            assert!((turn * DVec3::X).angle_between(-centre).to_degrees() < 10.5, "{date}");
        }
    }
}

/// The configs' rotations are fits to the IAU's, which owe nothing to the mean elements.
#[test]
fn each_locked_moon_faces_its_planet() {
    let Some(earth) = stock() else { return };
    let families = [
        ("Mars", "Phobos Deimos"),
        ("Jupiter", "Io Europa Ganymede Callisto"),
        ("Saturn", "Mimas Enceladus Tethys Dione Rhea Titan Iapetus"),
        ("Uranus", "Miranda Ariel Umbriel Titania Oberon"),
    ];
    let mut worst_deg: f64 = 0.0;
    for (planet, moons) in families {
        let planet = earth.neighbour(planet).unwrap();
        for moon in moons.split(' ').map(|name| earth.neighbour(name).unwrap()) {
            let off_deg = [40_000.0, 51_544.5, 57_082.0, 62_000.0].map(|mjd| {
                moon.pose_of(&planet, Time::from_mjd(mjd)).0.angle_between(DVec3::X).to_degrees()
            });
            println!("{}: {off_deg:.1?} degrees", moon.name());
            worst_deg = off_deg.into_iter().fold(worst_deg, f64::max);
        }
    }
    assert!(worst_deg < 10.0);
}

#[test]
fn moons_are_seen_from_earth_where_another_program_has_them() {
    const LIGHT_M_PER_DAY: f64 = 299_792_458.0 * 86_400.0;
    // From PyEphem for 2015-03-01: east, south and toward Earth, in the planet's radii.
    let known = [
        ("Mars", "Phobos", [-0.22, -1.19, 2.52]),
        ("Mars", "Deimos", [5.55, -1.4, -3.88]),
        ("Jupiter", "Io", [-5.49, -1.9, 1.15]),
        ("Jupiter", "Callisto", [-20.01, -6.9, 15.44]),
        ("Saturn", "Rhea", [-5.53, 2.63, 6.3]),
        ("Saturn", "Titan", [-3.26, -8.62, -18.34]),
        ("Saturn", "Iapetus", [-58.48, -13.91, 6.96]),
        ("Uranus", "Miranda", [-2.55, -0.67, -4.9]),
        ("Uranus", "Oberon", [-7.31, -23.14, -2.79]),
    ];
    let Some(earth) = stock() else { return };
    let now: Time = "2015-03-01".parse().unwrap();
    let errors_deg = known.map(|(planet, moon, seen)| {
        let place = |name, time| earth.pose_of(&earth.neighbour(name).unwrap(), time).0;
        let then = Time::from_mjd(now.mjd() - place(planet, now).length() / LIGHT_M_PER_DAY);
        let away = place(planet, then).normalize();
        let east = DVec3::Z.cross(away).normalize();
        let offset = place(moon, then) - place(planet, then);
        let own = [east, east.cross(away), -away].map(|axis| offset.dot(axis));
        DVec3::from(own).angle_between(seen.into()).to_degrees()
    });
    println!("{errors_deg:.1?} degrees along their orbits");
    for ((_, moon, _), error_deg) in known.into_iter().zip(errors_deg) {
        assert!(error_deg < if moon == "Iapetus" { 10.0 } else { 2.0 }, "{moon}");
    }
}

#[test]
fn without_tables_the_planets_follow_mean_orbits_that_agree_with_them() {
    let Some(exact) = stock() else { return };
    let names = ["Mercury", "Venus", "Earth", "Mars", "Jupiter", "Saturn", "Uranus", "Neptune"];
    let list: String = (1..).zip(names).map(|(n, name)| format!("Planet{n} = {name}\n")).collect();
    let paths = names.map(|name| format!("Config/{name}.cfg"));
    let mut files: Vec<_> = paths.iter().map(|path| (path.as_str(), "")).collect();
    files.push(("Config/Sol.cfg", &list));
    let root = folder_of(&files);
    let mean = Planet::open(root.path()).unwrap();
    for (name, mjd) in names.into_iter().flat_map(|name| [(name, 37_000.0), (name, 69_000.0)]) {
        let [exact, mean] = [&exact, &mean].map(|it| heliocentric(it, name, Time::from_mjd(mjd)));
        assert!(exact.distance(mean) < 0.2f64.to_radians() * exact.length(), "{name}");
    }
}

#[test]
fn elements_may_refer_to_the_planets_equator_and_moons_may_have_moons() {
    let circle = "HasElements = TRUE\nSemiMajorAxis = 1e8\nMass = 1e22";
    let root = folder_of(&[
        ("Config/Sol.cfg", "Planet1 = Add\\Tilted\nTop:Moon1 = Round\nTop:Moon1:Moon1 = Pebble"),
        (
            "Config/add/tilted.cfg",
            "Name = Top\nMass = 6e24\nObliquity = 0.5\nLAN = 1\nInitPos = 1.5e11 0 0\nInitVel = 0 0 3e4",
        ),
        ("Config/Round.cfg", &format!("{circle}\nElReference = ParentEquator")),
        ("Config/Pebble.cfg", "HasElements = TRUE\nSemiMajorAxis = 1e6"),
    ]);
    let top = Planet::builder().folder(root.path()).body("Top").build().unwrap();
    let [round, pebble] = ["Round", "Pebble"].map(|name| top.neighbour(name).unwrap());
    let start = Time::default();
    assert!(heliocentric(&top, "Top", start).distance(DVec3::X * 1.5e11) < 1.0);
    let minute_later = Time::from_mjd(start.mjd() + 1.0 / 1440.0);
    assert!((heliocentric(&top, "Top", minute_later).y - 60.0 * 3e4).abs() < 10.0);
    for time in [0.3, 1.1].map(|days| Time::from_mjd(start.mjd() + days)) {
        let centre = top.pose_of(&round, time).0;
        assert!(centre.z.abs() < 1.0 && (centre.length() - 1e8).abs() < 1.0, "{centre}");
        assert!((round.pose_of(&pebble, time).0.length() - 1e6).abs() < 1.0);
    }
}

#[test]
fn a_bad_body_costs_only_itself() {
    let root = folder_of(&[
        ("Config/Sol.cfg", "Planet1 = Gone\nPlanet2 = Mars\nMars:Moon1 = Mars\nMars:Moon2 = Lost"),
        ("Config/Mars.cfg", "Size = 3e6"),
        ("Config/Mars/Data/Vsop87B.dat", "5\n1\n1 2"),
        ("Config/Lost.cfg", "\nHasElements = TRUE\nSemiMajorAxis = 1e7\nEccentricity = 3"),
    ]);
    let (builder, warnings) = watched(root.path());
    let mars = builder.body("mars").build().unwrap();
    assert_eq!(mars.bodies().collect::<Vec<_>>(), ["Sun", "Mars", "Lost"]);
    let distance_au = heliocentric(&mars, "Mars", Time::from_mjd(60_000.25)).length() / AU_M;
    assert!((distance_au - 1.6229).abs() < 1e-3);
    let expected = [
        "/Config/Sol.cfg: line 1: Planet1 should be the name of a .cfg file under Config, not `Gone`",
        "/Config/Sol.cfg: line 3: Mars:Moon1 should be a body that is not listed already, not `Mars`",
        "/Config/Lost.cfg: line 2: HasElements should be followed by the SemiMajorAxis and Eccentricity of an orbit, not `TRUE`",
        "/Config/Lost.cfg: Lost has no orbital elements, so it is left out of the sky",
        ": there are no tiles for Mars",
        "/Config/Mars/Data/Vsop87B.dat: the file is cut short",
    ];
    assert_eq!(warnings(), expected);
}
