//! When a body's legacy textures or its mesh are used in place of its quadtree tiles, or with them.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use super::Kin;
use crate::error::{Error, ErrorKind, Warnings};
use crate::formats::Layer;
use crate::formats::legacy::base_tile;
use crate::geo::TileId;
use crate::model::{Library, Model, ModelCache};
use crate::store::Stack;
use crate::store::legacy::{BaseTile, BaseTiles, LegacyTextures};
use crate::world::{Base, Body, Root, Shelf};

/// The key that chooses each legacy file, and the quadtree layers that it then replaces.
const CHOICES: [(&str, &[Layer]); 2] = [
    ("TileFormat", &[Layer::Surf, Layer::Mask, Layer::Elev, Layer::ElevMod]),
    ("CloudFormat", &[Layer::Cloud]),
];
const QUADTREE_FORMAT: f64 = 2.0;
/// Enough for a picture of 4096 pixels.
const LEVELS_PAST_BASE_TILE: u8 = 3;

impl Kin {
    /// From the last config that has the key.
    fn number(&self, key: &str) -> Option<f64> {
        let warnings = &self.home.choices.warnings;
        self.configs.iter().rev().find_map(|file| file.keys(warnings).number(key))
    }

    /// A mesh that cannot be read is a warning, and the sphere stands in.
    pub(super) fn body_mesh(&self, name: &str) -> Option<Model> {
        let has_patches = self.number("MaxPatchResolution") != Some(0.0);
        if has_patches || self.number("TileFormat") == Some(QUADTREE_FORMAT) {
            return None;
        }
        let (installation, warnings) = (&self.home.installation, &self.home.choices.warnings);
        let model = Library { installation, warnings, cache: &ModelCache::default() }.model(name);
        warnings.unless_faulty(model.map_err(|cause| cause.about(&self.configs[0].name)))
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

    /// Lays the tiles that the body's bases list over its own. The bases are read only if there are
    /// files that they could name, and then not before a tile is asked for.
    pub(super) fn add_base_tiles(&self, body: &mut Body, tiles: &mut Stack) {
        let installation = &self.home.installation;
        let own_name = body.name.to_lowercase();
        // Of files with one address, the one that would be found first comes last.
        let folders = installation
            .roots
            .iter()
            .flat_map(|root| Vec::from_iter(root.folders(Shelf::Textures)).into_iter().rev());
        let paths = folders.flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let files: BTreeMap<TileId, PathBuf> = paths
            .filter_map(|path| Some((base_tile::parse_name(&path)?, path)))
            .filter_map(|((name, tile), path)| (name == own_name).then_some((tile, path)))
            .collect();
        let Some(deepest) = files.keys().last() else { return };
        let yields = self.number("TileFormat") == Some(QUADTREE_FORMAT);
        if !yields {
            // The planet's limit is on the legacy scale, and has no say over its bases.
            body.max_level = body.max_level.max(deepest.level() + LEVELS_PAST_BASE_TILE);
        }
        let (home, configs, body) = (self.home.clone(), self.configs.clone(), body.clone());
        let list = move || {
            listed_tiles(&home.base_search(&body, &configs).read(), &files, &home.choices.warnings)
        };
        tiles.lay_over(Arc::new(BaseTiles::new(tiles.clone(), yields, list)));
    }
}

fn listed_tiles(
    bases: &[Base],
    files: &BTreeMap<TileId, PathBuf>,
    warnings: &Warnings,
) -> BTreeMap<TileId, BaseTile> {
    let mut tiles = BTreeMap::new();
    for base in bases {
        let mut missing = 0;
        for listed in base.file.surface_tiles.iter().filter(|listed| listed.is_drawn) {
            let [east, north] = [listed.lng_index, listed.lat_index].map(i64::from);
            let address = base_tile::address(listed.resolution.into(), east, north);
            match address.and_then(|address| files.get_key_value(&address)) {
                Some((&address, path)) => {
                    tiles.insert(
                        address,
                        BaseTile { path: path.clone(), is_blended: listed.has_alpha },
                    );
                }
                None => missing += 1,
            }
        }
        if missing > 0 {
            let cause = format_args!("{missing} of its surface tiles have no file");
            warnings.report(Error::new(ErrorKind::NotFound, cause).in_file(&base.path));
        }
    }
    tiles
}
