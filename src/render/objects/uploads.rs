//! The meshes and images of objects and models, on the device.

use std::sync::Arc;

use wgpu::{BindGroup, BindingResource, CommandEncoder, Device};

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;
use crate::model::{Model, PaintedVertex, Shape, Texture};
use crate::object::{Image, Mesh, MipLevels, Triangles};
use crate::render::bindings::{self, SAMPLER, TEXTURE};
use crate::render::copies::{Copier, Copies, GpuMesh};

const IMAGE_LABEL: &str = "terrella.objects.image";

pub(super) struct Uploads {
    device: Device,
    limits: wgpu::Limits,
    /// The day's image, the night's, and their sampler.
    pub image_layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    white: Image,
    black: Image,
    meshes: Copies<Triangles, GpuMesh>,
    models: Copies<Shape, GpuMesh>,
    images: Copies<MipLevels, BindGroup>,
}

impl Uploads {
    pub fn new(device: &Device) -> Self {
        let sampler = wgpu::SamplerDescriptor {
            label: Some("terrella.objects"),
            address_mode_u: wgpu::AddressMode::Repeat,
            address_mode_v: wgpu::AddressMode::Repeat,
            ..bindings::smooth_sampler(device)
        };
        let (stage, types) = (wgpu::ShaderStages::FRAGMENT, [TEXTURE, TEXTURE, SAMPLER]);
        let even = |value| Image::of(Rgba::from_fn(1, 1, |_, _| [value; 4]));
        Self {
            device: device.clone(),
            limits: device.limits(),
            image_layout: bindings::layout(device, "terrella.objects", stage, &types),
            sampler: device.create_sampler(&sampler),
            white: even(u8::MAX),
            black: even(0),
            meshes: Copies::default(),
            models: Copies::default(),
            images: Copies::default(),
        }
    }

    pub fn check_fit(&self, Mesh(mesh): &Mesh) -> Result<()> {
        let vertex_bytes = mesh.vertices.len() * size_of::<PaintedVertex>();
        let bytes = vertex_bytes.max(size_of_val(&mesh.corners[..]));
        if bytes as u64 > self.limits.max_buffer_size {
            return Err(Error::invalid(format_args!(
                "its mesh needs a buffer of {bytes} bytes, and the device's largest is {}",
                self.limits.max_buffer_size
            )));
        }
        Ok(())
    }

    pub fn has_models(&self) -> bool {
        !self.models.is_empty()
    }

    pub fn forget_dropped(&mut self) {
        self.meshes.forget_dropped();
        self.models.forget_dropped();
        self.images.forget_dropped();
    }

    pub fn mesh(&mut self, encoder: &mut CommandEncoder, Mesh(mesh): &Mesh) -> Result<GpuMesh> {
        self.meshes.get_or_upload(&self.device, encoder, mesh, |copier| {
            let vertices: Vec<_> = mesh.vertices.iter().map(|&vertex| vertex.into()).collect();
            copier.mesh(&vertices, &mesh.corners)
        })
    }

    pub fn model(&mut self, encoder: &mut CommandEncoder, Model(shape): &Model) -> Result<GpuMesh> {
        let upload = |copier: &mut Copier| copier.mesh(&shape.vertices, &shape.triangles);
        self.models.get_or_upload(&self.device, encoder, shape, upload)
    }

    pub fn image(
        &mut self,
        encoder: &mut CommandEncoder,
        image: Option<&Image>,
    ) -> Result<BindGroup> {
        self.pair(encoder, image, None)
    }

    pub fn texture(
        &mut self,
        encoder: &mut CommandEncoder,
        texture: Option<&Arc<Texture>>,
    ) -> Result<BindGroup> {
        let night = texture.and_then(|texture| texture.night.as_ref());
        self.pair(encoder, texture.map(|texture| &texture.day), night)
    }

    /// A day's image always comes with the same night's.
    fn pair(
        &mut self,
        encoder: &mut CommandEncoder,
        day: Option<&Image>,
        night: Option<&Image>,
    ) -> Result<BindGroup> {
        let (day, night) = (day.unwrap_or(&self.white), night.unwrap_or(&self.black));
        self.images.get_or_upload(&self.device, encoder, &day.0, |copier| {
            let resources = [
                BindingResource::TextureView(&copier.image(day)?),
                BindingResource::TextureView(&copier.image(night)?),
                BindingResource::Sampler(&self.sampler),
            ];
            Ok(bindings::group(&self.device, IMAGE_LABEL, &self.image_layout, &resources))
        })
    }
}
