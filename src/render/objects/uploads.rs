//! The device's copies of meshes and images: made when first seen, freed once the host drops them.

use std::ops::Range;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use wgpu::{BindGroup, BindingResource, BufferUsages, CommandEncoder, Device, Extent3d};

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;
use crate::object::{Image, Mesh, MipLevels, Triangles};
use crate::render::bindings::{self, SAMPLER, TEXTURE, new_buffer};
use crate::render::pools::copy_pitch;
use crate::render::staging::Staging;

/// By the original's address, which the weak reference keeps from being used again.
struct Copies<Original, Copy>(FxHashMap<usize, (Weak<Original>, Copy)>);

impl<Original, Copy: Clone> Copies<Original, Copy> {
    fn get_or_upload(
        &mut self,
        device: &Device,
        encoder: &mut CommandEncoder,
        original: &Arc<Original>,
        upload: impl FnOnce(&mut CommandEncoder, &mut Staging) -> Result<Copy>,
    ) -> Result<Copy> {
        let address = Arc::as_ptr(original).addr();
        if let Some((_, copy)) = self.0.get(&address) {
            return Ok(copy.clone());
        }
        // The renderer's own staging would keep a chunk of this size for ever.
        let mut staging = Staging::new(device);
        let copy = upload(encoder, &mut staging);
        staging.finish(encoder);
        let copy = copy?;
        self.0.insert(address, (Arc::downgrade(original), copy.clone()));
        Ok(copy)
    }

    fn forget_dropped(&mut self) {
        self.0.retain(|_, (original, _)| original.strong_count() > 0);
    }
}

#[derive(Clone)]
pub(super) struct GpuMesh {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl GpuMesh {
    pub fn draw(&self, pass: &mut wgpu::RenderPass, instances: Range<u32>) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..(self.indices.size() / size_of::<u32>() as u64) as u32, 0, instances);
    }
}

pub(super) struct Uploads {
    device: Device,
    limits: wgpu::Limits,
    pub image_layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    white: Arc<MipLevels>,
    meshes: Copies<Triangles, GpuMesh>,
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
        let stage = wgpu::ShaderStages::FRAGMENT;
        Self {
            device: device.clone(),
            limits: device.limits(),
            image_layout: bindings::layout(device, "terrella.objects", stage, &[TEXTURE, SAMPLER]),
            sampler: device.create_sampler(&sampler),
            white: Arc::new(MipLevels(vec![Rgba::from_fn(1, 1, |_, _| [u8::MAX; 4])])),
            meshes: Copies(FxHashMap::default()),
            images: Copies(FxHashMap::default()),
        }
    }

    pub fn check_fit(&self, Mesh(mesh): &Mesh) -> Result<()> {
        let bytes = size_of_val(&mesh.vertices[..]).max(size_of_val(&mesh.corners[..]));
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
        self.images.forget_dropped();
    }

    pub fn mesh(&mut self, encoder: &mut CommandEncoder, Mesh(mesh): &Mesh) -> Result<GpuMesh> {
        self.meshes.get_or_upload(&self.device, encoder, mesh, |encoder, staging| {
            let mut filled = |bytes: &[u8], usage| {
                let buffer = new_buffer(&self.device, "terrella.objects.mesh", bytes.len(), usage);
                staging.write(encoder, &buffer, 0, bytes).map(|()| buffer)
            };
            Ok(GpuMesh {
                vertices: filled(bytemuck::cast_slice(&mesh.vertices), BufferUsages::VERTEX)?,
                indices: filled(bytemuck::cast_slice(&mesh.corners), BufferUsages::INDEX)?,
            })
        })
    }

    /// An image that is too large for the device starts at its first mip level that is not.
    pub fn image(
        &mut self,
        encoder: &mut CommandEncoder,
        image: Option<&Image>,
    ) -> Result<BindGroup> {
        const LABEL: &str = "terrella.objects.image";
        let image = image.map_or(&self.white, |image| &image.0);
        let is_too_large = |level: &Rgba| {
            level.width.max(level.height) > self.limits.max_texture_dimension_2d as usize
                || (copy_pitch(4 * level.width) * level.height) as u64 > self.limits.max_buffer_size
        };
        let extent = |level: &Rgba| Extent3d {
            width: level.width as u32,
            height: level.height as u32,
            depth_or_array_layers: 1,
        };
        self.images.get_or_upload(&self.device, encoder, image, |encoder, staging| {
            let levels = &image.0[image.0.partition_point(is_too_large)..];
            let texture = self.device.create_texture(&wgpu::TextureDescriptor {
                label: Some(LABEL),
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
                let rows = staging.rows(level.bytes(), 4 * level.width, pitch)?;
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: rows.offset(),
                    bytes_per_row: Some(pitch as u32),
                    rows_per_image: None,
                };
                encoder.copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer: rows.buffer(), layout },
                    wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                    extent(level),
                );
            }
            let view = texture.create_view(&Default::default());
            let resources =
                [BindingResource::TextureView(&view), BindingResource::Sampler(&self.sampler)];
            Ok(bindings::group(&self.device, LABEL, &self.image_layout, &resources))
        })
    }
}
