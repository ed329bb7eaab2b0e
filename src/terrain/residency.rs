//! What is known about each tile and mesh, and which of them hold a slot.
//!
//! Knowledge outlives eviction. Without it, a view over its budget would guess again at what it had
//! just dropped, load it, drop it, and never settle.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::mesh::{PatchMesh, Shape};
use super::wants::Resident;
use crate::formats::HeightGrid;
use crate::geo::{PatchId, TileId};
use crate::stream::{Bulk, PerPool, Pool, Retry, TILE_BULK, TileImage};

/// Stands for no slot where the GPU needs a number.
pub(crate) const NO_SLOT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Tile(Pool, TileId),
    Mesh(PatchId),
}

impl Key {
    pub fn pool(self) -> Pool {
        match self {
            Self::Tile(pool, _) => pool,
            Self::Mesh(_) => Pool::Mesh,
        }
    }
}

/// What a worker has made.
pub(crate) enum Content {
    Image(TileImage),
    Heights(Arc<HeightGrid>),
    Mesh(Arc<PatchMesh>),
}

impl Content {
    pub fn bulk(&self) -> Bulk {
        if matches!(self, Self::Mesh(_)) { 1 } else { TILE_BULK }
    }
}

#[derive(Default)]
pub(super) struct Entry {
    /// False for an address at which no source has a tile that can be read.
    pub exists: bool,
    /// Some source has a tile beneath this one.
    pub below: bool,
    pub shape: Option<Shape>,
    pub slot: Option<u32>,
    pub heights: Option<Arc<HeightGrid>>,
    pub mesh: Option<Arc<PatchMesh>>,
    /// What it was read or made from has changed. It is drawn until it has been loaded again.
    pub is_outdated: bool,
    /// Set if a passing fault had a part in all of the above, which then only stands in.
    pub retry: Option<Retry>,
    last_wanted: u64,
}

impl Entry {
    pub fn must_load(&self) -> bool {
        self.is_outdated || self.exists && self.slot.is_none()
    }
}

struct Tenant {
    key: Key,
    last_wanted: u64,
    was_used: bool,
}

pub(super) struct Residency {
    entries: FxHashMap<Key, Entry>,
    slots: PerPool<Vec<Tenant>>,
    capacity: PerPool<usize>,
    /// Counts selections.
    round: u64,
    /// Tiles that have been part of a picture, or have shaped one, since they were loaded.
    pub tiles_used: u64,
    pub evictions: u64,
}

impl Residency {
    pub fn new(capacity: PerPool<usize>) -> Self {
        Self {
            entries: FxHashMap::default(),
            slots: PerPool::default(),
            capacity,
            round: 0,
            tiles_used: 0,
            evictions: 0,
        }
    }

    pub fn get(&self, key: Key) -> Option<&Entry> {
        self.entries.get(&key)
    }

    pub fn slots_in_use(&self, pool: Pool) -> usize {
        self.slots[pool].len()
    }

    /// The tiles of a pool that the last selection wanted, with their slots.
    pub fn wanted_tiles(&self, pool: Pool) -> impl Iterator<Item = (TileId, u32)> {
        (0..).zip(&self.slots[pool]).filter_map(|(slot, tenant)| match tenant.key {
            Key::Tile(_, tile) if tenant.last_wanted == self.round => Some((tile, slot)),
            _ => None,
        })
    }

    /// The slot of something that the last selection wanted. A picture uses nothing else, so that it
    /// does not depend on what happens to be left over from earlier ones.
    pub fn wanted_slot(&self, key: Key) -> Option<u32> {
        self.get(key).filter(|entry| entry.last_wanted == self.round)?.slot
    }

    /// Begins a new selection, in which nothing is wanted yet.
    pub fn next_round(&mut self) {
        const MEMORIES_PER_MESH_SLOT: usize = 16;
        if self.entries.len() > MEMORIES_PER_MESH_SLOT * self.capacity[Pool::Mesh].max(1024) {
            self.entries.retain(|_, entry| entry.slot.is_some() || entry.last_wanted == self.round);
        }
        self.round += 1;
    }

    /// Shields something from eviction until the next round. Returns whether it has yet to be loaded.
    pub fn want(&mut self, key: Key) -> bool {
        let Some(entry) = self.entries.get_mut(&key) else { return true };
        entry.last_wanted = self.round;
        if let Some(slot) = entry.slot {
            self.slots[key.pool()][slot as usize].last_wanted = self.round;
        }
        entry.must_load()
    }

    /// Has everything for which `is_affected` holds loaded again when it is next wanted.
    pub fn outdate(&mut self, is_affected: impl Fn(Key) -> bool) {
        for (&key, entry) in &mut self.entries {
            entry.is_outdated |= is_affected(key);
        }
    }

    pub fn outdate_one(&mut self, key: Key) {
        self.entries.entry(key).and_modify(|entry| entry.is_outdated = true);
    }

    /// Has a tile asked for again, later than after its `last` failure.
    pub fn postpone(&mut self, key: Key, last: Option<Retry>) {
        self.entries.entry(key).and_modify(|entry| entry.retry = Some(Retry::after(last)));
    }

    pub fn mark_used(&mut self, pool: Pool, tile: Option<Resident>) {
        let Some(Resident { slot, .. }) = tile else { return };
        let was_used = std::mem::replace(&mut self.slots[pool][slot as usize].was_used, true);
        self.tiles_used += u64::from(!was_used);
    }

    /// Records what a worker found. If it `is_wanted`, the content gets a slot, which is returned.
    /// Content that replaces some other takes over its slot.
    pub fn learn(
        &mut self,
        key: Key,
        content: Option<&Content>,
        below: bool,
        is_wanted: bool,
    ) -> Option<u32> {
        let own = self.get(key).and_then(|entry| entry.slot);
        let slot = content.and_then(|_| own.or_else(|| is_wanted.then(|| self.take_slot(key))?));
        let mut entry = Entry {
            exists: content.is_some(),
            below,
            slot,
            last_wanted: self.round,
            ..Entry::default()
        };
        match content {
            Some(Content::Heights(grid)) => entry.heights = slot.map(|_| grid.clone()),
            Some(Content::Mesh(mesh)) => {
                (entry.shape, entry.mesh) = (Some(mesh.shape), slot.map(|_| mesh.clone()))
            }
            Some(Content::Image(_)) | None => {}
        }
        self.entries.insert(key, entry);
        slot
    }

    fn take_slot(&mut self, key: Key) -> Option<u32> {
        let tenant = Tenant { key, last_wanted: self.round, was_used: false };
        let slots = &mut self.slots[key.pool()];
        if slots.len() < self.capacity[key.pool()] {
            slots.push(tenant);
            return Some(slots.len() as u32 - 1);
        }
        let unwanted = (0..).zip(slots).filter(|(_, tenant)| tenant.last_wanted < self.round);
        let (slot, oldest) = unwanted.min_by_key(|(_, tenant)| tenant.last_wanted)?;
        let evicted = self.entries.get_mut(&std::mem::replace(oldest, tenant).key);
        // A tile that ceased to exist left its slot behind, and may have come back to another.
        if let Some(evicted) = evicted.filter(|evicted| evicted.slot == Some(slot)) {
            (evicted.slot, evicted.heights, evicted.mesh) = (None, None, None);
        }
        self.evictions += 1;
        Some(slot)
    }
}
