//! The device's copies of meshes and images: made when first seen, freed once the originals are dropped.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use wgpu::{BindGroup, BindingResource, BufferUsages, CommandEncoder, Device, Extent3d};

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;
use crate::model::{Model, PaintedVertex, Shape, Texture};
use crate::object::{Image, Mesh, MipLevels, Triangles};
use crate::render::bindings::{self, SAMPLER, TEXTURE, new_buffer};
use crate::render::pools::copy_pitch;
use crate::render::staging::Staging;

const IMAGE_LABEL: &str = "terrella.objects.image";

/// By the original's address, which the weak reference keeps from being used again.
struct Copies<Original, Copy>(FxHashMap<usize, (Weak<Original>, Copy)>);

impl<Original, Copy: Clone> Copies<Original, Copy> {
    fn get_or_upload(
        &mut self,
        device: &Device,
        encoder: &mut CommandEncoder,
        original: &Arc<Original>,
        upload: impl FnOnce(&mut Copier) -> Result<Copy>,
    ) -> Result<Copy> {
        let address = Arc::as_ptr(original).addr();
        if let Some((_, copy)) = self.0.get(&address) {
            return Ok(copy.clone());
        }
        // The renderer's own staging would keep a chunk of this size for ever.
        let mut copier = Copier { device, encoder, staging: Staging::new(device) };
        let copy = upload(&mut copier);
        copier.staging.finish(copier.encoder);
        let copy = copy?;
        self.0.insert(address, (Arc::downgrade(original), copy.clone()));
        Ok(copy)
    }

    fn forget_dropped(&mut self) {
        self.0.retain(|_, (original, _)| original.strong_count() > 0);
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct GpuMesh {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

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
            meshes: Copies(FxHashMap::default()),
            models: Copies(FxHashMap::default()),
            images: Copies(FxHashMap::default()),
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

/// Records the copies of one upload.
struct Copier<'a> {
    device: &'a Device,
    encoder: &'a mut CommandEncoder,
    staging: Staging,
}

impl Copier<'_> {
    fn mesh(&mut self, vertices: &[PaintedVertex], triangles: &[[u32; 3]]) -> Result<GpuMesh> {
        let mut filled = |bytes: &[u8], usage| {
            let buffer = new_buffer(self.device, "terrella.objects.mesh", bytes.len(), usage);
            self.staging.write(self.encoder, &buffer, 0, bytes).map(|()| buffer)
        };
        Ok(GpuMesh {
            vertices: filled(bytemuck::cast_slice(vertices), BufferUsages::VERTEX)?,
            indices: filled(bytemuck::cast_slice(triangles), BufferUsages::INDEX)?,
        })
    }

    /// An image that is too large for the device starts at its first mip level that is not.
    fn image(&mut self, Image(image): &Image) -> Result<wgpu::TextureView> {
        let limits = self.device.limits();
        let is_too_large = |level: &Rgba| {
            level.width.max(level.height) > limits.max_texture_dimension_2d as usize
                || (copy_pitch(4 * level.width) * level.height) as u64 > limits.max_buffer_size
        };
        let extent = |level: &Rgba| Extent3d {
            width: level.width as u32,
            height: level.height as u32,
            depth_or_array_layers: 1,
        };
        let levels = &image.0[image.0.partition_point(is_too_large)..];
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(IMAGE_LABEL),
            size: extent(&levels[0]),
            mip_level_count: levels.len() as u32,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        for (mip_level, level) in (0..).zip(levels) {
            let pitch = copy_pitch(4 * level.width);
            let rows = self.staging.rows(level.bytes(), 4 * level.width, pitch)?;
            let layout = wgpu::TexelCopyBufferLayout {
                offset: rows.offset(),
                bytes_per_row: Some(pitch as u32),
                rows_per_image: None,
            };
            self.encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: rows.buffer(), layout },
                wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                extent(level),
            );
        }
        Ok(texture.create_view(&Default::default()))
    }
}
