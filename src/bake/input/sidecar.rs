//! Coordinates in files beside a picture: a world file, with a `.prj` or GDAL's `.aux.xml`.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::crs;
use crate::bake::raster::{Crs, Georef};
use crate::error::{Error, Result};
use crate::store::paths::{find_ignoring_case, read_text};

/// The file that has the picture's name with another extension, in any letter case.
pub(super) fn beside(picture: &Path, extension: &str) -> Option<PathBuf> {
    let folder = picture.parent().filter(|folder| *folder != Path::new(""));
    let name = picture.with_extension(extension);
    find_ignoring_case(folder.unwrap_or(Path::new(".")), name.file_name()?)
}

fn extension(picture: &Path) -> String {
    picture.extension().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn world_file(picture: &Path) -> Result<Option<Georef>> {
    let long = extension(picture);
    let short: String = long.chars().take(1).chain(long.chars().last()).collect();
    let names = [format!("{short}w"), format!("{long}w"), "wld".into()];
    let Some(path) = names.iter().find_map(|extension| beside(picture, extension)) else {
        return Ok(None);
    };
    let numbers: Option<Vec<f64>> = read_text(&path)?
        .split_whitespace()
        .map(|field| field.replace(',', ".").parse().ok())
        .collect();
    let Some(terms) = numbers.and_then(|numbers| <[f64; 6]>::try_from(numbers).ok()) else {
        return Err(Error::bad_data("a world file should hold six numbers").in_file(&path));
    };
    // A world file places the first pixel's centre.
    let map_from_pixel =
        DAffine2::from_cols_array(&terms) * DAffine2::from_translation(DVec2::splat(-0.5));
    Ok(Some(Georef { crs: crs_beside(picture, &map_from_pixel)?, map_from_pixel }))
}

/// With no file to name the system, the coordinates must be degrees.
pub(super) fn crs_beside(picture: &Path, map_from_pixel: &DAffine2) -> Result<Crs> {
    if let Some(path) = beside(picture, "prj") {
        return crs::from_text(&read_text(&path)?, picture);
    }
    if let Some(path) = beside(picture, &format!("{}.aux.xml", extension(picture))) {
        let xml = read_text(&path)?;
        let element = xml.split_once("<SRS").and_then(|(_, rest)| rest.split_once('>'));
        if let Some((text, _)) = element.and_then(|(_, rest)| rest.split_once('<')) {
            return crs::from_text(&text.replace("&quot;", "\""), picture);
        }
    }
    if map_from_pixel.translation.abs().max_element() <= 361.0 {
        return Ok(Crs::Geographic);
    }
    Err(Error::bad_data(format_args!(
        "its coordinates are not degrees, and nothing says what they are. Write the system, such \
         as EPSG:32645, in {}",
        picture.with_extension("prj").display()
    )))
}
