//! All of wgpu: one file a pass, each with its WGSL in `shaders/`.
//!
//! A view is drawn into its own HDR textures, and then tone-mapped into the host's target. Nothing
//! here submits: every copy is recorded in the host's encoder, so it happens in the order of the calls.

mod air;
mod backlog;
mod bindings;
mod clouds;
mod copies;
mod faults;
mod frame;
mod glare;
mod heavens;
mod labels;
mod mips;
mod neighbours;
mod objects;
mod pipeline;
mod pools;
mod present;
mod readback;
mod renderer;
mod scene;
mod shaders;
mod shadows;
mod staging;
mod stars;
mod target;
mod terrain;
mod timer;
mod variant;
mod view_state;

pub(crate) use faults::{guarded, wait_for};
pub(crate) use readback::read_texture;
pub(crate) use renderer::{Renderer, device_descriptor, device_room};
pub use target::Target;
