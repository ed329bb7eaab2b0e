//! What moves the camera besides the user: a voyage to another body, and a scenario's camera.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::App;
use super::files::new_scene;
use crate::formats::scn::{CameraSetting, Mode};
use crate::viewer::controls;
use crate::viewer::navigation::Navigator;
use crate::viewer::voyage::Voyage;
use crate::{Planet, Pose, Result};

/// What has the camera in hand.
pub(super) enum Guide {
    Voyage(Box<Voyage>),
    Scenario(CameraSetting),
}

impl App {
    /// Sets out for another body of the system.
    pub(super) fn travel_to(&mut self, body: &str) -> Result<()> {
        let here = self.scene.globe.planet().clone();
        let there = here.neighbour(body)?;
        let arrival = self.shell.home(&there, &self.view);
        if there.name() == here.name() {
            return self.fly_to(arrival);
        }
        // A Sun that was put over one body means nothing at another.
        self.view.sun = None;
        let arrival = there.camera(self.shell.home(&there, &self.view));
        let ends = [(here, self.navigator.camera()), (there, arrival)];
        self.guide = Some(Guide::Voyage(Box::new(Voyage::new(ends, self.view.time))));
        self.navigator.place(self.navigator.pose());
        Ok(())
    }

    /// Takes one of the scenario's cameras, on whichever body that is near.
    pub(super) fn look_through(&mut self, setting: CameraSetting) -> Result<()> {
        let planet = self.scene.globe.planet().body_for(&setting)?;
        self.move_to(&planet)?;
        self.navigator.fov_deg = setting.fov_deg;
        self.navigator.place(planet.pose(&planet.scenario_camera(&setting, self.view.time)));
        self.guide = Some(Guide::Scenario(setting));
        Ok(())
    }

    /// Changes the globe, unless it is that body's already.
    fn move_to(&mut self, planet: &Planet) -> Result<()> {
        if planet.name() != self.scene.globe.planet().name() {
            let scene = new_scene(&self.gpu, planet, &self.options, &self.wake)?;
            let before = std::mem::replace(&mut self.scene, scene);
            self.scene.globe.add_label_switches(before.globe.label_switches());
            self.scene.pace = before.pace;
            let Navigator { fov_deg, window, .. } = self.navigator;
            self.navigator = Navigator::new(Pose::default(), fov_deg, planet.radius_m());
            self.navigator.window = window;
            self.shell.move_to(planet);
            self.follow_shell();
        }
        Ok(())
    }

    /// Puts the camera where its guide has it. A scenario's camera lets go once the user steers, or
    /// handles it when it has no vessel to circle. A voyage ends only for another flight.
    pub(super) fn follow_guide(
        &mut self,
        context: &egui::Context,
        seconds: f64,
        [is_handled, is_steered]: [bool; 2],
    ) -> Result<()> {
        let (planet, camera) = match self.guide.take() {
            Some(Guide::Voyage(mut voyage)) => {
                let (planet, position, orientation) = voyage.advance(seconds, self.view.time);
                let found = (planet.clone(), crate::Camera::new(position, orientation));
                self.guide = (!voyage.is_over()).then_some(Guide::Voyage(voyage));
                context.request_repaint();
                found
            }
            Some(Guide::Scenario(mut setting)) if !is_steered => {
                let planet = self.scene.globe.planet().clone();
                let circles_vessel = setting.is_outside
                    && !matches!(setting.mode, Mode::Ground(_))
                    && planet.scenario().is_some_and(|file| {
                        file.subject(&setting).is_some_and(|name| file.ship_index(name).is_some())
                    });
                if circles_vessel {
                    circle(&mut setting, context);
                } else if is_handled {
                    return Ok(());
                }
                let camera = planet.scenario_camera(&setting, self.view.time);
                self.guide = Some(Guide::Scenario(setting));
                if !circles_vessel {
                    // A press that has not moved yet must live to become a drag.
                    self.navigator.set_pose(planet.pose(&camera));
                    return Ok(());
                }
                (planet, camera)
            }
            _ => return Ok(()),
        };
        self.move_to(&planet)?;
        self.navigator.place(planet.pose(&camera));
        Ok(())
    }
}

/// A drag swings the camera round its vessel, and the wheel or a pinch brings it nearer.
fn circle(setting: &mut CameraSetting, context: &egui::Context) {
    const RAD_A_POINT: f64 = 0.005;
    const POINTS_TO_HALVE: f64 = 120.0;
    /// In the vessel's sizes.
    const DISTANCES: [f64; 2] = [1.0, 1e8];
    let input = context.input(Clone::clone);
    let is_on_planet =
        |at: Option<egui::Pos2>| at.is_some_and(|at| controls::is_on_planet(context, at));
    if is_on_planet(input.pointer.press_origin()) {
        let DVec2 { x, y } = controls::point(input.pointer.delta().to_pos2()) * RAD_A_POINT;
        let [turn_rad, rise_rad] = setting.angles_rad;
        let steepest_rad = rise_rad.abs().max(FRAC_PI_2);
        setting.angles_rad = [turn_rad - x, (rise_rad - y).clamp(-steepest_rad, steepest_rad)];
    }
    let halvings = f64::from(input.smooth_scroll_delta.y) / POINTS_TO_HALVE;
    let factor = halvings.exp2() * f64::from(input.zoom_delta());
    if factor != 1.0 && is_on_planet(input.pointer.latest_pos()) {
        setting.distance = (setting.distance / factor).clamp(DISTANCES[0], DISTANCES[1]);
    }
}
