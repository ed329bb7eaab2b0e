//! Which tiles a bake has to write.

use std::collections::BTreeSet;

use super::lattice::TILE_PX;
use super::raster::{Raster, lng_near};
use crate::error::{Error, Result};
use crate::formats::{Layer, elv, tree};
use crate::geo::{Bounds, TileId};
use crate::store::Stack;

/// Orbiter draws no deeper.
pub(crate) const DEEPEST_LEVEL: u8 = 21;
/// A level serves for data that is this much finer, since the next would take four times the room.
const ALLOWED_COARSENING: f64 = 1.1;

/// The first level whose pixels or cells are about as fine as `resolution_deg`.
pub(crate) fn level_for(layer: Layer, resolution_deg: f64) -> u8 {
    let cells = if layer == Layer::Elev { elv::CELLS } else { TILE_PX };
    let halvings = (180.0 / cells as f64 / (resolution_deg * ALLOWED_COARSENING)).log2().ceil();
    (halvings as u8).saturating_add(TileId::ROOT_LEVEL).min(DEEPEST_LEVEL)
}

/// Whether a tile meets an area, with its padding if it is of heights.
pub(crate) fn touches(layer: Layer, tile: TileId, area: &Bounds) -> bool {
    let tile = tile.bounds();
    let side_deg = tile.north_deg - tile.south_deg;
    let margin_deg = side_deg * if layer == Layer::Elev { 1.0 / elv::CELLS as f64 } else { -1e-9 };
    let [centre, area_centre] = [&tile, area].map(|bounds| bounds.point(0.5, 0.5).lng_deg);
    let reach_deg =
        (tile.east_deg - tile.west_deg + area.east_deg - area.west_deg) / 2.0 + margin_deg;
    (lng_near(centre, area_centre) - area_centre).abs() <= reach_deg
        && tile.south_deg - margin_deg <= area.north_deg
        && tile.north_deg + margin_deg >= area.south_deg
}

pub(super) struct Planner<'a> {
    pub max_level: u8,
    pub only: Option<Bounds>,
    /// The folder that is written to, and what lies under it.
    pub folder: &'a Stack,
    pub under: &'a Stack,
    /// More tiles than this are refused.
    pub limit: usize,
}

impl Planner<'_> {
    /// The tiles that rasters reach, and any of levels 1 to 4 that the folder lacks.
    pub fn tiles_for<'r>(
        &self,
        layer: Layer,
        rasters: impl Iterator<Item = &'r Raster>,
    ) -> Result<BTreeSet<TileId>> {
        let areas = rasters.flat_map(|raster| {
            let level = level_for(layer, raster.resolution_deg());
            raster.part_bounds().map(move |bounds| (bounds, level))
        });
        self.tiles(layer, &areas.collect::<Vec<_>>())
    }

    /// `areas` each have the level down to which they are wanted. Tiles that are already there
    /// below that are included, or they would hide the new ones.
    pub fn tiles(&self, layer: Layer, areas: &[(Bounds, u8)]) -> Result<BTreeSet<TileId>> {
        let mut tiles = BTreeSet::new();
        for top in tree::top_tiles() {
            self.descend(layer, top, areas, &mut tiles);
        }
        tiles.extend(tree::top_tiles().filter(|&top| !self.folder.presence(layer, top).here));
        if tiles.len() > self.limit {
            let fault = format!(
                "that would change more than the {} {layer} tiles allowed at once",
                self.limit
            );
            return Err(Error::invalid(fault));
        }
        Ok(tiles)
    }

    fn descend(
        &self,
        layer: Layer,
        tile: TileId,
        areas: &[(Bounds, u8)],
        tiles: &mut BTreeSet<TileId>,
    ) {
        let areas: Vec<_> =
            areas.iter().filter(|(area, _)| touches(layer, tile, area)).copied().collect();
        let is_chosen = self.only.is_none_or(|only| touches(layer, tile, &only));
        let is_too_deep = tile.level() > self.max_level.max(TileId::ROOT_LEVEL);
        if areas.is_empty() || !is_chosen || is_too_deep || tiles.len() > self.limit {
            return;
        }
        let is_stored = |stack: &&Stack| stack.presence(layer, tile) != Default::default();
        if areas.iter().any(|&(_, level)| level >= tile.level())
            || [self.folder, self.under].iter().any(is_stored)
        {
            tiles.insert(tile);
            for child in tile.children().into_iter().flatten() {
                self.descend(layer, child, &areas, tiles);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deepest_level_follows_from_the_resolution() {
        let global = |layer, width_px: f64| level_for(layer, 360.0 / width_px);
        assert_eq!(
            [8.0, 1024.0, 8064.0, 8192.0, 43_200.0].map(|px| global(Layer::Surf, px)),
            [4, 4, 7, 7, 10]
        );
        assert_eq!([level_for(Layer::Elev, 1.0 / 1200.0), level_for(Layer::Elev, 1e-12)], [14, 21]);
    }
}
