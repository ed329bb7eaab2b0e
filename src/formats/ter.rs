//! Terragen `.ter` files: one grid of 16-bit heights, with a scale and no place on a map.

use super::bytes::{Fields, section};
use crate::error::{Error, Result};
use crate::formats::elv::MAX_HEIGHT_M;
use crate::geo::Bounds;

const MAGIC: &[u8] = b"TERRAGENTERRAIN ";
/// Enough for 16,385 points a side.
pub(crate) const MAX_FILE_BYTES: u64 = 513 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Terrain {
    /// Points from west to east and from south to north.
    pub size: [usize; 2],
    /// The distance between points each way.
    pub spacing_m: [f64; 2],
    pub radius_m: f64,
    step_m: f64,
    base_m: f64,
    /// Rows from the south.
    samples: Vec<i16>,
}

impl Terrain {
    pub fn parse(file: &[u8]) -> Result<Self> {
        Fields::<16>::header(file, MAGIC, "a Terragen terrain")?;
        let (mut side, mut points, mut scale, mut radius_km) = (None, [None; 2], [30.0; 3], 6370.0);
        let mut at = MAGIC.len();
        let mut word = || {
            at += 4;
            section(file, at - 4, 4).map(|bytes| [bytes[0], bytes[1], bytes[2], bytes[3]])
        };
        let count = |[low, high, ..]: [u8; 4]| usize::from(u16::from_le_bytes([low, high]));
        let float = |bytes| f64::from(f32::from_le_bytes(bytes));
        loop {
            match &word()? {
                b"SIZE" => side = Some(count(word()?) + 1),
                b"XPTS" => points[0] = Some(count(word()?)),
                b"YPTS" => points[1] = Some(count(word()?)),
                b"SCAL" => scale = [word()?, word()?, word()?].map(float),
                b"CRAD" => radius_km = float(word()?),
                b"ALTW" => break,
                b"EOF " => return Err(Error::bad_data("it has no heights (no ALTW chunk)")),
                // No chunk states its length, so an unknown one is crossed a word at a time.
                _ => {}
            }
        }
        let [a, b, c, d] = word()?;
        let [height_scale, base] =
            [[a, b], [c, d]].map(|bytes| f64::from(i16::from_le_bytes(bytes)));
        let side = side.ok_or_else(|| Error::bad_data("it has no SIZE chunk"))?;
        let size @ [width, height] = points.map(|points| points.unwrap_or(side));
        if width.min(height) < 2 {
            return Err(Error::bad_data(format_args!("its grid, {width}x{height}, has no area")));
        }
        if !scale.iter().all(|metres| (1e-6..MAX_HEIGHT_M / 65_536.0).contains(metres)) {
            return Err(Error::bad_data(format_args!("its scale, {scale:?} m, is out of range")));
        }
        if !(1e-3..1e7).contains(&radius_km) {
            return Err(Error::bad_data(format_args!(
                "its radius, {radius_km} km, is out of range"
            )));
        }
        let samples = section(file, at, (2 * width).saturating_mul(height))?.as_chunks().0;
        Ok(Self {
            size,
            spacing_m: [scale[0], scale[1]],
            radius_m: radius_km * 1000.0,
            step_m: scale[2] * height_scale / 65_536.0,
            base_m: scale[2] * base,
            samples: samples.iter().copied().map(i16::from_le_bytes).collect(),
        })
    }

    /// The point so many places east and **south** of the north-west corner.
    pub fn height_m(&self, x: usize, y: usize) -> f32 {
        let sample = self.samples[(self.size[1] - 1 - y) * self.size[0] + x];
        (self.base_m + f64::from(sample) * self.step_m) as f32
    }

    /// Where its outer points lie when it is centred at 0° N 0° E.
    pub fn bounds(&self, radius_m: f64) -> Bounds {
        let half_deg = |axis: usize| {
            ((self.size[axis] - 1) as f64 * self.spacing_m[axis] / radius_m / 2.0).to_degrees()
        };
        let (east_deg, north_deg) = (half_deg(0), half_deg(1));
        Bounds { west_deg: -east_deg, south_deg: -north_deg, east_deg, north_deg }
    }
}

/// A file of `heights_m`, which are in rows of `width` from the north and `spacing_m` apart.
#[cfg(feature = "cli")]
pub(crate) fn write(
    heights_m: &[f32],
    width: usize,
    spacing_m: f32,
    radius_m: f64,
) -> Result<Vec<u8>> {
    let height = heights_m.len() / width;
    if ![width, height].iter().all(|side| (2..=usize::from(u16::MAX)).contains(side)) {
        return Err(Error::invalid("a Terragen terrain has from 2 to 65535 points a side"));
    }
    let units = |metres: f32| f64::from(metres) / f64::from(spacing_m);
    let [low, high] = super::elv::range(heights_m).map(units);
    let base = low.midpoint(high).round();
    let height_scale = ((high - base).max(base - low) * 65_536.0 / 32_767.0).ceil().max(1.0);
    if base.abs().max(height_scale) > f64::from(i16::MAX) {
        return Err(Error::invalid("a Terragen terrain cannot hold these heights at this spacing"));
    }
    let count = |points: usize| (points as u32).to_le_bytes();
    let spacing = spacing_m.to_le_bytes();
    let header = [
        [*b"SIZE", count(width.min(height) - 1), *b"XPTS", count(width)],
        [*b"YPTS", count(height), *b"SCAL", spacing],
        [spacing, spacing, *b"CRAD", ((radius_m / 1000.0) as f32).to_le_bytes()],
    ];
    let mut file = [MAGIC, header.as_flattened().as_flattened(), b"ALTW"].concat();
    let sample = |&metres: &f32| ((units(metres) - base) * 65_536.0 / height_scale).round();
    let samples = heights_m.chunks(width).rev().flatten().map(sample);
    file.extend(
        [height_scale, base]
            .into_iter()
            .chain(samples)
            .flat_map(|word| (word as i16).to_le_bytes()),
    );
    file.resize(file.len().next_multiple_of(4), 0);
    file.extend(b"EOF ");
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        crate::formats::bytes::from_hex(
            "544552524147454e5445525241494e20 53495a4501000000 5850545303000000
             5950545302000000 5343414c 00002041 00002041 00002041 414c5457 c800 3200
             0000 0040 00c0 ff7f 0080 0100 454f4620",
        )
    }

    #[test]
    fn the_first_row_is_the_southern_one() {
        let terrain = Terrain::parse(&sample()).unwrap();
        let row = |y| [0, 1, 2].map(|x| terrain.height_m(x, y));
        assert_eq!([row(0), row(1)], [[1499.9695, -500.0, 500.03052], [500.0, 1000.0, 0.0]]);
    }

    #[test]
    fn only_the_end_mark_may_be_missing() {
        let file = sample();
        for length in 0..=file.len() {
            assert_eq!(Terrain::parse(&file[..length]).is_ok(), length >= 76, "{length} bytes");
        }
    }

    #[cfg(feature = "cli")]
    #[test]
    fn the_writer_spans_the_heights_as_tightly_as_it_can() {
        let file = write(&[0.0, 0.0, -420.0, 8848.0], 2, 30.0, 6.37e6).unwrap();
        let words = file[68..76].as_chunks().0.iter().copied().map(i16::from_le_bytes);
        assert_eq!(words.collect::<Vec<_>>(), [310, 140, -32557, 32754]);
    }
}
