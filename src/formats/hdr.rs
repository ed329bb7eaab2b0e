//! The `.hdr` text that tileedit keeps beside an exported PNG.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::formats::elv;
use crate::geo::{Bounds, TileId};

/// A block of tiles, and for heights the metres of black and of white.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hdr {
    pub level: u8,
    pub rows: Range<u32>,
    pub columns: Range<u32>,
    pub range_m: Option<[f64; 2]>,
}

impl Hdr {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.to_lowercase();
        let find = |key: &str| {
            let mut pairs = text.split_whitespace().filter_map(|pair| pair.split_once('='));
            pairs.find(|(name, _)| *name == key).map(|(_, value)| value)
        };
        let number = |key: &str| {
            let value = find(key).and_then(|value| value.replace(',', ".").parse::<f64>().ok());
            value
                .filter(|value| value.abs() < elv::MAX_HEIGHT_M)
                .ok_or_else(|| Error::bad_data(format_args!("it has no number for {key}")))
        };
        let index = |key| number(key).map(|value| value as u32);
        let hdr = Self {
            level: number("lvl")? as u8,
            rows: index("ilat0")?..index("ilat1")?,
            columns: index("ilng0")?..index("ilng1")?,
            range_m: match find("vmin") {
                Some(_) => {
                    // tileedit writes the range in units of the scale.
                    let scale = number("scale").unwrap_or(1.0);
                    Some([number("vmin")? * scale, number("vmax")? * scale])
                }
                None => None,
            },
        };
        hdr.bounds().map(|_| hdr)
    }

    pub fn bounds(&self) -> Result<Bounds> {
        let first = TileId::new(self.level, self.rows.start, self.columns.start);
        let last = self.rows.clone().next_back().zip(self.columns.clone().next_back());
        let (first, last) = first
            .zip(last.and_then(|(row, column)| TileId::new(self.level, row, column)))
            .ok_or_else(|| {
                Error::bad_data(format_args!("level {} has no such tiles", self.level))
            })?;
        let Bounds { west_deg, north_deg, .. } = first.bounds();
        Ok(Bounds { west_deg, north_deg, ..last.bounds() })
    }

    /// The outer edges of the picture, whose pixels in a height picture are nodes and padding.
    pub fn picture_bounds(&self, size_px: [i64; 2]) -> Result<Bounds> {
        let bounds = self.bounds()?;
        if self.range_m.is_none() {
            return Ok(bounds);
        }
        let [width, height] =
            [&self.columns, &self.rows].map(|tiles| (tiles.len() * elv::CELLS + 3) as i64);
        if size_px != [width, height] {
            return Err(Error::bad_data(format_args!(
                "its .hdr calls for {width}x{height} pixels"
            )));
        }
        let margin_deg = 1.5 * (bounds.north_deg - bounds.south_deg) / (height - 3) as f64;
        Ok(Bounds {
            west_deg: bounds.west_deg - margin_deg,
            south_deg: bounds.south_deg - margin_deg,
            east_deg: bounds.east_deg + margin_deg,
            north_deg: bounds.north_deg + margin_deg,
        })
    }

    pub fn write(&self) -> Result<String> {
        let Bounds { west_deg, south_deg, east_deg, north_deg } = self.bounds()?;
        let heights = self.range_m.map_or_else(String::new, |[low, high]| {
            format!(
                "vmin={low:.6} vmax={high:.6} scale=1.000000 offset=0.000000 type=-16 padding=1x1 \
                 colormap=0 smin=0 emin=0 smean=0 emean=0 smax=0 emax=0 latmin={south_deg:+.10} \
                 latmax={north_deg:+.10} lngmin={west_deg:+.10} lngmax={east_deg:+.10}\n"
            )
        });
        let Self { level, rows, columns, .. } = self;
        Ok(format!(
            "{heights}lvl={level} ilat0={} ilat1={} ilng0={} ilng1={}\n",
            rows.start, rows.end, columns.start, columns.end
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_is_in_units_of_the_scale() {
        let hdr = Hdr::parse(
            "vmin=-4 vmax=10 scale=0.5\nlvl=8 ilat0=5 ilat1=6 ilng0=7 ilng1=9\nmissing 5/8",
        )
        .unwrap();
        assert_eq!(hdr.range_m, Some([-2.0, 5.0]));
        let bounds =
            Bounds { west_deg: -101.25, south_deg: 22.5, east_deg: -78.75, north_deg: 33.75 };
        assert_eq!(hdr.bounds().unwrap(), bounds);
        assert_eq!(Hdr::parse(&hdr.write().unwrap()).unwrap(), hdr);
        assert!(Hdr::parse("lvl=4 ilat0=0 ilat1=2 ilng0=0 ilng1=1").is_err());
    }
}
