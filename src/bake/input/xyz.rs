//! Folders of Web Mercator tiles, `zoom/x/y.png`, of which the deepest zoom is read.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use glam::DVec2;

use super::picture::{self, Picture};
use crate::bake::raster::{Crs, Georef, MERCATOR_RADIUS_M, Part, Rect, Role, Sheet};
use crate::error::{Error, Result};

const MAX_ZOOM: i64 = 24;

/// The subfolders, or the pictures, whose names are numbers.
fn numbered(folder: &Path, want_folders: bool) -> Result<BTreeMap<i64, PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let number = |path: PathBuf| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (stem, extension) = name.split_once('.').unwrap_or((&name, ""));
        let is_wanted = match want_folders {
            true => path.is_dir(),
            false => ["png", "pngraw", "jpg", "jpeg", "bmp"].contains(&extension),
        };
        let number = stem.trim_end_matches("@2x").parse::<u32>().ok()?;
        is_wanted.then(|| (number.into(), path))
    };
    Ok(paths.into_iter().filter_map(number).collect())
}

pub(super) fn open(folder: &Path, role: Role) -> Result<Sheet> {
    for (&zoom, zoom_folder) in numbered(folder, true)?.range(..=MAX_ZOOM).rev() {
        let mut tiles = Vec::new();
        for (x, column) in numbered(zoom_folder, true)? {
            tiles.extend(numbered(&column, false)?.into_iter().map(|(y, path)| (x, y, path)));
        }
        let Some((_, _, first)) = tiles.first() else { continue };
        let size_px = picture::size_px(first).map_err(|cause| cause.in_file(first))?;
        let count = 1 << zoom;
        if let Some((_, _, path)) = tiles.iter().find(|&&(x, y, _)| x.max(y) >= count) {
            return Err(Error::bad_data(format_args!("zoom {zoom} has no such tile")).in_file(path));
        }
        // gdal2tiles counts rows from the south unless told otherwise, and then leaves this file.
        let is_tms = folder.join("tilemapresource.xml").exists();
        let part = |(x, y, path): (i64, i64, PathBuf)| Part {
            rect: Rect::new(
                [x * size_px[0], if is_tms { count - 1 - y } else { y } * size_px[1]],
                size_px,
            ),
            decoder: Box::new(Picture { path: path.clone(), role, size_px, to_metres: [1.0, 0.0] }),
            path,
        };
        let half_m = MERCATOR_RADIUS_M * std::f64::consts::PI;
        let pixel_m = DVec2::from(size_px.map(|px| 2.0 * half_m / (px * count) as f64));
        return Ok(Sheet {
            georef: Georef::north_up(Crs::WebMercator, DVec2::new(-half_m, half_m), pixel_m),
            parts: tiles.into_iter().map(part).collect(),
            has_no_data: false,
        });
    }
    Err(Error::bad_data("the folder holds no tiles named ZOOM/X/Y.png or .jpg"))
}
