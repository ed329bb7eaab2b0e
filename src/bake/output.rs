//! Putting tiles into a planet folder.
//!
//! New tiles wait in a scratch file until all are made. Until then the folder is untouched, so a
//! bake can read what it is about to replace, and one that fails changes nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rayon::prelude::*;

use super::Progress;
use super::change::FolderLock;
use super::files::{self, Staged};
use crate::error::{Error, Result, Warnings};
use crate::formats::zlib::{self, Effort};
use crate::formats::{Layer, tree};
use crate::geo::TileId;
use crate::store::archive::{Archive, ReadAt};
use crate::store::paths::find_ignoring_case;
use crate::store::{Payload, Stack, TileData, TileFiles};

/// What went into one layer.
pub(crate) struct Written {
    pub layer: Layer,
    pub tiles: usize,
    pub deepest_level: u8,
}

impl Written {
    /// None if there are no tiles.
    pub fn of(layer: Layer, tiles: &BTreeSet<TileId>) -> Option<Self> {
        Some(Self { layer, tiles: tiles.len(), deepest_level: tiles.last()?.level() })
    }
}

/// A folder's tiles. An archive that will not open is an error, lest it be written over.
pub(crate) fn open_folder(folder: &Path, files: TileFiles) -> Result<Stack> {
    let mut stack = Stack::default();
    stack.lay_folder_over(folder, files).pop().map_or(Ok(stack), Err)
}

/// One layer's archive alone, so that damage to another does not stand in the way.
pub(crate) fn open_archive(folder: &Path, layer: Layer) -> Result<Stack> {
    let mut stack = Stack::default();
    if let Some(path) = find_ignoring_case(folder, layer.archive_path()) {
        stack.lay_over(Arc::new(Archive::open(&path, layer)?));
    }
    Ok(stack)
}

/// A tile as it is stored, from a stack that is known to have it.
pub(crate) fn read_stored(stack: &Stack, layer: Layer, tile: TileId) -> Result<TileData> {
    let mut found = stack.look_up(layer, tile, |source| source.read(layer, tile));
    match found.faults.pop() {
        Some(fault) => Err(fault),
        None => {
            found.tile.ok_or_else(|| Error::bad_data(format_args!("{layer} {tile} has vanished")))
        }
    }
}

/// A tile's zlib stream, which it may already be, and its length when inflated.
fn compressed(data: TileData, effort: Effort) -> Result<(Vec<u8>, usize)> {
    match data {
        TileData(Payload::Zlib { stream, inflated_bytes }) => Ok((stream, inflated_bytes)),
        loose => loose.into_file().and_then(|file| Ok((zlib::deflate(&file, effort)?, file.len()))),
    }
}

/// Makes `Archive/<layer>.tree`. Tiles that are not yet compressed are, on every core.
pub(crate) fn stage_archive(
    folder: &Path,
    layer: Layer,
    tiles: &BTreeSet<TileId>,
    effort: Effort,
    fetch: impl Fn(TileId) -> Result<TileData> + Sync,
) -> Result<Staged> {
    let path = files::destination(folder, layer.archive_path())?;
    let failed = |cause| Error::io(&path, cause);
    let mut table = tree::Table::new(tiles).map_err(|cause| cause.in_file(&path))?;
    let progress = Progress::new(format_args!("packing {layer}"), tiles.len());
    let payload = |&tile: &TileId| {
        progress.advance();
        compressed(fetch(tile)?, effort)
    };
    Staged::new(&path, |file| {
        file.seek(SeekFrom::Start(table.data_offset())).map_err(failed)?;
        // Each batch is written while the next is compressed.
        let (order, mut ready) = (table.tiles(), Vec::<(Vec<u8>, usize)>::new());
        for batch in order.chunks(32 * rayon::current_num_threads()).chain([&[][..]]) {
            let append = |(stream, inflated_bytes): &(Vec<u8>, usize)| {
                table.push(stream.len(), *inflated_bytes);
                file.write_all(stream)
            };
            let (appended, next) = rayon::join(
                || ready.iter().try_for_each(append),
                || batch.par_iter().with_max_len(1).map(payload).collect::<Result<_>>(),
            );
            appended.map_err(failed)?;
            ready = next?;
        }
        file.rewind().and_then(|()| file.write_all(&table.write())).map_err(failed)
    })
}

