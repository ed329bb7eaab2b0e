//! Where a tile's bytes come from.

mod archive;
mod loose;
pub(crate) mod paths;
mod source;
mod stack;

pub(crate) use source::Payload;
pub use source::{Presence, TileData, TileSource};
pub use stack::TileFiles;
pub(crate) use stack::{Lookup, Stack};
