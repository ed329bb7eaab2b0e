//! Short ways to make bind groups and textures. Bindings are numbered in the order given.

use wgpu::{
    BindingResource, BindingType, TextureFormat, TextureSampleType, TextureUsages,
    TextureViewDimension,
};

const fn buffer(ty: wgpu::BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

const fn texture(view_dimension: TextureViewDimension, filterable: bool) -> BindingType {
    BindingType::Texture {
        sample_type: TextureSampleType::Float { filterable },
        view_dimension,
        multisampled: false,
    }
}

pub(super) const ALL_STAGES: wgpu::ShaderStages =
    wgpu::ShaderStages::VERTEX_FRAGMENT.union(wgpu::ShaderStages::COMPUTE);

pub(super) const UNIFORM: BindingType = buffer(wgpu::BufferBindingType::Uniform);
pub(super) const STORAGE: BindingType =
    buffer(wgpu::BufferBindingType::Storage { read_only: true });
pub(super) const WRITABLE_STORAGE: BindingType =
    buffer(wgpu::BufferBindingType::Storage { read_only: false });
pub(super) const TEXTURE: BindingType = texture(TextureViewDimension::D2, true);
pub(super) const TEXTURE_ARRAY: BindingType = texture(TextureViewDimension::D2Array, true);
pub(super) const UNFILTERED_TEXTURE_ARRAY: BindingType =
    texture(TextureViewDimension::D2Array, false);
pub(super) const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
pub(super) const UNFILTERED_SAMPLER: BindingType =
    BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering);

pub(super) fn layout(
    device: &wgpu::Device,
    label: &str,
    visibility: wgpu::ShaderStages,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let entry =
        |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some(label),
        entries: &entries,
    })
}

pub(super) fn group(
    device: &wgpu::Device,
    label: &str,
    layout: &wgpu::BindGroupLayout,
    resources: &[BindingResource],
) -> wgpu::BindGroup {
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = (0..).zip(resources.iter().cloned()).map(entry).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some(label),
        layout,
        entries: &entries,
    })
}

/// Trilinear, and anisotropic except on a software adapter, where that is too slow.
pub(super) fn smooth_sampler(device: &wgpu::Device) -> wgpu::SamplerDescriptor<'static> {
    let is_software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
    wgpu::SamplerDescriptor {
        label: Some("terrella.smooth"),
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        anisotropy_clamp: if is_software { 1 } else { 16 },
        ..Default::default()
    }
}

/// Bilinear, and clamped at the edges.
pub(super) fn bilinear_sampler(device: &wgpu::Device) -> wgpu::Sampler {
    let filter = wgpu::FilterMode::Linear;
    device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("terrella.smooth"),
        mag_filter: filter,
        min_filter: filter,
        ..Default::default()
    })
}

/// A buffer that copies can fill.
pub(super) fn new_buffer(
    device: &wgpu::Device,
    label: &str,
    bytes: usize,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size: bytes as u64,
        usage,
        mapped_at_creation: false,
    })
}

/// A texture to draw into. With one sample a pixel, shaders can read it too.
pub(super) fn attachment(
    device: &wgpu::Device,
    label: &str,
    [width, height]: [u32; 2],
    format: TextureFormat,
    samples: u32,
) -> wgpu::TextureView {
    let readable =
        if samples == 1 { TextureUsages::TEXTURE_BINDING } else { TextureUsages::empty() };
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: samples,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | readable,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}
