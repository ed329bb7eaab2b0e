//! The real window, driven as a user would drive it.

mod desktop;

use std::process::Command;
use std::time::Duration;

use desktop::Desktop;
use terrella::glam::{DVec2, DVec3};
use terrella::{Camera, Pose};

use crate::support::screen::{PAUSE, eventually};
use crate::support::terrella;

const RADIUS_M: f64 = 6_371_010.0;
const SIZE: [u32; 2] = [480, 320];
/// Over the open Pacific, where the ground is the sphere, and just west of the date line.
const START: &str = "--size 480x320 --at 20,179.9,100000 --show albedo";

fn camera(pose: Pose) -> Camera {
    Camera::new(pose.position(RADIUS_M), pose.orientation())
}

fn sea_at(pose: Pose, pixel: [f64; 2]) -> DVec3 {
    let (origin, ray) = (pose.position(RADIUS_M), camera(pose).ray(pixel, SIZE));
    let nearest_m = -origin.dot(ray);
    origin
        + ray
            * (nearest_m - (nearest_m.powi(2) - origin.length_squared() + RADIUS_M.powi(2)).sqrt())
}

#[track_caller]
fn assert_shows(pose: Pose, position: DVec3, pixel: [f64; 2]) {
    let ndc =
        camera(pose).clip_from_relative(SIZE).project_point3(position - pose.position(RADIUS_M));
    let shown = DVec2::new(1.0 + ndc.x, 1.0 - ndc.y) * DVec2::from(SIZE.map(f64::from)) / 2.0;
    assert!(shown.distance(pixel.into()) < 0.5, "{shown} is not {pixel:?} from {pose:?}");
}

/// The viewer keeps its clearance to a millimetre, and prints it to one.
fn is_standing_on(pose: Pose, ground_m: f64) -> bool {
    (pose.altitude_m - ground_m - 1.5).abs() < 2e-3
}

/// Drags between two places given in points, and rests before letting go.
fn drag(desktop: &Desktop, button: u8, from: [u32; 2], to: [u32; 2], scale: u32) -> Pose {
    let [[x0, y0], [x1, y1]] = [from, to].map(|place| place.map(|side| side * scale));
    desktop.send(&format!("mousemove {x0} {y0} mousedown {button} mousemove {x1} {y1}"));
    desktop.pose();
    std::thread::sleep(2 * PAUSE);
    desktop.pose();
    desktop.send(&format!("mouseup {button}"));
    desktop.pose_at_rest()
}

#[test]
fn the_mouse_and_the_keys_move_the_camera() {
    let desktop = Desktop::open(None, START, 1);
    desktop.screenshot();
    let start = desktop.pose();
    assert_eq!(start, Pose::new(20.0, 179.9, 100_000.0));
    assert_eq!(drag(&desktop, 1, [30, 30], [400, 200], 1), start, "the panel takes this drag");
    desktop.send("key h");
    desktop.pose();

    let dragged = drag(&desktop, 1, [400, 100], [150, 220], 1);
    assert_shows(dragged, sea_at(start, [400.0, 100.0]), [150.0, 220.0]);
    assert!(dragged.over.lng_deg < -179.0 && dragged.heading_deg == 0.0, "{dragged:?}");

    desktop.send("mousemove 350 90 click --repeat 3 4");
    let (zoomed, pointed) = (desktop.pose_at_rest(), sea_at(dragged, [350.0, 90.0]));
    assert_shows(zoomed, pointed, [350.0, 90.0]);
    // winit counts both the press and the release of a simulated wheel.
    let notches = (dragged.altitude_m / zoomed.altitude_m).log(1.35);
    assert!([3.0, 6.0].iter().any(|count| (notches - count).abs() < 0.03), "{notches}");

    let tilted = drag(&desktop, 3, [240, 200], [300, 100], 1);
    assert_shows(tilted, sea_at(zoomed, [240.0, 200.0]), [240.0, 200.0]);
    assert!(tilted.pitch_deg > -60.0 && tilted.heading_deg > 20.0, "{tilted:?}");

    // On a busy machine the two clicks can reach the viewer too far apart. Then nothing moves.
    let flown = eventually("a double click flew", || {
        desktop.send("mousemove 100 150 click --repeat 2 --delay 0 1");
        Some(desktop.pose_at_rest()).filter(|&pose| pose != tilted)
    });
    assert_shows(flown, sea_at(tilted, [100.0, 150.0]), [240.0, 160.0]);

    desktop.send("key n");
    let north = desktop.pose_at_rest();
    assert!(north.heading_deg.abs() < 0.01);
    desktop.send("key w");
    let ahead = desktop.pose_at_rest();
    assert!(ahead.over.lat_deg > north.over.lat_deg && ahead.altitude_m == north.altitude_m);

    desktop.send("keydown shift keydown q");
    eventually("the camera came down", || (desktop.pose().altitude_m < 2.0).then_some(()));
    desktop.send("keyup q keyup shift");
    assert!(is_standing_on(desktop.pose_at_rest(), 0.0));
    desktop.quit();
}

