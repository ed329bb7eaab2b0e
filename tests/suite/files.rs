//! `terrella render` on planet folders: encodings, precedence, letter case and damage.

use std::fs;
use std::path::Path;

use crate::support::pictures::read_png;
use crate::support::tile_files::{elv_u8, put, solid_dds};
use crate::support::{shared, terrella};

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

struct Rendered {
    picture: image::RgbImage,
    json: serde_json::Value,
    warnings: String,
}

fn albedo(source: &Path, options: &str, overlay: Option<&Path>) -> Rendered {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out.png");
    let command = terrella("render --show albedo --json -o").arg(&file).arg(source).words(options);
    let outcome = overlay
        .into_iter()
        .fold(command, |command, overlay| command.arg("--overlay").arg(overlay))
        .succeeds();
    Rendered { picture: read_png(&file), json: outcome.json(), warnings: outcome.stderr }
}

/// The colours of the four quarters of a picture: NW, NE, SW, SE.
fn quarters(picture: &image::RgbImage) -> [[u8; 3]; 4] {
    [(1, 1), (3, 1), (1, 3), (3, 3)]
        .map(|(x, y)| picture.get_pixel(x * picture.width() / 4, y * picture.height() / 4).0)
}

/// Over the corner of the four level-5 tiles of the eastern hemisphere.
const EASTERN_CORNER: &str = "--at 0,90,1000000 --size 64x64";

#[test]
fn every_encoding_and_size_gives_its_colour_whatever_the_letter_case() {
    let folder = tempfile::tempdir().unwrap();
    let planet = folder.path().join("Möön base");
    put(&planet, "möön BASE.CFG", "size = 6371e3");
    put(&planet, "SURF/05/000000/000002.DDS", solid_dds("DXT1", 128, true, RED));
    put(&planet, "SURF/05/000000/000003.dds", solid_dds("DXT3", 256, true, GREEN));
    put(&planet, "SURF/05/000001/000002.Dds", solid_dds("DXT5", 512, true, BLUE));
    put(&planet, "SURF/05/000001/000003.dds", solid_dds("", 1024, false, [255, 255, 0]));
    let rendered = albedo(&planet, EASTERN_CORNER, None);
    assert_eq!(quarters(&rendered.picture), [RED, GREEN, BLUE, [255, 255, 0]]);
    assert!(!rendered.warnings.contains("warning"), "{}", rendered.warnings);
}

#[test]
fn damaged_tiles_are_each_reported_once_and_their_ancestor_stands_in() {
    let folder = tempfile::tempdir().unwrap();
    let whole = solid_dds("DXT1", 512, false, GREEN);
    put(folder.path(), "Surf/04/000000/000001.dds", solid_dds("DXT1", 512, false, RED));
    put(folder.path(), "Surf/05/000000/000002.dds", []);
    put(folder.path(), "Surf/05/000000/000003.dds", &whole[..whole.len() / 2]);
    put(folder.path(), "Surf/05/000001/000002.dds", &whole);
    put(folder.path(), "Elev/05/000001/000003.elv", &elv_u8(1.0, 0.0, |_, _| 0)[..500]);
    let Rendered { picture, json, warnings } = albedo(folder.path(), EASTERN_CORNER, None);
    assert_eq!(quarters(&picture), [RED, RED, GREEN, RED]);
    assert_eq!(json["tiles_failed"], 3);
    for fault in [
        "000002.dds: Surf 5/0/2: the file is empty",
        "000003.dds: Surf 5/0/3: the file is cut short",
        "000003.elv: Elev 5/1/3: the file is cut short",
    ] {
        assert_eq!(warnings.matches(fault).count(), 1, "{warnings}");
    }
}

