//! Raising the sea floor to the surface. Dry land below sea level stays where it is.

use glam::Vec4;

use super::grid::Points;

/// Large lakes below sea level, which a map of water does not tell from the sea: the west, south, east
/// and north of a box that holds no sea, and the lake's level in metres.
const SUNKEN_LAKES: [([f64; 4], f32); 8] = [
    ([46.0, 36.0, 55.5, 47.5], -28.0),     // Caspian Sea
    ([35.2, 30.8, 35.7, 32.0], -430.0),    // Dead Sea
    ([35.4, 32.6, 35.7, 33.0], -212.0),    // Sea of Galilee
    ([-116.3, 33.0, -115.4, 33.7], -72.0), // Salton Sea
    ([42.3, 11.6, 42.48, 11.75], -155.0),  // Lake Assal
    ([30.3, 29.3, 30.9, 29.6], -43.0),     // Lake Qarun
    ([-71.9, 18.35, -71.35, 18.6], -35.0), // Lake Enriquillo
    ([136.5, -29.6, 138.2, -27.6], -15.0), // Lake Eyre
];

fn surface_m(lat_deg: f64, lng_deg: f64) -> f32 {
    let holds = |([west, south, east, north], _): &&([f64; 4], f32)| {
        (west..east).contains(&&lng_deg) && (south..north).contains(&&lat_deg)
    };
    SUNKEN_LAKES.iter().find(holds).map_or(0.0, |&(_, level_m)| level_m)
}

/// `heights` are premultiplied. Any water at all counts, since the map of water is coarser than the
/// heights, and what it leaves of the floor would be a moat along the coast.
pub(super) fn flatten(heights: &mut [Vec4], water: &[Vec4], points: &Points) {
    for ((height, water), (lat_deg, lng_deg)) in heights.iter_mut().zip(water).zip(points.iter()) {
        if water.x > 0.0 && height.x < 0.0 {
            height.x = height.x.max(surface_m(lat_deg, lng_deg) * height.w);
        }
    }
}
