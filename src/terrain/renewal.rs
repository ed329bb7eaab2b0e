//! Bringing what is resident up to date, when a source's files are replaced or a tile arrives after
//! something else has stood in for it.

use std::time::Instant;

use super::residency::{Key, Residency};
use crate::geo::{PatchId, TileId};
use crate::stream::Pool;

pub(super) struct Renewal {
    revision: u64,
    /// A tile that was requested before this may come from files that are gone.
    files_changed: Option<Instant>,
    /// A mesh that was requested before this may be cut from heights that are gone.
    heights_changed: Option<Instant>,
}

impl Renewal {
    pub fn new(revision: u64) -> Self {
        Self { revision, files_changed: None, heights_changed: None }
    }

    /// Outdates every tile if the sources' revision has changed, and returns whether it has.
    pub fn follow(&mut self, revision: u64, residency: &mut Residency) -> bool {
        let has_changed = std::mem::replace(&mut self.revision, revision) != revision;
        if has_changed {
            self.files_changed = Some(Instant::now());
            residency.outdate(|key| key.pool() != Pool::Mesh);
        }
        has_changed
    }

    /// For a result that has just been learnt, and perhaps `replaces` an earlier one.
    pub fn note_arrival(
        &mut self,
        key: Key,
        requested: Instant,
        replaces: bool,
        residency: &mut Residency,
    ) {
        let changed = match key {
            Key::Tile(..) => self.files_changed,
            Key::Mesh(_) => self.heights_changed,
        };
        if changed.is_some_and(|changed| requested < changed) {
            residency.outdate_one(key);
        }
        if let (Key::Tile(Pool::Elev, tile), true) = (key, replaces) {
            self.heights_changed = Some(Instant::now());
            residency.outdate(|key| matches!(key, Key::Mesh(patch) if lies_in(patch, tile)));
        }
    }
}

fn lies_in(patch: PatchId, tile: TileId) -> bool {
    patch.level() >= tile.level()
        && TileId::containing(tile.level(), patch.bounds().point(0.5, 0.5)) == tile
}
