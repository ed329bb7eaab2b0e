//! Presenting into a native window that the host owns.

use std::ffi::{c_ulong, c_void};
use std::num::NonZero;
use std::ptr::NonNull;

use wgpu::CurrentSurfaceTexture;
use wgpu::rwh::{self, HandleError, RawDisplayHandle, RawWindowHandle};

use super::arguments::{required, unknown};
use crate::globe::open_device;
use crate::render::guarded;
use crate::{Error, Globe, Options, Planet, Result, Target, View};

/// `display` is Xlib's `Display *`, and `x11_window` the `Window`.
pub const TERRELLA_WINDOW_X11: u32 = 1;
/// `display` is the `wl_display *`, and `window` the `wl_surface *`.
pub const TERRELLA_WINDOW_WAYLAND: u32 = 2;
/// `display` is the `HINSTANCE`, and `window` the `HWND`.
pub const TERRELLA_WINDOW_WIN32: u32 = 3;
/// `window` is the `NSView *`. Create the globe on the main thread.
pub const TERRELLA_WINDOW_APPKIT: u32 = 4;

/// A native window. It and its display must outlive the globe that draws into it.
#[repr(C)]
pub struct terrella_window {
    pub struct_size: u32,
    /// One of `TERRELLA_WINDOW_*`, which say what the other fields hold.
    pub system: u32,
    pub display: *mut c_void,
    pub window: *mut c_void,
    pub x11_window: u64,
}

#[derive(Clone, Copy, Debug)]
struct Handles(RawDisplayHandle, RawWindowHandle);

// SAFETY: they are only handed to wgpu, within the host's own calls and on the host's thread.
unsafe impl Send for Handles {}
// SAFETY: as above.
unsafe impl Sync for Handles {}

impl rwh::HasDisplayHandle for Handles {
    fn display_handle(&self) -> Result<rwh::DisplayHandle<'_>, HandleError> {
        // SAFETY: the host keeps the display alive for as long as the globe.
        Ok(unsafe { rwh::DisplayHandle::borrow_raw(self.0) })
    }
}

impl rwh::HasWindowHandle for Handles {
    fn window_handle(&self) -> Result<rwh::WindowHandle<'_>, HandleError> {
        // SAFETY: the host keeps the window alive for as long as the globe.
        Ok(unsafe { rwh::WindowHandle::borrow_raw(self.1) })
    }
}

impl terrella_window {
    fn handles(&self) -> Result<Handles> {
        let display = required(NonNull::new(self.display), "display");
        let window = required(NonNull::new(self.window), "window");
        let integer = |pointer: NonNull<c_void>| pointer.expose_provenance().cast_signed();
        Ok(match self.system {
            TERRELLA_WINDOW_X11 => {
                let id = required(NonZero::new(self.x11_window as c_ulong), "x11_window")?;
                let display = rwh::XlibDisplayHandle::new(Some(display?), 0);
                Handles(display.into(), rwh::XlibWindowHandle::new(id.get()).into())
            }
            TERRELLA_WINDOW_WAYLAND => Handles(
                rwh::WaylandDisplayHandle::new(display?).into(),
                rwh::WaylandWindowHandle::new(window?).into(),
            ),
            TERRELLA_WINDOW_WIN32 => {
                let mut window = rwh::Win32WindowHandle::new(integer(window?));
                window.hinstance = Some(integer(display?));
                Handles(rwh::WindowsDisplayHandle::new().into(), window.into())
            }
            TERRELLA_WINDOW_APPKIT => Handles(
                rwh::AppKitDisplayHandle::new().into(),
                rwh::AppKitWindowHandle::new(window?).into(),
            ),
            other => return Err(unknown("system", other)),
        })
    }
}

pub(super) struct Window {
    surface: wgpu::Surface<'static>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// The last frame could not be shown.
    pub is_behind: bool,
}

impl Window {
    /// Also makes the globe, on a device that can draw into the window.
    pub fn open(
        window: &terrella_window,
        planet: &Planet,
        options: &Options,
    ) -> Result<(Self, Globe)> {
        let handles = window.handles()?;
        let descriptor = wgpu::InstanceDescriptor::new_with_display_handle_from_env;
        let instance = wgpu::Instance::new(descriptor(Box::new(handles)));
        let surface = instance.create_surface(handles);
        // Without a driver both fail, and only this error says what to install.
        let (adapter, device, queue) = open_device(&instance, surface.as_ref().ok())?;
        let surface = surface.map_err(Error::gpu)?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| Error::gpu("the graphics adapter cannot draw into this window"))?;
        // A float format would get light with no tone curve.
        let formats = surface.get_capabilities(&adapter).formats;
        config.format =
            formats.into_iter().find(|format| format.is_srgb()).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let globe = Globe::new(&device, &queue, planet, options)?;
        Ok((Self { surface, device, queue, config, is_configured: false, is_behind: false }, globe))
    }

    pub fn present(&mut self, globe: &mut Globe, view: &View) -> Result<()> {
        globe.check(&[*view])?;
        guarded(&self.device.clone(), || {
            let frame = if view.is_empty() { None } else { self.acquire(view.size_px)? };
            self.is_behind = frame.is_none() && !view.is_empty();
            let colour = frame.as_ref().map(|frame| frame.texture.create_view(&Default::default()));
            globe.submit_frame(view, colour.as_ref().map(Target::new).as_ref())?;
            frame.into_iter().for_each(|frame| self.queue.present(frame));
            Ok(())
        })
    }

    /// None while the window is hidden or is changing its size.
    fn acquire(&mut self, size_px: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        if !self.is_configured || [self.config.width, self.config.height] != size_px {
            [self.config.width, self.config.height] = size_px;
            self.surface.configure(&self.device, &self.config);
        }
        let current = self.surface.get_current_texture();
        self.is_configured = !matches!(
            current,
            CurrentSurfaceTexture::Suboptimal(_) | CurrentSurfaceTexture::Outdated
        );
        match current {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                Ok(Some(frame))
            }
            CurrentSurfaceTexture::Lost => Err(Error::gpu("the window's surface is lost")),
            _ => Ok(None),
        }
    }
}
