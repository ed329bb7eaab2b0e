//! The scenery tools, run as an author would run them.

mod bake;
mod check;
mod edit;
mod export;
mod inputs;
mod interruptions;
#[cfg(unix)]
mod links;
mod pack;
mod shards;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use image::{ImageBuffer, Luma, RgbaImage};
use terrella::{Interpolation, LatLng, Planet};

use crate::support::{Program, terrella};

/// A scratch folder in which commands run, so that they can name files plainly.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("décor ").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, words: &str) -> Program {
        terrella(words).in_folder(self.0.path())
    }

    #[track_caller]
    fn run(&self, words: &str) -> String {
        self.command(words).succeeds().stdout
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every file under a folder, by its path from there.
    fn files(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        files_under(&self.path(name))
    }

    fn copy_in(&self, from: &Path, name: &str) {
        for (path, bytes) in files_under(from) {
            self.write(Path::new(name).join(path).to_str().unwrap(), bytes);
        }
    }

    /// A 16-bit PNG of metres.
    fn heights(&self, name: &str, [width, height]: [u32; 2], metres: impl Fn(u32, u32) -> u16) {
        ImageBuffer::from_fn(width, height, |x, y| Luma([metres(x, y)]))
            .save(self.path(name))
            .unwrap();
    }

    fn picture(&self, name: &str, [width, height]: [u32; 2], rgb: impl Fn(u32, u32) -> [u8; 3]) {
        ImageBuffer::from_fn(width, height, |x, y| image::Rgb(rgb(x, y)))
            .save(self.path(name))
            .unwrap();
    }

    /// Answers height queries on a planet.
    fn ground(&self, name: &str) -> impl Fn(f64, f64) -> f64 + use<> {
        let planet = Planet::open(self.path(name)).unwrap();
        move |lat, lng| planet.height_m(LatLng::new(lat, lng), Interpolation::Linear).unwrap()
    }

    /// The picture that `export` makes with these arguments.
    fn exported(&self, words: &str) -> RgbaImage {
        self.run(&format!("export {words} -o exported.png"));
        image::open(self.path("exported.png")).unwrap().into_rgba8()
    }

    /// A layer's pixel at a point.
    fn pixel(&self, source_and_layer: &str, level: u8, lat: f64, lng: f64) -> [u8; 4] {
        let bounds = format!("{lng},{lat},{},{}", lng + 1e-8, lat + 1e-8);
        self.exported(&format!("{source_and_layer} --level {level} --bounds {bounds}"))[(0, 0)].0
    }

    #[track_caller]
    fn assert_faultless(&self, name: &str) {
        assert_eq!(self.run(&format!("check {name}")), "errors: 0, warnings: 0\n");
    }

    /// Runs one of GDAL's programs and returns what it prints.
    #[track_caller]
    fn gdal(&self, words: &str) -> String {
        let mut words = words.split_whitespace();
        let output = Command::new(words.next().unwrap())
            .args(words)
            .current_dir(self.0.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

/// Where GDAL is not installed the test reports that it was skipped. In CI that is a failure.
fn has_gdal() -> bool {
    let is_installed = Command::new("gdalinfo").arg("--version").output().is_ok();
    if !is_installed {
        assert!(std::env::var_os("CI").is_none(), "GDAL's programs are needed in CI");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        writeln!(std::io::stderr(), "skipped {test}: GDAL's programs are not installed").ok();
    }
    is_installed
}

fn files_under(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.insert(path.strip_prefix(folder).unwrap().to_owned(), fs::read(path).unwrap());
        }
    }
    files
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
fn assert_colour(found: [u8; 4], expected: [u8; 3], tolerance: u8) {
    let is_close =
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= tolerance);
    assert!(is_close, "{found:?} is not within {tolerance} of {expected:?}");
}

/// Rough ground in which no two neighbouring pixels are alike.
fn rough(x: u32, y: u32) -> u16 {
    (1000 + (x * 37 + y * 101 + x * y) % 23 * 10) as u16
}