#[test]
fn loose_files_win_over_the_archive_and_fall_through_to_it() {
    let Some(archive) = shared("reference-earth/Textures/Earth/Archive/Surf.tree") else { return };
    let folder = tempfile::tempdir().unwrap();
    let archive = fs::read(archive).unwrap();
    put(folder.path(), "archive/surf.TREE", &archive);
    put(folder.path(), "Surf/05/000000/000002.dds", solid_dds("DXT1", 512, false, RED));
    put(folder.path(), "Surf/05/000000/000003.dds", b"rubbish");
    let view = "--at 0,90,3000000 --size 64x64 --pixel-error 1.5";
    let [both, archived, loose] = ["both", "archive", "cache"]
        .map(|tiles| albedo(folder.path(), &format!("{view} --tiles {tiles}"), None));
    let from_archive = quarters(&archived.picture);
    assert_eq!(quarters(&both.picture), [RED, from_archive[1], from_archive[2], from_archive[3]]);
    assert_eq!([&both.json["tiles_failed"], &archived.json["tiles_failed"]], [1, 0]);
    assert!(quarters(&loose.picture)[0] == RED && quarters(&loose.picture)[3] != from_archive[3]);

    put(folder.path(), "archive/surf.TREE", &archive[..archive.len() / 4]);
    let cut = albedo(folder.path(), view, None);
    assert_eq!(
        cut.warnings.matches("surf.TREE: Surf 4/0/1: the file is cut short").count(),
        1,
        "{}",
        cut.warnings
    );
}

#[test]
fn the_vandenberg_coast_has_the_sea_to_the_west() {
    let (Some(earth), Some(add_on)) = (shared("reference-earth"), shared("corpus/ssv")) else {
        return;
    };
    // The tile's 9.77 km fill the picture's height, and its 8.03 km of width the middle 421 columns.
    let picture =
        albedo(&earth, "--at 34.760742,-120.629883,11800 --size 512x512", Some(&add_on)).picture;
    for (column, stored) in [(10, [54, 75, 82]), (500, [132, 134, 115])] {
        let drawn = picture.get_pixel(45 + column * 421 / 512, 256).0;
        assert!(
            drawn.iter().zip(stored).all(|(drawn, stored)| drawn.abs_diff(stored) < 16),
            "{drawn:?} in column {column}"
        );
    }
}

#[test]
fn a_picture_is_the_same_each_time_and_its_depth_is_along_each_ray() {
    let Some(earth) = shared("reference-earth") else { return };
    let folder = tempfile::tempdir().unwrap();
    let [first, second, depth] =
        ["1.png", "2.png", "depth.tif"].map(|name| folder.path().join(name));
    let render = |workers: &str| {
        terrella("render --at -30,-25,10000 --pitch -20 --size 161x91 --workers")
            .arg(workers)
            .arg(&earth)
    };
    render("1").arg("-o").arg(&first).succeeds();
    render("5").arg("-o").arg(&second).arg("--depth").arg(&depth).succeeds();
    assert!(read_png(&first) == read_png(&second));

    let mut tiff = tiff::decoder::Decoder::new(fs::File::open(depth).unwrap()).unwrap();
    let tiff::decoder::DecodingResult::F32(distances_m) = tiff.read_image().unwrap() else {
        panic!("not 32-bit floats")
    };
    let (eye_m, down) = (6_381_010f64, 20f64.to_radians().sin());
    let to_sea_m =
        eye_m * down - (6_371_010f64.powi(2) - eye_m.powi(2) * (1.0 - down * down)).sqrt();
    assert!((f64::from(distances_m[45 * 161 + 80]) / to_sea_m - 1.0).abs() < 0.01);
    assert_eq!(distances_m[80], f32::INFINITY);
}

#[test]
fn what_cannot_be_opened_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let message = |source: &Path| terrella("info").arg(source).fails(1);
    let empty = message(folder.path());
    assert!(
        ["Surf/", "Archive/", "Config/", "an empty folder"].iter().all(|part| empty.contains(part)),
        "{empty}"
    );
    assert!(message(&folder.path().join("absent")).contains("absent"));
    put(folder.path(), "Archive/Surf.tree", b"PK");
    assert!(message(folder.path()).contains("Surf.tree: it is not a .tree archive"));
    for usage in [
        "--size 0x10",
        "--at 91,0,0",
        "--at 1,2",
        "--fov 180",
        "--off fog",
        "--pixel-error nan",
        "--time soon",
    ] {
        terrella("render -o unused.png").words(usage).fails(2);
    }
}
