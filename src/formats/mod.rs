//! Bytes to values and back, one file a format. Errors give the cause; callers add the file's name.

pub(crate) mod base;
pub(crate) mod bc;
mod bc_encode;
mod bytes;
pub(crate) mod cfg;
pub(crate) mod dds;
pub(crate) mod elv;
mod faults;
pub(crate) mod flt;
#[cfg(feature = "cli")]
pub(crate) mod hdr;
mod height_grid;
pub(crate) mod lab;
mod layer;
pub(crate) mod legacy;
pub(crate) mod legend;
pub(crate) mod list;
pub(crate) mod mkr;
pub(crate) mod msh;
pub(crate) mod records;
pub(crate) mod rgba;
#[cfg(all(test, feature = "cli"))]
mod round_trips;
pub(crate) mod scn;
pub(crate) mod sites;
pub(crate) mod star_bin;
#[cfg(feature = "cli")]
pub(crate) mod table;
pub(crate) mod ter;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod vsop;
pub(crate) mod zlib;

pub(crate) use faults::Faults;
pub use height_grid::Interpolation;
pub(crate) use height_grid::{HeightGrid, catmull_rom_weights};
pub use layer::Layer;
