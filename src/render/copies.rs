//! The device's copies of meshes and images: made when first seen, freed once the originals are dropped.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, CommandEncoder, Device, Extent3d};

use super::bindings::new_buffer;
use super::pools::copy_pitch;
use super::staging::Staging;
use crate::error::Result;
use crate::formats::rgba::Rgba;
use crate::model::PaintedVertex;
use crate::object::Image;

/// By the original's address, which the weak reference keeps from being used again.
pub(super) struct Copies<Original, Copy>(FxHashMap<usize, (Weak<Original>, Copy)>);

impl<Original, Copy: Clone> Copies<Original, Copy> {
    pub fn get_or_upload(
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

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn forget_dropped(&mut self) {
        self.0.retain(|_, (original, _)| original.strong_count() > 0);
    }
}

impl<Original, Copy> Default for Copies<Original, Copy> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct GpuMesh {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// Records the copies of one upload.
pub(super) struct Copier<'a> {
    device: &'a Device,
    encoder: &'a mut CommandEncoder,
    staging: Staging,
}

impl Copier<'_> {
    pub fn mesh(&mut self, vertices: &[PaintedVertex], triangles: &[[u32; 3]]) -> Result<GpuMesh> {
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
    pub fn image(&mut self, Image(image): &Image) -> Result<wgpu::TextureView> {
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
            label: Some("terrella.image"),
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
