//! The ground: which patches to draw, their meshes, and heights and rays against them.
//!
//! Each update, [`select`] turns a view and what is resident into a tree of patches and a list of
//! wants. The [`Streamer`] loads what is wanted, and [`Drawing`] turns the tree into what can be drawn
//! now.

mod casters;
mod clouds;
mod drawing;
mod fades;
mod flattening;
mod mesh;
mod normal;
mod patch;
mod ray;
mod renewal;
mod residency;
mod select;
mod skirts;
mod streamer;
mod survey;
mod task;
mod tile_tree;
mod wants;

pub(crate) use casters::{SHADOW_REACH_RAD, SHADOWS_FADE_DEG};
pub(crate) use drawing::{Drawing, DrawnPatch, Surface};
pub(crate) use flattening::Flattening;
pub(crate) use mesh::PatchMesh;
pub(crate) use normal::normal;
pub use patch::{GroundMesh, Patch};
pub use ray::Hit;
pub(crate) use ray::Ray;
pub(crate) use residency::{Content, NO_SLOT};
pub(crate) use streamer::{Arrival, Plan, Streamer};
pub(crate) use survey::Survey;
#[cfg(feature = "cli")]
pub(crate) use task::Task;
pub(crate) use tile_tree::TreeNode;
