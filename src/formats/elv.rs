//! `.elv` files, which hold Elev and Elev_mod tiles.

use super::bytes::{Fields, section};
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"ELE\x01";
const HEADER_BYTES: usize = 100;
/// Cells between a tile's edges.
pub(crate) const CELLS: usize = 256;
/// Nodes in a row: those from edge to edge, and one more outside each edge.
pub(crate) const SIDE: usize = CELLS + 3;
pub(crate) const NODES: usize = SIDE * SIDE;
/// No body has relief near this. It keeps every later sum finite in `f32`.
pub(crate) const MAX_HEIGHT_M: f64 = 1e9;

mod offset {
    pub const HEADER_SIZE: usize = 4;
    pub const DTYPE: usize = 8;
    pub const COLUMNS: usize = 12;
    pub const ROWS: usize = 16;
    pub const SCALE: usize = 28;
    pub const OFFSET: usize = 36;
}

/// Raw node values in rows from the **south**, as the file has them.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Nodes<'a> {
    /// Every raw value is 0.
    Flat,
    U8(&'a [u8]),
    I16(&'a [[u8; 2]]),
}

/// An `.elv` file. Its bounds and statistics are often wrong in real files and are not read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Elv<'a> {
    pub scale_m: f64,
    pub offset_m: f64,
    pub nodes: Nodes<'a>,
}

impl<'a> Elv<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let header = Fields::<HEADER_BYTES>::header(file, MAGIC, "an elevation file")?;
        let start = header.u32(offset::HEADER_SIZE) as usize;
        if start < HEADER_BYTES {
            return Err(Error::bad_data(format_args!(
                "its header size is {start}, not {HEADER_BYTES} or more"
            )));
        }
        let dtype = header.i32(offset::DTYPE);
        let (columns, rows) = (header.i32(offset::COLUMNS), header.i32(offset::ROWS));
        // Orbiter never looks at these fields, so a writer may have left them zero.
        if dtype != 0 && ![columns, rows].iter().all(|&count| count == 0 || count == SIDE as i32) {
            return Err(Error::bad_data(format_args!(
                "its grid is {columns}x{rows}, not {SIDE}x{SIDE}"
            )));
        }
        let nodes = match dtype {
            0 => Nodes::Flat,
            8 => Nodes::U8(section(file, start, NODES)?),
            -16 => Nodes::I16(section(file, start, 2 * NODES)?.as_chunks().0),
            _ => {
                return Err(Error::bad_data(format_args!(
                    "its data type is {dtype}, not 0, 8 or -16"
                )));
            }
        };
        let scale_m = if dtype == 0 { 1.0 } else { header.f64(offset::SCALE) };
        let offset_m = header.f64(offset::OFFSET);
        if !(0.0..MAX_HEIGHT_M).contains(&(scale_m.abs() * 32_768.0 + offset_m.abs())) {
            return Err(Error::bad_data(format_args!(
                "its scale ({scale_m}) and offset ({offset_m}) give no usable heights"
            )));
        }
        Ok(Self { scale_m, offset_m, nodes })
    }

    /// The heights in metres, in rows from the **north**.
    ///
    /// With a `step_m` (the config's `ElevationResolution`) they are cut to whole steps as Orbiter
    /// cuts them, so that buildings stand where they do there.
    pub fn heights(&self, step_m: Option<f64>) -> Vec<f32> {
        let mut heights = vec![0.0; NODES];
        self.write_into::<false>(&mut heights, step_m);
        heights
    }

    /// Reads the file as an Elev_mod: replaces all the heights but those it says to leave alone.
    pub fn modify(&self, heights: &mut [f32], step_m: Option<f64>) {
        self.write_into::<true>(heights, step_m);
    }

    fn write_into<const IS_MOD: bool>(&self, heights: &mut [f32], step_m: Option<f64>) {
        let scale = self.scale_m;
        let offset = step_m.map_or(self.offset_m, |step| (self.offset_m / step).trunc() * step);
        // Nearly every file's scale is a whole number of steps, and then there is nothing to cut.
        match step_m.filter(|step| (scale / step).fract() != 0.0) {
            None => self.map_into::<IS_MOD>(heights, |raw| raw * scale + offset),
            Some(step) => {
                self.map_into::<IS_MOD>(heights, |raw| (raw * scale / step).trunc() * step + offset)
            }
        }
    }

    fn map_into<const IS_MOD: bool>(&self, heights: &mut [f32], metres: impl Fn(f64) -> f64) {
        let set = |height: &mut f32, raw: i16, leave_alone: i16| {
            if !(IS_MOD && raw == leave_alone) {
                *height = metres(raw.into()) as f32;
            }
        };
        let rows = heights.chunks_exact_mut(SIDE).rev();
        match self.nodes {
            Nodes::Flat => rows.for_each(|row| row.fill(metres(0.0) as f32)),
            Nodes::U8(nodes) => rows.zip(nodes.chunks_exact(SIDE)).for_each(|(row, raw)| {
                row.iter_mut()
                    .zip(raw)
                    .for_each(|(height, &raw)| set(height, raw.into(), u8::MAX.into()));
            }),
            Nodes::I16(nodes) => rows.zip(nodes.chunks_exact(SIDE)).for_each(|(row, raw)| {
                row.iter_mut()
                    .zip(raw)
                    .for_each(|(height, &raw)| set(height, i16::from_le_bytes(raw), i16::MAX));
            }),
        }
    }
}

/// The lowest and highest of the heights that are not NaN.
pub(crate) fn range(heights_m: &[f32]) -> [f32; 2] {
    heights_m.iter().fold([f32::MAX, f32::MIN], |[low, high], &at| [low.min(at), high.max(at)])
}

