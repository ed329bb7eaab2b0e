//! `.flt` files, each line of which levels an ellipse or a rectangle of the ground.

use glam::DVec2;

use super::Faults;
use super::records::{Record, records};
use crate::error::Result;
use crate::geo::LatLng;

/// Of all a planet's files together.
pub(crate) const MAX_FLATS: usize = 1 << 12;
/// Of a height or a size.
const MAX_LENGTH_M: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flat {
    pub is_ellipse: bool,
    pub height_m: f64,
    pub middle: LatLng,
    /// From the middle to the edge, along its own axes. Unturned, they are east and north.
    pub half_size_m: DVec2,
    /// Anticlockwise from above.
    pub turn_rad: f64,
    /// The outer part of the way to the edge, over which it blends into the ground around.
    pub falloff: f64,
}

pub(crate) fn parse(text: &str, faults: &mut Faults) -> Vec<Flat> {
    records(text).filter_map(|line| faults.ok(flat(line))).collect()
}

fn flat(line: Record) -> Result<Flat> {
    let wrong =
        || line.fault("it is not `Ellipse|Rect height lng lat size [size [angle [falloff]]]`");
    let is_ellipse = line.word().eq_ignore_ascii_case("Ellipse");
    let ([height_m, lng, lat, first_m, second_m, turn_deg, percent], count) = line.rest().padded();
    let size_m = DVec2::new(first_m, if count > 4 { second_m } else { first_m });
    let is_usable =
        size_m.min_element() > 0.0 && size_m.max_element().max(height_m.abs()) < MAX_LENGTH_M;
    if !(is_usable && (is_ellipse || line.word().eq_ignore_ascii_case("Rect"))) {
        return Err(wrong());
    }
    Ok(Flat {
        is_ellipse,
        height_m,
        middle: LatLng::new(lat, lng).checked().map_err(|_| wrong())?,
        half_size_m: if is_ellipse { size_m } else { size_m / 2.0 },
        turn_rad: turn_deg.to_radians(),
        falloff: (percent / 100.0).clamp(0.0, 1.0),
    })
}

impl Flat {
    /// How fully it levels the point that is so many metres east and north of its middle, from 0 to 1.
    pub fn strength(&self, offset_m: DVec2) -> f64 {
        let own = DVec2::from_angle(-self.turn_rad).rotate(offset_m) / self.half_size_m;
        let inside = 1.0 - if self.is_ellipse { own.length() } else { own.abs().max_element() };
        let part = (inside / self.falloff.max(f64::EPSILON)).clamp(0.0, 1.0);
        part * part * (3.0 - 2.0 * part)
    }
}
