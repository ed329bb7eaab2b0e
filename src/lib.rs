//! A real-time planetary terrain renderer.

#[cfg(feature = "cli")]
mod bake;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod formats;
mod geo;
mod planet;
mod store;
mod stream;
mod terrain;
#[cfg(test)]
#[path = "../tests/suite/support/data.rs"]
mod test_data;
mod world;

// Not part of the API: the program's `main` is its only caller.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_cli;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Interpolation, Layer};
pub use geo::{Bounds, Camera, LatLng, Lens, Pose, TileId};
pub use planet::{Planet, PlanetBuilder};
pub use store::{Presence, TileData, TileFiles, TileSource};
pub use stream::{Latencies, Latency, Stage};
pub use world::Time;
pub use {glam, wgpu};
