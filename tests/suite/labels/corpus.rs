//! Every list of names in a real installation and its add-ons.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use terrella::{LabelType, Planet, Pose};

use super::{Labelled, at_height, view};
use crate::support::pictures::offscreen;
use crate::support::{shared, terrella};

/// A tile that gives any body a Label layer, without which its legend is not read.
fn label_layer() -> crate::support::synthetic::Synthetic {
    super::with_labels(Default::default(), vec![(1, 0.0, 0.0, "Null Island".into())])
}

fn types(roots: &[PathBuf], body: &str) -> Vec<LabelType> {
    let (sender, warned) = mpsc::channel();
    let builder = roots.iter().fold(Planet::builder(), |builder, root| builder.folder(root));
    let builder = builder.on_warning(move |fault| sender.send(fault.to_string()).unwrap_or(()));
    let planet = builder.body(body).source(label_layer()).build().unwrap();
    let mut offscreen = offscreen(&planet);
    warned.try_iter().for_each(drop);
    let types = offscreen.globe().label_types();
    let about_labels = warned.try_iter().filter(|it| !it.contains("/Base/") && !it.contains("/SS"));
    assert_eq!(about_labels.collect::<Vec<_>>(), [""; 0], "{body}");
    types
}

fn lines_with(path: &Path, mark: u8) -> usize {
    let bytes = fs::read(path).unwrap();
    bytes.split(|&byte| byte == b'\n').filter(|line| line.contains(&mark)).count()
}

#[test]
fn every_marker_file_and_legend_of_the_installation_loads_whole() {
    let Some(root) = shared("corpus/orbiter") else { return };
    let (mut lists, mut legends) = (0, BTreeMap::new());
    for folder in fs::read_dir(root.join("Config")).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, has_legend) =
            (folder.file_name().unwrap().to_str().unwrap(), folder.join("Label.cfg").exists());
        let files: Vec<_> =
            fs::read_dir(folder.join("Marker")).into_iter().flatten().flatten().collect();
        if files.is_empty() && !has_legend {
            continue;
        }
        let (body, group) = if name == "Sol" { ("Mars", "sky-markers") } else { (name, "markers") };
        let types = types(std::slice::from_ref(&root), body);
        for path in files.iter().map(|file| file.path()) {
            let list =
                types.iter().find(|it| it.group == group && *it.name == *path.file_stem().unwrap());
            assert_eq!(list.unwrap().count, Some(lines_with(&path, b':')), "{path:?}");
            lists += 1;
        }
        if has_legend {
            legends.insert(
                name.to_owned(),
                types.into_iter().filter(|it| it.group == "places").collect::<Vec<_>>(),
            );
        }
    }
    assert_eq!(lists, 39);
    let counts: Vec<_> = legends.iter().map(|(body, types)| (&body[..], types.len())).collect();
    // Earth has the built-in legend's `c` too.
    assert_eq!(
        counts,
        [("Earth", 6), ("Hyperion", 2), ("Mars", 29), ("Mercury", 11), ("Moon", 15), ("Titan", 23)]
    );
    let line = |body: &str, name| {
        legends[body].iter().find(|it| it.name == name).map(|it| (it.is_on, it.colour))
    };
    assert_eq!(line("Earth", "Water body"), Some((true, [128, 255, 255])));
    assert_eq!(line("Moon", "Satellite features"), Some((false, [192, 128, 64])));
}

#[test]
fn observers_beacons_and_the_add_ons_lists_load_whole() {
    let Some(corpus) = shared("corpus") else { return };
    let counts = |roots: &[&str], body, names: &[&str]| {
        let types = types(&roots.iter().map(|root| corpus.join(root)).collect::<Vec<_>>(), body);
        let count = |name: &&str| types.iter().rfind(|it| it.name == *name).unwrap().count.unwrap();
        names.iter().map(count).collect::<Vec<_>>()
    };
    // The bases of Cape Canaveral and Habana add a beacon each.
    assert_eq!(
        counts(&["orbiter"], "Earth", &["City", "observers", "beacons"]),
        [496, 5, 3250 + 2]
    );
    assert_eq!(counts(&["orbiter"], "Moon", &["bases", "observers", "beacons"]), [1, 1, 1]);
    assert_eq!(counts(&["orbiter", "ssu-2010"], "Earth", &["observers"]), [5]);
    assert_eq!(counts(&["orbiter", "ssv"], "Earth", &["observers"]), [13 + 4]);
    assert_eq!(counts(&["orbiter", "nassp"], "Earth", &["Apollo Earth Landmarks"]), [287]);
    assert_eq!(counts(&["orbiter", "nassp"], "Moon", &["Apollo Navigation Landmarks"]), [21]);
}

#[test]
fn the_apollo_add_ons_own_system_has_its_lists() {
    let Some(config) = shared("corpus/nassp/Config/ProjectApollo") else { return };
    let text =
        |name: &str| String::from_utf8_lossy(&fs::read(config.join(name)).unwrap()).into_owned();
    let root = super::root(&[
        ("Config/Sol.cfg", "Name = Sol\nPlanet1 = Earth\nEarth:Moon1 = Moon"),
        ("Config/Earth.cfg", &text("Earth.cfg")),
        ("Config/Moon.cfg", &text("Moon.cfg")),
        ("Config/Sol/Marker/Stars.mkr", &text("Sol/Marker/Apollo AGC navigation stars.mkr")),
    ]);
    for (body, observers) in [("Earth", 16), ("Moon", 8)] {
        let types = types(&[root.path().to_owned()], body);
        let count = |name| types.iter().find(|it| it.name == name).unwrap().count;
        assert_eq!([count("observers"), count("Stars")], [Some(observers), Some(37)]);
    }
}

#[test]
fn markers_are_drawn_and_found_where_their_files_put_them() {
    let Some(root) = shared("corpus/orbiter") else { return };
    let planet = Planet::open(&root).unwrap();
    let mut offscreen = offscreen(&planet);
    offscreen.globe().switch_labels("all", false).unwrap();
    offscreen.globe().switch_labels("markers", true).unwrap();
    let drawn = Labelled::new(&mut offscreen, &view(&planet, Pose::new(31.0, 121.0, 500e3)));
    let [x, y] = drawn.still.project(at_height(31.22222, 121.45806, 0.0));
    assert_eq!(drawn.labels[0].text, "Shanghai");
    assert!((drawn.labels[0].anchor_px[0] - x).hypot(drawn.labels[0].anchor_px[1] - y) < 0.05);
    let drawn = Labelled::new(&mut offscreen, &view(&planet, Pose::new(-23.5, -46.6, 500e3)));
    assert_eq!(drawn.labels[0].text, "São Paulo");

    let folder = tempfile::tempdir().unwrap();
    let sought = [
        ("Moon", "brighton beach", "Brighton Beach"),
        ("Earth", "vne", "VNE 108.20"),
        ("Io", "M31", "M31"),
        ("Titan", "saturn", "Saturn"),
    ];
    for (body, name, text) in sought {
        let render = terrella(
            "render --size 320x200 --quality low --off atmosphere,clouds,bases,rings --json -o a.png",
        );
        let render = render.arg(&root).words("--body").arg(body).arg("--at").arg(name);
        let labels = render.in_folder(folder.path()).succeeds().json()["labels"].take();
        assert!(labels.as_array().unwrap().contains(&text.into()), "{name}: {labels}");
    }
}
