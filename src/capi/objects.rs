//! Meshes, images and objects.

use std::mem::MaybeUninit;

use glam::DQuat;

use super::arguments::{array, create, destroy, given, required};
use super::status::terrella_status;
use crate::{Image, Mesh, Object, Result, Vertex};

/// The shape of an object. It belongs to no globe, and any number of threads may use it at once.
pub struct terrella_mesh(Mesh);

/// The texture of an object. It belongs to no globe, and any number of threads may use it at once.
pub struct terrella_image(Image);

/// A mesh at a place, in the same light and air as the ground.
#[repr(C)]
pub struct terrella_object {
    pub struct_size: u32,
    pub mesh: *const terrella_mesh,
    /// May be null, which is the same as white.
    pub image: *const terrella_image,
    /// Of the mesh's origin: planet-fixed, in metres.
    pub position: [f64; 3],
    /// From the mesh's frame. `terrella_planet_place` suits one with y up and its nose along -z.
    pub orientation: [f64; 4],
    /// Multiplies the image: linear red, green and blue from 0 to 1. It has no default: 0 is black.
    pub colour: [f32; 3],
    /// How brightly its colours glow by themselves, where 1 is as in full sunlight.
    pub emission: f32,
}

impl terrella_object {
    /// # Safety
    /// Its handles are null or alive.
    pub(super) unsafe fn to_object(&self) -> Result<Object> {
        // SAFETY: the caller's promise.
        let (mesh, image) = unsafe { (self.mesh.as_ref(), self.image.as_ref()) };
        let (mesh, orientation) = (&required(mesh, "mesh")?.0, DQuat::from_array(self.orientation));
        Ok(Object {
            image: image.map(|image| image.0.clone()),
            colour: self.colour,
            emission: self.emission,
            ..Object::new(mesh, self.position.into(), orientation)
        })
    }
}

/// Copies a mesh.
///
/// Each vertex has 3 `positions` in metres, 3 `normals` and 2 `uvs` from the image's top left. `uvs` may
/// be null, and so may `normals`, for flat shading. Each triangle has 3 `indices`, anticlockwise as seen
/// from outside. Its back is not drawn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_mesh_create(
    positions: *const f32,
    normals: *const f32,
    uvs: *const f32,
    vertex_count: usize,
    indices: *const u32,
    triangle_count: usize,
    mesh: Option<&mut MaybeUninit<*mut terrella_mesh>>,
) -> terrella_status {
    // SAFETY: the header gives their lengths.
    create(mesh, "mesh", || unsafe {
        let positions = array(positions.cast(), vertex_count, "positions")?;
        let normals =
            given(normals).map_or(Ok(&[][..]), |at| array(at.cast(), vertex_count, "normals"))?;
        let uvs = given(uvs).map_or(Ok(&[][..]), |at| array(at.cast(), vertex_count, "uvs"))?;
        let triangles = array(indices.cast(), triangle_count, "indices")?;
        let vertex = |(index, &position): (usize, _)| Vertex {
            position,
            normal: normals.get(index).copied().unwrap_or_default(),
            uv: uvs.get(index).copied().unwrap_or_default(),
        };
        let vertices = positions.iter().enumerate().map(vertex).collect();
        Mesh::new(vertices, triangles.to_vec()).map(terrella_mesh)
    })
}

/// Frees the handle. Objects that have been set keep their mesh.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_mesh_destroy(mesh: Option<Box<terrella_mesh>>) -> terrella_status {
    destroy(mesh, "mesh")
}

/// Copies an image: rows from the top, of sRGB red, green and blue, and alpha. Where alpha is under a
/// half, the surface has a hole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_image_create(
    width_px: u32,
    height_px: u32,
    rgba: *const u8,
    rgba_bytes: usize,
    image: Option<&mut MaybeUninit<*mut terrella_image>>,
) -> terrella_status {
    create(image, "image", || {
        // SAFETY: the caller gives its length.
        let rgba = unsafe { array(rgba, rgba_bytes, "rgba") }?;
        Image::new([width_px, height_px], rgba).map(terrella_image)
    })
}

/// Frees the handle. Objects that have been set keep their image.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_image_destroy(image: Option<Box<terrella_image>>) -> terrella_status {
    destroy(image, "image")
}
