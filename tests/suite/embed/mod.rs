//! terrella inside someone else's program.

mod devices;
mod ground;
pub mod host;
mod objects;
mod targets;
mod views;

use terrella::{LatLng, Layer, Planet, Pose, View};

use crate::support::pictures::albedo_view;
use crate::support::synthetic::Synthetic;

const SIZE_PX: [u32; 2] = [96, 64];

/// Smooth colours and hills, so that no two parts of a picture are alike.
fn hills() -> Synthetic {
    let wave = |angle_deg: f64| (128.0 + 100.0 * angle_deg.to_radians().sin()) as u8;
    Synthetic::default()
        .image(Layer::Surf, 4..=4, move |point, _| {
            [wave(19.0 * point.lat_deg), wave(23.0 * point.lng_deg), 90, 255]
        })
        .heights(4..=5, |point, _| hill_height_m(point))
}

fn hill_height_m(point: LatLng) -> f64 {
    3000.0 * (9.0 * point.lat_deg).to_radians().sin() * (7.0 * point.lng_deg).to_radians().cos()
}

/// Ground in the lower part, and the horizon above it.
fn horizon_view(planet: &Planet) -> View {
    albedo_view(planet, Pose::new(10.0, 20.0, 300e3).facing(40.0, -25.0), SIZE_PX)
}

fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}