#[test]
fn the_copied_command_draws_the_screenshot_and_a_still_view_sleeps() {
    let words = "--size 320x200 --at 44,9,300000 --heading -15 --pitch -40 --off clouds,stars --time 2024-03-01T15:00";
    let desktop = Desktop::open(None, words, 1);
    desktop.send("key bracketright");
    let (shot, line) = (desktop.screenshot(), desktop.command_line());
    assert!(line.contains("--time 2024-03-01T15:1"), "{line}");
    eventually("the command was on the clipboard", || desktop.clipboard().filter(|it| *it == line));
    let still = desktop.path("still.png");
    terrella(&line.replace("terrella view", "render --size 320x200"))
        .arg("-o")
        .arg(&still)
        .succeeds();
    let still = image::open(still).unwrap().into_rgb8();
    assert_eq!(shot.dimensions(), (320, 200));
    let unlike = shot.iter().zip(still.iter()).filter(|(a, b)| a.abs_diff(**b) > 2).count();
    assert!(unlike < 50, "{unlike} bytes differ");

    for size in ["1 1", "800 1", "320 200"] {
        desktop.send(&format!("windowsize --sync {} {size}", desktop.window));
        desktop.pose();
    }
    desktop.send(&format!(
        "windowunmap --sync {0} windowmap --sync {0} windowfocus --sync {0}",
        desktop.window
    ));
    assert!(desktop.screenshot() == shot, "the picture changed with the window");

    eventually("the viewer slept for two seconds", || {
        let before = desktop.activity();
        std::thread::sleep(Duration::from_secs(2));
        (desktop.activity() == before).then_some(())
    });
    desktop.quit();
}

#[test]
fn at_twice_the_scale_the_picture_doubles_and_the_pointer_holds_the_same_ground() {
    let desktop = Desktop::open(None, START, 2);
    desktop.send("key h");
    assert_eq!(desktop.screenshot().dimensions(), (960, 640));
    let start = desktop.pose();
    let dragged = drag(&desktop, 1, [400, 100], [150, 220], 2);
    assert_shows(dragged, sea_at(start, [400.0, 100.0]), [150.0, 220.0]);
}

#[test]
fn a_folder_that_is_no_planet_leaves_the_present_one_open() {
    let desktop = Desktop::open(None, START, 1);
    let (empty, moon) = (desktop.path("empty"), desktop.path("New Moon"));
    std::fs::create_dir(&empty).unwrap();
    std::fs::create_dir_all(moon.join("Surf")).unwrap();
    std::fs::write(moon.join("New Moon.cfg"), "Size = 1738e3").unwrap();
    let before = desktop.command_line();
    desktop.paste(empty.to_str().unwrap());
    assert_eq!(desktop.command_line(), before);
    desktop.paste(moon.to_str().unwrap());
    let expected = format!("terrella view '{}' --at", moon.display());
    assert!(desktop.command_line().starts_with(&expected));
    assert_eq!(desktop.send(&format!("getwindowname {}", desktop.window)), "New Moon - terrella");
}

#[test]
fn with_no_display_there_is_one_clear_message() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_terrella"));
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XDG_RUNTIME_DIR"] {
        command.env_remove(name);
    }
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    assert!(message.contains("no display") && message.contains("terrella render"), "{message}");

    let folder = tempfile::tempdir().unwrap();
    command.args("render --size 8x8 --show albedo -o earth.png".split(' ')).current_dir(&folder);
    let output = command.output().unwrap();
    assert!(output.status.success());
    assert!(!String::from_utf8(output.stderr).unwrap().contains("XDG_RUNTIME_DIR"));
}

#[test]
fn a_brush_stroke_is_saved_shown_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("Elev_mod")).unwrap();
    let words = "--size 900x400 --at 0,-150,50 --show levels --overlay";
    let desktop = Desktop::open(None, &format!("{words} {}", folder.path().display()), 1);
    let saved_m = || {
        let height = terrella("height --at 0,-150 --overlay").arg(folder.path()).run();
        height.stdout.trim().parse::<f64>().ok()
    };
    desktop.screenshot();
    desktop.send("key i key 2");
    desktop.pose();
    desktop.send("mousemove 450 200 click 1");
    eventually("the ground was raised on disk", || saved_m().filter(|&metres| metres == 100.0));
    eventually("it lifted the camera", || is_standing_on(desktop.pose(), 100.0).then_some(()));
    desktop.send("key ctrl+z");
    eventually("the stroke was undone on disk", || saved_m().filter(|&metres| metres == 0.0));
    eventually("the camera came back", || (desktop.pose().altitude_m == 50.0).then_some(()));
    desktop.quit();
}

#[test]
fn loose_tiles_that_change_on_disk_are_reloaded() {
    let folder = tempfile::tempdir().unwrap();
    let (planet, picture) = (folder.path().join("Ball"), folder.path().join("colour.png"));
    let bake = |colour: [u8; 3]| {
        image::RgbImage::from_pixel(1024, 512, colour.into()).save(&picture).unwrap();
        terrella("bake --loose --surf").arg(&picture).arg("-o").arg(&planet).succeeds();
    };
    bake([255, 0, 0]);
    let desktop = Desktop::open(Some(&planet), "--size 64x64 --show albedo", 1);
    let middle = || desktop.screenshot().get_pixel(32, 32).0;
    assert_eq!(middle(), [255, 0, 0]);
    bake([0, 0, 255]);
    eventually("the new colour showed", || (middle() == [0, 0, 255]).then_some(()));
}
