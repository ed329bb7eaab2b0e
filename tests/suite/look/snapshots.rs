//! Small versions of the gallery's pictures, compared perceptually with stored ones.
//!
//! `TERRELLA_UPDATE_SNAPSHOTS=1` replaces the stored pictures. Nothing else does.

use std::path::Path;

use nv_flip::{FlipImageRgb8, FlipPool};

use crate::support::pictures::read_png;
use crate::support::terrella;

/// The first catches a broad drift, and the second local damage.
const MEAN_LIMIT: f32 = 0.03;
const P99_LIMIT: f32 = 0.2;

#[test]
fn the_gallery_looks_as_it_did() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let gallery = std::fs::read_to_string(root.join("docs/gallery.md")).unwrap();
    let commands: Vec<_> = gallery
        .lines()
        .filter_map(|line| line.strip_prefix("terrella ")?.split_once(" -o "))
        .collect();
    assert_eq!(commands.len(), 10);
    let mut changed = Vec::new();
    for (command, name) in commands {
        let [stored, drawn] = [root.join("tests/snapshots"), env!("CARGO_TARGET_TMPDIR").into()]
            .map(|folder| folder.join(name));
        terrella(command).words("--size 256x144 --quality medium -o").arg(&drawn).succeeds();
        if std::env::var_os("TERRELLA_UPDATE_SNAPSHOTS").is_some() {
            std::fs::copy(&drawn, &stored).unwrap();
        }
        let [expected, actual] = [&stored, &drawn]
            .map(|path| read_png(path))
            .map(|image| FlipImageRgb8::with_data(image.width(), image.height(), &image));
        let mut errors = FlipPool::from_image(&nv_flip::flip(
            expected,
            actual,
            nv_flip::DEFAULT_PIXELS_PER_DEGREE,
        ));
        let (mean, p99) = (errors.mean(), errors.get_percentile(0.99, false));
        if mean > MEAN_LIMIT || p99 > P99_LIMIT {
            changed.push(format!("{}: mean {mean}, 99th percentile {p99}", drawn.display()));
        }
    }
    assert!(changed.is_empty(), "{changed:#?}");
}
