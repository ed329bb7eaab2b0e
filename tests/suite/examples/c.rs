//! The C library, from C and from Python.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{
    WINDOW_PX, built, count, earth_height_m, everest, is_blue, numbers_in, open_window, output_of,
};
use crate::support::present;
use crate::support::screen::{Screen, eventually};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

/// `cargo test` leaves its library beside this test, and `cargo build` beside the program.
fn library(name: &str) -> Option<PathBuf> {
    let fresh = std::env::current_exe().unwrap().with_file_name(name);
    present(if fresh.exists() { fresh } else { built(name) })
}

/// The program, and the folder that holds it.
fn compile(source: &str, library_name: &str, flags: &str) -> Option<(PathBuf, TempDir)> {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    output_of(
        Command::new("cc")
            .current_dir(ROOT)
            .args(STRICT)
            .args(["-std=c11", "-Iinclude", source])
            .arg(library(library_name)?)
            .args(flags.split_whitespace())
            .args(["-lm", "-o"])
            .arg(&program),
    );
    Some((program, folder))
}

fn is_everest(ppm: &Path) -> bool {
    fs::read(ppm).unwrap().strip_prefix(b"P6 640 360 255\n") == Some(everest().as_raw())
}

#[test]
fn every_function_works_and_refuses_bad_arguments() {
    let Some((program, folder)) = compile("tests/c/api.c", "libterrella.so", "") else { return };
    let planet = folder.path().join("Small");
    fs::create_dir_all(planet.join("Surf/04/000000")).unwrap();
    fs::write(planet.join("Small.cfg"), "Size = 1e6").unwrap();
    fs::write(planet.join("Surf/04/000000/000001.dds"), "not a picture").unwrap();
    let scenario = folder.path().join("small.scn");
    let camera = "BEGIN_CAMERA\nMODE Extern\nTARGET Small\nPOS 3 0 0\nFOV 30";
    fs::write(&scenario, format!("BEGIN_ENVIRONMENT\nDate MJD 52000\n{camera}")).unwrap();
    assert_eq!(
        output_of(Command::new(program).arg(planet).arg(scenario)).trim(),
        env!("CARGO_PKG_VERSION")
    );
}

#[test]
fn the_header_is_valid_cpp_and_the_library_exports_only_its_names() {
    let Some(library) = library("libterrella.so") else { return };
    let header = Path::new(ROOT).join("include/terrella.h");
    output_of(Command::new("c++").args(STRICT).args(["-fsyntax-only", "-xc++"]).arg(&header));
    let header = fs::read_to_string(header).unwrap();
    let symbols = output_of(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(library));
    assert!(symbols.lines().count() > 20);
    for name in symbols.lines() {
        assert!(name.starts_with("terrella_") && header.contains(&format!("{name}(")), "{name}");
    }
}

#[test]
fn two_hundred_globes_leave_no_threads_files_or_memory_behind() {
    let Some((program, _folder)) = compile("tests/c/cycles.c", "libterrella.so", "") else {
        return;
    };
    let cycles: Vec<_> = output_of(&mut Command::new(program)).lines().map(numbers_in).collect();
    assert_eq!(cycles.len(), 200);
    // The least of a few cycles, since a thread that has been joined can linger in the list.
    let least = |cycles: &[Vec<f64>], column: usize| {
        cycles.iter().map(|row| row[column]).fold(f64::MAX, f64::min)
    };
    let [threads, files, heap_bytes, resident_kib] =
        [0, 1, 2, 3].map(|column| least(&cycles[190..], column) - least(&cycles[90..100], column));
    assert_eq!([threads, files], [0.0; 2]);
    // Mesa loses some hundreds of bytes each time that it is loaded. One tile is 130,000.
    assert!(heap_bytes < 100.0 * 1000.0, "{heap_bytes}");
    assert!(resident_kib < 16.0 * 1024.0, "{resident_kib}");
}

#[test]
fn the_statically_linked_still_equals_the_programs() {
    let Some((program, folder)) = compile("examples/c/still.c", "libterrella.a", "") else {
        return;
    };
    let path = folder.path().join("everest.ppm");
    let distance_m = numbers_in(&output_of(Command::new(program).arg(&path)))[0];
    assert!(is_everest(&path));
    // 5° down from 10 km, over ground between 0 and 8.8 km.
    assert!((13e3..130e3).contains(&distance_m), "{distance_m}");
}

#[test]
fn python_gets_the_same_picture_and_height() {
    let Some(library) = library("libterrella.so") else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("everest.ppm");
    let script = Path::new(ROOT).join("examples/python/picture.py");
    let report = output_of(Command::new("python3").args([&script, &library, &path]));
    assert!((numbers_in(&report)[0] - earth_height_m(27.9881, 86.925)).abs() < 0.06, "{report}");
    assert!(is_everest(&path));
}

#[test]
fn the_sdl_window_draws_picks_shows_an_object_and_resizes() {
    let flags = output_of(Command::new("sdl2-config").args(["--cflags", "--libs"]));
    let Some((program, _folder)) = compile("examples/c/window.c", "libterrella.so", &flags) else {
        return;
    };
    let screen = Screen::start([800, WINDOW_PX[1]]);
    let (mut running, window) = open_window(&screen, &program, "The Alps");
    eventually("the sky showed", || is_blue(screen.picture().get_pixel(320, 20).0).then_some(()));

    screen.send("mousemove 320 260 click 1");
    let [lat_deg, lng_deg, height_m] = numbers_in(&running.line())[..] else { panic!() };
    assert!(lat_deg > 45.6 && (lng_deg - 7.6).abs() < 0.001);
    assert!((height_m - earth_height_m(lat_deg, lng_deg)).abs() < 100.0);
    let is_red = |[red, green, blue]: [u8; 3]| red > green.max(blue).saturating_add(40);
    eventually("a marker stood there", || {
        is_red(screen.picture().get_pixel(320, 240).0).then_some(())
    });
    assert!(count(&screen.picture(), is_red) < 2000);

    screen.send(&format!("windowsize {window} 800 360"));
    eventually("the picture grew", || is_blue(screen.picture().get_pixel(790, 20).0).then_some(()));
    screen.send("key Escape");
    assert!(eventually("the program ended", || running.0.try_wait().unwrap()).success());
}
