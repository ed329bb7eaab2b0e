//! The viewer's state, and one frame of it, apart from any window.

mod files;
#[cfg(all(test, feature = "builtin-earth"))]
mod tests;
mod travel;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use files::new_scene;
use glam::DVec2;
use travel::Guide;

use super::clock::Clock;
use super::controls::{self, Action, Controls};
use super::inspector::{Brushes, Inspector};
use super::navigation::{Ground, Navigator, Steering};
use super::panel::{Panel, Subject};
use super::scene::{Drawn, Gpu, Scene};
use super::watch::Watch;
use super::{Launch, Shell, places};
use crate::labels::Named;
use crate::labels::{Found, Rank};
use crate::planet::Approach;
use crate::render::read_texture;
use crate::{Effect, Error, Interpolation, LatLng, Lens, Options, Pose, Quality, Result, View};

/// Asks for a frame, from any thread.
pub(super) type Wake = Arc<dyn Fn() + Send + Sync>;

pub(super) struct App {
    pub scene: Scene,
    navigator: Navigator,
    /// The time and the manner of drawing. Its camera and size are set for each picture.
    view: View,
    clock: Clock,
    guide: Option<Guide>,
    controls: Controls,
    panel: Panel,
    inspector: Inspector,
    watch: Watch,
    shell: Box<dyn Shell>,
    gpu: Gpu,
    options: Options,
    wake: Wake,
    /// The hours that pass during the present flight, and how many of them have.
    flight_hours: Option<(f64, f64)>,
    wants_screenshot: bool,
    /// A factor on the display's scale factor.
    label_scale: f64,
}

impl App {
    pub fn new(launch: Launch, gpu: &Gpu, context: &egui::Context, wake: Wake) -> Result<Self> {
        let Launch { planet, pose, follows_scenario, view, mut options, shell, .. } = launch;
        if gpu.is_software() {
            // There a blend would last a frame or two, and would only cost them.
            options.blend_time = Duration::ZERO;
            options.quality.get_or_insert(Quality::Low);
        }
        let fov_deg = match view.camera.lens {
            Lens::Centred { vertical_fov_deg } => vertical_fov_deg,
            Lens::OffAxis { .. } => return Err(Error::invalid("the viewer needs a centred lens")),
        };
        let mut scene = new_scene(gpu, &planet, &options, &wake)?;
        shell.sought().into_iter().for_each(|found| scene.globe.favour_label(found));
        scene.globe.add_label_switches(&shell.label_switches());
        Ok(Self {
            scene,
            label_scale: view.scale_factor,
            navigator: Navigator::new(pose, fov_deg, planet.radius_m()),
            view,
            clock: Clock::default(),
            guide: (planet.scenario().filter(|_| follows_scenario))
                .map(|file| Guide::Scenario(file.scenario.camera.clone())),
            controls: Controls::default(),
            panel: Panel::new(context),
            inspector: Inspector::new(Brushes::new(shell.edit_folder(), wake.clone())),
            watch: Watch::new(shell.folders(), wake.clone()),
            shell,
            gpu: gpu.clone(),
            options,
            wake,
            flight_hours: None,
            wants_screenshot: false,
        })
    }

    pub fn title(&self) -> String {
        format!("{} - terrella", self.scene.globe.planet().name())
    }

    /// Takes a frame's input, moves the camera, and lays out the panel.
    pub fn interact(&mut self, context: &egui::Context) {
        let window = controls::point(context.viewport_rect().max).max(DVec2::ONE);
        self.navigator.window = window;
        let (least, most) = View::SCALE_FACTORS.into_inner();
        self.view.scale_factor =
            (self.label_scale * f64::from(context.pixels_per_point())).clamp(least, most);
        let mut actions = Vec::new();
        // egui may lay a frame out twice.
        if context.current_pass_index() == 0 {
            self.navigate(context, &mut actions);
        }
        let hover = context.pointer_hover_pos().filter(|&at| controls::is_on_planet(context, at));
        let subject = Subject {
            globe: &self.scene.globe,
            clock: &self.clock,
            pose: self.navigator.pose(),
            camera: self.navigator.camera(),
            is_still: !self.navigator.is_moving() && !self.navigator.is_dragging(),
            pointed: hover.and_then(|at| self.scene.ground(window).pick(controls::point(at))),
            is_finished: self.scene.is_finished(),
        };
        self.inspector.show(context, &subject, &mut actions);
        self.panel.show(context, &subject, &mut self.view, &mut actions);
        for action in actions {
            self.act(context, action).unwrap_or_else(|fault| self.panel.complain(&fault));
            context.request_repaint();
        }
        self.follow_files(context).unwrap_or_else(|fault| {
            self.panel.complain(&fault);
            context.request_repaint();
        });
        if self.navigator.is_moving() || self.clock.is_running {
            context.request_repaint();
        }
    }

