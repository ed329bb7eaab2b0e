//! Things of the host's that are lit and drawn with the planet.

use std::fmt;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DQuat, DVec3, Vec3};

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;

/// A corner of a [`Mesh`]'s triangles.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// Metres from the object's origin, in its own right-handed frame.
    pub position: [f32; 3],
    /// Which way the surface faces. Where it is zero, each triangle is shaded flat.
    pub normal: [f32; 3],
    /// The place in the image, from `[0, 0]` at its top left to `[1, 1]`. Beyond that it repeats.
    pub uv: [f32; 2],
}

/// The shape of an [`Object`].
///
/// Make it once. Clones are cheap and share one copy on each device, which is freed after the last.
#[derive(Clone)]
pub struct Mesh(pub(crate) Arc<Triangles>);

pub(crate) struct Triangles {
    pub vertices: Vec<Vertex>,
    pub corners: Vec<[u32; 3]>,
    /// No vertex is farther from the origin.
    pub reach_m: f32,
}

impl Mesh {
    /// Each triangle is three indices into `vertices`, anticlockwise as seen from outside. Its back is
    /// not drawn.
    pub fn new(vertices: Vec<Vertex>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        if triangles.is_empty() {
            return Err(Error::invalid("the mesh has no triangles"));
        }
        let count = vertices.len();
        if let Some(index) = triangles.as_flattened().iter().find(|&&at| at as usize >= count) {
            return Err(Error::invalid(format_args!(
                "the mesh has {count} vertices, and a triangle uses number {index}"
            )));
        }
        let is_finite =
            |vertex| bytemuck::cast::<_, [f32; 8]>(vertex).into_iter().all(f32::is_finite);
        if let Some(index) = vertices.iter().position(|&vertex| !is_finite(vertex)) {
            return Err(Error::invalid(format_args!("the mesh's vertex {index} is not finite")));
        }
        let reach_m =
            vertices.iter().map(|vertex| Vec3::from(vertex.position).length()).fold(0.0, f32::max);
        Ok(Self(Arc::new(Triangles { vertices, corners: triangles, reach_m })))
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh").field("triangles", &self.0.corners.len()).finish_non_exhaustive()
    }
}

/// The texture of an [`Object`].
///
/// Make it once. Clones are cheap and share one copy on each device, which is freed after the last.
#[derive(Clone)]
pub struct Image(pub(crate) Arc<MipLevels>);

/// From the full size down to one pixel.
pub(crate) struct MipLevels(pub Vec<Rgba>);

impl Image {
    /// `rgba` holds rows from the top, four bytes a pixel: sRGB red, green and blue, and alpha. Where
    /// alpha is under a half, the surface has a hole.
    pub fn new(size_px: [u32; 2], rgba: &[u8]) -> Result<Self> {
        let [width, height] = size_px.map(|side| side as usize);
        let (pixels, rest) = rgba.as_chunks();
        if pixels.is_empty() || !rest.is_empty() || width.checked_mul(height) != Some(pixels.len())
        {
            return Err(Error::invalid(format_args!(
                "{} bytes are not an image of {width}x{height} pixels",
                rgba.len()
            )));
        }
        Ok(Self::of(Rgba { width, height, pixels: pixels.to_vec() }))
    }

    pub(crate) fn of(full: Rgba) -> Self {
        let smaller = |level: &Rgba| (level.pixels.len() > 1).then(|| level.halved());
        Self(Arc::new(MipLevels(std::iter::successors(Some(full), smaller).collect())))
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rgba { width, height, .. } = self.0.0[0];
        f.debug_struct("Image").field("size_px", &[width, height]).finish_non_exhaustive()
    }
}

/// A mesh at a place, for [`Globe::set_objects`](crate::Globe::set_objects).
///
/// It gets the same sunlight, skylight and haze as the ground. A craft of several materials is several
/// objects with one pose.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// Its shape.
    pub mesh: Mesh,
    /// Its texture. None by default, which is the same as white.
    pub image: Option<Image>,
    /// Where the mesh's origin is: planet-fixed, in metres.
    pub position: DVec3,
    /// The rotation into the planet's frame from the mesh's.
    /// [`Pose::orientation`](crate::Pose::orientation) suits a mesh with y up and its nose along −z.
    pub orientation: DQuat,
    /// Multiplies the image: linear red, green and blue from 0 to 1. White by default.
    pub colour: [f32; 3],
    /// How brightly its colours glow by themselves, where 1 is as in full sunlight. 0 by default.
    pub emission: f32,
}

impl Object {
    /// A matt white object.
    pub fn new(mesh: &Mesh, position: DVec3, orientation: DQuat) -> Self {
        Self {
            mesh: mesh.clone(),
            image: None,
            position,
            orientation,
            colour: [1.0; 3],
            emission: 0.0,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        /// The scene's `f16` radiance ends a little above this.
        const BRIGHTEST: f32 = 6e4;
        let fault = if !self.position.is_finite() {
            "its position is not finite"
        } else if !self.orientation.length().is_normal() {
            "its orientation is not a rotation"
        } else if !self.colour.iter().all(|channel| (0.0..=1.0).contains(channel)) {
            "its colour must be from 0 to 1"
        } else if !(0.0..=BRIGHTEST).contains(&self.emission) {
            "its emission must be from 0 to 60000"
        } else {
            return Ok(());
        };
        Err(Error::invalid(fault))
    }
}
