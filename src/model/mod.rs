//! Meshes with materials and textures, ready to draw: vessels, mesh bodies and whole bases.
//!
//! Materials are in the vertices, so a model takes one draw call for each texture, however many groups
//! and materials it was made from.

mod builder;
mod library;

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DQuat, DVec3, Vec3};

pub(crate) use self::builder::{Finish, ModelBuilder};
pub(crate) use self::library::{Library, ModelCache};
use crate::object::{Image, Vertex};

/// Night textures and lights start to come on when the Sun sinks to this height.
pub(crate) const DUSK_DEG: f64 = 10.0;
/// Paving shows through ground that is this much higher, besides the view's allowed error.
pub(crate) const PAVING_CLEARANCE_M: f32 = 0.3;

/// Mirrors `ObjectVertex` in `placement.wgsl`. Colours are sRGB.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct PaintedVertex {
    pub shape: Vertex,
    /// Then the opacity.
    pub diffuse: [u8; 4],
    /// Then the power.
    pub specular: [u8; 4],
    /// Then the bits of [`style`].
    pub emissive: [u8; 4],
}

/// The bits of a vertex's style.
pub(crate) mod style {
    pub const NO_SHADOW: u8 = 0x1;
    pub const ALPHA_ONLY: u8 = 0x2;
    pub const ADDITIVE: u8 = 0x4;
    pub const CUT_OUT: u8 = 0x8;
    /// The depth bias is the rest, in these units.
    pub const BIAS_UNIT: u8 = 0x10;
}

impl From<Vertex> for PaintedVertex {
    /// Matt white, as the host's meshes are.
    fn from(shape: Vertex) -> Self {
        let emissive = [0, 0, 0, style::CUT_OUT];
        Self { shape, diffuse: [u8::MAX; 4], specular: [0; 4], emissive }
    }
}

#[derive(Debug)]
pub(crate) struct Texture {
    pub day: Image,
    /// What glows after dark.
    pub night: Option<Image>,
    pub has_alpha: bool,
}

/// How much of a surface hides what is behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cover {
    Whole,
    Holed,
    Clear,
}

/// The triangles of one draw call.
#[derive(Debug)]
pub(crate) struct Part {
    pub texture: Option<Arc<Texture>>,
    pub cover: Cover,
    /// Paving lies on the ground and under everything else, and later paving covers earlier.
    pub is_paving: bool,
    pub triangles: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: Vec3,
    pub radius_m: f32,
}

#[derive(Debug)]
pub(crate) struct Shape {
    pub vertices: Vec<PaintedVertex>,
    pub triangles: Vec<[u32; 3]>,
    pub parts: Vec<Part>,
    /// No vertex is farther from the origin.
    pub reach_m: f32,
    /// Between them they hold all that casts a shadow.
    pub casters: Vec<Ball>,
}

/// Clones are cheap and share one copy on each device, which is freed after the last.
///
/// One from a `.msh` file has the file's y and z swapped: x is right, y forward and z up.
#[derive(Clone, Debug)]
pub(crate) struct Model(pub Arc<Shape>);

/// A model at a planet-fixed pose.
#[derive(Clone, Debug)]
pub(crate) struct PlacedModel {
    pub model: Model,
    pub position: DVec3,
    /// The rotation into the planet's frame from the model's.
    pub orientation: DQuat,
    pub scale: f64,
    /// On the ground, on other models and on itself.
    pub casts_shadow: bool,
}

impl PlacedModel {
    /// At its own size, and with a shadow.
    pub fn new(model: &Model, position: DVec3, orientation: DQuat) -> Self {
        Self { model: model.clone(), position, orientation, scale: 1.0, casts_shadow: true }
    }

    pub fn reach_m(&self) -> f64 {
        f64::from(self.model.0.reach_m) * self.scale
    }
}

/// A small light that looks the same from every side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lamp {
    /// Planet-fixed.
    pub position: DVec3,
    pub radius_m: f32,
    /// Linear, where 1 is a lamp's usual brightness.
    pub colour: Vec3,
}

/// What one view shows of the bases.
#[derive(Debug, Default)]
pub(crate) struct Scenery {
    pub models: Vec<PlacedModel>,
    pub lamps: Vec<Lamp>,
}