pub(crate) fn stage_loose(
    folder: &Path,
    layer: Layer,
    tile: TileId,
    file: &[u8],
) -> Result<Staged> {
    Staged::bytes(&files::destination(folder, layer.loose_path(tile))?, file)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Storage {
    Loose,
    Archives(Effort),
}

struct Waiting {
    offset: u64,
    stored_bytes: usize,
    inflated_bytes: usize,
}

pub(crate) struct Output {
    folder: PathBuf,
    storage: Storage,
    scratch: File,
    waiting: Mutex<BTreeMap<(Layer, TileId), Waiting>>,
    lock: FolderLock,
}

impl Output {
    pub fn create(folder: &Path, storage: Storage) -> Result<Self> {
        let scratch = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
        Ok(Self {
            folder: folder.to_owned(),
            storage,
            scratch: scratch.map_err(|cause| Error::io(folder, cause))?,
            waiting: Mutex::default(),
            lock: FolderLock::take(folder)?,
        })
    }

    pub fn put(&self, layer: Layer, tile: TileId, file: Vec<u8>) -> Result<()> {
        self.put_stored(layer, tile, TileData::file(file))
    }

    pub fn put_stored(&self, layer: Layer, tile: TileId, data: TileData) -> Result<()> {
        let (stored, inflated_bytes) = match self.storage {
            Storage::Loose => (data.into_file()?, 0),
            Storage::Archives(effort) => compressed(data, effort)?,
        };
        let (mut waiting, mut scratch) = (self.waiting.lock(), &self.scratch);
        let offset = scratch
            .seek(SeekFrom::End(0))
            .and_then(|offset| scratch.write_all(&stored).map(|()| offset));
        let offset = offset.map_err(|cause| Error::io(&self.folder, cause))?;
        waiting
            .insert((layer, tile), Waiting { offset, stored_bytes: stored.len(), inflated_bytes });
        Ok(())
    }

    fn read(&self, waiting: &Waiting) -> Result<TileData> {
        let mut stream = vec![0; waiting.stored_bytes];
        self.scratch
            .read_exact_at(&mut stream, waiting.offset)
            .map_err(|cause| Error::io(&self.folder, cause))?;
        Ok(match self.storage {
            Storage::Loose => TileData::file(stream),
            Storage::Archives(_) => {
                TileData(Payload::Zlib { stream, inflated_bytes: waiting.inflated_bytes })
            }
        })
    }

    /// Adds the tiles to those that the folder holds, unless `finish` then fails.
    pub fn commit(
        &self,
        warnings: &Warnings,
        finish: impl FnOnce(&[Written]) -> Result<()>,
    ) -> Result<Vec<Written>> {
        let waiting = std::mem::take(&mut *self.waiting.lock());
        let loose = open_folder(&self.folder, TileFiles::Loose)?;
        let (mut written, mut staged) = (Vec::new(), Vec::new());
        for layer in Layer::ALL {
            let tiles = waiting.keys().filter(|key| key.0 == layer).map(|key| key.1).collect();
            let Some(summary) = Written::of(layer, &tiles) else { continue };
            written.push(summary);
            let mut as_files: Vec<TileId> = tiles.iter().copied().collect();
            if let Storage::Archives(effort) = self.storage {
                let archived = open_archive(&self.folder, layer)?;
                staged.push(stage_archive(
                    &self.folder,
                    layer,
                    &(&archived.tiles(layer)? | &tiles),
                    effort,
                    |tile| {
                        (waiting.get(&(layer, tile))).map_or_else(
                            || read_stored(&archived, layer, tile),
                            |new| self.read(new),
                        )
                    },
                )?);
                as_files.retain(|&tile| loose.presence(layer, tile).here);
                if !as_files.is_empty() {
                    let note = format!(
                        "{} loose {layer} tiles would hide the new ones, and were rewritten too",
                        as_files.len()
                    );
                    warnings.report(Error::invalid(note).in_file(&self.folder));
                }
            }
            let stage = |tile| {
                let file = self.read(&waiting[&(layer, tile)])?.into_file()?;
                stage_loose(&self.folder, layer, tile, &file)
            };
            staged.extend(as_files.into_par_iter().map(stage).collect::<Result<Vec<_>>>()?);
        }
        self.lock.change(staged, &[], || finish(&written))?;
        Ok(written)
    }
}
