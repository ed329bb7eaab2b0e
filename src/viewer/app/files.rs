//! Opening another planet, and keeping up with the files of the present one.

use std::path::Path;

use super::{App, Wake};
use crate::viewer::inspector::Brushes;
use crate::viewer::navigation::Navigator;
use crate::viewer::scene::{Gpu, Scene};
use crate::viewer::watch::Watch;
use crate::{Options, Planet, Result};

impl App {
    /// Takes in finished edits, and reloads once changes on disk have come to rest.
    pub(super) fn follow_files(&mut self, context: &egui::Context) -> Result<()> {
        while let Some(outcome) = self.inspector.brushes.collect() {
            outcome?;
            self.watch.touch();
            context.request_repaint();
        }
        match self.watch.reload_in() {
            Some(wait) if wait.is_zero() => self.reload(context)?,
            Some(wait) => context.request_repaint_after(wait),
            None => {}
        }
        self.watch.take_fault().map_or(Ok(()), Err)
    }

    pub(super) fn reload(&mut self, context: &egui::Context) -> Result<()> {
        if let Some(noticed) = self.watch.last_height_change() {
            self.inspector.brushes.notice_change(noticed);
        }
        let (planet, wake) = (self.shell.reopen()?, self.wake.clone());
        if planet.radius_m() != self.scene.globe.planet().radius_m() {
            return self.replace_planet(&planet);
        }
        self.scene.reload(&planet, &self.options)?;
        self.scene.globe.set_waker(move || wake());
        self.inspector.forget();
        context.request_repaint();
        Ok(())
    }

    /// For when the planet's list of folders has changed.
    pub(super) fn follow_shell(&mut self) {
        self.inspector.brushes = Brushes::new(self.shell.edit_folder(), self.wake.clone());
        self.inspector.forget();
        self.watch = Watch::new(self.shell.folders(), self.wake.clone());
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<()> {
        let planet = self.shell.open(path)?;
        self.replace_planet(&planet)?;
        if let Some(file) = planet.scenario() {
            (self.view.time, self.view.sun, self.clock) = (file.start, None, Default::default());
            self.look_through(file.scenario.camera.clone())?;
        }
        self.panel.tell(format!("Opened {}", planet.name()));
        Ok(())
    }

    fn replace_planet(&mut self, planet: &Planet) -> Result<()> {
        let scene = new_scene(&self.gpu, planet, &self.options, &self.wake)?;
        let before = std::mem::replace(&mut self.scene, scene);
        self.scene.globe.add_label_switches(before.globe.label_switches());
        // Another set of tiles for the same body is best compared from the same place.
        let is_same_body = before.globe.planet().name() == planet.name();
        let pose =
            if is_same_body { self.navigator.pose() } else { self.shell.home(planet, &self.view) };
        self.navigator = Navigator::new(pose, self.navigator.fov_deg, planet.radius_m());
        self.guide = None;
        self.follow_shell();
        Ok(())
    }
}

pub(super) fn new_scene(
    gpu: &Gpu,
    planet: &Planet,
    options: &Options,
    wake: &Wake,
) -> Result<Scene> {
    let (mut scene, wake) = (Scene::new(gpu, planet, options)?, wake.clone());
    scene.globe.set_waker(move || wake());
    Ok(scene)
}
