//! The planet formats from before Orbiter 2016.

pub(crate) mod base_tile;
mod cell;
pub(crate) mod lmask;
pub(crate) mod ring;
pub(crate) mod tile_bin;

pub(crate) use cell::Cell;
