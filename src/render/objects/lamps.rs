//! Drawing lamps: one instanced call for them all.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};
use wgpu::{BlendComponent, BlendFactor, VertexBufferLayout};

use crate::model::Lamp;
use crate::render::pipeline::{Draw, HDR_FORMAT};

/// Mirrors the arguments of `place_lamp` in `lamps.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Spot {
    /// Relative to the eye, and the radius.
    ball: Vec4,
    colour: Vec3,
    padding: u32,
}

impl Spot {
    pub fn new(lamp: &Lamp, eye: DVec3) -> Self {
        Self {
            ball: (lamp.position - eye).as_vec3().extend(lamp.radius_m),
            colour: lamp.colour,
            padding: 0,
        }
    }

    pub fn pipeline(base: Draw) -> Draw {
        const BUFFERS: [VertexBufferLayout; 1] = [VertexBufferLayout {
            array_stride: size_of::<Spot>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x3],
        }];
        let added = BlendComponent { dst_factor: BlendFactor::One, ..BlendComponent::REPLACE };
        let blend = Some(wgpu::BlendState { color: added, alpha: added });
        let target = wgpu::ColorTargetState { blend, ..HDR_FORMAT.into() };
        let topology = wgpu::PrimitiveTopology::TriangleStrip;
        Draw {
            vertex: "place_lamp",
            buffers: &BUFFERS,
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            fragment: Some(("shade_lamp", target)),
            ..base
        }
    }
}
