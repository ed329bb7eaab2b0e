//! The header and table entries of a `.tree` archive. Zlib payloads follow the table, in its order.

use super::bytes::Fields;
use crate::error::{Error, Result};
use crate::geo::TileId;

const MAGIC: &[u8] = b"TX\x01\x00";
pub(crate) const HEADER_BYTES: usize = 48;
pub(crate) const ENTRY_BYTES: usize = 32;
const NO_NODE: u32 = u32::MAX;

/// The tiles that the header points at, in its order.
pub(crate) fn top_tiles() -> impl Iterator<Item = TileId> {
    (1..TileId::ROOT_LEVEL).filter_map(|level| TileId::new(level, 0, 0)).chain(TileId::ROOTS)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    /// Where the payloads start in the file.
    pub data_offset: u64,
    pub data_bytes: u64,
    pub node_count: u32,
    /// The table index of each of the [`top_tiles`].
    pub tops: [Option<u32>; 5],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    /// Where the payload starts, from the header's `data_offset`. It ends where the next one starts.
    pub position: u64,
    /// 0 for a dummy node, which has no tile and only leads to deeper ones.
    pub inflated_bytes: u32,
    pub children: [Option<u32>; 4],
}

fn link(index: u32) -> Option<u32> {
    (index != NO_NODE).then_some(index)
}

impl Header {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let fields = Fields::<HEADER_BYTES>::header(file, MAGIC, "a .tree archive")?;
        if fields.u32(4) as usize != HEADER_BYTES {
            return Err(Error::bad_data(format_args!(
                "its header size is {}, not {HEADER_BYTES}",
                fields.u32(4)
            )));
        }
        let header = Self {
            data_offset: fields.u32(12).into(),
            data_bytes: fields.u64(16),
            node_count: fields.u32(24),
            tops: std::array::from_fn(|k| link(fields.u32(28 + 4 * k))),
        };
        if header.data_offset < entry_offset(header.node_count) {
            return Err(Error::bad_data(format_args!(
                "its table of {} nodes runs into its data",
                header.node_count
            )));
        }
        Ok(header)
    }
}

/// Where a table entry starts in the file.
pub(crate) fn entry_offset(index: u32) -> u64 {
    HEADER_BYTES as u64 + ENTRY_BYTES as u64 * u64::from(index)
}

impl Entry {
    /// The last four bytes are padding, and hold garbage in real files.
    pub fn parse(bytes: &[u8; ENTRY_BYTES]) -> Self {
        let fields = Fields(bytes);
        Self {
            position: fields.u64(0),
            inflated_bytes: fields.u32(8),
            children: std::array::from_fn(|k| link(fields.u32(12 + 4 * k))),
        }
    }
}

/// The table of an archive that is being written, in texpack's order.
#[cfg(feature = "cli")]
pub(crate) struct Table {
    /// Each node's tile, and whether it has a payload.
    nodes: Vec<(TileId, bool)>,
    entries: Vec<Entry>,
    tops: [Option<u32>; 5],
    /// The nodes that have been given their position.
    placed: usize,
    data_bytes: u64,
}

#[cfg(feature = "cli")]
impl Table {
    /// The header holds the table's end in 32 bits.
    const MAX_NODES: usize = (u32::MAX as usize - HEADER_BYTES) / ENTRY_BYTES;

    /// Adds dummy nodes over the gaps between the tiles.
    pub fn new(tiles: &std::collections::BTreeSet<TileId>) -> Result<Self> {
        let mut linked = rustc_hash::FxHashSet::default();
        for &tile in tiles {
            std::iter::successors(Some(tile), |tile| tile.parent()).all(|tile| linked.insert(tile));
        }
        if linked.len() > Self::MAX_NODES {
            return Err(Error::invalid(format_args!(
                "an archive holds at most {} nodes",
                Self::MAX_NODES
            )));
        }
        let mut table = Self {
            nodes: Vec::new(),
            entries: Vec::new(),
            tops: [None; 5],
            placed: 0,
            data_bytes: 0,
        };
        let mut pending: Vec<(TileId, Option<usize>, usize)> =
            top_tiles().enumerate().map(|(slot, tile)| (tile, None, slot)).collect();
        pending.reverse();
        while let Some((tile, parent, slot)) = pending.pop() {
            if linked.contains(&tile) {
                let index = table.nodes.len();
                *parent.map_or(&mut table.tops[slot], |parent| {
                    &mut table.entries[parent].children[slot]
                }) = Some(index as u32);
                table.nodes.push((tile, tiles.contains(&tile)));
                table.entries.push(Entry { position: 0, inflated_bytes: 0, children: [None; 4] });
                let children = tile.children().into_iter().flatten().rev();
                pending.extend(children.map(|child| (child, Some(index), child.quadrant())));
            }
        }
        Ok(table)
    }

    pub fn data_offset(&self) -> u64 {
        entry_offset(self.nodes.len() as u32)
    }

    /// The tiles in the order in which their payloads must follow.
    pub fn tiles(&self) -> Vec<TileId> {
        self.nodes.iter().filter(|(_, has_payload)| *has_payload).map(|&(tile, _)| tile).collect()
    }

    /// Records the next tile's payload. No dummy node comes last, since each leads to a tile.
    pub fn push(&mut self, stream_bytes: usize, inflated_bytes: usize) {
        for (entry, &(_, has_payload)) in self.entries.iter_mut().zip(&self.nodes).skip(self.placed)
        {
            entry.position = self.data_bytes;
            self.placed += 1;
            if has_payload {
                entry.inflated_bytes = inflated_bytes as u32;
                break;
            }
        }
        self.data_bytes += stream_bytes as u64;
    }

    /// The header and the table, once every payload has been recorded.
    pub fn write(&self) -> Vec<u8> {
        const COMPRESSED: u32 = 1;
        let word = |link: &Option<u32>| link.unwrap_or(NO_NODE).to_le_bytes();
        let mut file = MAGIC.to_vec();
        file.extend(
            [HEADER_BYTES as u32, COMPRESSED, self.data_offset() as u32]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        file.extend(self.data_bytes.to_le_bytes());
        file.extend((self.nodes.len() as u32).to_le_bytes());
        file.extend(self.tops.iter().flat_map(word));
        for entry in &self.entries {
            file.extend(entry.position.to_le_bytes());
            file.extend(entry.inflated_bytes.to_le_bytes());
            file.extend(entry.children.iter().flat_map(word).chain([0; 4]));
        }
        file
    }
}

/// A whole archive whose one tile, 5/1/2, hangs under a dummy root and reads `C 0 0 0 X`.
#[cfg(test)]
pub(crate) fn sample_archive() -> Vec<u8> {
    super::bytes::from_hex(
        "54580100 30000000 01000000 70000000 0E00000000000000 02000000
         FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFF 00000000
         0000000000000000 00000000 FFFFFFFF FFFFFFFF 01000000 FFFFFFFF 00000000
         0000000000000000 0A000000 FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFF 00000000
         789C73563000C3082E0009C201B6",
    )
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_written_as_texpack_writes_it() {
        let mut table = Table::new(&[TileId::new(5, 1, 2).unwrap()].into()).unwrap();
        table.push(14, 10);
        assert_eq!(table.write(), sample_archive()[..112]);
    }
}
