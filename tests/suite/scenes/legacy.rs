//! `.tex` planets, through the program.

use std::path::Path;

use image::RgbaImage;
use terrella::{LatLng, Planet, Pose};

use crate::support::pictures::{Still, albedo_view, offscreen};
use crate::support::tile_files::{elv_u8, put, solid_dds};
use crate::support::{shared, terrella};

const BANDS: [&[u32]; 4] = [&[4], &[4, 8], &[6, 12, 16, 16], &[6, 12, 18, 24, 28, 30, 32, 32]];
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

/// An uncompressed image. `colour` takes a texel's centre, from the top left.
pub(super) fn image(side: u32, colour: impl Fn(f64, f64) -> [u8; 4]) -> Vec<u8> {
    let mut file = solid_dds("", side, false, [0; 3])[..128].to_vec();
    let centre = |index: u32| (f64::from(index) + 0.5) / f64::from(side);
    for index in 0..side * side {
        let [red, green, blue, alpha] = colour(centre(index % side), centre(index / side));
        file.extend([blue, green, red, alpha]);
    }
    file
}

/// Levels 1 to `last`, laid out as the format describes.
fn tex(last: usize, side: u32, colour: impl Fn(LatLng) -> [u8; 4]) -> Vec<u8> {
    let patch = |[north, west, height, width]: [f64; 4], sign: f64| {
        image(side, |u, v| {
            colour(LatLng::new(sign * (north - v * height), sign * (west + u * width)))
        })
    };
    let mut file = patch([90.0, -180.0, 180.0, 360.0], 1.0).repeat(3);
    file.extend([-180.0, 0.0].map(|west| patch([90.0, west, 180.0, 180.0], 1.0)).concat());
    for (bands, sign) in BANDS[..last - 4].iter().flat_map(|bands| [(bands, 1.0), (bands, -1.0)]) {
        let height = 90.0 / bands.len() as f64;
        for (band, &count) in bands.iter().enumerate() {
            let (north, width) = (90.0 - band as f64 * height, 360.0 / f64::from(count));
            for column in 0..count {
                file.extend(patch(
                    [north, -180.0 + f64::from(column) * width, height, width],
                    sign,
                ));
            }
        }
    }
    file
}

/// A colour that is smooth over the whole globe and different everywhere.
fn compass(point: LatLng) -> [u8; 4] {
    let [x, y, z] = point.up().to_array().map(|axis| (127.5 + 127.0 * axis) as u8);
    [x, y, z, 255]
}

pub(super) fn export(root: &Path, words: &str) -> RgbaImage {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.png");
    terrella("export").arg(root).words(words).arg("-o").arg(&path).succeeds();
    image::open(path).unwrap().into_rgba8()
}

fn colour_at(root: &Path, layer: &str, level: u8, lat: f64, lng: f64) -> [u8; 4] {
    let bounds = format!("{lng},{lat},{},{}", lng + 1e-5, lat + 1e-5);
    export(root, &format!("--body Old --layer {layer} --level {level} --bounds {bounds}"))[(0, 0)].0
}

fn root_with(config: &str, files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    put(root.path(), "Config/Old.cfg", config);
    for (name, bytes) in files {
        put(root.path(), &format!("Textures/{name}"), bytes);
    }
    root
}

