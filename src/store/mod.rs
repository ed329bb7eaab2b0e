//! Where a tile's bytes come from.

pub(crate) mod archive;
#[cfg(feature = "builtin-earth")]
pub(crate) mod builtin;
pub(crate) mod errand;
#[cfg(feature = "http")]
pub(crate) mod http;
pub(crate) mod legacy;
mod loose;
#[cfg(feature = "http")]
pub(crate) mod online;
pub(crate) mod paths;
pub(crate) mod relief;
mod source;
mod stack;
mod terragen;
mod withdrawn;

#[cfg(feature = "cli")]
pub(crate) use source::MAX_TILE_BYTES;
pub(crate) use source::Payload;
pub use source::{Presence, TileData, TileSource};
pub(crate) use stack::Legend;
pub use stack::TileFiles;
pub(crate) use stack::{Lookup, Stack};
pub(crate) use terragen::Terragen;
