//! A desert world whose tiles are made on the spot by a `TileSource`.
//!
//! `cargo run --release --example procedural -- desert.png`

use std::time::Duration;

use terrella::glam::{DVec3, Vec3};
use terrella::{
    LatLng, Layer, Offscreen, Options, Planet, Pose, Presence, TileData, TileId, TileSource, View,
};

const RADIUS_M: f64 = 400e3;
const LEVELS: std::ops::RangeInclusive<u8> = 4..=8;

struct Desert;

/// Ridges upon ridges. They are a function of the direction in space, so that they have no seam at 180°
/// and no pinch at the poles.
fn height_m(point: LatLng) -> f64 {
    let (mut place, mut amplitude_m, mut height_m) = (point.up() * 9.0, 6000.0, -4500.0);
    for _ in 0..6 {
        place += 0.6 * DVec3::new(place.y.sin(), place.z.sin(), place.x.sin());
        height_m +=
            amplitude_m * (1.0 - (place.x.sin() * place.y.cos() + place.z.sin()).abs() / 2.0);
        place = 2.1 * DVec3::new(place.y, place.z, place.x);
        amplitude_m *= 0.42;
    }
    height_m
}

fn colour(height_m: f64) -> [u8; 4] {
    const SAND: Vec3 = Vec3::new(222.0, 178.0, 118.0);
    const ROCK: Vec3 = Vec3::new(128.0, 66.0, 44.0);
    let rgb = SAND.lerp(ROCK, (height_m as f32 / 5000.0).clamp(0.0, 1.0));
    rgb.extend(255.0).to_array().map(|channel| channel as u8)
}

impl TileSource for Desert {
    fn presence(&self, layer: Layer, tile: TileId) -> terrella::Result<Presence> {
        let is_made = matches!(layer, Layer::Surf | Layer::Elev);
        Ok(Presence {
            here: is_made && LEVELS.contains(&tile.level()),
            below: is_made && tile.level() < *LEVELS.end(),
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> terrella::Result<TileData> {
        let bounds = tile.bounds();
        let height_m = |u, v| height_m(bounds.point(u, v));
        Ok(match layer {
            Layer::Elev => TileData::heights(|u, v| height_m(u, v) as f32),
            _ => TileData::image(|u, v| colour(height_m(u, v))),
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).unwrap_or("desert.png".into());
    let planet = Planet::builder().config(format!("Size = {RADIUS_M}")).source(Desert).build()?;
    let pose = Pose::new(10.0, 20.0, 25_000.0).facing(20.0, -28.0);
    let mut view = View::new(planet.camera(pose), [640, 360]);
    view.sun = Some(LatLng::new(10.0, 80.0));

    let mut offscreen = Offscreen::new(&planet, &Options::default())?;
    offscreen.globe().settle(&[view], Duration::from_secs(300))?;
    let picture = offscreen.render(&view, false)?;
    let [width, height] = picture.size_px;
    Ok(image::save_buffer(path, &picture.rgba, width, height, image::ColorType::Rgba8)?)
}
