//! Textures from before Orbiter 2016, served as ordinary tiles so that the renderer knows one kind.
//!
//! Legacy level L has the rows of quadtree level L − 1, but fewer columns towards the poles, so each
//! tile is resampled from the patches under it when it is asked for.

mod base_tiles;
mod patches;
mod ring;
mod sampler;
mod tex;

use std::path::{Path, PathBuf};

use glam::DVec2;

pub(crate) use base_tiles::{BaseTile, BaseTiles};
use patches::Patches;
pub(crate) use ring::ring_profile;
use sampler::Sampler;

use super::source::{Payload, Presence, TileData, TileSource};
use crate::error::{Result, Warnings};
use crate::formats::Layer;
use crate::formats::legacy::Cell;
use crate::geo::TileId;

/// Finds a file by its name in the texture folders.
pub(crate) type Find<'a> = &'a dyn Fn(&str) -> Option<PathBuf>;

const TILE_PX: usize = 512;

/// A body's surface with its masks, or its clouds.
pub(crate) struct LegacyTextures {
    /// Surf or Cloud.
    layer: Layer,
    patches: Patches,
}

impl LegacyTextures {
    /// Of the file that holds a body's Surf or Cloud layer.
    pub fn file_name(body: &str, layer: Layer) -> String {
        format!("{body}{}.tex", if layer == Layer::Cloud { "_cloud" } else { "" })
    }

    /// `max_level` is on the legacy scale.
    pub fn open(
        path: &Path,
        body: &str,
        layer: Layer,
        max_level: Option<u8>,
        find: Find,
        warnings: &Warnings,
    ) -> Result<Self> {
        let max_level = max_level.unwrap_or(Cell::MAX_LEVEL).clamp(1, Cell::MAX_LEVEL);
        let mut patches = Patches::open(path, max_level, warnings)?;
        if layer == Layer::Surf {
            patches = patches.with_companions(body, find, warnings);
        }
        Ok(Self { layer, patches })
    }

    /// The legacy level from which a tile is made.
    fn level_for(&self, tile: TileId) -> u8 {
        match self.patches.whole_level {
            Cell::ROOT_LEVEL => tile.level() + 1,
            last => last.min(tile.level() + 1),
        }
    }
}

fn map_corners(tile: TileId) -> [DVec2; 2] {
    let counts =
        DVec2::new(TileId::columns(tile.level()).into(), TileId::rows(tile.level()).into());
    let first = DVec2::new(tile.column().into(), tile.row().into());
    [first / counts, (first + 1.0) / counts]
}

impl TileSource for LegacyTextures {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let is_mask = (layer, self.layer) == (Layer::Mask, Layer::Surf);
        let (patches, level) = (&self.patches, self.level_for(tile));
        let has_level = tile.level() <= TileId::ROOT_LEVEL || level > tile.level();
        if !(is_mask || layer == self.layer) || !has_level || level > patches.max_level {
            return Ok(Presence::default());
        }
        let cells = || Cell::overlapping(level, map_corners(tile));
        let has_colour = cells().any(|cell| patches.supplier(cell) == cell);
        let needs_mask =
            || cells().any(|cell| !patches.mask(patches.supplier(cell)).0.is_unlit_land());
        let below = match level {
            _ if tile.children().is_none() => false,
            ..Cell::ROOT_LEVEL => level < patches.whole_level,
            _ => cells().any(|cell| patches.has_children(cell)),
        };
        Ok(Presence {
            here: has_colour && (!is_mask || needs_mask()),
            below: below && (!is_mask || patches.may_have_masks()),
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let side = TILE_PX >> (TileId::ROOT_LEVEL - 1).saturating_sub(tile.level());
        let mut sampler = Sampler::new(&self.patches, layer);
        let image = sampler.picture(self.level_for(tile), map_corners(tile), side)?;
        Ok(TileData(Payload::Pixels(image)))
    }

    fn kind(&self) -> &'static str {
        "legacy"
    }

    fn origin(&self, layer: Layer, tile: TileId) -> String {
        let file = |layer| self.patches.file(layer, self.level_for(tile));
        file(layer)
            .or(file(self.layer))
            .map(|file| file.path.display().to_string())
            .unwrap_or_default()
    }
}
