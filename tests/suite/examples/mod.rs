//! The examples and the C library, built and run as their users would.

mod c;
mod rust;

use std::path::{Path, PathBuf};
use std::process::Command;

use image::RgbImage;
use terrella::{Interpolation, LatLng, Planet};

use crate::support::pictures::read_png;
use crate::support::screen::{Running, Screen, eventually};
use crate::support::terrella;

const WINDOW_PX: [u32; 2] = [640, 360];

/// Something that cargo has built beside the program.
fn built(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_BIN_EXE_terrella")).with_file_name(relative)
}

#[track_caller]
fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn numbers_in(text: &str) -> Vec<f64> {
    text.split([' ', ',', '\n']).filter_map(|word| word.parse().ok()).collect()
}

fn earth_height_m(lat_deg: f64, lng_deg: f64) -> f64 {
    Planet::earth().unwrap().height_m(LatLng::new(lat_deg, lng_deg), Interpolation::Linear).unwrap()
}

/// What `terrella render` makes of the view that all the stills show.
fn everest() -> &'static RgbImage {
    static PICTURE: std::sync::OnceLock<RgbImage> = std::sync::OnceLock::new();
    PICTURE.get_or_init(|| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("everest.png");
        terrella(
            "render --at 27.4,86.9,10000 --pitch -5 --time 2024-10-20T02:30Z --size 640x360 -o",
        )
        .arg(&path)
        .succeeds();
        read_png(&path)
    })
}

/// Starts a program, and waits until its window has a title that matches and has the keyboard.
fn open_window(screen: &Screen, program: &Path, title: &str) -> (Running, String) {
    let mut running = Running::start(screen.command(program).env("WINIT_X11_SCALE_FACTOR", "1"));
    let window = eventually(title, || {
        assert_eq!(running.0.try_wait().unwrap(), None);
        screen.tool("xdotool", ["search", "--onlyvisible", "--name", title])
    });
    screen.send(&format!("windowmove {window} 0 0 windowfocus --sync {window}"));
    (running, window)
}

fn count(picture: &RgbImage, matches: fn([u8; 3]) -> bool) -> usize {
    picture.pixels().filter(|pixel| matches(pixel.0)).count()
}

fn is_blue([red, _, blue]: [u8; 3]) -> bool {
    blue > red.saturating_add(30)
}
