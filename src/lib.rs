//! A real-time planetary terrain renderer.

mod error;
mod formats;
mod geo;
mod store;

pub use error::{Error, ErrorKind, Result};
pub use formats::Layer;
pub use geo::{Bounds, Camera, LatLng, Lens, Pose, TileId};
pub use store::{Presence, TileData, TileFiles, TileSource};
pub use {glam, wgpu};
