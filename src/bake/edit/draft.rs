//! The tiles that an editing session has changed, over those of its planet.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bake::heights::round_to;
use crate::bake::lattice::Lattice;
use crate::bake::stored::{Stored, heights_from};
use crate::error::{Error, Result};
use crate::formats::{Layer, elv};
use crate::geo::TileId;
use crate::store::{Presence, TileData, TileSource};

#[derive(Clone)]
pub(super) struct DraftTile {
    pub elev: Arc<[f32]>,
    /// The planet has no Elev tile here, so `elev` was resampled and must be written too.
    pub is_new: bool,
    /// NaN where a node is left alone.
    pub changes: Arc<[f32]>,
}

impl DraftTile {
    pub fn heights(&self) -> Vec<f32> {
        let shown = |(&elev, &change): (&f32, &f32)| if change.is_nan() { elev } else { change };
        self.elev.iter().zip(self.changes.iter()).map(shown).collect()
    }

    pub fn with_heights(&self, heights: impl Iterator<Item = f32>) -> Self {
        let change = |(height, &elev): (f32, &f32)| if height == elev { f32::NAN } else { height };
        Self { changes: heights.zip(self.elev.iter()).map(change).collect(), ..self.clone() }
    }
}

/// As a [`TileSource`] laid over the planet, it shows the edits before they are saved. Clones share
/// their tiles' heights.
#[derive(Clone)]
pub(super) struct Draft {
    /// The planet, without its Elev_mod applied.
    pub(super) planet: Stored,
    pub(super) step_m: f32,
    pub(super) tiles: BTreeMap<TileId, DraftTile>,
}

impl Draft {
    /// The tile as the planet has it; none if it has no Elev there.
    pub(super) fn original(&self, tile: TileId) -> Result<Option<DraftTile>> {
        let Some(elev) = self.planet.grid(tile)? else { return Ok(None) };
        let changes = self.planet.changes(tile)?.unwrap_or_else(|| vec![f32::NAN; elv::NODES]);
        Ok(Some(DraftTile { elev: elev.into(), is_new: false, changes: changes.into() }))
    }

    pub(super) fn tile(&self, tile: TileId) -> Result<Option<DraftTile>> {
        self.tiles.get(&tile).map_or_else(|| self.original(tile), |tile| Ok(Some(tile.clone())))
    }

    /// The edited heights of some nodes, from tiles down to `deepest_level`.
    pub(super) fn heights(&self, nodes: &Lattice, deepest_level: u8) -> Result<Vec<f32>> {
        let grid = |tile: TileId| match tile.level() <= deepest_level {
            true => Ok(self.tile(tile)?.map(|tile| tile.heights())),
            false => Ok(None),
        };
        heights_from(&grid, nodes, &|height| height)
    }

    /// A tile where there is none, which shows what its ancestors show. Their edits stay edits.
    pub(super) fn resampled(&self, tile: TileId) -> Result<DraftTile> {
        let (nodes, round) = (Lattice::nodes(tile), |height| round_to(height, self.step_m));
        let elev =
            heights_from(&|tile| Ok(self.tile(tile)?.map(|tile| tile.elev)), &nodes, &round)?;
        let mut shown =
            heights_from(&|tile| Ok(self.tile(tile)?.map(|tile| tile.heights())), &nodes, &round)?;
        // An Elev_mod that had no Elev tile to act on must not be lost.
        let waiting = self.planet.changes(tile)?.into_iter().flatten();
        shown
            .iter_mut()
            .zip(waiting)
            .filter(|(_, change)| !change.is_nan())
            .for_each(|(height, change)| *height = change);
        Ok(DraftTile { elev: elev.into(), is_new: true, changes: Arc::default() }
            .with_heights(shown.into_iter()))
    }

    fn nodes(&self, layer: Layer, tile: TileId) -> Option<&[f32]> {
        match (layer, self.tiles.get(&tile)?) {
            (Layer::Elev, DraftTile { elev, is_new: true, .. }) => Some(elev),
            (Layer::ElevMod, DraftTile { changes, .. }) => Some(changes),
            _ => None,
        }
    }
}

impl TileSource for Draft {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let is_below = |deeper: &TileId| {
            deeper.level() > tile.level()
                && deeper.ancestor(tile.level()) == tile
                && self.nodes(layer, *deeper).is_some()
        };
        Ok(Presence {
            here: self.nodes(layer, tile).is_some(),
            below: tile.children().is_some() && self.tiles.keys().any(is_below),
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let nodes = self
            .nodes(layer, tile)
            .ok_or_else(|| Error::invalid("the tile has not been edited"))?;
        Ok(TileData::file(elv::write(tile, nodes)))
    }

    fn kind(&self) -> &'static str {
        "edit"
    }
}
