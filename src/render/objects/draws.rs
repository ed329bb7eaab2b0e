//! A list of instanced draw calls, and the placements that they read.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec4};
use wgpu::{BindGroup, RenderPass, VertexBufferLayout, VertexStepMode};

use crate::model::PaintedVertex;
use crate::render::copies::GpuMesh;

/// Mirrors `Placement` in `placement.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub(super) struct Placement {
    pub origin: Vec4,
    pub orientation: Quat,
    pub paint: Vec4,
    /// In each of the four.
    pub scale: Vec4,
}

pub(super) const BUFFERS: [VertexBufferLayout; 2] = [
    VertexBufferLayout {
        array_stride: size_of::<PaintedVertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![
            0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Unorm8x4, 4 => Unorm8x4, 5 => Unorm8x4
        ],
    },
    VertexBufferLayout {
        array_stride: size_of::<Placement>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            6 => Float32x4, 7 => Float32x4, 8 => Float32x4, 9 => Float32
        ],
    },
];

/// `Way` says how it is drawn, and so picks its pipeline.
#[derive(Clone, PartialEq)]
pub(super) struct Call<Way> {
    pub way: Way,
    pub mesh: GpuMesh,
    pub images: BindGroup,
    pub triangles: Range<u32>,
    pub placements: Range<u32>,
}

impl<Way> Call<Way> {
    /// The pass must have its pipeline, and the placements in vertex buffer 1.
    pub fn draw(&self, pass: &mut RenderPass, image_group: u32) {
        pass.set_bind_group(image_group, &self.images, &[]);
        pass.set_vertex_buffer(0, self.mesh.vertices.slice(..));
        pass.set_index_buffer(self.mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
        let indices = 3 * self.triangles.start..3 * self.triangles.end;
        pass.draw_indexed(indices, 0, self.placements.clone());
    }
}

/// Adds placements to the list, and gives their places in it unless there were none.
pub(super) fn append(
    list: &mut Vec<Placement>,
    more: impl IntoIterator<Item = Placement>,
) -> Option<Range<u32>> {
    let first = list.len() as u32;
    list.extend(more);
    Some(first..list.len() as u32).filter(|added| !added.is_empty())
}
