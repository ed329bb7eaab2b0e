//! Loading tiles on worker threads, most urgent first, with every stage timed.

mod budget;
mod buffers;
mod chores;
mod image;
mod latency;
mod load;
mod queue;
mod retry;
mod workers;

pub(crate) use budget::{Budget, Bulk, DeviceRoom, PerPool, Pool, TILE_BULK};
pub(crate) use chores::{Background, Chores};
pub(crate) use image::{ImageForm, TileImage};
pub(crate) use latency::Timing;
pub use latency::{Latencies, Latency, Stage};
pub(crate) use load::{Loaded, TileLoader};
pub(crate) use queue::Job;
pub(crate) use retry::Retry;
pub(crate) use workers::{Finished, Workers};

pub(crate) use crate::store::errand::Waker;
