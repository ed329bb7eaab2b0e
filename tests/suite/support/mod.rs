//! What the tests share.

mod data;
pub mod pictures;
mod program;
#[cfg(all(feature = "viewer", target_os = "linux"))]
pub mod screen;
mod seed;
pub mod synthetic;
pub mod tile_files;

pub use data::{present, shared};
pub use program::{Program, terrella};
pub use seed::seeded;
