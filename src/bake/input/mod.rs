//! Opening the files that scenery authors have, as rasters.

mod crs;
mod geotiff;
mod height_grid;
mod picture;
mod sidecar;
mod xyz;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::raster::{Decoder, Georef, Part, Rect, Role, Sheet};
use crate::error::{Error, Result};
use crate::geo::Bounds;

/// The most pixels along a side: a whole Earth at 10 m has 4 million.
const MAX_SIDE_PX: i64 = 1 << 22;
/// The most that is decoded at once, where a format cannot be read in parts.
const MAX_PIECE_BYTES: usize = 1 << 30;
/// Files of one grid that overlap by no more than this are neighbours, not one on top of another.
const NEIGHBOUR_OVERLAP_PX: i64 = 16;

pub(crate) const WHOLE_GLOBE: Bounds =
    Bounds { west_deg: -180.0, south_deg: -90.0, east_deg: 180.0, north_deg: 90.0 };

/// Where to put a raster that has no coordinates of its own.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub bounds: Option<Bounds>,
    /// For a picture, if there are no `bounds`.
    pub default: Option<Bounds>,
    pub radius_m: f64,
}

struct Opened {
    size_px: [i64; 2],
    georef: Option<Georef>,
    has_no_data: bool,
    decoder: Box<dyn Decoder>,
}

/// Opens files in order, joining each run of them that lie side by side on one grid, so that no
/// blend marks the lines between them.
pub(crate) fn open_all(paths: &[PathBuf], role: Role, placement: Placement) -> Result<Vec<Sheet>> {
    let mut sheets: Vec<Sheet> = Vec::new();
    for path in paths {
        let mut sheet = open(path, role, placement)?;
        if !sheets.last_mut().is_some_and(|last| join(last, &mut sheet)) {
            sheets.push(sheet);
        }
    }
    Ok(sheets)
}

fn join(sheet: &mut Sheet, next: &mut Sheet) -> bool {
    let Some(offset) = sheet.georef.grid_offset(&next.georef) else { return false };
    let lies_on_top = |upper: &Part| {
        let upper = upper.rect.moved(offset);
        let mut overlaps = sheet.parts.iter().filter_map(|part| part.rect.intersection(&upper));
        overlaps
            .any(|both| both == upper || both.size().iter().all(|&px| px > NEIGHBOUR_OVERLAP_PX))
    };
    if next.parts.iter().any(lies_on_top) {
        return false;
    }
    sheet.has_no_data |= next.has_no_data;
    sheet
        .parts
        .extend(next.parts.drain(..).map(|part| Part { rect: part.rect.moved(offset), ..part }));
    true
}

pub(crate) fn open(path: &Path, role: Role, placement: Placement) -> Result<Sheet> {
    sheet(path, role, placement).map_err(|cause| cause.in_file(path))
}

fn sheet(path: &Path, role: Role, placement: Placement) -> Result<Sheet> {
    if path.is_dir() {
        return xyz::open(path, role);
    }
    let mut start = Vec::new();
    File::open(path)?.take(8).read_to_end(&mut start)?;
    let is_hgt = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hgt"));
    let opened = match start.as_slice() {
        [] => return Err(Error::bad_data("the file is empty")),
        _ if (is_hgt || start == b"TERRAGEN") && role != Role::Height => {
            return Err(Error::invalid("it holds heights, so it can only be given to --height"));
        }
        _ if is_hgt => height_grid::open_hgt(path, placement)?,
        b"TERRAGEN" => height_grid::open_terragen(path, placement)?,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => geotiff::open(path, role)?,
        _ => picture::open(path, role)?,
    };
    let [width, height] = opened.size_px;
    if !opened.size_px.iter().all(|side| (1..=MAX_SIDE_PX).contains(side)) {
        return Err(Error::bad_data(format_args!(
            "its size, {width}x{height}, is not from 1 to {MAX_SIDE_PX} pixels a side"
        )));
    }
    let georef = match opened.georef {
        Some(georef) => georef,
        None => (sidecar::world_file(path)?)
            .or_else(|| {
                Some(Georef::covering(placement.bounds.or(placement.default)?, opened.size_px))
            })
            .ok_or_else(|| {
                Error::bad_data(
                    "it has no coordinates, in itself or in a .png.hdr or world file beside it",
                )
            })?,
    };
    let rect = Rect::new([0, 0], opened.size_px);
    let part = Part { path: path.to_owned(), rect, decoder: opened.decoder };
    Ok(Sheet { georef, parts: vec![part], has_no_data: opened.has_no_data })
}

/// Whether a file is a picture with red, green, blue and alpha.
pub(crate) fn has_colour_and_alpha(path: &Path) -> bool {
    picture::channels(path).or_else(|_| geotiff::channels(path)).is_ok_and(|channels| channels == 4)
}
