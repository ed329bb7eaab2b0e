//! Heights from the deepest data, loaded on the caller's thread.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, Warnings};
use crate::formats::{HeightGrid, Interpolation, Layer};
use crate::geo::{LatLng, TileId};
use crate::store::{Stack, errand};
use crate::stream::TileLoader;

/// About 17 MB of heights.
const KEPT_GRIDS: usize = 64;

#[derive(Default)]
struct Recent {
    grids: FxHashMap<TileId, (Arc<HeightGrid>, u64)>,
    uses: u64,
    /// That of the stack when the grids were read.
    revision: u64,
}

/// Answers height queries, from any thread, and keeps the tiles that it used last.
pub(crate) struct Survey {
    stack: Stack,
    height_step_m: Option<f64>,
    warnings: Warnings,
    recent: Mutex<Recent>,
}

impl Survey {
    pub fn new(stack: Stack, height_step_m: Option<f64>, warnings: Warnings) -> Self {
        Self { stack, height_step_m, warnings, recent: Mutex::default() }
    }

    /// The height above the sphere; 0 where there is no Elev tile.
    pub fn height_m(&self, point: LatLng, interpolation: Interpolation) -> Result<f64> {
        let point = point.checked()?;
        let deepest = self.deepest(TileId::containing(TileId::MAX_LEVEL, point));
        Ok(deepest.map_or(0.0, |(tile, grid)| grid.height_m(tile.uv(point), interpolation)))
    }

    /// The Elev tile at this address, or else at its nearest ancestor, with its Elev_mod applied.
    /// One that cannot be read is reported and passed over.
    pub fn deepest(&self, address: TileId) -> Option<(TileId, Arc<HeightGrid>)> {
        errand::blocking(|| self.search(address))
    }

    fn search(&self, address: TileId) -> Option<(TileId, Arc<HeightGrid>)> {
        let mut candidates = Vec::new();
        for tile in (TileId::ROOT_LEVEL..=address.level()).map(|level| address.ancestor(level)) {
            let found = self.stack.look_up(Layer::Elev, tile, |_| Ok(()));
            if found.tile.is_some() || !found.faults.is_empty() {
                candidates.push(tile);
            }
            if !found.below {
                break;
            }
        }
        candidates.into_iter().rev().find_map(|tile| Some((tile, self.grid(tile)?)))
    }

    fn grid(&self, tile: TileId) -> Option<Arc<HeightGrid>> {
        let revision = self.stack.revision();
        if let Some(grid) = self.recent.lock().get(tile, revision) {
            return Some(grid);
        }
        let found = TileLoader::new(self.stack.clone(), self.height_step_m).heights(tile).found;
        let is_final = !found.faults.iter().any(Error::is_passing);
        for fault in found.faults {
            self.warnings.report(fault);
        }
        let grid = Arc::new(found.tile?);
        if is_final && revision == self.stack.revision() {
            self.recent.lock().insert(tile, grid.clone());
        }
        Some(grid)
    }
}

impl Recent {
    fn get(&mut self, tile: TileId, revision: u64) -> Option<Arc<HeightGrid>> {
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.grids.clear();
        }
        self.uses += 1;
        let (grid, last_use) = self.grids.get_mut(&tile)?;
        *last_use = self.uses;
        Some(grid.clone())
    }

    fn insert(&mut self, tile: TileId, grid: Arc<HeightGrid>) {
        if self.grids.len() >= KEPT_GRIDS
            && let Some((&oldest, _)) = self.grids.iter().min_by_key(|(_, (_, last_use))| last_use)
        {
            self.grids.remove(&oldest);
        }
        self.grids.insert(tile, (grid, self.uses));
    }
}
