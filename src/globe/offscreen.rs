//! Pictures in main memory, for hosts that have no wgpu of their own.

use wgpu::{Texture, TextureFormat, TextureUsages};

use super::{Globe, Options};
use crate::error::{Error, Result};
use crate::planet::Planet;
use crate::render::{Target, guarded, read_texture};
use crate::view::View;

/// A [`Globe`] with a device of its own, which draws into main memory.
#[derive(Debug)]
pub struct Offscreen {
    globe: Globe,
}

/// A finished picture, in rows from the top.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The width and the height.
    pub size_px: [u32; 2],
    /// Four bytes a pixel: sRGB red, green and blue, and an opaque alpha.
    pub rgba: Vec<u8>,
    /// Metres from the camera along the ray through each pixel's centre; infinity for the sky. Empty
    /// unless it was asked for.
    pub distance_m: Vec<f32>,
}

/// The best adapter, with the device that terrella would like on it. `WGPU_BACKEND` and wgpu's other
/// environment variables are honoured.
pub(crate) fn open_device(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<(wgpu::Adapter, wgpu::Device, wgpu::Queue)> {
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::from_env()
            .unwrap_or(wgpu::PowerPreference::HighPerformance),
        compatible_surface: surface,
        ..Default::default()
    };
    let remedy = match std::env::consts::OS {
        "windows" => "install or update the graphics driver; Direct3D 12 or Vulkan is needed",
        "macos" => "a Mac with Metal is needed",
        _ => {
            "install a Vulkan driver. Mesa's also works without a GPU: `sudo apt-get install mesa-vulkan-drivers libvulkan1`"
        }
    };
    let adapter = pollster::block_on(instance.request_adapter(&options))
        .ok()
        .filter(|adapter| adapter.get_info().backend != wgpu::Backend::Gl)
        .ok_or_else(|| Error::gpu(format_args!("there is no graphics adapter: {remedy}")))?;
    let (device, queue) =
        pollster::block_on(adapter.request_device(&Globe::device_descriptor(&adapter)))
            .map_err(|cause| Error::gpu(cause).about(adapter.get_info().name))?;
    Ok((adapter, device, queue))
}

impl Offscreen {
    /// Opens the best adapter and starts the workers.
    pub fn new(planet: &Planet, options: &Options) -> Result<Self> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let (_, device, queue) = open_device(&instance, None)?;
        Globe::new(&device, &queue, planet, options).map(Self::from)
    }

    /// The adapter's name.
    #[cfg(feature = "cli")]
    pub(crate) fn adapter(&self) -> String {
        self.globe.device.adapter_info().name
    }

    /// The globe, to [`settle`](Globe::settle) before a still, and for its statistics and picking.
    pub fn globe(&mut self) -> &mut Globe {
        &mut self.globe
    }

    /// Updates once and draws what is resident. It blocks until the GPU has finished.
    pub fn render(&mut self, view: &View, with_distance: bool) -> Result<Picture> {
        self.globe.check(&[*view])?;
        let device = self.globe.device.clone();
        guarded(&device, || self.draw_and_read(view, with_distance))
    }

    fn draw_and_read(&mut self, view: &View, with_distance: bool) -> Result<Picture> {
        if view.is_empty() {
            self.globe.submit_frame(view, None)?;
            return Ok(Picture { size_px: view.size_px, rgba: Vec::new(), distance_m: Vec::new() });
        }
        let colour = self.texture(view, TextureFormat::Rgba8Unorm);
        let depth = with_distance.then(|| self.texture(view, TextureFormat::Depth32Float));
        let colour_view = colour.create_view(&Default::default());
        let depth_view = depth.as_ref().map(|depth| depth.create_view(&Default::default()));
        let target = depth_view.iter().fold(Target::new(&colour_view), Target::with_depth);
        self.globe.submit_frame(view, Some(&target))?;
        let depth = depth.map_or(Ok(Vec::new()), |depth| self.read(&depth))?;
        Ok(Picture {
            size_px: view.size_px,
            rgba: self.read(&colour)?,
            distance_m: distances_m(view, &depth),
        })
    }

    fn texture(&self, view: &View, format: TextureFormat) -> Texture {
        self.globe.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("terrella.offscreen"),
            size: wgpu::Extent3d {
                width: view.size_px[0],
                height: view.size_px[1],
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    }

    fn read(&self, texture: &Texture) -> Result<Vec<u8>> {
        read_texture(&self.globe.device, &self.globe.queue, texture)
    }
}

impl Globe {
    /// Updates for one view, draws it if there is a target, and submits.
    pub(crate) fn submit_frame(&mut self, view: &View, target: Option<&Target>) -> Result<()> {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("terrella.frame") };
        let mut encoder = self.device.create_command_encoder(&descriptor);
        self.update(&mut encoder, &[*view])?;
        let drawn = target.map_or(Ok(()), |target| self.render(&mut encoder, view, target));
        self.queue.submit([encoder.finish()]);
        drawn
    }
}

/// Draws with the device and queue that the globe was made with.
impl From<Globe> for Offscreen {
    fn from(globe: Globe) -> Self {
        Self { globe }
    }
}

fn distances_m(view: &View, depth: &[u8]) -> Vec<f32> {
    let ahead = -view.camera.axes().z_axis;
    let width = view.size_px[0] as usize;
    let distance_m = |(index, bytes): (usize, &[u8; 4])| {
        let centre = [index % width, index / width].map(|place| place as f64 + 0.5);
        let ahead_m = view.camera.near_m / f64::from(f32::from_ne_bytes(*bytes));
        (ahead_m / view.camera.ray(centre, view.size_px).dot(ahead)) as f32
    };
    depth.as_chunks().0.iter().enumerate().map(distance_m).collect()
}
