//! The scenery tools: rasters to tiles, packing, editing, checking and exporting.

mod base_tiles;
mod change;
pub(crate) mod check;
mod clouds;
mod config;
pub(crate) mod edit;
mod export;
pub(crate) mod files;
mod heights;
mod input;
mod labels;
mod lattice;
mod output;
mod pack;
mod pile;
mod plan;
mod progress;
mod raster;
mod recipe;
mod run;
mod shard;
mod stored;
mod surface;

pub(crate) use base_tiles::import_base_tiles;
pub(crate) use change::take_back_unfinished;
pub(crate) use export::{Area, Export};
pub(crate) use output::Written;
pub(crate) use pack::Packing;
use progress::Progress;
pub(crate) use recipe::{Recipe, numbers, parse_bounds, parse_positive};
pub(crate) use run::bake;
pub(crate) use shard::merge;
