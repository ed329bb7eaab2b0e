//! Which tile of each layer serves an address, where it came from, and what it looks like.

use egui::{Color32, ColorImage};

use crate::formats::dds::Dds;
use crate::formats::elv::{self, Elv};
use crate::formats::lab;
use crate::formats::rgba::Rgba;
use crate::store::Payload;
use crate::{Layer, Planet, Result, TileData, TileId};

const THUMBNAIL_PX: usize = 128;

pub(super) struct Supply {
    /// The address itself, or an ancestor.
    pub tile: TileId,
    pub file: String,
    /// Its size and encoding, range of heights or number of labels.
    pub summary: String,
    pub thumbnail: ColorImage,
}

/// What one layer has for an address. A fault may come with a supply that stands in.
pub(super) struct Finding {
    pub layer: Layer,
    pub supply: Option<Supply>,
    pub fault: Option<String>,
}

/// Each layer, by the rules that drawing follows: a layer falls back to the nearest ancestor, except that
/// a Mask goes with its Surf tile and an Elev_mod with its Elev tile.
pub(super) fn findings(planet: &Planet, address: TileId) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for layer in Layer::ALL {
        let candidates: Vec<TileId> = if matches!(layer, Layer::Mask | Layer::ElevMod) {
            let partner = findings.last().and_then(|finding| finding.supply.as_ref());
            partner.map(|supply| supply.tile).into_iter().collect()
        } else {
            let levels = TileId::ROOT_LEVEL..=address.level();
            levels.rev().map(|level| address.ancestor(level)).collect()
        };
        let mut fault = None;
        let supply = candidates.into_iter().find_map(|tile| {
            let found = planet.stack().look_up(layer, tile, |source| {
                let (summary, thumbnail) = describe(layer, tile, source.read(layer, tile)?)?;
                Ok(Supply { tile, file: source.origin(layer, tile), summary, thumbnail })
            });
            fault = fault.take().or(found.faults.first().map(ToString::to_string));
            found.tile
        });
        findings.push(Finding { layer, supply, fault });
    }
    findings
}

fn describe(layer: Layer, tile: TileId, data: TileData) -> Result<(String, ColorImage)> {
    let file = match data.0 {
        Payload::Pixels(image) => return Ok(("generated".into(), colours(layer, &image))),
        Payload::Heights(heights) => return Ok(relief(&heights)),
        stored => TileData(stored).into_file()?,
    };
    Ok(match layer {
        Layer::Elev => relief(&Elv::parse(&file)?.heights(None)),
        Layer::ElevMod => {
            let mut heights = vec![f32::NAN; elv::NODES];
            Elv::parse(&file)?.modify(&mut heights, None);
            relief(&heights)
        }
        Layer::Label => {
            let labels = lab::parse(&file).items;
            let mut image = thumbnail(|_| Color32::TRANSPARENT);
            for label in &labels {
                let [x, y] = tile.uv(label.place).map(|part| index(part, THUMBNAIL_PX - 2));
                for (right, down) in (0..9).map(|k| (k % 3, k / 3)) {
                    image[(x + right, y + down)] = Color32::WHITE;
                }
            }
            (format!("{} named", labels.len()), image)
        }
        Layer::Surf | Layer::Mask | Layer::Cloud => {
            let dds = Dds::parse(&file)?;
            (format!("{}×{}", dds.width, dds.height), colours(layer, &dds.to_rgba()))
        }
    })
}

fn index(part: f64, count: usize) -> usize {
    ((part * count as f64) as usize).min(count - 1)
}

fn thumbnail(colour: impl Fn([f64; 2]) -> Color32) -> ColorImage {
    let centre = |index: usize| (index as f64 + 0.5) / THUMBNAIL_PX as f64;
    let places = (0..THUMBNAIL_PX.pow(2)).map(|k| [k % THUMBNAIL_PX, k / THUMBNAIL_PX].map(centre));
    ColorImage::new([THUMBNAIL_PX; 2], places.map(colour).collect())
}

fn colours(layer: Layer, image: &Rgba) -> ColorImage {
    const WATER: Color32 = Color32::from_rgb(30, 80, 150);
    thumbnail(|[u, v]| match (layer, image.pixel(index(u, image.width), index(v, image.height))) {
        (Layer::Mask, [.., ..128]) => WATER,
        (Layer::Cloud, [r, g, b, a]) => Color32::from_rgba_unmultiplied(r, g, b, a),
        (_, [r, g, b, _]) => Color32::from_rgb(r, g, b),
    })
}

/// From dark to light over the tile's own range, and clear where an Elev_mod changes nothing.
fn relief(heights: &[f32]) -> (String, ColorImage) {
    let [low, high] = [f32::min, f32::max].map(|pick| heights.iter().copied().fold(f32::NAN, pick));
    let image = thumbnail(|place| {
        let [column, row] = place.map(|part| 1 + index(part, elv::CELLS + 1));
        let height = heights[row * elv::SIDE + column];
        let part = if high > low { (height - low) / (high - low) } else { 0.5 };
        let grey = Color32::from_gray(egui::lerp(70.0..=255.0, part) as u8);
        if height.is_nan() { Color32::TRANSPARENT } else { grey }
    });
    (if low.is_nan() { "no changes".into() } else { format!("{low:.0} to {high:.0} m") }, image)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_tile_is_named_and_its_ancestor_supplies() {
        let folder = tempfile::tempdir().unwrap();
        let address = TileId::new(9, 11, 47).unwrap();
        let (ancestor, parent) = (TileId::new(6, 1, 5).unwrap(), TileId::new(8, 5, 23).unwrap());
        let write = |layer: Layer, tile, bytes: &[u8]| {
            let path = folder.path().join(layer.loose_path(tile));
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(&path, bytes).unwrap();
            path.display().to_string()
        };
        let rising_southward: Vec<f32> = (0..elv::NODES).map(|k| (k / elv::SIDE) as f32).collect();
        let good = write(Layer::Elev, ancestor, &elv::write(ancestor, &rising_southward));
        let bad = write(Layer::Elev, parent, b"no tile");
        // An Elev_mod counts only beside the Elev tile that is used.
        write(Layer::ElevMod, address, &elv::write(address, &rising_southward));

        let findings = findings(&Planet::open(folder.path()).unwrap(), address);
        let supplied: Vec<_> = findings.iter().filter(|finding| finding.supply.is_some()).collect();
        let [Finding { layer: Layer::Elev, supply: Some(supply), fault: Some(fault) }] =
            supplied[..]
        else {
            panic!("only Elev should be supplied");
        };
        assert_eq!((supply.tile, &supply.file, &*supply.summary), (ancestor, &good, "0 to 258 m"));
        assert!(fault.starts_with(&bad), "{fault}");
        assert!(supply.thumbnail[(64, 0)].r() < 75 && supply.thumbnail[(64, 127)].r() > 250);
    }
}
