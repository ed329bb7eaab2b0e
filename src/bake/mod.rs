//! The scenery tools: rasters to tiles, packing, editing, checking and exporting.

mod clouds;
mod config;
mod files;
mod heights;
mod input;
mod labels;
mod lattice;
mod output;
mod pile;
mod plan;
mod progress;
mod raster;
mod recipe;
mod run;
mod stored;
mod surface;

pub(crate) use output::Written;
pub(crate) use progress::Progress;
pub(crate) use recipe::Recipe;
pub(crate) use run::bake;
