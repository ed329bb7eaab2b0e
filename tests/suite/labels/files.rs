//! Legends, marker files and `Orbiter.cfg`, and the switches over them.

use std::sync::mpsc;

use terrella::{ErrorKind, Planet, Pose};

use super::{Labelled, at_height, root, switched_on, view};
use crate::support::pictures::offscreen;

const FILES: [(&str, &str); 6] = [
    ("Config/Sol.cfg", "Name = Sol\nPlanet1 = Orb"),
    ("Config/Orb.cfg", "Size = 6371010\nBEGIN_NAVBEACON\nVOR ABC 0 -2 110.5 900\nEND_NAVBEACON"),
    ("Config/Orb/LABEL.CFG", "M x D 255 0 0 Mons\nV o S 0 0 255 Vallis"),
    ("Textures/Orb/Label/01/000000/000000.lab", "M 2 -3 0 Peak\nV 2 3 0 Dale\nX 0 3 0 Unlisted\n"),
    (
        "Config/Orb/marker/Probes.MKR",
        "BEGIN_HEADER\nInitialState on\nShapeIdx 5\nColourIdx 3\nEND_HEADER\n357 0 : Lander\n0 x : Bad",
    ),
    ("Config/Sol/Marker/Stars.mkr", "BEGIN_HEADER\nInitialState on\nEND_HEADER\n0 0 : Aries"),
];

/// The planet of `FILES`, with more, or with others in their place; and its warnings about labels.
fn open(more: &[(&str, &str)]) -> (Planet, mpsc::Receiver<String>, tempfile::TempDir) {
    let root = root(&[&FILES, more].concat());
    let (sender, warned) = mpsc::channel();
    let builder = Planet::builder().folder(root.path()).body("Orb");
    let builder = builder.on_warning(move |fault| sender.send(fault.to_string()).unwrap_or(()));
    let planet = builder.build().unwrap();
    warned.try_iter().for_each(drop);
    (planet, warned, root)
}

const ABOVE: Pose = Pose::new(0.0, 0.0, 760e3);

#[test]
fn types_start_as_their_files_say_and_are_switched_by_name_or_group() {
    let (planet, warned, _root) = open(&[]);
    let (mut offscreen, view) = (offscreen(&planet), view(&planet, ABOVE));
    let drawn = Labelled::new(&mut offscreen, &view);
    assert_eq!(drawn.names(), ["Lander", "Peak"]);
    assert_eq!(drawn.still.colour_of(at_height(2.0, -3.0, 0.0)), [255, 0, 0]);
    assert_eq!(drawn.still.colour_of(at_height(0.0, -3.0, 0.0)), [255, 0, 255]);
    let warnings: Vec<_> = warned.try_iter().collect();
    assert!(matches!(&warnings[..], [only] if only.contains("Probes.MKR: line 7")), "{warnings:?}");

    let steps: [(&str, bool, &[&str]); 5] = [
        ("vallis", true, &["Dale", "Lander", "Peak"]),
        ("Places", false, &["Lander"]),
        ("beacons", true, &["ABC 110.50", "Lander"]),
        ("markers/probes", false, &["ABC 110.50"]),
        ("all", false, &[]),
    ];
    for (name, is_on, names) in steps {
        offscreen.globe().switch_labels(name, is_on).unwrap();
        assert!(offscreen.globe().needs_update());
        let drawn = Labelled::new(&mut offscreen, &view);
        assert_eq!((&drawn.names()[..], drawn.inked().is_empty()), (names, names.is_empty()));
    }
    let fault = offscreen.globe().switch_labels("Crater", true).unwrap_err();
    assert_eq!(fault.kind(), ErrorKind::InvalidArgument);
    assert!(fault.to_string().contains("Mons, Vallis, Probes"), "{fault}");
}

#[test]
fn only_the_bits_that_orbiter_cfg_writes_count() {
    let cases = [
        ("", "Mons Probes Stars bases vessel-names vessel-markers"),
        ("SurfMarkers = 62", "Stars vessel-markers"),
        ("SurfMarkers = 19\nPlanetarium = 1028", "beacons bodies vessel-markers"),
        ("SurfMarkers = 33\nPlanetarium = 1029", "Mons Probes Stars vessel-markers ecliptic-grid"),
        ("Planetarium = 3", "Mons Probes bases vessel-names vessel-markers celestial-grid"),
    ];
    for (settings, on) in cases {
        let (planet, _, _root) = open(&[("Orbiter.cfg", settings)]);
        assert_eq!(switched_on(&mut offscreen(&planet)).join(" "), on, "{settings}");
    }
}

#[test]
fn label_format_2_starts_markers_off_and_marker_path_moves_them() {
    let (planet, _, _root) = open(&[("Config/Orb.cfg", "LabelFormat = 2")]);
    assert_eq!(switched_on(&mut offscreen(&planet))[..2], ["Mons", "Stars"]);
    let (planet, _, _root) = open(&[
        ("Config/Orb.cfg", "MarkerPath = .\\elsewhere\\"),
        ("Elsewhere/Label.cfg", "V x S 1 2 3 Glen"),
        ("Elsewhere/Wrecks.mkr", "InitialState on"),
    ]);
    assert_eq!(switched_on(&mut offscreen(&planet))[..3], ["Glen", "Wrecks", "Stars"]);
}

#[test]
fn a_marker_list_shows_within_its_distance_factor() {
    let list = "InitialState on\nDistanceFactor 2\n0 0 : Lander";
    let (planet, _, _root) = open(&[("Config/Orb/marker/Probes.MKR", list)]);
    let farthest_m = 2.0 * planet.radius_m() / (0.6 * 22.5f64.to_radians().tan());
    let mut offscreen = offscreen(&planet);
    offscreen.globe().switch_labels("sky-markers", false).unwrap();
    for (part, names) in [(0.99, &["Lander"][..]), (1.01, &[])] {
        let pose = Pose::new(0.0, 0.0, part * farthest_m - planet.radius_m());
        assert_eq!(Labelled::new(&mut offscreen, &view(&planet, pose)).names(), names);
    }
}

#[test]
fn a_bad_label_or_tile_costs_only_itself() {
    let (planet, warned, _root) = open(&[
        ("Textures/Orb/Label/01/000000/000000.lab", "M 2 east 0 Lost\nM 2 -3 0 Peak\n"),
        ("Textures/Orb/Label/02/000000/000000.lab", "\0\u{1}rubbish"),
        ("Config/Orb/marker/Probes.MKR", ""),
    ]);
    let drawn = Labelled::new(&mut offscreen(&planet), &view(&planet, ABOVE));
    assert_eq!((drawn.names(), drawn.still.stats.tiles_failed), (vec!["Peak"], 1));
    let warnings: Vec<_> = warned.try_iter().collect();
    assert_eq!(warnings.len(), 2);
    assert!(warnings.iter().all(|it| it.contains("000000.lab: Label ") && it.contains("line 1")));
}
