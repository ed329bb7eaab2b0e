//! The window's surface, and painting egui's shapes onto it.

use std::sync::{Arc, OnceLock};

use wgpu::CurrentSurfaceTexture;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::scene::Gpu;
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
    /// The planet's picture, as egui knows it.
    picture: Option<(wgpu::TextureView, egui::TextureId)>,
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
        // egui blends in sRGB, and wants a target that does not convert.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = plain.into_iter().find(|it| formats.contains(it)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |cause| drop(on_error.set(Error::gpu(cause)))));
        device.set_device_lost_callback(move |_, cause| {
            on_loss.get_or_init(|| Error::gpu(cause).about("the graphics device was lost"));
        });
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Ok(Self {
            painter: egui_wgpu::Renderer::new(&device, config.format, options),
            gpu: Gpu { device, queue },
            window,
            instance,
            surface: Some(surface),
            config,
            is_configured: false,
            picture: None,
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
        picture: Option<&wgpu::TextureView>,
    ) -> Result<bool> {
        let Gpu { device, queue } = self.gpu.clone();
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(&device, &queue, id, delta));
        }
        let freed = std::mem::take(&mut output.textures_delta.free);
        let frame = self.acquire()?;
        if let Some(frame) = &frame {
            let mut shapes = context.tessellate(output.shapes, output.pixels_per_point);
            let backdrop = picture.map(|picture| self.backdrop(picture, context.viewport_rect()));
            shapes.splice(..0, backdrop);
            self.paint(&frame.texture, &shapes, output.pixels_per_point);
        }
        freed.iter().for_each(|id| self.painter.free_texture(id));
        let was_shown = frame.is_some();
        if let Some(frame) = frame {
            self.window.pre_present_notify();
            queue.present(frame);
        }
        if self.gpu.is_software() {
            // Frames queued behind a slow one would each answer the pointer later still.
            device.poll(wgpu::PollType::wait_indefinitely()).map_err(Error::gpu)?;
        }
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

    fn backdrop(
        &mut self,
        picture: &wgpu::TextureView,
        rect: egui::Rect,
    ) -> egui::ClippedPrimitive {
        if let Some((_, id)) = self.picture.take_if(|(known, _)| known != picture) {
            self.painter.free_texture(&id);
        }
        let (_, id) = self.picture.get_or_insert_with(|| {
            let (device, filter) = (&self.gpu.device, wgpu::FilterMode::Linear);
            (picture.clone(), self.painter.register_native_texture(device, picture, filter))
        });
        let mut mesh = egui::Mesh::with_texture(*id);
        let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
        mesh.add_rect_with_uv(rect, whole, egui::Color32::WHITE);
        egui::ClippedPrimitive { clip_rect: rect, primitive: egui::epaint::Primitive::Mesh(mesh) }
    }

    fn paint(&mut self, target: &wgpu::Texture, shapes: &[egui::ClippedPrimitive], scale: f32) {
        let Gpu { device, queue } = &self.gpu;
        let size_in_pixels = [target.width(), target.height()];
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: scale };
        let mut encoder = self.gpu.encoder();
        let uploads = self.painter.update_buffers(device, queue, &mut encoder, shapes, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.viewer.panel"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
    }
}
