//! The surface tiles of old bases.

use std::path::Path;

use super::legacy::{export, image};
use crate::support::tile_files::{put, solid_dds};
use crate::support::{shared, terrella};

#[test]
fn listed_tiles_are_turned_blended_and_dry_up_the_water() {
    let root = tempfile::tempdir().unwrap();
    let add = |name: &str, bytes: &[u8]| put(root.path(), name, bytes);
    let list = "1 -1 -1 3\n1 0 0 1\n1 1 0 0\n2 0 0 3";
    let base = format!("BASE-V2.0\nLocation = 0 0\nBEGIN_SURFTILELIST\n{list}\nEND_SURFTILELIST");
    add("Config/Old.cfg", b"MaxPatchResolution = 4");
    add("Config/Old/Base/A.cfg", base.as_bytes());
    add("Textures/Old.tex", &solid_dds("DXT1", 8, false, [0, 0, 255]).repeat(5));
    add("Textures/Old_lmask.bin", &[4, 4, 2, 2]);
    let red_top =
        |side| image(side, |_, v| if v < 0.5 { [255, 0, 0, 255] } else { [0, 255, 0, 0] });
    for name in ["1_w0001_s0001", "1_E0001_N0000", "1_E0002_N0000", "2_E0000_N0000"] {
        add(&format!("Textures2/Old_{name}.dds"), &red_top(64));
    }
    add("Textures/Old_1_E0000_N0000.dds", &red_top(1024));

    let ends = |layer: &str, tile: &str| {
        let picture = export(root.path(), &format!("--body Old --layer {layer} --tile {tile}"));
        [picture[(256, 9)].0, picture[(256, 500)].0]
    };
    let [red, green, blue] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];
    assert_eq!(ends("Surf", "13/256/511"), [blue, red], "southern, and blended");
    assert_eq!(ends("Mask", "13/256/511"), [[0; 4], [0, 0, 0, 255]]);
    assert_eq!(ends("Surf", "13/255/512"), [red, green], "its alpha is ignored");
    assert_eq!(ends("Surf", "14/511/1024"), [red, green], "over a coarser one");
    assert_eq!(
        [ends("Surf", "13/255/513"), ends("Surf", "13/255/514")],
        [[blue; 2]; 2],
        "not drawn"
    );
    assert_eq!(levels(root.path(), "--body Old"), [(13, 2), (14, 4)]);
}

/// The number of Surf tiles at each level below 12.
fn levels(source: &Path, words: &str) -> Vec<(u64, u64)> {
    let info = terrella("info --json").arg(source).words(words).succeeds().json();
    let levels = info["layers"]["Surf"]["levels"].as_array().unwrap().iter();
    let counts =
        levels.map(|level| ["level", "tiles"].map(|key| level[key].as_u64().unwrap()).into());
    counts.filter(|&(level, _)| level > 12).collect()
}

#[test]
fn edwards_has_its_fifteen_tiles() {
    let (Some(root), Some(add_on)) = (shared("corpus/orbiter"), shared("corpus/ssu-2010")) else {
        return;
    };
    let bare = levels(&root, "");
    let mut added = levels(&root, &format!("--overlay {}", add_on.display()));
    added.iter_mut().for_each(|(level, tiles)| {
        *tiles -= bare.iter().find(|(own, _)| own == level).map_or(0, |(_, own)| *own);
    });
    added.retain(|&(_, tiles)| tiles > 0);
    assert_eq!(added, [(13, 6), (16, 9)]);
}
