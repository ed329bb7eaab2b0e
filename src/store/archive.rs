//! Tiles from one `.tree` archive.
//!
//! Opening reads the header only. The table is read in pages as look-ups reach them, and payloads are
//! read by position, so workers share neither a cursor nor a lock. The file is not memory-mapped,
//! because a mapped file that shrinks kills the process.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::source::{Payload, Presence, TileData, TileSource, check_tile_size};
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::formats::tree::{self, ENTRY_BYTES, Entry, HEADER_BYTES, Header};
use crate::geo::TileId;

/// Bytes that many threads can read at once, each at its own offset.
pub(crate) trait ReadAt: Send + Sync + 'static {
    fn read_exact_at(&self, out: &mut [u8], offset: u64) -> io::Result<()>;

    /// A tile's zlib stream. A reader that can fetch it again uses `_inflated_bytes` to check it.
    fn read_stream(&self, offset: u64, length: usize, _inflated_bytes: usize) -> Result<Vec<u8>> {
        read_bytes(self, offset, length)
    }
}

fn read_bytes(reader: &(impl ReadAt + ?Sized), offset: u64, length: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    reader.read_exact_at(&mut bytes, offset)?;
    Ok(bytes)
}

impl ReadAt for File {
    #[cfg(unix)]
    fn read_exact_at(&self, out: &mut [u8], offset: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, out, offset)
    }

    #[cfg(windows)]
    fn read_exact_at(&self, mut out: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !out.is_empty() {
            match std::os::windows::fs::FileExt::seek_read(self, out, offset)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                read => (out, offset) = (&mut out[read..], offset + read as u64),
            }
        }
        Ok(())
    }
}

impl ReadAt for &'static [u8] {
    fn read_exact_at(&self, out: &mut [u8], offset: u64) -> io::Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|start| self.get(start..));
        out.copy_from_slice(
            rest.and_then(|rest| rest.get(..out.len())).ok_or(io::ErrorKind::UnexpectedEof)?,
        );
        Ok(())
    }
}

const PAGE_ENTRIES: u32 = 128;
/// At most 1 MiB of table is kept. The first page to reach a slot stays for good, which favours the
/// top of the tree, where every look-up starts; the rest are left to the system's file cache.
const PAGE_SLOTS: usize = 256;

struct Page {
    number: u32,
    bytes: Vec<u8>,
}

pub(crate) struct Archive<R> {
    name: String,
    layer: Layer,
    reader: R,
    header: Header,
    pages: Box<[OnceLock<Page>]>,
}

impl Archive<File> {
    pub fn open(path: &Path, layer: Layer) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        let file_bytes = file.metadata().map_err(|cause| Error::io(path, cause))?.len();
        Self::new(path.display().to_string(), layer, file, file_bytes)
    }
}

impl<R: ReadAt> Archive<R> {
    pub fn new(name: String, layer: Layer, reader: R, file_bytes: u64) -> Result<Self> {
        let mut start = vec![0; file_bytes.min(HEADER_BYTES as u64) as usize];
        let header = (reader.read_exact_at(&mut start, 0).map_err(Error::from))
            .and_then(|()| Header::parse(&start))
            .map_err(|cause| cause.about(&name))?;
        let pages = std::iter::repeat_with(OnceLock::new).take(PAGE_SLOTS).collect();
        Ok(Self { name, layer, reader, header, pages })
    }

    #[cfg(feature = "http")]
    pub fn reader(&self) -> &R {
        &self.reader
    }

    fn entry(&self, index: u32) -> Result<Entry> {
        let count = self.header.node_count;
        if index >= count {
            return Err(Error::bad_data(format_args!(
                "the table points at node {index}, and has only {count}"
            )));
        }
        let number = index / PAGE_ENTRIES;
        let slot = &self.pages[number as usize % PAGE_SLOTS];
        if slot.get().is_none() {
            let first = number * PAGE_ENTRIES;
            let length = PAGE_ENTRIES.min(count - first) as usize * ENTRY_BYTES;
            match read_bytes(&self.reader, tree::entry_offset(first), length) {
                Ok(bytes) => _ = slot.get_or_init(|| Page { number, bytes }),
                Err(fault) if fault.is_passing() => return Err(fault),
                // A page that is cut short may still hold this entry, which is then read alone.
                Err(_) => {}
            }
        }
        if let Some(page) = slot.get().filter(|page| page.number == number) {
            return Ok(Entry::parse(&page.bytes.as_chunks().0[(index % PAGE_ENTRIES) as usize]));
        }
        let mut bytes = [0; ENTRY_BYTES];
        self.reader.read_exact_at(&mut bytes, tree::entry_offset(index))?;
        Ok(Entry::parse(&bytes))
    }

    /// The top tiles that the archive has, with their table indices.
    fn tops(&self) -> impl Iterator<Item = (TileId, u32)> {
        let tops = tree::top_tiles().zip(self.header.tops).filter(|_| self.header.node_count > 0);
        tops.filter_map(|(tile, index)| Some((tile, index?)))
    }

