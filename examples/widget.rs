//! A globe as an egui widget: drag to turn it, scroll to zoom, and point to read the place.
//!
//! `cargo run --release --example widget`

mod window;

use terrella::{Effect, Globe, Hit, Options, Planet, Pose, Target, View, wgpu};
use window::{Example, FORMAT, Gpu, Result, attachment, size_px};
use winit::event::WindowEvent;

/// Draws into a texture of its own, which egui shows as an image. In eframe, the device, the queue and
/// the painter are those of `egui_wgpu::RenderState`.
struct GlobeWidget {
    globe: Globe,
    pose: Pose,
    has_clouds: bool,
    pointed_at: Option<Hit>,
    picture: Option<(wgpu::TextureView, egui::TextureId)>,
}

impl GlobeWidget {
    fn show(
        &mut self,
        ui: &mut egui::Ui,
        gpu: &Gpu,
        painter: &mut egui_wgpu::Renderer,
    ) -> Result<()> {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::drag());
        self.steer(&response);
        // egui counts in points, and terrella in physical pixels.
        let scale = ui.pixels_per_point();
        let wanted_px =
            [rect.width(), rect.height()].map(|side| (side * scale).round().max(1.0) as u32);
        if let Some((_, id)) = self.picture.take_if(|(picture, _)| size_px(picture) != wanted_px) {
            painter.free_texture(&id);
        }
        let (picture, id) = self.picture.get_or_insert_with(|| {
            let picture = gpu.texture(wanted_px, wgpu::TextureFormat::Rgba8Unorm);
            let id =
                painter.register_native_texture(&gpu.device, &picture, wgpu::FilterMode::Linear);
            (picture, id)
        });
        let mut view = View::new(self.globe.planet().camera(self.pose), wanted_px);
        view.effects = view.effects.with(Effect::Clouds, self.has_clouds);

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        self.globe.update(&mut encoder, &[view])?;
        self.globe.render(&mut encoder, &view, &Target::new(picture))?;
        gpu.queue.submit([encoder.finish()]);
        egui::Image::new((*id, rect.size())).paint_at(ui, rect);

        let pointer = response.hover_pos().map(|at| (at - rect.min) * scale);
        let hit =
            pointer.map_or(Ok(None), |at| self.globe.pick(&view, [at.x.into(), at.y.into()]))?;
        if std::mem::replace(&mut self.pointed_at, hit) != hit || self.globe.needs_update() {
            ui.request_repaint();
        }
        Ok(())
    }

    fn steer(&mut self, response: &egui::Response) {
        const LOWEST_M: f64 = 20e3;
        const HIGHEST_M: f64 = 40e6;
        let Pose { over, altitude_m, .. } = &mut self.pose;
        let dragged = response.drag_delta() / response.rect.height();
        let degrees_a_picture = 45.0 * *altitude_m / self.globe.planet().radius_m();
        over.lng_deg -= f64::from(dragged.x) * degrees_a_picture;
        over.lat_deg = (over.lat_deg + f64::from(dragged.y) * degrees_a_picture).clamp(-90.0, 90.0);
        if response.hovered() {
            let scrolled = f64::from(response.ctx.input(|input| input.smooth_scroll_delta.y));
            *altitude_m = (*altitude_m * (-scrolled / 200.0).exp()).clamp(LOWEST_M, HIGHEST_M);
        }
    }

    fn show_controls(&mut self, ui: &mut egui::Ui) {
        ui.checkbox(&mut self.has_clouds, "Clouds");
        ui.label(format!("{:.0} km up", self.pose.altitude_m / 1e3));
        if let Some(Hit { point, height_m, .. }) = self.pointed_at {
            ui.label(format!(
                "{:.2}° N, {:.2}° E\n{height_m:.0} m high",
                point.lat_deg, point.lng_deg
            ));
        }
    }
}

struct App {
    input: egui_winit::State,
    painter: egui_wgpu::Renderer,
    widget: GlobeWidget,
}

impl App {
    fn paint(&mut self, gpu: &Gpu, frame: &wgpu::TextureView, mut output: egui::FullOutput) {
        let Gpu { device, queue, .. } = gpu;
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(device, queue, id, delta));
        }
        let pixels_per_point = output.pixels_per_point;
        let shapes = self.input.egui_ctx().tessellate(output.shapes, pixels_per_point);
        let screen =
            egui_wgpu::ScreenDescriptor { size_in_pixels: size_px(frame), pixels_per_point };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.painter.update_buffers(device, queue, &mut encoder, &shapes, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[attachment(frame, wgpu::LoadOp::Clear(wgpu::Color::BLACK))],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), &shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        output.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
    }
}

impl Example for App {
    fn new(gpu: &Gpu) -> Result<Self> {
        let mut globe =
            Globe::new(&gpu.device, &gpu.queue, &Planet::earth()?, &Options::default())?;
        gpu.redraw_on_wake(&mut globe);
        let (context, window) = (egui::Context::default(), gpu.window.clone());
        context.set_request_repaint_callback(move |_| window.request_redraw());
        let font = egui::FontData::from_static(epaint_default_fonts::UBUNTU_LIGHT);
        let mut fonts = egui::FontDefinitions::empty();
        fonts.font_data.insert("Ubuntu".into(), font.into());
        fonts.families.insert(egui::FontFamily::Proportional, vec!["Ubuntu".into()]);
        context.set_fonts(fonts);
        let pose = Pose::new(20.0, 10.0, 12e6);
        Ok(Self {
            input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &gpu.window,
                None,
                None,
                None,
            ),
            painter: egui_wgpu::Renderer::new(&gpu.device, FORMAT, Default::default()),
            widget: GlobeWidget { globe, pose, has_clouds: true, pointed_at: None, picture: None },
        })
    }

    fn input(&mut self, gpu: &Gpu, event: &WindowEvent) {
        if self.input.on_window_event(&gpu.window, event).repaint {
            gpu.window.request_redraw();
        }
    }

    fn draw(&mut self, gpu: &Gpu, frame: &wgpu::TextureView) -> Result<()> {
        let input = self.input.take_egui_input(&gpu.window);
        let mut shown = Ok(());
        let mut output = self.input.egui_ctx().run_ui(input, |ui| {
            egui::Panel::left("controls")
                .exact_size(160.0)
                .show(ui, |ui| self.widget.show_controls(ui));
            shown = self.widget.show(ui, gpu, &mut self.painter);
        });
        self.input.handle_platform_output(&gpu.window, std::mem::take(&mut output.platform_output));
        self.paint(gpu, frame, output);
        shown
    }
}

fn main() -> Result<()> {
    window::run::<App>("A globe in egui")
}
