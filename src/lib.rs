//! A real-time planetary terrain renderer: hand it a camera and a time, and it draws a planet.
//!
//! The host owns the wgpu device, the textures and the frame loop. Tiles load on worker threads, and
//! a frame shows the best that has arrived.
//!
//! ```
//! use terrella::{Globe, Options, Planet, Pose, Target, View, wgpu};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let instance = wgpu::Instance::default();
//! let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
//! let wishes = Globe::device_descriptor(&adapter);
//! let (device, queue) = pollster::block_on(adapter.request_device(&wishes))?;
//! # let frame = device.create_texture(&wgpu::TextureDescriptor {
//! #     label: None,
//! #     size: wgpu::Extent3d { width: 160, height: 90, depth_or_array_layers: 1 },
//! #     mip_level_count: 1,
//! #     sample_count: 1,
//! #     dimension: wgpu::TextureDimension::D2,
//! #     format: wgpu::TextureFormat::Bgra8UnormSrgb,
//! #     usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
//! #     view_formats: &[],
//! # }).create_view(&Default::default());
//! let planet = Planet::earth()?; // Or Planet::open("Orbiter/Textures/Earth")?
//! let mut globe = Globe::new(&device, &queue, &planet, &Options::default())?;
//!
//! // Each frame, with `frame` a view of any texture that can be drawn into:
//! let over_everest = Pose::new(27.4, 86.9, 10_000.0).facing(0.0, -5.0);
//! let mut view = View::new(planet.camera(over_everest), [160, 90]);
//! view.time = "2024-10-20T02:30Z".parse()?;
//! let mut encoder = device.create_command_encoder(&Default::default());
//! globe.update(&mut encoder, &[view])?;
//! globe.render(&mut encoder, &view, &Target::new(&frame))?;
//! queue.submit([encoder.finish()]);
//!
//! // A still waits for its tiles. Then this pixel shows the Himalaya.
//! globe.settle(&[view], std::time::Duration::from_secs(300))?;
//! let ground = globe.pick(&view, [80.0, 45.0])?.ok_or("that is the sky")?;
//! assert!(ground.height_m > 3000.0);
//! # Ok(())
//! # }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Open a planet, its add-ons, or your own tiles | [`Planet`], [`PlanetBuilder`], [`TileSource`] |
//! | Open the other bodies of its system, and find where they are | [`Planet::neighbour`], [`Planet::pose_of`] |
//! | Draw with your device | [`Globe`], [`View`], [`Target`] |
//! | Draw into main memory | [`Offscreen`] |
//! | Switch labels by type, and find those that are drawn | [`Globe::switch_labels`], [`Globe::drawn_labels`] |
//! | Have your meshes lit and drawn with the planet | [`Object`] |
//! | Draw your own geometry against its depth | [`Target::with_depth`], [`Camera::clip_from_relative`] |
//! | Get heights, normals, rays and meshes with no GPU | [`Planet`], which blocks, or [`Ground`], which streams |
//!
//! Positions are planet-fixed and right-handed, in `f64` metres: x through 0° N 0° E, y through
//! 0° N 90° E, z through the north pole. Heights are above a sphere of [`Planet::radius_m`].
//!
//! # Features
//!
//! All are on by default. With none, nothing builds winit, egui, clap or an HTTP client.
//!
//! | Feature | Adds |
//! |---|---|
//! | `builtin-earth` | [`Planet::earth`], about 24 MB |
//! | `capi` | The C functions of `include/terrella.h` |
//! | `http` | Planets on web servers, and [`PlanetBuilder::online`] |
//! | `cli`, `viewer` | The `terrella` program, and its window |
//!
//! The versions of the re-exported [`wgpu`] and [`glam`] are part of the API.

#[cfg(feature = "cli")]
mod bake;
#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "capi")]
mod capi;
#[cfg(feature = "cli")]
mod cli;
mod error;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the scenery tools use all of it"))]
mod formats;
mod geo;
mod globe;
mod ground;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the program searches"))]
mod labels;
mod model;
mod object;
mod planet;
mod render;
mod sky;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the scenery tools use all of it"))]
mod store;
mod stream;
mod structures;
mod terrain;
#[cfg(test)]
#[path = "../tests/suite/support/data.rs"]
mod test_data;
#[cfg(test)]
#[path = "../tests/suite/support/seed.rs"]
mod test_seed;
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
pub use labels::{DrawnLabel, LabelType};
pub use object::{Image, Mesh, Object, Vertex};
pub use planet::{Planet, PlanetBuilder};
pub use render::Target;
#[cfg(feature = "http")]
pub use store::online::Services;
pub use store::{Presence, TileData, TileFiles, TileSource};
pub use stream::{Latencies, Latency, Stage};
pub use terrain::{GroundMesh, Hit, Patch};
pub use view::{Effect, Effects, Quality, Show, View};
pub use world::Time;
pub use {glam, wgpu};