#[test]
fn every_level_is_in_place_and_has_no_seams() {
    // So few texels that an edge which is not blended into its neighbour would show as a step.
    let root = root_with("", &[("old.TEX", &tex(8, 16, compass))]);
    for (level, row, column) in [(4, 0, 0), (5, 1, 3), (6, 0, 0), (6, 3, 5), (7, 5, 15), (7, 7, 2)]
    {
        let tile = terrella::TileId::new(level, row, column).unwrap();
        let picture = export(root.path(), &format!("--body Old --layer Surf --tile {tile}"));
        for (x, y, found) in picture.enumerate_pixels() {
            let [u, v] = [x, y].map(|index| (f64::from(index) + 0.5) / 512.0);
            let expected = compass(tile.bounds().point(u, v));
            let error = (0..3).map(|channel| found[channel].abs_diff(expected[channel])).max();
            assert!(error <= Some(9), "{tile} at {x},{y}: {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn sparse_levels_lie_over_level_8_and_southern_ones_are_turned() {
    const NONE: u32 = u32::MAX;
    let mut records = vec![[NONE, NONE, NONE, 0, 0, 0, 0, 0]; 366];
    // Sydney's level 9 is only a link. Its stored top left quarter is the south-east one.
    (records[244][6], records[364][4], records[365]) = (364, 365, [0, NONE, NONE, 2, 0, 0, 0, 0]);
    let numbers = [366].into_iter().chain(records.into_iter().flatten());
    let table = [b"PLTS0101".to_vec(), numbers.flat_map(u32::to_le_bytes).collect()].concat();
    let halves = image(64, |_, v| if v < 0.5 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    let green = tex(8, 64, |_| [0, 255, 0, 255]);
    let files = [("Old.tex", &green[..]), ("Old_tile.bin", &table), ("Old_tile.tex", &halves)];
    let root = root_with("", &files);
    // The root spans 45° to 33.75° S and 141.43° to 154.29° E, so this is 39.375° to 36.56° S from 151.07° E.
    let colour = |lat, lng| colour_at(root.path(), "Surf", 9, lat, lng)[..3].to_vec();
    assert_eq!([colour(-39.0, 152.0), colour(-37.0, 152.0)], [RED, BLUE]);
    assert_eq!([colour(-36.0, 152.0), colour(-39.0, 150.0)], [GREEN, GREEN]);
    let alpha = |lat| colour_at(root.path(), "Mask", 9, lat, 152.0)[3];
    assert_eq!([alpha(-39.0), alpha(-36.0)], [0, 255]);

    put(root.path(), "Config/Old.cfg", "MaxPatchResolution = 9");
    assert_eq!(colour(-39.0, 152.0), GREEN);
}

#[test]
fn masks_are_counted_through_their_flags() {
    let lit_coast = image(16, |u, _| if u < 0.5 { [0; 4] } else { [255, 255, 0, 255] });
    let dark_lights = image(16, |_, _| [0, 0, 255, 0]);
    // The older form, for level 5 alone.
    let flags = [5, 5, 1, 2, 5, 1, 7, 1, 1, 1];
    let (surface, masks) = (tex(5, 16, compass), [dark_lights, lit_coast].concat());
    let root = root_with(
        "",
        &[("Old.tex", &surface), ("Old_lmask.bin", &flags), ("Old_lmask.tex", &masks)],
    );
    let mask = |lat, lng| colour_at(root.path(), "Mask", 4, lat, lng);
    assert_eq!([mask(45.0, -135.0), mask(45.0, -45.0)], [[0, 0, 0, 255], [0; 4]]);
    assert_eq!(mask(45.0, 45.0), [0, 0, 255, 255]);
    assert_eq!([mask(-45.0, 170.0), mask(-45.0, 100.0)], [[0; 4], [255, 255, 0, 255]]);

    put(root.path(), "Textures/Old_lmask.tex", &masks[..masks.len() / 2]);
    let outcome = terrella("info --body Old --json").arg(root.path()).succeeds();
    assert!(outcome.stderr.contains("calls for 2 images"), "{}", outcome.stderr);
    assert!(outcome.json()["layers"]["Mask"].is_null());
}

#[test]
fn quadtree_tiles_win_unless_the_config_asks_for_legacy_files_that_exist() {
    let root = root_with("", &[]);
    for column in 0..2 {
        let tile = format!("04/000000/00000{column}");
        put(
            root.path(),
            &format!("Textures/Old/Surf/{tile}.dds"),
            solid_dds("DXT1", 512, false, RED),
        );
        put(root.path(), &format!("Textures/Old/Elev/{tile}.elv"), elv_u8(1.0, 0.0, |_, _| 9));
    }
    let outcome = |config: &str| {
        put(root.path(), "Config/Old.cfg", config);
        let height = terrella("height --body Old --at 1,1").arg(root.path()).succeeds().stdout;
        (colour_at(root.path(), "Surf", 5, 1.0, 1.0)[..3].to_vec(), height.trim().parse().unwrap())
    };
    assert_eq!(outcome("TileFormat = 1"), (RED.to_vec(), 9.0));
    put(root.path(), "Textures2/Old.tex", tex(6, 4, |_| [0, 0, 255, 255]));
    assert_eq!(outcome("TileFormat = 1"), (BLUE.to_vec(), 0.0));
    assert_eq!([outcome("TileFormat = 2").0, outcome("").0], [RED, RED]);
    std::fs::remove_dir_all(root.path().join("Textures/Old/Surf")).unwrap();
    assert_eq!(outcome("TileFormat = 2"), (BLUE.to_vec(), 9.0));
}

#[test]
fn a_file_that_is_cut_short_keeps_its_whole_levels() {
    let with_mips = solid_dds("DXT1", 64, true, GREEN).repeat(20);
    let root = root_with("", &[("Old.tex", &with_mips[..with_mips.len() - 2000])]);
    let outcome = terrella("info --body Old --json").arg(root.path()).succeeds();
    assert!(
        outcome.stderr.contains("Old.tex: image 19: the file is cut short"),
        "{}",
        outcome.stderr
    );
    assert_eq!(colour_at(root.path(), "Surf", 4, -50.0, 7.0)[..3], GREEN);
    terrella("check --body Old").arg(root.path()).fails(1);
}

#[test]
fn every_stock_file_has_its_listed_levels() {
    let Some(root) = shared("corpus/orbiter") else { return };
    for (body, layer, legacy_level) in [
        ("Proteus", "Surf", 4),
        ("Hyperion", "Surf", 4),
        ("Ariel", "Surf", 5),
        ("Miranda", "Surf", 5),
        ("Oberon", "Surf", 5),
        ("Saturn", "Surf", 6),
        ("Neptune", "Surf", 6),
        ("Titan", "Surf", 6),
        ("Titan", "Cloud", 6),
    ] {
        let outcome = terrella("info --json --body").arg(body).arg(&root).succeeds();
        assert_eq!(outcome.stderr, "");
        let tiles = if legacy_level == 6 { 3 + 2 + 8 } else { 3 + 2 };
        assert_eq!(outcome.json()["layers"][layer]["tiles"], tiles, "{body}");
    }
}

#[test]
fn a_real_files_patches_match_its_own_whole_map() {
    let Some(root) = shared("corpus/orbiter") else { return };
    // Level 2 is the file's third image, unchanged.
    let map = export(&root, "--body Titan --layer Surf --tile 2/0/0");
    let planet = Planet::builder().folder(&root).body("Titan").build().unwrap();
    let view = albedo_view(&planet, Pose::new(-20.0, 100.0, 4e6), [128, 128]);
    let still = Still::settled(&mut offscreen(&planet), &view);
    let errors = |turn_deg: f64| -> u32 {
        let error = |sample: crate::support::pictures::Sample| {
            let point = LatLng::below(sample.ground?);
            let x = ((point.lng_deg + 180.0 + turn_deg) / 360.0 * 256.0) as u32 % 256;
            let y = ((90.0 - point.lat_deg) / 180.0 * 256.0) as u32;
            Some(u32::from(sample.colour[0].abs_diff(map[(x, y)][0])))
        };
        still.samples().filter_map(error).sum()
    };
    assert!(3 * errors(0.0) < errors(20.0), "{} and {}", errors(0.0), errors(20.0));
}
