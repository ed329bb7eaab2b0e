//! What the tests share.

mod data;
pub mod pictures;
mod program;
pub mod synthetic;
pub mod tile_files;

pub use data::shared;
pub use program::{Program, terrella};
