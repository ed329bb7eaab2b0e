//! When a body's legacy textures are used in place of its quadtree tiles, or beneath them.

use std::sync::Arc;

use super::Kin;
use crate::formats::Layer;
use crate::geo::TileId;
use crate::store::Stack;
use crate::store::legacy::LegacyTextures;
use crate::world::{Root, Shelf};

/// The key that chooses each legacy file, and the quadtree layers that it then replaces.
const CHOICES: [(&str, &[Layer]); 2] = [
    ("TileFormat", &[Layer::Surf, Layer::Mask, Layer::Elev, Layer::ElevMod]),
    ("CloudFormat", &[Layer::Cloud]),
];
const QUADTREE_FORMAT: f64 = 2.0;

impl Kin {
    /// From the last config that has the key.
    pub(super) fn number(&self, key: &str) -> Option<f64> {
        let warnings = &self.home.choices.warnings;
        self.configs.iter().rev().find_map(|file| file.keys(warnings).number(key))
    }

    /// Joins a root's `.tex` files to the `tiles` of its own planet folder.
    pub(super) fn add_legacy_textures(&self, root: &Root, name: &str, tiles: &mut Stack) {
        let (installation, warnings) = (&self.home.installation, &self.home.choices.warnings);
        let find = |file: &str| installation.find(Shelf::Textures, file);
        for (key, layers) in CHOICES {
            let layer = layers[0];
            let Some(path) = root.find(Shelf::Textures, &LegacyTextures::file_name(name, layer))
            else {
                continue;
            };
            let is_asked_for = self.number(key).is_some_and(|format| format != QUADTREE_FORMAT);
            let is_mapped = TileId::ROOTS.iter().all(|&tile| tiles.presence(layer, tile).here);
            // An add-on's file takes the place of the base's, as it would if it were installed.
            let is_replaced = find(&LegacyTextures::file_name(name, layer)).as_ref() != Some(&path);
            if is_replaced || is_mapped && !is_asked_for {
                continue;
            }
            let max_level = self.number("MaxPatchResolution").map(|level| level as u8);
            let textures = LegacyTextures::open(&path, name, layer, max_level, &find, warnings);
            if let Some(textures) = warnings.unless_faulty(textures) {
                if is_asked_for {
                    tiles.withdraw(layers);
                }
                tiles.lay_under(Arc::new(textures));
            }
        }
    }
}
