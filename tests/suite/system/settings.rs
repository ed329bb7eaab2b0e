//! `Orbiter.cfg`, and what wins over it.

use terrella::{Effect, Effects, Interpolation, LatLng, Planet, Pose, TileFiles};

use super::{folder_of, watched};
use crate::support::pictures::{Still, albedo_view, offscreen, read_png};
use crate::support::terrella;
use crate::support::tile_files::{elv_u8, put, solid_dds};

const SITE: LatLng = LatLng::new(10.0, 10.0);

/// A root with these settings and a Mars that is 700 m high, whose tiles are in `tiles`.
fn root_with(settings: &str, tiles: &str) -> tempfile::TempDir {
    let root = folder_of(&[("orbiter.CFG", settings), ("Config/Mars.cfg", "Size = 3e6")]);
    let tile = format!("{tiles}/Mars/Elev/04/000000/000001.elv");
    put(root.path(), &tile, elv_u8(1.0, 700.0, |_, _| 0));
    root
}

fn mars(root: &tempfile::TempDir) -> terrella::PlanetBuilder {
    Planet::builder().folder(root.path()).body("Mars")
}

fn height_m(builder: terrella::PlanetBuilder) -> f64 {
    builder.build().unwrap().height_m(SITE, Interpolation::Linear).unwrap()
}

#[test]
fn folders_are_where_the_settings_put_them() {
    let root =
        root_with("PlanetTexDir = .\\big disk\\Planets\\\nConfigDir = Mine", "Big Disk/planets");
    put(root.path(), "Mine/Mars.cfg", "Size = 4e6");
    assert_eq!((height_m(mars(&root)), mars(&root).build().unwrap().radius_m()), (700.0, 4e6));

    let root = root_with("\nPlanetTexDir = Q:\\Planets", "Textures");
    let (builder, warnings) = watched(root.path());
    assert_eq!(height_m(builder.body("Mars")), 700.0);
    let fault =
        "/orbiter.CFG: line 2: PlanetTexDir should be a folder that exists, not `Q:\\Planets`";
    assert_eq!(warnings(), [fault.replace('\\', "/")]);
}

#[test]
fn settings_cannot_make_a_tool_write_outside_the_root() {
    let both = folder_of(&[
        ("Root/Orbiter.cfg", "PlanetTexDir = ..\\Other"),
        ("Root/Config/Earth.cfg", ""),
    ]);
    put(both.path(), "Other/Earth/Elev/04/000000/000001.elv", elv_u8(1.0, 700.0, |_, _| 0));
    let run = |words: &str| terrella(words).in_folder(both.path());
    assert_eq!(run("height Root --at 10,10").succeeds().stdout.trim(), "700.000");
    for words in ["pack Root", "edit Root raise --at 10,10 --radius 1000 --height 5"] {
        assert!(run(words).fails(1).contains("outside it"), "{words}");
    }
    assert_eq!(std::fs::read_dir(both.path().join("Other/Earth")).unwrap().count(), 1);
}

#[test]
fn only_written_keys_count_and_the_callers_choice_wins() {
    let plain = mars(&root_with("", "Textures")).build().unwrap();
    assert_eq!((plain.effects(), plain.interpolation()), (Effects::ALL, Interpolation::Linear));
    let settings = "EnableClouds = FALSE\nEnableNightlights = TRUE\nElevationMode = 2";
    let written = mars(&root_with(settings, "Textures")).build().unwrap();
    assert_eq!(written.effects(), Effects::ALL.with(Effect::Clouds, false));
    assert_eq!(written.interpolation(), Interpolation::Cubic);

    let smooth = root_with("ElevationMode = 0", "Textures");
    assert_eq!(height_m(mars(&smooth)), 0.0);
    assert_eq!(height_m(mars(&smooth).elevation(Some(Interpolation::Linear))), 700.0);
    let archives = root_with("TileLoadFlags = 2", "Textures");
    assert_eq!(height_m(mars(&archives)), 0.0);
    assert_eq!(height_m(mars(&archives).files(TileFiles::Both)), 700.0);
    for (root, option) in [(&smooth, "--elevation linear"), (&archives, "--tiles both")] {
        let height = terrella("height --body Mars --at 10,10").arg(root.path()).words(option);
        assert_eq!(height.succeeds().stdout.trim(), "700.000");
    }
}

#[test]
fn the_level_cap_stops_drawing_four_levels_past_it() {
    let root = root_with("PlanetMaxPatchLevel = 5", "Textures");
    let tile = terrella::TileId::containing(12, SITE);
    let name = format!("Textures/Mars/Surf/12/{:06}/{:06}.dds", tile.row(), tile.column());
    put(root.path(), &name, solid_dds("DXT1", 512, false, [255; 3]));
    let planet = mars(&root).build().unwrap();
    let view = albedo_view(&planet, Pose::new(10.0, 10.0, 900.0), [32, 32]);
    assert_eq!(Still::settled(&mut offscreen(&planet), &view).stats.max_level, 9);
}

#[test]
fn the_command_line_switches_on_what_the_settings_have_off() {
    let root = root_with("EnableBackgroundStars = FALSE", "Textures");
    let brightest = |options: &str| {
        let picture = root.path().join("sky.png");
        let render =
            terrella("render --body Mars --size 64x64 --at 0,0,1e4 --pitch 90 --sun 0,180");
        render.arg(root.path()).words(options).arg("-o").arg(&picture).succeeds();
        read_png(&picture).into_raw().into_iter().max().unwrap()
    };
    assert_eq!(brightest(""), 0);
    assert!(brightest("--on stars") > 100);
}
