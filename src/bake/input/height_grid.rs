//! SRTM `.hgt` and Terragen `.ter`: bare grids of heights at points.

use std::fs::{self, File};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use glam::DVec2;

use super::{Opened, Placement};
use crate::bake::raster::{Crs, Decoder, Georef, Rect, Role, RowSink, Samples};
use crate::error::{Error, Result};
use crate::formats::ter::{self, Terrain};
use crate::geo::Bounds;
use crate::store::paths::read_unnamed;

const BAND_ROWS: i64 = 256;

/// A grid whose outer points lie on the edges of `bounds`.
fn georef(bounds: Bounds, size: [i64; 2]) -> Georef {
    let cell = Georef::covering(bounds, size.map(|points| points - 1)).pixel_deg();
    let corner = DVec2::new(bounds.west_deg - cell.x / 2.0, bounds.north_deg + cell.y / 2.0);
    Georef::north_up(Crs::Geographic, corner, cell)
}

struct Hgt {
    path: PathBuf,
    side: i64,
}

/// The degree square whose south-west corner a name such as `N44W072.hgt` gives.
fn named_square(path: &Path) -> Option<Bounds> {
    let name = path.file_name()?.to_string_lossy().to_ascii_uppercase();
    let degrees = |field: &str, positive: char, negative: char| {
        let whole = f64::from(field.get(1..)?.parse::<u8>().ok()?);
        field
            .starts_with([positive, negative])
            .then(|| if field.starts_with(positive) { whole } else { -whole })
    };
    let south_deg = degrees(name.get(..3)?, 'N', 'S')?;
    let west_deg = degrees(name.get(3..7)?, 'E', 'W')?;
    Some(Bounds { west_deg, south_deg, east_deg: west_deg + 1.0, north_deg: south_deg + 1.0 })
}

pub(super) fn open_hgt(path: &Path, placement: Placement) -> Result<Opened> {
    let bytes = fs::metadata(path)?.len();
    let side = (bytes / 2).isqrt();
    if side < 2 || 2 * side * side != bytes {
        return Err(Error::bad_data(format_args!("its {bytes} bytes are not a square of heights")));
    }
    let bounds = named_square(path).or(placement.bounds).ok_or_else(|| {
        Error::invalid("its name does not give its place, as N44W072.hgt would; give --bounds")
    })?;
    let side = side as i64;
    Ok(Opened {
        size_px: [side; 2],
        georef: Some(georef(bounds, [side; 2])),
        has_no_data: true,
        decoder: Box::new(Hgt { path: path.to_owned(), side }),
    })
}

impl Decoder for Hgt {
    fn piece_px(&self) -> [i64; 2] {
        [self.side, BAND_ROWS]
    }

    fn decode(&self, piece: Rect, sink: &mut RowSink) -> Result<()> {
        let mut file = BufReader::new(File::open(&self.path)?);
        file.seek(SeekFrom::Start((2 * self.side * piece.min[1]) as u64))?;
        let samples =
            Samples { no_data: Some(i16::MIN.into()), ..Samples::new(Role::Height, 1, 1.0) };
        let (mut row, mut pixels) = (vec![[0; 2]; piece.width()], Vec::new());
        (piece.min[1]..piece.max[1]).try_for_each(|_| {
            file.read_exact(row.as_flattened_mut())?;
            samples.convert(
                &row.iter().copied().map(i16::from_be_bytes).collect::<Vec<_>>(),
                &mut pixels,
            );
            sink(&pixels)
        })
    }
}

/// Without `--bounds` the terrain keeps its own size, round 0° N 0° E.
pub(super) fn open_terragen(path: &Path, placement: Placement) -> Result<Opened> {
    let terrain = Terrain::parse(&read_unnamed(path, ter::MAX_FILE_BYTES)?)?;
    let size_px = terrain.size.map(|points| points as i64);
    let bounds = placement.bounds.unwrap_or_else(|| terrain.bounds(placement.radius_m));
    let georef = Some(georef(bounds, size_px));
    Ok(Opened { size_px, georef, has_no_data: false, decoder: Box::new(terrain) })
}

impl Decoder for Terrain {
    fn piece_px(&self) -> [i64; 2] {
        [512, BAND_ROWS]
    }

    fn decode(&self, piece: Rect, sink: &mut RowSink) -> Result<()> {
        (piece.min[1]..piece.max[1]).try_for_each(|y| {
            let height = |x: i64| self.height_m(x as usize, y as usize).to_ne_bytes();
            sink(&(piece.min[0]..piece.max[0]).map(height).collect::<Vec<_>>())
        })
    }
}