    fn navigate(&mut self, context: &egui::Context, actions: &mut Vec<Action>) {
        /// Past this, motion slows down and does not leap.
        const LONGEST_FRAME_S: f64 = 0.5;
        /// The time spent asleep is no part of a motion that has just begun.
        const FIRST_FRAME_S: f64 = 1.0 / 60.0;
        let is_under_way = self.navigator.is_moving()
            || self.navigator.is_dragging()
            || matches!(self.guide, Some(Guide::Voyage(_)));
        let seconds = f64::from(context.input(|input| input.unstable_dt));
        let seconds = seconds.min(if is_under_way { LONGEST_FRAME_S } else { FIRST_FRAME_S });
        let ground = self.scene.ground(self.navigator.window);
        self.controls.has_brush = self.inspector.brushes.kind.is_some();
        let steering = self.controls.read(context, &mut self.navigator, &ground, actions);
        let was_flying = self.navigator.flight_progress().is_some();
        // A gesture can begin and end within one frame.
        let is_handled = self.navigator.is_moving() || self.navigator.is_dragging();
        self.navigator.advance(seconds, steering, &ground);
        // A screenshot waits for a finished picture, which never comes while time runs.
        self.clock.advance(
            &mut self.view,
            context.input(|input| input.time),
            self.wants_screenshot,
        );
        let is_steered = was_flying || steering != Steering::default();
        let followed = self.follow_guide(context, seconds, [is_handled, is_steered]);
        followed.unwrap_or_else(|fault| self.panel.complain(&fault));

        if let Some((hours, passed)) = self.flight_hours.take().filter(|_| was_flying) {
            let progress = self.navigator.flight_progress();
            let due = hours * progress.unwrap_or(1.0);
            // Progress goes back only when another flight has taken over.
            if due.abs() >= passed.abs() {
                places::pass_hours(self.scene.globe.planet(), &mut self.view, due - passed);
                self.flight_hours = progress.map(|_| (hours, due));
            }
        }
    }

    /// Draws the planet if it has changed.
    pub fn draw(&mut self, size_px: [u32; 2]) -> Result<Drawn> {
        (self.view.size_px, self.view.camera) = (size_px, self.navigator.camera());
        let mut drawn = self.scene.draw(&mut self.navigator, self.view)?;
        if self.wants_screenshot && self.scene.is_finished() {
            (self.wants_screenshot, drawn.again_in) = (false, Some(Duration::ZERO));
            self.save_screenshot().unwrap_or_else(|fault| self.panel.complain(&fault));
        }
        Ok(drawn)
    }

    fn save_screenshot(&mut self) -> Result<()> {
        self.scene.redraw_afresh()?;
        let Some(picture) = &self.scene.picture else { return Ok(()) };
        let rgba = read_texture(&self.gpu.device, &self.gpu.queue, picture.texture())?;
        let name = self.shell.save_picture(self.view.size_px, &rgba)?;
        self.panel.tell(format!("Saved {name}"));
        Ok(())
    }

