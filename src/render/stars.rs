//! The stars, as one instanced draw.

use wgpu::util::DeviceExt;

use super::pipeline::Draw;
use crate::sky::Star;

pub(super) struct Stars(wgpu::Buffer);

impl Stars {
    pub fn new(device: &wgpu::Device, stars: &[Star]) -> Self {
        Self(device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("terrella.stars"),
            contents: bytemuck::cast_slice(stars),
            usage: wgpu::BufferUsages::VERTEX,
        }))
    }

    /// `base` with the vertex stage of `stars.wgsl`.
    pub fn pipeline(base: Draw<'_>) -> Draw<'_> {
        const ATTRIBUTES: [wgpu::VertexAttribute; 2] =
            wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x3];
        const STARS: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
            array_stride: size_of::<Star>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &ATTRIBUTES,
        };
        let primitive = wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            ..Default::default()
        };
        Draw { vertex: "place_star", buffers: &[STARS], primitive, ..base }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        if self.0.size() == 0 {
            return;
        }
        pass.set_vertex_buffer(0, self.0.slice(..));
        pass.draw(0..4, 0..(self.0.size() / size_of::<Star>() as u64) as u32);
    }
}
