//! The height brushes: their controls, and the stroke that is being painted.

use std::path::{Path, PathBuf};
use std::time::Instant;

use egui::{Color32, Stroke, Ui};

use super::editor::{Edit, Editor};
use super::overlay::Overlay;
use crate::bake::edit::{Brush, Tool};
use crate::bake::take_back_unfinished;
use crate::viewer::app::Wake;
use crate::viewer::controls::Action;
use crate::viewer::panel::theme::{ACCENT, length_text};
use crate::{Error, LatLng, Planet, Result};

/// The brush fades out over this part of its radius again.
const FALLOFF: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Kind {
    Set,
    Raise,
    Smooth,
    Erase,
}

pub(in crate::viewer) struct Brushes {
    /// None leaves the pointer to move the ground.
    pub kind: Option<Kind>,
    /// None until a brush is first taken up, when it is made to suit the view.
    radius_m: Option<f64>,
    height_m: f64,
    rise_m: f64,
    /// The stroke so far. It takes effect when the button is let go.
    dabs: Vec<LatLng>,
    /// Where edits are saved.
    folder: Option<PathBuf>,
    editor: Option<Editor>,
    wake: Wake,
}

impl Brushes {
    pub fn new(folder: Option<PathBuf>, wake: Wake) -> Self {
        let dabs = Vec::new();
        Self {
            kind: None,
            radius_m: None,
            height_m: 0.0,
            rise_m: 100.0,
            dabs,
            folder,
            editor: None,
            wake,
        }
    }

    /// Takes up a brush, or puts it down, with the camera this far from the ground.
    pub fn choose(&mut self, kind: Option<Kind>, distance_m: f64) -> Result<()> {
        /// The radius as a part of that distance: at first, and the least and most that are of any use.
        const SIZES: [f64; 3] = [0.04, 0.002, 0.5];
        self.dabs.clear();
        if kind.is_some() {
            let folder = self.folder()?;
            // Strokes must not build on half of a change that was killed.
            if self.editor.is_none() {
                take_back_unfinished(folder)?;
            }
            let [first_m, least_m, most_m] = SIZES.map(|part| part * distance_m.max(25.0));
            let useful = self.radius_m.filter(|radius_m| (least_m..most_m).contains(radius_m));
            self.radius_m = Some(useful.unwrap_or(first_m));
        }
        self.kind = kind;
        Ok(())
    }

    fn folder(&self) -> Result<&Path> {
        let fault = "edits need a planet folder whose loose tiles are in use";
        self.folder.as_deref().ok_or_else(|| Error::invalid(fault))
    }

    /// Extends the stroke to a point, with dabs a radius apart along the way.
    pub fn paint(&mut self, point: LatLng, planet: &Planet) {
        /// A stroke that slips onto the horizon must not take minutes.
        const MOST_DABS: usize = 200;
        let Some(radius_m) = self.radius_m.filter(|_| self.kind.is_some()) else { return };
        let step_rad = radius_m / planet.radius_m();
        if self.dabs.is_empty() {
            self.dabs.push(point);
        }
        while let Some(last) = self.dabs.last().map(|last| last.up())
            && last.distance(point.up()) > step_rad
            && self.dabs.len() < MOST_DABS
        {
            let onward = point.up().reject_from(last).normalize_or_zero();
            self.dabs.push(LatLng::below(last + onward * step_rad));
        }
    }

    pub fn drop_stroke(&mut self) {
        self.dabs.clear();
    }

    pub fn end_stroke(&mut self, planet: &Planet) -> Result<()> {
        let dabs = std::mem::take(&mut self.dabs);
        let (Some(kind), Some(radius_m), false) = (self.kind, self.radius_m, dabs.is_empty())
        else {
            return Ok(());
        };
        let tool = match kind {
            Kind::Set => Tool::Set(self.height_m),
            Kind::Raise => Tool::Raise(self.rise_m),
            Kind::Smooth => Tool::Smooth,
            Kind::Erase => Tool::Erase,
        };
        let brush = |centre| Brush { tool, centre, radius_m, falloff_m: FALLOFF * radius_m };
        self.send(Edit::Stroke(dabs.into_iter().map(brush).collect()), planet)
    }