    fn act(&mut self, context: &egui::Context, action: Action) -> Result<()> {
        let planet = self.scene.globe.planet().clone();
        let ground = self.scene.ground(self.navigator.window);
        let brushes = &mut self.inspector.brushes;
        let full_screen =
            |is_on| context.send_viewport_cmd(egui::ViewportCommand::Fullscreen(is_on));
        match action {
            Action::Home => self.fly_to(self.shell.home(&planet, &self.view))?,
            Action::NorthUp => self.navigator.straighten(false, &ground),
            Action::TopDown => self.navigator.straighten(true, &ground),
            Action::Visit(place) => {
                self.fly_to(place.pose)?;
                let hour = places::local_hour(&planet, &self.view, place.pose.over);
                self.flight_hours = Some((places::hours_between(hour, place.hour), 0.0));
            }
            Action::GoTo(text) => self.go_to(text.trim())?,
            Action::Seek(found) => self.seek(&found)?,
            Action::ToggleLabels => {
                let effects = &mut self.view.effects;
                *effects = effects.with(Effect::Labels, !effects.contains(Effect::Labels));
            }
            Action::SwitchLabels(name, is_on) => {
                self.scene.globe.add_label_switches(&[(name, is_on)])
            }
            Action::Open(path) => self.open(&path)?,
            Action::PassHours(hours) => places::pass_hours(&planet, &mut self.view, hours),
            Action::Wind(winding) => self.clock.wind(winding),
            Action::Travel(body) => self.travel_to(&body)?,
            Action::LookThrough(setting) => self.look_through(setting)?,
            Action::Screenshot => self.wants_screenshot = true,
            Action::CopyView => {
                self.shell.keep_label_switches(&self.scene.globe.label_changes());
                let (pose, quality) = (self.navigator.pose(), self.options.quality);
                context.copy_text(self.shell.command_line(pose, &self.view, quality));
                self.panel.tell("Copied this view as a command line");
            }
            Action::TogglePanel => self.panel.toggle(),
            Action::ToggleFullScreen => {
                full_screen(context.input(|input| input.viewport().fullscreen != Some(true)));
            }
            Action::Escape if brushes.kind.is_some() => brushes.choose(None, 0.0)?,
            Action::Escape => full_screen(false),
            Action::Reload => self.reload(context)?,
            Action::ToggleInspector => {
                brushes.choose(None, 0.0)?;
                self.inspector.is_open = !self.inspector.is_open;
            }
            Action::StartAddOn => {
                self.shell.start_add_on(&planet)?;
                self.follow_shell();
                self.reload(context)?;
            }
            // A stray key must not turn the next drag into a change to the user's files.
            Action::Brush(_) | Action::Undo if !self.inspector.is_open => {}
            Action::Brush(kind) => {
                let middle = ground.distance_m(self.navigator.window / 2.0);
                let pose = self.navigator.pose();
                brushes
                    .choose(kind, middle.unwrap_or(pose.altitude_m - ground.height_m(pose.over)))?;
            }
            Action::Paint(pointer) => {
                if let Some(hit) = ground.pick(pointer) {
                    brushes.paint(hit.point, &planet);
                }
            }
            Action::EndStroke => brushes.end_stroke(&planet)?,
            Action::DropStroke => brushes.drop_stroke(),
            Action::Undo => brushes.undo(&planet)?,
            Action::Quit => context.send_viewport_cmd(egui::ViewportCommand::Close),
        }
        Ok(())
    }

    fn fly_to(&mut self, pose: Pose) -> Result<()> {
        let ground_m = self.scene.globe.planet().height_m(pose.over, Interpolation::Linear)?;
        self.navigator.fly_to(pose, ground_m, &self.scene.ground(self.navigator.window));
        (self.flight_hours, self.guide) = (None, None);
        Ok(())
    }

    fn seek(&mut self, found: &Found) -> Result<()> {
        let name = found.entry.text();
        match found.entry.rank.0 {
            Rank::Body => self.travel_to(&name),
            Rank::Vessel => self.look_through(super::panel::system::chase(&name)),
            _ => {
                self.scene.globe.favour_label(found);
                let planet = self.scene.globe.planet();
                self.fly_to(planet.pose_toward(found, self.view.time, Approach::default())?)
            }
        }
    }

    fn go_to(&mut self, text: &str) -> Result<()> {
        /// In radii: 64 km on Earth.
        const HIGHEST_ARRIVAL: f64 = 0.01;
        let path = Path::new(text.trim_matches(['"', '\'']));
        if path.exists() || text.contains(['/', '\\']) {
            return self.open(path);
        }
        if self.scene.globe.planet().system().index_of(text).is_some() {
            return self.travel_to(text);
        }
        let Named::<LatLng>::Numbers(point) = text.parse()? else {
            self.panel.seek(text);
            return Ok(());
        };
        let (planet, here) = (self.scene.globe.planet(), self.navigator.pose());
        let ground = self.scene.ground(self.navigator.window);
        let height_m =
            (here.altitude_m - ground.height_m(here.over)).min(HIGHEST_ARRIVAL * planet.radius_m());
        let altitude_m = planet.height_m(point, Interpolation::Linear)? + height_m;
        self.fly_to(Pose::new(point.lat_deg, point.lng_deg, altitude_m))
    }
}
