//! Dividing the memory budget.
//!
//! Everything resident lives in a slot of one of five pools. Their capacities are fixed at the start,
//! so what a view settles on cannot depend on what was loaded before it.

use std::ops::{Index, IndexMut};

use super::image::ImageForm;
use crate::error::{Error, Result};
use crate::formats::{HeightGrid, Layer};

/// A kind of thing that takes a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pool {
    Surf,
    Mask,
    Cloud,
    Elev,
    Mesh,
}

impl Pool {
    pub const ALL: [Self; 5] = [Self::Surf, Self::Mask, Self::Cloud, Self::Elev, Self::Mesh];

    /// The layer whose tiles it holds.
    pub fn layer(self) -> Option<Layer> {
        match self {
            Self::Surf => Some(Layer::Surf),
            Self::Mask => Some(Layer::Mask),
            Self::Cloud => Some(Layer::Cloud),
            Self::Elev => Some(Layer::Elev),
            Self::Mesh => None,
        }
    }

    /// Slots for each Surf slot. Patches go on splitting past the last tiles; clouds are coarse.
    fn weight(self) -> f64 {
        match self {
            Self::Surf | Self::Mask | Self::Elev => 1.0,
            Self::Cloud => 0.25,
            Self::Mesh => 5.0,
        }
    }
}

/// One value for each [`Pool`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerPool<T>([T; Pool::ALL.len()]);

impl<T> PerPool<T> {
    pub fn from_fn(value: impl FnMut(Pool) -> T) -> Self {
        Self(Pool::ALL.map(value))
    }
}

impl<T> Index<Pool> for PerPool<T> {
    type Output = T;

    fn index(&self, pool: Pool) -> &T {
        &self.0[pool as usize]
    }
}

impl<T> IndexMut<Pool> for PerPool<T> {
    fn index_mut(&mut self, pool: Pool) -> &mut T {
        &mut self.0[pool as usize]
    }
}

/// What the device can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeviceRoom {
    pub form: ImageForm,
    pub max_slots: PerPool<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub capacity: PerPool<usize>,
    /// The bytes that one slot takes in main memory.
    pub cpu_slot_bytes: PerPool<usize>,
    pub gpu_slot_bytes: PerPool<usize>,
    /// How many tiles may be between a worker and their slot, and so how many one update uploads.
    pub tiles_in_transit: usize,
}

/// A GPU pool grows by moving to a larger allocation, and for a moment both exist. The last move is
/// from at most this part of its capacity.
const LAST_GROWTH_FROM: f64 = 0.25;
const TRANSIT_SHARE: f64 = 0.08;
/// With the workers, with the caller, in staging memory, and in the buffer where mip levels are made.
const COPIES_IN_TRANSIT: usize = 4;
const MOST_TILES_IN_TRANSIT: usize = 32;
/// The roots and their children.
const FEWEST_SURF_SLOTS: f64 = 10.0;

impl Budget {
    /// Without a `device`, only heights and meshes are kept, and only in main memory.
    pub fn new(budget_bytes: u64, mesh_bytes: usize, device: Option<DeviceRoom>) -> Result<Self> {
        let cpu_slot_bytes = PerPool::from_fn(|pool| match pool {
            Pool::Elev => HeightGrid::BYTES,
            Pool::Mesh => mesh_bytes,
            _ => 0,
        });
        let gpu_slot_bytes = |pool: Pool| match (device, pool.layer()) {
            (None, _) => 0,
            (Some(_), None | Some(Layer::Elev)) => cpu_slot_bytes[pool],
            (Some(device), Some(layer)) => device.form.resident_bytes(layer),
        };
        let peak_slot_bytes = |pool: Pool| {
            cpu_slot_bytes[pool] as f64 + gpu_slot_bytes(pool) as f64 * (1.0 + LAST_GROWTH_FROM)
        };
        let set_bytes: f64 =
            Pool::ALL.into_iter().map(|pool| pool.weight() * peak_slot_bytes(pool)).sum();
        let transit_bytes = COPIES_IN_TRANSIT * gpu_slot_bytes(Pool::Cloud).max(HeightGrid::BYTES);
        let tiles_in_transit = ((budget_bytes as f64 * TRANSIT_SHARE) as usize / transit_bytes)
            .clamp(1, MOST_TILES_IN_TRANSIT);
        let sets = (budget_bytes as f64 - (tiles_in_transit * transit_bytes) as f64) / set_bytes;
        if sets < FEWEST_SURF_SLOTS {
            let least_mib = ((FEWEST_SURF_SLOTS * set_bytes + transit_bytes as f64)
                / f64::from(1 << 20))
            .ceil();
            return Err(Error::invalid(format_args!(
                "the memory budget must be at least {least_mib} MiB"
            )));
        }
        let most = |pool| device.map_or(usize::MAX, |device| device.max_slots[pool]);
        let capacity = PerPool::from_fn(|pool| ((sets * pool.weight()) as usize).min(most(pool)));
        Ok(Self {
            capacity,
            cpu_slot_bytes,
            gpu_slot_bytes: PerPool::from_fn(gpu_slot_bytes),
            tiles_in_transit,
        })
    }

    /// How many slots a GPU pool should allocate so that it has `needed`.
    pub fn allocation(&self, pool: Pool, needed: usize) -> usize {
        const FIRST_PAGE_SLOTS: usize = 16;
        let doubled = needed.next_power_of_two().max(FIRST_PAGE_SLOTS);
        let last_step = (self.capacity[pool] as f64 * LAST_GROWTH_FROM) as usize;
        if needed <= last_step { doubled.min(last_step) } else { self.capacity[pool] }
    }
}
