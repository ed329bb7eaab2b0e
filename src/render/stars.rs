//! The stars of the Yale Bright Star Catalogue.

use std::f32::consts::TAU;

use glam::{Quat, Vec3, Vec4};
use wgpu::util::DeviceExt;

use super::pipeline::Draw;

/// `scripts/make-stars.py` gives the layout.
const CATALOGUE: &[u8] = include_bytes!("../../assets/stars.bin");
/// The angle between the equator and the ecliptic at J2000.
const OBLIQUITY_RAD: f32 = 0.409_092_8;

pub(super) struct Stars(wgpu::Buffer);

impl Stars {
    pub fn new(device: &wgpu::Device) -> Self {
        let star = |&[a, b, c, d, e, f]: &[u8; 6]| {
            let [ascension, declination, magnitude] =
                [[a, b], [c, d], [e, f]].map(|bytes| f32::from(i16::from_le_bytes(bytes)));
            let turn = |steps: f32| steps / 65_536.0 * TAU;
            let ecliptic = Quat::from_rotation_x(-OBLIQUITY_RAD)
                * Quat::from_rotation_z(turn(ascension))
                * Quat::from_rotation_y(-turn(declination));
            (ecliptic * Vec3::X).extend(magnitude / 100.0)
        };
        let stars: Vec<Vec4> = CATALOGUE.as_chunks().0.iter().map(star).collect();
        Self(device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("terrella.stars"),
            contents: bytemuck::cast_slice(&stars),
            usage: wgpu::BufferUsages::VERTEX,
        }))
    }

    /// `base` with the vertex stage of `stars.wgsl`.
    pub fn pipeline(base: Draw<'_>) -> Draw<'_> {
        const ATTRIBUTES: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Float32x4];
        const STARS: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
            array_stride: size_of::<Vec4>() as u64,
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
        pass.set_vertex_buffer(0, self.0.slice(..));
        pass.draw(0..4, 0..(self.0.size() / size_of::<Vec4>() as u64) as u32);
    }
}
