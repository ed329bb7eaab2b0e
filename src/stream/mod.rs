//! Loading tiles on worker threads, most urgent first, with every stage timed.

mod budget;
mod buffers;
mod image;
mod latency;
mod load;
mod workers;

pub(crate) use budget::{Budget, Bulk, DeviceRoom, PerPool, Pool, TILE_BULK};
pub(crate) use image::{ImageForm, TileImage};
pub(crate) use latency::Timing;
pub use latency::{Latencies, Latency, Stage};
pub(crate) use load::{Loaded, TileLoader};
pub(crate) use workers::{Finished, Job, Waker, Workers};
