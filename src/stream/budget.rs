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
    /// How many tiles the workers may hold, and how many one update uploads.
    pub tiles_in_transit: usize,
    /// The most that a tile of any layer takes at any step of its way, with its rows padded.
    pub largest_tile_bytes: usize,
}

/// Memory in transit, counted in meshes.
pub(crate) type Bulk = usize;
/// So many meshes fit where the largest tile does.
pub(crate) const TILE_BULK: Bulk = 16;

/// A GPU pool grows by moving to a larger allocation. These are the parts of its capacity that it
/// passes through, and all of them can be alive at once if the GPU is a few frames behind.
const GROWTH_STEPS: [f64; 2] = [1.0 / 16.0, 1.0 / 4.0];
const TRANSIT_SHARE: f64 = 0.12;
/// Each tile in transit is paid for seven times: as it is stored, inflated, and decoded with the
/// workers; with the caller; in two updates' staging memory; and where its mip levels are made.
const COPIES_IN_TRANSIT: usize = 5 + Budget::STAGED_UPDATES;
const TILES_IN_TRANSIT: [usize; 2] = [2, 32];
/// Enough for the rows of the small mip levels, or of a tile's heights, to be padded for copying.
const PADDING_BYTES: usize = 16 << 10;
/// The roots and the children of one.
const FEWEST_SURF_SLOTS: f64 = 8.0;

impl Budget {
    /// How many updates' worth of uploads may wait for the GPU before more are held back.
    pub const STAGED_UPDATES: usize = 2;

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
            cpu_slot_bytes[pool] as f64
                + gpu_slot_bytes(pool) as f64 * (1.0 + GROWTH_STEPS.iter().sum::<f64>())
        };
        let set_bytes: f64 =
            Pool::ALL.into_iter().map(|pool| pool.weight() * peak_slot_bytes(pool)).sum();
        let form = device.map_or(ImageForm::Blocks, |device| device.form);
        let largest_tile_bytes = form.resident_bytes(Layer::Cloud) + PADDING_BYTES;
        let transit_bytes = COPIES_IN_TRANSIT * largest_tile_bytes;
        let tiles_in_transit = ((budget_bytes as f64 * TRANSIT_SHARE) as usize / transit_bytes)
            .clamp(TILES_IN_TRANSIT[0], TILES_IN_TRANSIT[1]);
        let sets = (budget_bytes as f64 - (tiles_in_transit * transit_bytes) as f64) / set_bytes;
        if sets < FEWEST_SURF_SLOTS {
            let least_mib = ((FEWEST_SURF_SLOTS * set_bytes
                + (TILES_IN_TRANSIT[0] * transit_bytes) as f64)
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
            largest_tile_bytes,
        })
    }

    pub fn transit(&self) -> Bulk {
        self.tiles_in_transit * TILE_BULK
    }

    /// How many slots a GPU pool should allocate so that it has `needed`.
    pub fn allocation(&self, pool: Pool, needed: usize) -> usize {
        let steps = GROWTH_STEPS.map(|part| (self.capacity[pool] as f64 * part) as usize);
        // A texture array has at least two layers.
        steps.into_iter().find(|&slots| slots >= needed.max(2)).unwrap_or(self.capacity[pool])
    }
}
