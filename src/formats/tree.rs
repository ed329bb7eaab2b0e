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
