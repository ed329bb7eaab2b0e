//! Where a tile's bytes come from.

mod archive;
mod loose;
pub(crate) mod paths;
mod source;
mod stack;

pub(crate) use source::Payload;
pub use source::{Presence, TileData, TileSource};
pub(crate) use stack::Stack;
pub use stack::TileFiles;
