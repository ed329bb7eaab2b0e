//! A real-time planetary terrain renderer.

#[cfg(feature = "cli")]
mod bake;
#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod formats;
mod geo;
mod globe;
mod ground;
mod object;
mod planet;
mod render;
mod store;
mod stream;
mod terrain;
#[cfg(test)]
#[path = "../tests/suite/support/data.rs"]
mod test_data;
mod view;
#[cfg(feature = "viewer")]
mod viewer;
mod world;

// Not part of the API: `benches/loader.rs` is its only user.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use bench::probes as loader_probes;
// Not part of the API: the program's `main` is its only caller.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_cli;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Interpolation, Layer};
pub use geo::{Bounds, Camera, LatLng, Lens, Pose, TileId};
pub use globe::{Globe, Offscreen, Options, Picture, Stats};
pub use ground::Ground;
pub use object::{Image, Mesh, Object, Vertex};
pub use planet::{Planet, PlanetBuilder};
pub use render::Target;
pub use store::{Presence, TileData, TileFiles, TileSource};
pub use stream::{Latencies, Latency, Stage};
pub use terrain::{GroundMesh, Hit, Patch};
pub use view::{Effect, Effects, Quality, Show, View};
pub use world::Time;
pub use {glam, wgpu};
