//! A ring's radial profile: sRGB and opacity in even steps from its inner edge to its outer.

use std::f64::consts::PI;

use crate::formats::rgba::Rgba;

/// The sectors that make a ring from each of the three images of a `_ring.tex`.
pub(crate) const SECTORS: [u32; 3] = [8, 12, 16];

/// From a `_ring_<width>.dds`, whose alpha is unused.
pub(crate) fn from_strip(strip: &Rgba) -> Vec<[u8; 4]> {
    const OPACITY_PER_RED: f32 = 0.75;
    let row = strip.pixels[..strip.width].iter();
    row.map(|&[red, green, blue, _]| {
        [red, green, blue, (f32::from(red) * OPACITY_PER_RED).round() as u8]
    })
    .collect()
}

/// From the middle column of a picture of one sector. Its top is the outer edge, and its bottom the
/// chord of the inner one.
pub(crate) fn from_sector(sector: &Rgba, sectors: u32, [inner, outer]: [f64; 2]) -> Vec<[u8; 4]> {
    let chord = inner * (PI / f64::from(sectors)).cos();
    let steps = sector.height as f64;
    let texel = |step: usize| {
        let radius = inner + (outer - inner) * (step as f64 + 0.5) / steps;
        let y = ((outer - radius) / (outer - chord) * steps - 0.5).max(0.0);
        let [above, below] = [0, 1].map(|down| sector.pixel(sector.width / 2, y as usize + down));
        std::array::from_fn(|channel| {
            let [above, below] = [above[channel], below[channel]].map(f64::from);
            (above + (below - above) * y.fract()).round() as u8
        })
    };
    (0..sector.height).map(texel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sectors_profile_stops_short_of_the_chord() {
        let sector = Rgba::from_fn(4, 256, |_, y| [y as u8; 4]);
        let profile = from_sector(&sector, 8, [1.0, 2.0]);
        // The inner edge is at v = 1 / (2 - cos 22.5°) = 0.9293, and the first step is half a step out.
        assert_eq!([profile[0], profile[255]], [[237; 4], [0; 4]]);
    }
}
