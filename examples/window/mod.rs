//! The winit and wgpu that the windowed examples share. The window sleeps until a frame is asked for.

use std::sync::Arc;

use terrella::{Globe, wgpu};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Every desktop has it, and egui wants a format that does not convert.
pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Bgra8Unorm;

pub struct Gpu {
    pub window: Arc<Window>,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

pub trait Example: Sized {
    fn new(gpu: &Gpu) -> Result<Self>;
    fn input(&mut self, gpu: &Gpu, event: &WindowEvent);
    fn draw(&mut self, gpu: &Gpu, frame: &wgpu::TextureView) -> Result<()>;
}

impl Gpu {
    /// Has the globe ask for a frame whenever a tile arrives.
    pub fn redraw_on_wake(&self, globe: &mut Globe) {
        let window = self.window.clone();
        globe.set_waker(move || window.request_redraw());
    }

    pub fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
    ) -> wgpu::TextureView {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }
}

pub fn size_px(view: &wgpu::TextureView) -> [u32; 2] {
    [view.texture().width(), view.texture().height()]
}

pub fn attachment(
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> Option<wgpu::RenderPassColorAttachment<'_>> {
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
}

struct Running<E> {
    example: E,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    gpu: Gpu,
}

impl<E: Example> Running<E> {
    fn open(event_loop: &ActiveEventLoop, title: &str) -> Result<Self> {
        let size = winit::dpi::LogicalSize::new(640, 360);
        let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
        let window = Arc::new(event_loop.create_window(attributes)?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let surface = instance.create_surface(window.clone())?;
        let wishes = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&wishes))?;
        let (device, queue) =
            pollster::block_on(adapter.request_device(&Globe::device_descriptor(&adapter)))?;
        let config = surface.get_default_config(&adapter, 1, 1).ok_or("no surface format")?;
        let config = wgpu::SurfaceConfiguration { format: FORMAT, ..config };
        let gpu = Gpu { window, device, queue };
        Ok(Self { example: E::new(&gpu)?, surface, config, gpu })
    }

    fn redraw(&mut self) -> Result<()> {
        use wgpu::CurrentSurfaceTexture::{Occluded, Suboptimal, Success};
        let size @ (width, height) = self.gpu.window.inner_size().into();
        if width == 0 || height == 0 {
            return Ok(());
        }
        if (self.config.width, self.config.height) != size {
            (self.config.width, self.config.height) = size;
            self.surface.configure(&self.gpu.device, &self.config);
        }
        match self.surface.get_current_texture() {
            Success(frame) | Suboptimal(frame) => {
                self.example.draw(&self.gpu, &frame.texture.create_view(&Default::default()))?;
                self.gpu.queue.present(frame);
            }
            Occluded => {}
            _ => {
                self.surface.configure(&self.gpu.device, &self.config);
                self.gpu.window.request_redraw();
            }
        }
        Ok(())
    }
}

struct App<E> {
    title: &'static str,
    running: Result<Running<E>>,
}

impl<E: Example> ApplicationHandler for App<E> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.running = Running::open(event_loop, self.title);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Ok(running) = &mut self.running else { return };
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                running.redraw().unwrap_or_else(|error| self.running = Err(error));
            }
            event => running.example.input(&running.gpu, &event),
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.running.is_err() {
            event_loop.exit();
        }
    }
}

pub fn run<E: Example>(title: &'static str) -> Result<()> {
    let mut app = App::<E> { title, running: Err("no window was opened".into()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.running.map(drop)
}
