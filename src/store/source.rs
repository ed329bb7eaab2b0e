//! The interface between the loader and anything that holds tiles.

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;
use crate::formats::zlib::Inflater;
use crate::formats::{Layer, elv, tree};
use crate::geo::TileId;

/// The most that one tile may take, stored or inflated. An uncompressed 2048² image with mip levels
/// is a third of this.
pub(crate) const MAX_TILE_BYTES: u64 = 64 << 20;

/// Supplies tiles: from files, from a network, or made on the spot.
///
/// Worker threads call it, several at once, and it may block. The same question must get the same
/// answer each time, because tiles are dropped and fetched again. An error costs only that tile: it
/// is reported once, and the next source or an ancestor stands in.
pub trait TileSource: Send + Sync + 'static {
    /// What the source holds at and beneath an address. This should be much cheaper than `read`.
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence>;

    /// The tile at an address for which `presence` said `here`.
    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData>;

    /// One word for the kind of source, under which its latencies are counted.
    fn kind(&self) -> &'static str {
        "host"
    }

    /// The file or URL that holds a tile, for messages.
    fn origin(&self, _layer: Layer, _tile: TileId) -> String {
        format!("{} source", self.kind())
    }

    /// Calls `visit` with each tile of a layer and the bytes that it takes as stored (0 if that is
    /// not known). Drawing never needs this. By default it follows `presence` down the tree.
    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        let mut pending: Vec<TileId> = tree::top_tiles().collect();
        while let Some(tile) = pending.pop() {
            let presence = self.presence(layer, tile)?;
            if presence.here {
                visit(tile, 0);
            }
            pending.extend(tile.children().filter(|_| presence.below).into_iter().flatten());
        }
        Ok(())
    }
}

/// What a source holds at one address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Presence {
    /// There is a tile at this address.
    pub here: bool,
    /// There is a tile somewhere beneath it, however many levels down.
    pub below: bool,
}

/// One tile's content, in whichever form its source has it.
#[derive(Clone, Debug)]
pub struct TileData(pub(crate) Payload);

#[derive(Clone, Debug)]
pub(crate) enum Payload {
    File(Vec<u8>),
    Zlib {
        stream: Vec<u8>,
        inflated_bytes: usize,
    },
    Pixels(Rgba),
    /// 259 rows from the north.
    Heights(Vec<f32>),
}

impl TileData {
    /// The bytes of a `.dds`, `.elv` or `.lab` file.
    pub fn file(bytes: Vec<u8>) -> Self {
        Self(Payload::File(bytes))
    }

    /// A Surf, Mask or Cloud tile of 512×512 sRGB pixels with alpha.
    ///
    /// `pixel(u, v)` gives the one whose centre is that fraction of the way east and south, as
    /// [`Bounds::point`](crate::Bounds::point) takes them.
    pub fn image(mut pixel: impl FnMut(f64, f64) -> [u8; 4]) -> Self {
        const SIDE_PX: usize = 512;
        let centre = |index: usize| (index as f64 + 0.5) / SIDE_PX as f64;
        Self(Payload::Pixels(Rgba::from_fn(SIDE_PX, SIDE_PX, |x, y| pixel(centre(x), centre(y)))))
    }

    /// An Elev or Elev_mod tile of 256×256 cells.
    ///
    /// `height_m(u, v)` gives the node at that fraction of the way east and south, which runs from
    /// one cell before 0 to one cell past 1. In an Elev_mod, NaN leaves the node alone.
    pub fn heights(mut height_m: impl FnMut(f64, f64) -> f32) -> Self {
        let fraction = |index: usize| (index as f64 - 1.0) / elv::CELLS as f64;
        let nodes = (0..elv::NODES)
            .map(|node| height_m(fraction(node % elv::SIDE), fraction(node / elv::SIDE)));
        Self(Payload::Heights(nodes.collect()))
    }

    /// The bytes of the loose file, for a tile that came from one or from an archive.
    pub(crate) fn into_file(self) -> Result<Vec<u8>> {
        match self.0 {
            Payload::File(bytes) => Ok(bytes),
            Payload::Zlib { stream, inflated_bytes } => {
                let mut bytes = vec![0; inflated_bytes];
                Inflater::default().inflate(&stream, &mut bytes)?;
                Ok(bytes)
            }
            Payload::Pixels(_) | Payload::Heights(_) => {
                Err(Error::invalid("the tile is not stored as a file"))
            }
        }
    }
}

pub(super) fn check_tile_size(bytes: u64) -> Result<usize> {
    if bytes > MAX_TILE_BYTES {
        return Err(Error::bad_data(format_args!(
            "it claims {bytes} bytes, and the limit for a tile is {MAX_TILE_BYTES}"
        )));
    }
    Ok(bytes as usize)
}
