//! Other bodies and rings: for each, a rectangle in which rays are traced.

use std::sync::Arc;

use wgpu::{BindGroup, BindingResource, CommandEncoder, Device, TextureView};

use super::bindings::{self, SAMPLER, TEXTURE};
use super::copies::Copies;
use super::pipeline::Draw;
use crate::error::Result;
use crate::formats::rgba::Rgba;
use crate::object::{Image, MipLevels};
use crate::sky::Sky;

const LABEL: &str = "terrella.neighbours";

/// What the GPU holds for one view's sky.
#[derive(Default)]
pub(super) struct Sightings {
    pub sky: Option<Arc<Sky>>,
    /// For each sighting, in their order.
    groups: Vec<BindGroup>,
    first_near: usize,
    /// The profile of the planet's own rings.
    pub own_rings: Option<TextureView>,
}

impl Sightings {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Draws those that may be in front of the clouds, or the others.
    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        pipeline: &wgpu::RenderPipeline,
        are_near: bool,
    ) {
        let groups = self.groups.iter().enumerate();
        for (index, group) in groups.filter(|(index, _)| (*index >= self.first_near) == are_near) {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(3, group, &[]);
            pass.draw(0..4, index as u32..index as u32 + 1);
        }
    }
}

pub(super) struct Neighbours {
    device: Device,
    pub layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    transparent: Image,
    images: Copies<MipLevels, TextureView>,
}

impl Neighbours {
    pub fn new(device: &Device) -> Self {
        let sampler = wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            ..bindings::smooth_sampler(device)
        };
        let types = [TEXTURE, TEXTURE, TEXTURE, TEXTURE, TEXTURE, SAMPLER];
        Self {
            device: device.clone(),
            layout: bindings::layout(device, LABEL, wgpu::ShaderStages::FRAGMENT, &types),
            sampler: device.create_sampler(&sampler),
            transparent: Image::of(Rgba::from_fn(1, 1, |_, _| [0; 4])),
            images: Copies::default(),
        }
    }

    /// `base` with the vertex stage of `neighbours.wgsl`.
    pub fn pipeline(base: Draw<'_>) -> Draw<'_> {
        let topology = wgpu::PrimitiveTopology::TriangleStrip;
        let primitive = wgpu::PrimitiveState { topology, ..Default::default() };
        Draw { vertex: "frame_neighbour", primitive, ..base }
    }

    /// Uploads the portraits that are new.
    pub fn prepare(&mut self, encoder: &mut CommandEncoder, sky: &Arc<Sky>) -> Result<Sightings> {
        self.images.forget_dropped();
        let first_near = sky.sightings.partition_point(|sighting| !sighting.is_near);
        let mut prepared = Sightings { sky: Some(sky.clone()), first_near, ..Default::default() };
        for sighting in &sky.sightings {
            let portrait = &sighting.portrait;
            let figure = portrait.figure.as_ref().map(|figure| figure.map.clone());
            let images = portrait.maps.iter().chain([&figure, &portrait.rings]).map(|image| {
                let image = image.as_ref().unwrap_or(&self.transparent);
                self.images.get_or_upload(&self.device, encoder, &image.0, |it| it.image(image))
            });
            let views = images.collect::<Result<Vec<_>>>()?;
            let mut resources: Vec<_> = views.iter().map(BindingResource::TextureView).collect();
            resources.push(BindingResource::Sampler(&self.sampler));
            prepared.groups.push(bindings::group(&self.device, LABEL, &self.layout, &resources));
            if sighting.member.is_none() {
                prepared.own_rings = views.last().cloned();
            }
        }
        Ok(prepared)
    }
}
