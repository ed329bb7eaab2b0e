//! A picture of Everest, with no window.
//!
//! `cargo run --release --example still -- everest.png`

use std::time::Duration;

use terrella::{Offscreen, Options, Planet, Pose, View};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).unwrap_or("everest.png".into());
    let planet = Planet::earth()?;
    let pose = Pose::new(27.4, 86.9, 10_000.0).facing(0.0, -5.0);
    let mut view = View::new(planet.camera(pose), [640, 360]);
    view.time = "2024-10-20T02:30Z".parse()?;

    let mut offscreen = Offscreen::new(&planet, &Options::default())?;
    offscreen.globe().settle(&[view], Duration::from_secs(300))?;
    let picture = offscreen.render(&view, false)?;
    let [width, height] = picture.size_px;
    Ok(image::save_buffer(path, &picture.rgba, width, height, image::ColorType::Rgba8)?)
}
