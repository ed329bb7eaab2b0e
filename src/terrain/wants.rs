//! The list of what a view wants, kept within its share of the slots.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::mesh::Elevation;
use super::residency::{Entry, Key, Residency};
use super::task::Task;
use crate::formats::HeightGrid;
use crate::geo::{PatchId, TileId, UvRect};
use crate::stream::{PerPool, Pool, TileImage};

/// Of a view near the ground. Room for them is made at once.
const USUAL_WANTS: usize = 768;

/// A tile that has a slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resident {
    pub tile: TileId,
    pub slot: u32,
}

/// Which of a layer's tiles serves an address: its own, or else the nearest ancestor's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Supply {
    Pending,
    Nothing,
    Tile(Resident),
}

impl Supply {
    pub fn resident(self) -> Option<Resident> {
        match self {
            Self::Tile(resident) => Some(resident),
            Self::Pending | Self::Nothing => None,
        }
    }
}

/// One layer at one address.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lineage {
    pub supply: Supply,
    /// Whether there is a tile at the address itself. None until a worker has looked.
    pub here: Option<bool>,
    /// Whether there are tiles beneath it. None until a worker has looked.
    pub below: Option<bool>,
}

impl Lineage {
    pub const ABOVE_ROOTS: Self =
        Self { supply: Supply::Nothing, here: Some(false), below: Some(true) };
    pub const UNUSED: Self = Self { below: Some(false), ..Self::ABOVE_ROOTS };

    /// Assuming so until told otherwise is what asks for every needed level at once.
    pub fn may_go_deeper(&self) -> bool {
        self.below != Some(false)
    }
}

pub(super) struct Want {
    pub key: Key,
    /// How many times over the allowed error the picture is while this is missing.
    pub urgency: f32,
    /// None for a mesh that is resident, or whose tiles are not.
    pub task: Option<Task>,
}

pub(super) struct Wants<'a> {
    pub residency: &'a Residency,
    pub list: Vec<Want>,
    listed: FxHashSet<Key>,
    allowance: PerPool<usize>,
    taken: PerPool<usize>,
    /// Something that the view should have did not fit.
    pub over_budget: bool,
}

impl<'a> Wants<'a> {
    pub fn new(residency: &'a Residency, allowance: PerPool<usize>) -> Self {
        Self {
            residency,
            list: Vec::with_capacity(USUAL_WANTS),
            listed: FxHashSet::with_capacity_and_hasher(USUAL_WANTS, Default::default()),
            allowance,
            taken: PerPool::default(),
            over_budget: false,
        }
    }

    /// Whether `count` more would fit in `share` of the allowance, even if they all turn out to exist.
    /// Not asking whether they do keeps the answer the same whatever has been loaded before.
    pub fn has_room(&mut self, pool: Pool, count: usize, share: f64) -> bool {
        let fits = (self.taken[pool] + count) as f64 <= self.allowance[pool] as f64 * share;
        self.over_budget |= !fits;
        fits
    }

    pub fn taken(&self, pool: Pool) -> usize {
        self.taken[pool]
    }

    pub fn add(&mut self, key: Key, urgency: f32, task: Option<Task>) -> Option<&'a Entry> {
        let entry = self.residency.get(key);
        if self.listed.insert(key) {
            self.taken[key.pool()] += usize::from(entry.is_none_or(|entry| entry.exists));
            self.list.push(Want { key, urgency, task });
        }
        entry
    }

    /// Wants the tile at an address, unless its parent's lineage rules out that there is one.
    pub fn descend(
        &mut self,
        pool: Pool,
        parent: &Lineage,
        tile: Option<TileId>,
        urgency: f32,
    ) -> Lineage {
        let Some(tile) = tile.filter(|_| parent.may_go_deeper()) else {
            return Lineage { supply: parent.supply, ..Lineage::UNUSED };
        };
        let Some(entry) = self.add(Key::Tile(pool, tile), urgency, Some(Task::Tile(pool, tile)))
        else {
            return Lineage { supply: Supply::Pending, here: None, below: None };
        };
        let own = entry.slot.map_or(Supply::Pending, |slot| Supply::Tile(Resident { tile, slot }));
        Lineage {
            supply: if entry.exists { own } else { parent.supply },
            here: Some(entry.exists),
            below: Some(entry.below),
        }
    }

    /// Wants the tiles into which the edge of a magnified image filters, even if they are off screen.
    pub fn neighbours(&mut self, pool: Pool, tile: TileId, patch: PatchId) {
        const REACH: f64 = 2.0 / TileImage::SIDE_PX as f64;
        const URGENCY: f32 = 1.0;
        let UvRect { origin, size } = patch.within(tile);
        let steps = |axis: usize| {
            -i32::from(origin[axis] < REACH)..=i32::from(origin[axis] + size[axis] > 1.0 - REACH)
        };
        for (east, south) in steps(0).flat_map(|east| steps(1).map(move |south| (east, south))) {
            if let Some(next) = tile.neighbour(east, south)
                && self.taken[pool] < self.allowance[pool]
            {
                self.add(Key::Tile(pool, next), URGENCY, Some(Task::Tile(pool, next)));
            }
        }
    }

    pub fn heights(&self, resident: Resident) -> Option<&'a Arc<HeightGrid>> {
        self.residency.get(Key::Tile(Pool::Elev, resident.tile))?.heights.as_ref()
    }

    pub fn elevation(&self, supply: Supply) -> Option<Elevation> {
        let resident = supply.resident()?;
        Some((resident.tile, self.heights(resident)?.clone()))
    }
}
