//! The memory held by uploads that have been recorded and that the GPU has not finished.
//!
//! A host may run several frames ahead of the GPU. Staging memory would grow with each of them, so
//! once it is as large as the budget allows, further tiles wait with the workers.

use std::sync::{Arc, Weak};

use crate::stream::{Budget, Bulk, TILE_BULK};

struct Upload {
    /// The encoder holds the other end until its commands have run, or it has been dropped.
    pending: Weak<()>,
    staging_chunks: usize,
    /// Of the allocations that it outgrew and copies from.
    outgrown_bytes: usize,
}

pub(super) struct Backlog {
    budget: Budget,
    uploads: Vec<Upload>,
    /// Chunks are never given back. Each holds one tile at least.
    most_staging_chunks: usize,
}

impl Backlog {
    pub fn new(budget: Budget) -> Self {
        Self { budget, uploads: Vec::new(), most_staging_chunks: 0 }
    }

    pub fn add(&mut self, encoder: &wgpu::CommandEncoder, bulk: Bulk, outgrown_bytes: usize) {
        let token = Arc::new(());
        let (pending, staging_chunks) = (Arc::downgrade(&token), bulk.div_ceil(TILE_BULK));
        encoder.on_submitted_work_done(move || drop(token));
        self.uploads.retain(|upload| upload.pending.strong_count() > 0);
        self.uploads.push(Upload { pending, staging_chunks, outgrown_bytes });
        self.most_staging_chunks = self.most_staging_chunks.max(self.sum(|it| it.staging_chunks));
    }

    /// How much the next update may upload.
    pub fn room(&self) -> Bulk {
        let chunks = Budget::STAGED_UPDATES * self.budget.tiles_in_transit;
        let free = chunks.saturating_sub(self.sum(|upload| upload.staging_chunks));
        self.budget.transit().min(free * TILE_BULK)
    }

    pub fn bytes(&self) -> usize {
        self.most_staging_chunks * self.budget.largest_tile_bytes
            + self.sum(|upload| upload.outgrown_bytes)
    }

    fn sum(&self, part: fn(&Upload) -> usize) -> usize {
        self.uploads.iter().filter(|upload| upload.pending.strong_count() > 0).map(part).sum()
    }
}
