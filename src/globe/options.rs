//! The settings that are fixed for the life of a globe.

use std::num::NonZero;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::view::Quality;

/// How a [`Globe`](crate::Globe) uses the machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A hard limit on the bytes allocated for tiles and meshes, in main and GPU memory together.
    /// When the views need more, detail gives way. 512 MiB by default.
    pub memory_bytes: u64,
    /// How many threads load tiles, from 1 to 256. By default one for each core.
    pub workers: Option<usize>,
    /// By default it follows from the kind of adapter.
    pub quality: Option<Quality>,
    /// How long a patch takes to blend into or out of finer detail. A quarter of a second by default.
    pub blend_time: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            memory_bytes: 512 << 20,
            workers: None,
            quality: None,
            blend_time: Duration::from_millis(250),
        }
    }
}

impl Options {
    pub(crate) fn worker_count(&self) -> Result<usize> {
        const MOST_WORKERS: usize = 256;
        match self.workers {
            None => {
                Ok(std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_WORKERS))
            }
            Some(count @ 1..=MOST_WORKERS) => Ok(count),
            Some(count) => Err(Error::invalid(format_args!(
                "there can be 1 to {MOST_WORKERS} workers, not {count}"
            ))),
        }
    }
}
