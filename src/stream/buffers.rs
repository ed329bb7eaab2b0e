//! Byte buffers that are used again.
//!
//! A tile is just large enough that the allocator maps fresh pages for it, and faulting them in costs
//! a good part of an inflation.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use parking_lot::Mutex;

/// Larger buffers come from unusual tiles and are not worth keeping.
const LARGEST_KEPT_BYTES: usize = 512 << 10;

/// It never holds more buffers than were once in use together, which the workers limit.
#[derive(Clone, Default)]
pub(crate) struct BufferPool(Arc<Mutex<Vec<Vec<u8>>>>);

/// Bytes that go back to their pool, if they came from one, when dropped.
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    pool: Option<BufferPool>,
}

impl BufferPool {
    /// The bytes of the buffers that are not in use.
    pub fn spare_bytes(&self) -> usize {
        self.0.lock().iter().map(Vec::capacity).sum()
    }

    /// A buffer of this length, with whatever it held before.
    pub fn take(&self, length: usize) -> Buffer {
        let mut bytes = self.0.lock().pop().unwrap_or_default();
        bytes.reserve_exact(length.saturating_sub(bytes.len()));
        bytes.resize(length, 0);
        Buffer { bytes, pool: (length <= LARGEST_KEPT_BYTES).then(|| self.clone()) }
    }
}

impl From<Vec<u8>> for Buffer {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, pool: None }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            pool.0.lock().push(std::mem::take(&mut self.bytes));
        }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}