    fn find(&self, layer: Layer, tile: TileId) -> Result<Option<(u32, Entry)>> {
        if layer != self.layer {
            return Ok(None);
        }
        let top = if tile.level() > TileId::ROOT_LEVEL {
            tile.ancestor(TileId::ROOT_LEVEL)
        } else {
            tile
        };
        let Some((_, mut index)) = self.tops().find(|&(known, _)| known == top) else {
            return Ok(None);
        };
        for level in top.level() + 1..=tile.level() {
            match self.entry(index)?.children[tile.ancestor(level).quadrant()] {
                Some(child) => index = child,
                None => return Ok(None),
            }
        }
        Ok(Some((index, self.entry(index)?)))
    }

    fn payload_bytes(&self, index: u32, entry: &Entry) -> Result<u64> {
        let is_last = index + 1 == self.header.node_count;
        let end = if is_last { self.header.data_bytes } else { self.entry(index + 1)?.position };
        (end.checked_sub(entry.position).filter(|_| end <= self.header.data_bytes)).ok_or_else(
            || {
                Error::bad_data(format_args!(
                    "the table's positions are out of order at node {index}"
                ))
            },
        )
    }
}

impl<R: ReadAt> TileSource for Archive<R> {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        Ok(self.find(layer, tile)?.map_or_else(Presence::default, |(_, entry)| Presence {
            here: entry.inflated_bytes > 0,
            below: entry.children != [None; 4] && tile.children().is_some(),
        }))
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let (index, entry) = self
            .find(layer, tile)?
            .ok_or_else(|| Error::bad_data("the archive has no such tile"))?;
        let inflated_bytes = check_tile_size(entry.inflated_bytes.into())?;
        let length = check_tile_size(self.payload_bytes(index, &entry)?)?;
        let offset = self.header.data_offset.saturating_add(entry.position);
        let stream = self.reader.read_stream(offset, length, inflated_bytes)?;
        Ok(TileData(Payload::Zlib { stream, inflated_bytes }))
    }

    fn kind(&self) -> &'static str {
        "archive"
    }

    fn origin(&self, _: Layer, _: TileId) -> String {
        self.name.clone()
    }

    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        let mut pending: Vec<_> = self.tops().filter(|_| layer == self.layer).collect();
        let mut seen = FxHashSet::default();
        let mut walk = || {
            while let Some((tile, index)) = pending.pop() {
                if !seen.insert(index) {
                    return Err(Error::bad_data(format_args!(
                        "the table reaches node {index} twice"
                    )));
                }
                let entry = self.entry(index)?;
                if entry.inflated_bytes > 0 {
                    visit(tile, self.payload_bytes(index, &entry)?);
                }
                let children = tile.children().into_iter().flatten().zip(entry.children);
                pending.extend(children.filter_map(|(child, index)| Some((child, index?))));
            }
            Ok(())
        };
        walk().map_err(|cause| cause.about(&self.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(bytes: Vec<u8>) -> Result<Archive<&'static [u8]>> {
        let length = bytes.len() as u64;
        Archive::new("Label.tree".into(), Layer::Label, &*bytes.leak(), length)
    }

    fn tile(level: u8, row: u32, column: u32) -> TileId {
        TileId::new(level, row, column).unwrap()
    }

    #[test]
    fn a_tile_is_found_through_a_dummy_root() {
        let archive = open(tree::sample_archive()).unwrap();
        let presence = |tile| archive.presence(Layer::Label, tile).unwrap();
        assert_eq!(presence(tile(4, 0, 1)), Presence { here: false, below: true });
        assert_eq!(presence(tile(5, 1, 2)), Presence { here: true, below: false });
        assert_eq!(
            [tile(4, 0, 0), tile(5, 1, 3), tile(2, 0, 0)].map(presence),
            [Presence::default(); 3]
        );
        assert_eq!(
            archive.read(Layer::Label, tile(5, 1, 2)).unwrap().into_file().unwrap(),
            b"C 0 0 0 X\n"
        );
    }

    #[test]
    fn a_cycle_in_the_table_is_an_error() {
        let mut bytes = tree::sample_archive();
        bytes[HEADER_BYTES + 12..][..4].fill(0);
        let error = open(bytes).unwrap().for_each_tile(Layer::Label, &mut |_, _| {}).unwrap_err();
        assert_eq!(error.to_string(), "Label.tree: the table reaches node 0 twice");
    }

    #[test]
    fn an_archive_cut_anywhere_is_an_error() {
        let whole = tree::sample_archive();
        for length in 0..whole.len() {
            let read = open(whole[..length].to_vec())
                .and_then(|archive| archive.read(Layer::Label, tile(5, 1, 2)));
            assert!(read.is_err(), "cut to {length} bytes");
        }
    }
}
