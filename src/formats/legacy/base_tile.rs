//! The pictures that an old base lays on the ground, named like `Earth_2_W0462_N0161.dds`.

use std::path::Path;

use crate::error::Result;
use crate::formats::dds::Dds;
use crate::formats::rgba::Rgba;
use crate::geo::TileId;

/// A base tile of resolution 0 covers one tile of this level.
const FIRST_LEVEL: u8 = 12;
const MAX_RESOLUTION: u8 = 9;

/// The quadtree address of the tile so many steps east of Greenwich and north of the equator.
pub(crate) fn address(resolution: i64, east: i64, north: i64) -> Option<TileId> {
    let level = FIRST_LEVEL + u8::try_from(resolution).ok().filter(|&m| m <= MAX_RESOLUTION)?;
    let row = i64::from(TileId::rows(level) / 2) - 1 - north;
    let column = i64::from(TileId::columns(level) / 2) + east;
    TileId::new(level, row.try_into().ok()?, column.try_into().ok()?)
}

/// The planet, in lower case, and the quadtree address that a file's name gives.
pub(crate) fn parse_name(path: &Path) -> Option<(String, TileId)> {
    let name = path.file_name()?.to_str()?.to_lowercase();
    let [y, x, resolution, planet] =
        name.strip_suffix(".dds")?.rsplitn(4, '_').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let signed = |field: &str, positive: &str, negative: &str| {
        let number = |sign: &str| Some(i64::from(field.strip_prefix(sign)?.parse::<u32>().ok()?));
        number(positive).or_else(|| Some(-number(negative)?))
    };
    let tile = address(resolution.parse().ok()?, signed(x, "e", "w")?, signed(y, "n", "s")?)?;
    Some((planet.to_owned(), tile))
}

/// The picture with north at the top. Orbiter draws those south of the equator turned by 180°.
pub(crate) fn decode(file: &[u8], tile: TileId) -> Result<Rgba> {
    let mut image = Dds::parse(file)?.to_rgba();
    if tile.bounds().south_deg < 0.0 {
        image.pixels.reverse();
    }
    Ok(image)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_the_addresses_of_the_formats_vectors() {
        for (name, level, row, column) in [
            ("Earth_2_W0462_N0161.dds", 14, 350, 562),
            ("earth_1_e0000_n0000.DDS", 13, 255, 512),
            ("Earth_1_W0001_S0001.dds", 13, 256, 511),
            ("Earth_2_E0860_S0194.dds", 14, 705, 1884),
        ] {
            assert_eq!(
                parse_name(Path::new(name)),
                Some(("earth".into(), TileId::new(level, row, column).unwrap()))
            );
        }
        assert_eq!(parse_name(Path::new("Earth_1_E9999_N0000.dds")), None);
    }
}
