//! Reading and writing `.tree` files without the code that is being measured.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use tempfile::TempDir;
use terrella::TileId;

const HEADER_BYTES: usize = 48;
const ENTRY_BYTES: usize = 32;
const NO_NODE: u32 = u32::MAX;

pub struct StoredTile {
    pub offset: u64,
    pub stream: Vec<u8>,
    pub inflated_bytes: usize,
}

impl StoredTile {
    /// The tiles of level 4 and below, which are those that can be drawn.
    pub fn load_all(archive: &Path) -> Vec<Self> {
        let file =
            fs::read(archive).unwrap_or_else(|cause| panic!("{}: {cause}", archive.display()));
        let word = |at: usize| u32::from_le_bytes(file[at..][..4].try_into().unwrap()) as usize;
        let long = |at: usize| word(at) | word(at + 4) << 32;
        let entry = |node: usize| HEADER_BYTES + node * ENTRY_BYTES;
        let (data, nodes, whole_globes) = (word(12), word(24), [28, 32, 36].map(word));
        let start = |node: usize| data + if node == nodes { long(16) } else { long(entry(node)) };
        let tiles = (0..nodes).filter(|node| !whole_globes.contains(node)).map(|node| Self {
            offset: start(node) as u64,
            stream: file[start(node)..start(node + 1)].to_vec(),
            inflated_bytes: word(entry(node) + 8),
        });
        tiles.filter(|tile| tile.inflated_bytes > 0).collect()
    }
}

/// A planet whose Surf archive holds one tile, at level 16, beneath dummy nodes that have so many
/// `branches`. One makes 13 nodes and four make 5.6 million. They are stored level by level, which
/// puts each step of a look-up as far from the last as it can be.
pub fn planet_with_one_tile(payload: &StoredTile, branches: u32) -> (TempDir, TileId) {
    const DEPTH: u32 = 12;
    let holder: u32 = (0..DEPTH).map(|depth| branches.pow(depth)).sum();
    let nodes = holder + 1;
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("Archive")).unwrap();
    let mut file = BufWriter::new(File::create(folder.path().join("Archive/Surf.tree")).unwrap());
    let mut write = |words: &[u32]| {
        words.iter().for_each(|word| file.write_all(&word.to_le_bytes()).unwrap());
    };
    let (data, length) =
        (HEADER_BYTES as u32 + nodes * ENTRY_BYTES as u32, payload.stream.len() as u32);
    write(&[u32::from_le_bytes(*b"TX\x01\x00"), HEADER_BYTES as u32, 1, data, length, 0, nodes]);
    write(&[NO_NODE, NO_NODE, NO_NODE, 0, NO_NODE]);
    for node in 0..nodes {
        let child =
            |k| Some(branches * node + k + 1).filter(|&child| k < branches && child < nodes);
        let inflated_bytes = if node == holder { payload.inflated_bytes as u32 } else { 0 };
        write(&[0, 0, inflated_bytes]);
        write(&[0, 1, 2, 3].map(|k| child(k).unwrap_or(NO_NODE)));
        write(&[0]);
    }
    file.write_all(&payload.stream).unwrap();
    file.into_inner().unwrap().sync_all().unwrap();
    (folder, TileId::new(4 + DEPTH as u8, 0, 0).unwrap())
}
