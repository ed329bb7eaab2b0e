//! Blocks of decoded pixels in bounded memory. Those that are dear to make again spill to a file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pixel::Pixel;
use crate::error::{Error, Result};

/// An owner's number, and the column and row of a block's first pixel.
pub(super) type Key = (u64, [i64; 2]);
pub(super) type Block = Arc<Vec<Pixel>>;

pub(crate) struct Cache {
    budget_bytes: usize,
    spill_folder: PathBuf,
    next_owner: AtomicU64,
    state: Mutex<State>,
    batch_done: Condvar,
}

#[derive(Default)]
struct State {
    held: FxHashMap<Key, Held>,
    /// The held blocks by the time of their last use.
    by_age: BTreeMap<u64, Key>,
    clock: u64,
    held_bytes: usize,
    spill: Option<File>,
    /// The offset and pixel count of each block in the spill file.
    spilled: FxHashMap<Key, (u64, usize)>,
    batches_in_hand: FxHashSet<Key>,
}

struct Held {
    block: Block,
    last_use: u64,
    must_spill: bool,
}

impl Cache {
    /// The spill file has no name, so nothing is left in `spill_folder` however the process ends.
    pub fn new(budget_bytes: usize, spill_folder: &Path) -> Arc<Self> {
        Arc::new(Self {
            budget_bytes,
            spill_folder: spill_folder.to_owned(),
            next_owner: AtomicU64::new(0),
            state: Mutex::default(),
            batch_done: Condvar::new(),
        })
    }

    /// The first of `count` owner numbers that nobody else has.
    pub(super) fn new_owners(&self, count: u64) -> u64 {
        self.next_owner.fetch_add(count, Ordering::Relaxed)
    }

    /// A block, for which `fill` must [`put`](Self::put) all the blocks of its batch if it is not
    /// at hand. One thread fills a batch while others that need it wait.
    pub(super) fn get(&self, key: Key, batch: Key, fill: impl Fn() -> Result<()>) -> Result<Block> {
        loop {
            let mut state = self.state.lock();
            if let Some(block) = self.find(&mut state, key).map_err(|e| self.spill_error(e))? {
                return Ok(block);
            }
            if state.batches_in_hand.insert(batch) {
                drop(state);
                let _release = BatchInHand { cache: self, batch };
                fill()?;
            } else {
                self.batch_done.wait(&mut state);
            }
        }
    }

    pub(super) fn put(&self, key: Key, pixels: Vec<Pixel>, must_spill: bool) -> Result<()> {
        self.hold(&mut self.state.lock(), key, Arc::new(pixels), must_spill)
            .map_err(|cause| self.spill_error(cause))
    }

    fn spill_error(&self, cause: std::io::Error) -> Error {
        Error::from(cause).about("the scratch file").in_file(&self.spill_folder)
    }

    fn find(&self, state: &mut State, key: Key) -> std::io::Result<Option<Block>> {
        if let Some(held) = state.held.get_mut(&key) {
            state.clock += 1;
            state.by_age.remove(&std::mem::replace(&mut held.last_use, state.clock));
            state.by_age.insert(state.clock, key);
            return Ok(Some(held.block.clone()));
        }
        let (Some(&(offset, count)), Some(file)) = (state.spilled.get(&key), &mut state.spill)
        else {
            return Ok(None);
        };
        let mut pixels = vec![Pixel::default(); count];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(pixels.as_flattened_mut())?;
        let block = Arc::new(pixels);
        self.hold(state, key, block.clone(), false)?;
        Ok(Some(block))
    }

    fn hold(
        &self,
        state: &mut State,
        key: Key,
        block: Block,
        must_spill: bool,
    ) -> std::io::Result<()> {
        if state.held.contains_key(&key) {
            return Ok(());
        }
        while state.held_bytes > self.budget_bytes
            && let Some((_, oldest)) = state.by_age.pop_first()
            && let Some(evicted) = state.held.remove(&oldest)
        {
            state.held_bytes -= size_of_val(evicted.block.as_slice());
            if evicted.must_spill {
                let file = match &mut state.spill {
                    Some(file) => file,
                    none => none.insert(tempfile::tempfile_in(&self.spill_folder)?),
                };
                let offset = file.seek(SeekFrom::End(0))?;
                file.write_all(evicted.block.as_flattened())?;
                state.spilled.insert(oldest, (offset, evicted.block.len()));
            }
        }
        state.clock += 1;
        state.held_bytes += size_of_val(block.as_slice());
        state.by_age.insert(state.clock, key);
        state.held.insert(key, Held { block, last_use: state.clock, must_spill });
        Ok(())
    }
}

/// Wakes the waiting threads however the filling ends.
struct BatchInHand<'a> {
    cache: &'a Cache,
    batch: Key,
}

impl Drop for BatchInHand<'_> {
    fn drop(&mut self) {
        self.cache.state.lock().batches_in_hand.remove(&self.batch);
        self.cache.batch_done.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_batch_larger_than_memory_is_filled_once() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, fills) = (Cache::new(1000, folder.path()), Cell::new(0));
        let fill = || {
            fills.set(fills.get() + 1);
            (0..50).try_for_each(|x| cache.put((0, [x, 0]), vec![[x as u8; 4]; 100], true))
        };
        for x in (0..50).chain(0..50) {
            assert_eq!(*cache.get((0, [x, 0]), (0, [0, 0]), fill).unwrap(), [[x as u8; 4]; 100]);
            assert!(cache.state.lock().held_bytes <= 1400);
        }
        assert_eq!(fills.get(), 1);
    }
}
