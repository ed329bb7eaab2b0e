//! Dividing a bake's tiles among its shards, by place.
//!
//! Each layer's tree is cut into cells, which are whole subtrees, and each shard gets a run of them in
//! Z order, so its ground is compact. The tiles above the cut span the ground of many shards. Whoever
//! made them would have to read all that input, so they are left to the merge.

use std::collections::BTreeMap;

use super::Shard;
use crate::formats::Layer;
use crate::geo::{LatLng, TileId};

/// A shard reads a margin of up to one cell round its own, so it should have many.
const CELLS_PER_SHARD: usize = 64;
/// A tile and its children. With smaller cells, much of the work would fall to the merge.
const SMALL_CELL_TILES: usize = 5;

/// Where a tile starts along the Z curve through the tiles of the last level.
fn z_order(tile: TileId) -> u64 {
    let depth = TileId::MAX_LEVEL - tile.level();
    let spread = |index: u32| {
        let index = u64::from(index) << depth;
        (0..u32::BITS).fold(0, |spread, bit| spread | (index >> bit & 1) << (2 * bit))
    };
    spread(tile.row()) << 1 | spread(tile.column())
}

/// The place of each of a layer's cells on the Z curve, and its shard.
#[derive(Default)]
struct Cells {
    owners: Vec<(u64, u32)>,
}

impl Cells {
    /// Ground that is in no cell goes with the cell before it.
    fn owner(&self, tile: TileId) -> u32 {
        let place = z_order(tile);
        let after = self.owners.partition_point(|&(start, _)| start <= place);
        self.owners.get(after.saturating_sub(1)).map_or(1, |&(_, owner)| owner)
    }
}

pub(in crate::bake) struct Division {
    shard: Shard,
    /// The tiles that this shard makes, in the order of the bake's list.
    pub own: Vec<(Layer, TileId)>,
    /// Those that the merge makes.
    pub coarse: Vec<(Layer, TileId)>,
    cells: BTreeMap<Layer, Cells>,
}

impl Division {
    /// `jobs` are in order of layer, and hold every ancestor of each tile.
    pub fn new(shard: Shard, jobs: &[(Layer, TileId)]) -> Self {
        let mut division =
            Self { shard, own: Vec::new(), coarse: Vec::new(), cells: BTreeMap::new() };
        for jobs in jobs.chunk_by(|one, next| one.0 == next.0) {
            division.divide(jobs);
        }
        division
    }

    fn divide(&mut self, jobs: &[(Layer, TileId)]) {
        let (layer, count) = (jobs[0].0, self.shard.count as usize);
        // Each tile is followed by its whole subtree.
        let mut tree = Vec::new();
        for (job, &(_, tile)) in jobs.iter().enumerate() {
            match tile.level() {
                ..TileId::ROOT_LEVEL => self.coarse.push((layer, tile)),
                level => tree.push((z_order(tile), level, job as u32)),
            }
        }
        tree.sort_unstable();
        let largest_cell = (tree.len() / count / CELLS_PER_SHARD)
            .max((tree.len() / count).clamp(1, SMALL_CELL_TILES));

        // Height counts and not size: at a raster's edge a thin subtree can be tall, and its top would
        // read far and wide.
        let most_levels = (3 * largest_cell + 1).ilog(4) as u8;

        let (mut cells, mut own, mut first) = (Cells::default(), Vec::new(), 0);
        while let Some(&(start, level, job)) = tree.get(first) {
            let end = start + (1 << (2 * (TileId::MAX_LEVEL - level)));
            let size = tree[first..].partition_point(|&(place, ..)| place < end);
            let is_too_deep = |&(_, below, _): &(u64, u8, u32)| below - level >= most_levels;
            if tree[first..][..size].iter().any(is_too_deep) {
                self.coarse.push(jobs[job as usize]);
                first += 1;
                continue;
            }
            let owner = ((first + size / 2) as u64 * count as u64 / tree.len() as u64) as u32 + 1;
            cells.owners.push((start, owner));
            if owner == self.shard.index {
                own.extend(tree[first..][..size].iter().map(|&(.., job)| job));
            }
            first += size;
        }
        own.sort_unstable();
        self.own.extend(own.into_iter().map(|job| jobs[job as usize]));
        self.cells.insert(layer, cells);
    }

    /// Whether this shard reads a layer's input at a place.
    pub fn is_own(&self, layer: Layer, place: LatLng) -> bool {
        let place = place.checked().unwrap_or(LatLng::new(0.0, 0.0));
        let cells = self.cells.get(&layer);
        cells.map_or(1, |cells| cells.owner(TileId::containing(TileId::MAX_LEVEL, place)))
            == self.shard.index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tile_is_made_once_and_the_shards_are_even() {
        let tiles = (1..=11).flat_map(|level| {
            let columns = TileId::columns(level);
            (0..TileId::rows(level) * columns)
                .filter_map(move |at| TileId::new(level, at / columns, at % columns))
        });
        let jobs = Vec::from_iter(tiles.map(|tile| (Layer::Elev, tile)));
        let divisions =
            Vec::from_iter((1..=7).map(|index| Division::new(Shard { index, count: 7 }, &jobs)));
        let mut made = divisions[0].coarse.clone();
        assert!(made.len() < jobs.len() / 100);
        for Division { own, .. } in &divisions {
            assert!(own.len().abs_diff(jobs.len() / 7) < jobs.len() / 7 / 20, "{}", own.len());
            made.extend(own);
        }
        made.sort();
        assert!(made == jobs);
    }
}
