//! The window's surface, and painting egui's shapes onto it.

use std::sync::{Arc, OnceLock};

use wgpu::CurrentSurfaceTexture;
use wgpu::util::{TextureBlitter, TextureBlitterBuilder};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::scene::{Gpu, Scene};
use crate::globe::open_device;
use crate::{Error, Result};

pub(super) struct Screen {
    pub gpu: Gpu,
    window: Arc<Window>,
    instance: wgpu::Instance,
    /// None once it has been lost.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    painter: egui_wgpu::Renderer,
    stretcher: TextureBlitter,
    overlayer: TextureBlitter,
    /// The device's first fault, on which wgpu would otherwise panic.
    fault: Arc<OnceLock<Error>>,
}

impl Screen {
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle) -> Result<Self> {
        let descriptor =
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(display));
        let instance = wgpu::Instance::new(descriptor);
        let surface = instance.create_surface(window.clone());
        // With no driver there is no surface either, and the message about the driver is the useful one.
        let (adapter, device, queue) = open_device(&instance, surface.as_ref().ok())?;
        let surface = surface.map_err(Error::gpu)?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| Error::gpu("the graphics adapter cannot draw into a window"))?;
        // The picture and egui are both in sRGB already, and want a target that does not convert.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = plain.into_iter().find(|it| formats.contains(it)).unwrap_or(config.format);
        let format = config.format.remove_srgb_suffix();
        config.view_formats.extend((format != config.format).then_some(format));
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |cause| drop(on_error.set(Error::gpu(cause)))));
        device.set_device_lost_callback(move |_, cause| {
            on_loss.get_or_init(|| Error::gpu(cause).about("the graphics device was lost"));
        });
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let stretcher = TextureBlitterBuilder::new(&device, format)
            .sample_type(wgpu::FilterMode::Linear)
            .build();
        let overlayer = TextureBlitterBuilder::new(&device, format)
            .blend_state(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)
            .build();
        Ok(Self {
            overlayer,
            painter: egui_wgpu::Renderer::new(&device, format, options),
            gpu: Gpu { device, queue },
            window,
            instance,
            surface: Some(surface),
            config,
            is_configured: false,
            stretcher,
            fault,
        })
    }

    /// The window's pixels, as far as the device can draw them.
    pub fn size_px(&self) -> [u32; 2] {
        let most_px = self.gpu.device.limits().max_texture_dimension_2d;
        <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(most_px))
    }

    /// Shows the picture, stretched over the window, with egui's output on top. Returns false if the
    /// surface was not ready, and the frame should be tried again.
    pub fn show(
        &mut self,
        context: &egui::Context,
        mut output: egui::FullOutput,
        scene: &Scene,
    ) -> Result<bool> {
        let Gpu { device, queue } = self.gpu.clone();
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(&device, &queue, id, delta));
        }
        let freed = std::mem::take(&mut output.textures_delta.free);
        let frame = self.acquire()?;
        if let Some(frame) = &frame {
            let shapes = context.tessellate(output.shapes, output.pixels_per_point);
            self.paint(&frame.texture, scene, &shapes, output.pixels_per_point);
        }
        freed.iter().for_each(|id| self.painter.free_texture(id));
        let was_shown = frame.is_some();
        if let Some(frame) = frame {
            self.window.pre_present_notify();
            queue.present(frame);
        }
        self.gpu.keep_in_step()?;
        self.fault.get().cloned().map_or(Ok(was_shown), Err)
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let size_px @ [width, height] = self.size_px();
        if size_px.contains(&0) {
            return Ok(None);
        }
        let surface = match self.surface.take() {
            Some(surface) => surface,
            None => self.instance.create_surface(self.window.clone()).map_err(Error::gpu)?,
        };
        if !self.is_configured || [self.config.width, self.config.height] != size_px {
            (self.config.width, self.config.height) = (width, height);
            surface.configure(&self.gpu.device, &self.config);
        }
        let (frame, fits) = match surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => (Some(frame), true),
            CurrentSurfaceTexture::Suboptimal(frame) => (Some(frame), false),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => (None, true),
            CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => (None, false),
            CurrentSurfaceTexture::Lost => {
                self.is_configured = false;
                return Ok(None);
            }
        };
        (self.surface, self.is_configured) = (Some(surface), fits);
        Ok(frame)
    }

    fn paint(
        &mut self,
        target: &wgpu::Texture,
        scene: &Scene,
        shapes: &[egui::ClippedPrimitive],
        scale: f32,
    ) {
        let Gpu { device, queue } = &self.gpu;
        let size_in_pixels = [target.width(), target.height()];
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: scale };
        let mut encoder = self.gpu.encoder();
        let uploads = self.painter.update_buffers(device, queue, &mut encoder, shapes, &screen);
        let format = Some(target.format().remove_srgb_suffix());
        let view =
            target.create_view(&wgpu::TextureViewDescriptor { format, ..Default::default() });
        for (blitter, layer) in
            [(&self.stretcher, &scene.picture), (&self.overlayer, &scene.labels)]
        {
            layer.iter().for_each(|layer| blitter.copy(device, &mut encoder, layer, &view));
        }
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.viewer.panel"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store },
            })],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
    }
}
