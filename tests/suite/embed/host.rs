//! A program that owns its device and its textures. wgpu panics on any validation error.

use terrella::wgpu::{self, TextureFormat, TextureUsages, TextureView};
use terrella::{Globe, Options, Planet, Target, View};

use crate::support::pictures::PATIENCE;

pub struct Host {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Host {
    /// With the features and limits that terrella would like.
    pub fn new() -> Self {
        Self::with(Globe::device_descriptor)
    }

    pub fn with(describe: fn(&wgpu::Adapter) -> wgpu::DeviceDescriptor<'static>) -> Self {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let (device, queue) =
            pollster::block_on(adapter.request_device(&describe(&adapter))).unwrap();
        Self { device, queue }
    }

    pub fn globe(&self, planet: &Planet) -> Globe {
        Globe::new(&self.device, &self.queue, planet, &Options::default()).unwrap()
    }

    pub fn describe(
        [width, height]: [u32; 2],
        format: TextureFormat,
        samples: u32,
    ) -> wgpu::TextureDescriptor<'static> {
        wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
            view_formats: &[],
        }
    }

    pub fn texture(&self, size_px: [u32; 2], format: TextureFormat, samples: u32) -> TextureView {
        let texture = self.device.create_texture(&Self::describe(size_px, format, samples));
        texture.create_view(&Default::default())
    }

    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let result = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        result
    }

    /// Settles a view and draws it.
    pub fn draw(&self, globe: &mut Globe, view: &View, target: &Target) {
        globe.settle(&[*view], PATIENCE).unwrap();
        self.submit(|encoder| globe.render(encoder, view, target)).unwrap();
    }

    /// The bytes that a settled view stores in a texture of its own size.
    pub fn still(&self, globe: &mut Globe, view: &View, format: TextureFormat) -> Vec<u8> {
        let colour = self.texture(view.size_px, format, 1);
        self.draw(globe, view, &Target::new(&colour));
        self.read(&colour)
    }

    /// An empty pass, for what it loads and resolves.
    fn pass(
        &self,
        view: &TextureView,
        load: wgpu::LoadOp<wgpu::Color>,
        resolve_target: Option<&TextureView>,
        depth: Option<wgpu::RenderPassDepthStencilAttachment>,
    ) {
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        let colour =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops };
        self.submit(|encoder| {
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(colour)],
                depth_stencil_attachment: depth,
                ..Default::default()
            });
        });
    }

    /// Fills the one with white and the other with a depth of 1.
    pub fn fill(&self, colour: &TextureView, depth: &TextureView) {
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store };
        let depth = wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops: Some(ops),
            stencil_ops: None,
        };
        self.pass(colour, wgpu::LoadOp::Clear(wgpu::Color::WHITE), None, Some(depth));
    }

    /// The texels in unpadded rows, resolved if there are several samples.
    pub fn read(&self, view: &TextureView) -> Vec<u8> {
        let texture = view.texture();
        if texture.sample_count() > 1 {
            let resolved = self.texture([texture.width(), texture.height()], texture.format(), 1);
            self.pass(view, wgpu::LoadOp::Load, Some(&resolved), None);
            return self.read(&resolved);
        }
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap();
        let pitch = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (pitch * texture.height()).into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(pitch), ..Default::default() };
        let to = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        self.submit(|encoder| {
            encoder.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size());
        });
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let rows = buffer.get_mapped_range(..).unwrap();
        rows.chunks(pitch as usize).flat_map(|row| &row[..row_bytes as usize]).copied().collect()
    }

    pub fn read_floats(&self, view: &TextureView) -> Vec<f32> {
        self.read(view).as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect()
    }
}
