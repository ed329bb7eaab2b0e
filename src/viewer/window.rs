//! The event loop. It sleeps until the user, a worker or a timer has something for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowId};

use super::Launch;
use super::app::App;
use super::screen::Screen;
use crate::{Error, Result};

/// Opens the window, and returns when it is closed.
pub(crate) fn run(launch: Launch) -> Result<()> {
    let event_loop = EventLoop::new().map_err(no_window)?;
    let proxy = event_loop.create_proxy();
    let mut handler = Handler { launch: Some(launch), proxy, open: None, outcome: Ok(()) };
    event_loop.run_app(&mut handler).map_err(no_window)?;
    handler.outcome
}

fn no_window(cause: impl ToString) -> Error {
    // winit begins with the place in its own source where it gave up.
    let cause = cause.to_string();
    let cause = cause
        .strip_prefix("os error at ")
        .and_then(|rest| rest.split_once(": "))
        .map_or(&*cause, |(_, rest)| rest);
    Error::gpu(format_args!(
        "there is no display to open a window on ({}). `terrella render -o earth.png` draws without one",
        cause.trim_end_matches('.')
    ))
}

struct Handler {
    launch: Option<Launch>,
    proxy: EventLoopProxy<()>,
    open: Option<Open>,
    outcome: Result<()>,
}

struct Open {
    app: App,
    input: egui_winit::State,
    screen: Screen,
    window: Arc<Window>,
    title: String,
    is_covered: bool,
    next_frame: Option<Instant>,
}

impl Open {
    fn new(
        launch: Launch,
        event_loop: &ActiveEventLoop,
        proxy: EventLoopProxy<()>,
    ) -> Result<Self> {
        let [width, height] = launch.window_size;
        let attributes = Window::default_attributes()
            .with_title("terrella")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Arc::new(event_loop.create_window(attributes).map_err(no_window)?);
        let screen = Screen::new(window.clone(), event_loop.owned_display_handle())?;
        let input = egui_winit::State::new(
            egui::Context::default(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(screen.gpu.device.limits().max_texture_dimension_2d as usize),
        );
        // It fails only once the loop has ended.
        let wake = Arc::new(move || proxy.send_event(()).unwrap_or(()));
        let app = App::new(launch, &screen.gpu, input.egui_ctx(), wake)?;
        let next_frame = Some(Instant::now());
        Ok(Self { app, input, screen, window, title: String::new(), is_covered: false, next_frame })
    }

    /// Returns whether the window should stay open.
    fn frame(&mut self) -> Result<bool> {
        const RETRY: Duration = Duration::from_millis(50);
        let (start, size_px) = (Instant::now(), self.screen.size_px());
        self.next_frame = None;
        if size_px.contains(&0) || self.is_covered {
            return Ok(true);
        }
        let context = self.input.egui_ctx().clone();
        let mut output =
            context.run_ui(self.input.take_egui_input(&self.window), |ui| self.app.interact(ui));
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let viewport = output.viewport_output.remove(&egui::ViewportId::ROOT);
        let (panel_wait, commands) = viewport.map(|it| (it.repaint_delay, it.commands)).unzip();

        let drawn = self.app.draw(size_px);
        let drawing_time = start.elapsed();
        let was_shown = self.screen.show(&context, output, &self.app.scene)?;
        let drawn = drawn?;
        if drawn.is_timed {
            // A GPU's time shows only in the wait for the surface. In software it is known by now, and the
            // rest of the frame is work that a smaller picture would not lessen.
            let is_software = self.screen.gpu.is_software();
            self.app.scene.pace.record(if is_software { drawing_time } else { start.elapsed() });
        }
        let wait = if was_shown {
            drawn.again_in.into_iter().chain(panel_wait).min()
        } else {
            Some(RETRY)
        };
        self.next_frame = wait.and_then(|wait| Instant::now().checked_add(wait));

        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        for command in commands.into_iter().flatten() {
            match command {
                egui::ViewportCommand::Close => return Ok(false),
                egui::ViewportCommand::Fullscreen(is_on) => {
                    self.window.set_fullscreen(is_on.then_some(Fullscreen::Borderless(None)));
                }
                _ => {}
            }
        }
        Ok(true)
    }

    fn handle(&mut self, event: &WindowEvent) -> Result<bool> {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(false),
            WindowEvent::RedrawRequested => {
                let viewports = &mut self.input.egui_input_mut().viewports;
                viewports.entry(egui::ViewportId::ROOT).or_default().fullscreen =
                    Some(self.window.fullscreen().is_some());
                return self.frame();
            }
            WindowEvent::Occluded(is_covered) => self.is_covered = *is_covered,
            _ => {}
        }
        if self.input.on_window_event(&self.window, event).repaint {
            self.window.request_redraw();
        }
        Ok(true)
    }
}

impl Handler {
    fn end_unless(&mut self, event_loop: &ActiveEventLoop, goes_on: Result<bool>) {
        if !matches!(goes_on, Ok(true)) {
            // The surface and the clipboard must go while the display is still connected.
            (self.outcome, self.open) = (goes_on.map(drop), None);
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(launch) = self.launch.take() {
            let opened = Open::new(launch, event_loop, self.proxy.clone());
            let goes_on = opened.map(|open| self.open.replace(open).is_none());
            self.end_unless(event_loop, goes_on);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.open.iter().for_each(|open| open.window.request_redraw());
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let goes_on = self.open.as_mut().map_or(Ok(true), |open| open.handle(&event));
        self.end_unless(event_loop, goes_on);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        if open.next_frame.take_if(|due| *due <= Instant::now()).is_some() {
            open.window.request_redraw();
        }
        event_loop
            .set_control_flow(open.next_frame.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}