/// An Elev or Elev_mod file of heights in rows from the **north**, where NaN is "leave alone".
///
/// The scale is the largest power of two of which every height is a multiple, so nothing is rounded
/// unless the heights span more than 65,534 such steps. The smallest type that fits is used.
#[cfg(feature = "cli")]
pub(crate) fn write(tile: crate::geo::TileId, heights_m: &[f32]) -> Vec<u8> {
    const SCALES_M: [f64; 2] = [1.0 / 1024.0, 256.0];
    let set =
        || heights_m.iter().filter(|height| !height.is_nan()).map(|&height| f64::from(height));
    let count = set().count();
    let [low, high] = if count == 0 { [0.0; 2] } else { range(heights_m).map(f64::from) };
    let in_finest_steps = |metres: f64| (metres / SCALES_M[0]).round() as i64;
    let bits =
        set().fold(in_finest_steps(SCALES_M[1]), |bits, metres| bits | in_finest_steps(metres));
    let mut scale = SCALES_M[0] * f64::from(bits.trailing_zeros()).exp2();
    while (high - low) / scale > 65_533.0 {
        scale *= 2.0;
    }
    let [low_steps, high_steps] = [low, high].map(|metres| (metres / scale).round());
    let (dtype, scale, offset) = match high_steps - low_steps {
        0.0 if count == NODES => (0, 1.0, low),
        ..=254.0 => (8, scale, low_steps * scale),
        _ if low_steps.abs().max(high_steps) < 32_767.0 => (-16, scale, 0.0),
        _ => (-16, scale, (low_steps + 32_767.0) * scale),
    };

    let bounds = tile.bounds();
    let edges = [bounds.south_deg, bounds.north_deg, bounds.west_deg, bounds.east_deg];
    let statistics = [low, high, set().sum::<f64>() / count.max(1) as f64];
    let mut file = MAGIC.to_vec();
    file.extend(
        [HEADER_BYTES as i32, dtype, SIDE as i32, SIDE as i32, 1, 1]
            .map(i32::to_le_bytes)
            .as_flattened(),
    );
    let doubles = [scale, offset].into_iter().chain(edges.map(f64::to_radians)).chain(statistics);
    file.extend(doubles.flat_map(f64::to_le_bytes));
    let raw =
        |&metres: &f32| (!metres.is_nan()).then(|| ((f64::from(metres) - offset) / scale).round());
    let raws = heights_m.chunks(SIDE).rev().flatten().map(raw);
    match dtype {
        0 => {}
        8 => file.extend(raws.map(|raw| raw.map_or(u8::MAX, |raw| raw as u8))),
        _ => file.extend(raws.flat_map(|raw| raw.map_or(i16::MAX, |raw| raw as i16).to_le_bytes())),
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bytes::from_hex;

    fn file(dtype: i32, scale: f64, offset: f64, nodes: &[u8]) -> Vec<u8> {
        let mut file = from_hex("454C4501 64000000");
        file.extend(dtype.to_le_bytes());
        file.extend(from_hex("03010000 03010000 01000000 01000000"));
        file.extend([scale, offset].map(f64::to_le_bytes).as_flattened());
        file.resize(HEADER_BYTES, 0);
        file.extend(nodes);
        file
    }

    #[test]
    fn a_resolution_cuts_the_two_terms_separately() {
        let file = file(8, 0.5, -10.75, &vec![7; NODES]);
        let elv = Elv::parse(&file).unwrap();
        assert_eq!(
            [None, Some(0.5), Some(1.0)].map(|step| elv.heights(step)[0]),
            [-7.25, -7.0, -7.0]
        );
    }

    #[test]
    fn the_first_row_of_the_file_is_the_southern_one() {
        let mut nodes = vec![0; 2 * NODES];
        nodes[..2].copy_from_slice(&(-300i16).to_le_bytes());
        let heights = Elv::parse(&file(-16, 2.0, 5.0, &nodes)).unwrap().heights(None);
        assert_eq!([heights[0], heights[258 * SIDE]], [5.0, -595.0]);
    }

    #[test]
    fn a_mod_replaces_all_but_its_masked_nodes() {
        let mut heights = Elv::parse(&file(0, 0.0, 120.0, &[])).unwrap().heights(None);
        let mut nodes = vec![255; NODES];
        nodes[1] = 0;
        Elv::parse(&file(8, 1.0, 3.0, &nodes)).unwrap().modify(&mut heights, None);
        assert_eq!(heights[258 * SIDE..][..3], [120.0, 3.0, 120.0]);
    }

    #[cfg(feature = "cli")]
    #[test]
    fn heights_are_written_exactly_in_the_smallest_type() {
        let tile = crate::geo::TileId::ROOTS[1];
        for (low, step, steps, bytes) in [
            (-3.25, 0.0, 1, 100),
            (-8.0, 4.0, 255, 67_181),
            (1000.0, 0.5, 256, 134_262),
            (-8000.0, 0.5, 60_000, 134_262),
        ] {
            let mut heights: Vec<f32> =
                (0..NODES).map(|k| low + step * (k % steps) as f32).collect();
            let file = write(tile, &heights);
            assert_eq!(file.len(), bytes);
            assert_eq!(Elv::parse(&file).unwrap().heights(None), heights);

            heights[7] = f32::NAN;
            let mut modified = vec![1e6; NODES];
            Elv::parse(&write(tile, &heights)).unwrap().modify(&mut modified, None);
            heights[7] = 1e6;
            assert_eq!(modified, heights);
        }
    }

    #[test]
    fn unusable_files_are_refused() {
        for bad in
            [file(16, 1.0, 0.0, &[]), file(8, 1.0, 0.0, &[0; 9]), file(0, 1.0, f64::NAN, &[])]
        {
            assert!(Elv::parse(&bad).is_err());
        }
    }
}