    pub fn undo(&mut self, planet: &Planet) -> Result<()> {
        self.send(Edit::Undo, planet)
    }

    fn send(&mut self, edit: Edit, planet: &Planet) -> Result<()> {
        let folder = self.folder()?.to_owned();
        self.editor
            .get_or_insert_with(|| Editor::new(planet, &folder, self.wake.clone()))
            .send(edit);
        Ok(())
    }

    /// The outcome of an edit that has been finished since the last call.
    pub fn collect(&mut self) -> Option<Result<()>> {
        self.editor.as_mut()?.collect()
    }

    /// Heights that another program has written would be overwritten by a session that does not know of
    /// them, so the session ends, and its undo history with it.
    pub fn notice_change(&mut self, noticed: Instant) {
        self.editor.take_if(|editor| !editor.may_have_written(noticed));
    }

    pub(super) fn mark(&self, overlay: &Overlay, pointed: Option<LatLng>) {
        let Some(radius_m) = self.radius_m.filter(|_| self.kind.is_some()) else { return };
        for &dab in &self.dabs {
            overlay.circle(dab, radius_m, Stroke::new(1.0, ACCENT));
        }
        if let Some(centre) = pointed {
            overlay.circle(centre, radius_m, Stroke::new(2.0, ACCENT));
            let faint = Stroke::new(1.0, Color32::from_white_alpha(150));
            overlay.circle(centre, radius_m * (1.0 + FALLOFF), faint);
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let Some(folder) = &self.folder else {
            ui.weak("Edits need a folder to be saved in.");
            if ui.button("Start an add-on in the current folder").clicked() {
                actions.push(Action::StartAddOn);
            }
            return;
        };
        ui.horizontal(|ui| {
            for kind in [Kind::Set, Kind::Raise, Kind::Smooth, Kind::Erase] {
                let is_chosen = self.kind == Some(kind);
                if ui.add(egui::Button::new(format!("{kind:?}")).selected(is_chosen)).clicked() {
                    actions.push(Action::Brush((!is_chosen).then_some(kind)));
                }
            }
        });
        if let (Some(kind), Some(radius_m)) = (self.kind, &mut self.radius_m) {
            ui.horizontal(|ui| {
                ui.spacing_mut().slider_width = 130.0;
                ui.add(egui::Slider::new(radius_m, 1.0..=1e6).logarithmic(true).show_value(false));
                ui.label(format!("radius {}", length_text(*radius_m)));
            });
            let amount = match kind {
                Kind::Set => Some((&mut self.height_m, "height to set")),
                Kind::Raise => Some((&mut self.rise_m, "to add; less than 0 lowers")),
                Kind::Smooth | Kind::Erase => None,
            };
            if let Some((metres, meaning)) = amount {
                ui.horizontal(|ui| {
                    ui.add(egui::DragValue::new(metres).range(-1e5..=1e5).suffix(" m"));
                    ui.weak(meaning);
                });
            }
        }
        ui.horizontal(|ui| {
            if ui.add_enabled(self.editor.is_some(), egui::Button::new("Undo")).clicked() {
                actions.push(Action::Undo);
            }
            let is_busy = self.editor.as_ref().is_some_and(Editor::is_busy);
            let name = folder.file_name().unwrap_or(folder.as_os_str()).display();
            let state =
                if is_busy { "Saving…".into() } else { format!("Saves to {name}/Elev_mod") };
            let label = egui::Label::new(egui::RichText::new(state).weak()).truncate();
            ui.add(label).on_hover_text(folder.display().to_string());
        });
    }
}
