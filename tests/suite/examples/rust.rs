//! The Rust examples. A whole `cargo test` builds them.

use std::path::{Path, PathBuf};
use std::process::Command;

use image::RgbImage;

use super::{
    WINDOW_PX, built, count, earth_height_m, everest, is_blue, numbers_in, open_window, output_of,
};
use crate::support::pictures::read_png;
use crate::support::present;
use crate::support::screen::{Screen, eventually};

fn example(name: &str) -> Option<PathBuf> {
    present(built("examples").join(name))
}

fn picture_from(program: &Path) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.png");
    output_of(Command::new(program).arg(&path));
    read_png(&path)
}

#[test]
fn the_still_equals_the_programs() {
    let Some(still) = example("still") else { return };
    assert!(picture_from(&still) == *everest());
}

#[test]
fn the_procedural_planet_is_sand_under_a_black_sky() {
    let Some(procedural) = example("procedural") else { return };
    let picture = picture_from(&procedural);
    assert!(count(&picture, |[red, green, blue]| red > green && green > blue) > 640 * 360 / 2);
    assert!(count(&picture, |pixel| pixel < [10; 3]) > 640 * 360 / 5);
}

#[test]
fn the_lander_comes_down_gently_on_the_ground() {
    let Some(lander) = example("lander") else { return };
    let report = output_of(&mut Command::new(lander));
    let [lat_deg, lng_deg, slope_deg, height_m, sink_m_s] = numbers_in(&report)[..] else {
        panic!("{report}")
    };
    assert!((height_m - earth_height_m(lat_deg, lng_deg)).abs() < 0.5, "{report}");
    assert!(slope_deg < 5.0 && sink_m_s < 1.0, "{report}");
}

#[test]
fn the_hosts_craft_sinks_behind_the_ridge() {
    let Some(craft) = example("craft") else { return };
    let screen = Screen::start(WINDOW_PX);
    let _craft = open_window(&screen, &craft, "Craft at 4300 m");
    let orange_px =
        || count(&screen.picture(), |[red, green, blue]| red > 140 && green < 110 && blue == 0);
    // An ellipse of 454 m by 160 m as it is turned, 4,450 m away, at 435 pixels a radian.
    let whole_px = std::f64::consts::PI * 454.0 * 160.0 * (435.0f64 / 4450.0).powi(2);
    let shows = |least: f64, most: f64| {
        (least..=most).contains(&(orange_px() as f64 / whole_px)).then_some(())
    };
    eventually("the summit hid a part of the craft", || shows(0.5, 0.9));
    screen.send("key Up key Up key Up");
    eventually("the whole craft showed", || shows(0.97, 1.03));
    // At 3,900 m it is still within the picture.
    screen.send("key Down key Down key Down key Down key Down key Down key Down");
    eventually("the ridge hid the craft", || shows(0.0, 0.0));
}

#[test]
fn the_widget_shows_a_globe_beside_its_panel_and_zooms() {
    let Some(widget) = example("widget") else { return };
    let screen = Screen::start(WINDOW_PX);
    let _widget = open_window(&screen, &widget, "A globe in egui");
    let is_space = |picture: &RgbImage| picture.get_pixel(190, 180).0 < [10; 3];
    eventually("the globe showed", || {
        let picture = screen.picture();
        let [red, green, blue] = picture.get_pixel(80, 300).0;
        let has_panel = red > 10 && red == green && green == blue;
        (has_panel && is_space(&picture) && count(&picture, is_blue) > 5000).then_some(())
    });
    screen.send("mousemove 400 180 click --repeat 6 4");
    eventually("the globe filled the widget", || (!is_space(&screen.picture())).then_some(()));
}
