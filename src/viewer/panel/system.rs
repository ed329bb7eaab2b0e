//! The panel's parts for an installation: the rate of time, the bodies, the scenarios and the vessels.

use std::path::PathBuf;

use egui::Ui;

use super::theme::section;
use crate::Planet;
use crate::formats::scn::{CameraSetting, Mode};
use crate::viewer::clock::{Clock, Winding};
use crate::viewer::controls::Action;
use crate::world::{ScenarioFile, Shelf};

pub(super) fn rate(ui: &mut Ui, clock: &Clock, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let mut wind = |response: egui::Response, hint: &str, winding| {
            if response.on_hover_text(hint).clicked() {
                actions.push(Action::Wind(winding));
            }
        };
        let toggle = egui::Button::new(if clock.is_running { "Stop" } else { "Run" });
        wind(ui.add(toggle.min_size([42.0, 0.0].into())), "Space", Winding::Toggle);
        wind(ui.selectable_label(clock.rate < 0.0, "Back"), "B", Winding::Reverse);
        wind(ui.button("÷10"), "R", Winding::Times(Clock::STEP.recip()));
        wind(ui.button("×10"), "T", Winding::Times(Clock::STEP));
        let mut rate = clock.rate;
        let text = |rate: f64, _| match rate.abs() {
            1e5.. => format!("{rate:.0e}"),
            _ => ((rate * 1e3).round() / 1e3).to_string(),
        };
        let field = egui::DragValue::new(&mut rate).speed(0.0).custom_formatter(text).suffix("×");
        if ui.add(field.update_while_editing(false)).changed() {
            actions.push(Action::Wind(Winding::Rate(rate)));
        }
    });
}

/// A line for each planet, with its moons after it.
pub(super) fn bodies(ui: &mut Ui, planet: &Planet, actions: &mut Vec<Action>) {
    let members = &planet.system().members;
    if members.is_empty() {
        return;
    }
    section(ui, "Bodies", false, |ui| {
        for family in members.chunk_by(|_, next| next.parent.is_some_and(|parent| parent > 0)) {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing = egui::vec2(3.0, 3.0);
                for (index, member) in family.iter().enumerate() {
                    let name = &member.body.name;
                    let text = egui::RichText::new(name);
                    let button = egui::Button::new(if index == 0 { text } else { text.small() });
                    if ui.add(button.selected(name == planet.name())).clicked() {
                        actions.push(Action::Travel(name.clone()));
                    }
                }
            });
        }
    });
}

/// An installation's scenarios, listed when the section is first opened.
#[derive(Default)]
pub(super) struct Scenarios {
    /// The folders that were listed, and each file by its path below one of them.
    listed: Option<(Vec<PathBuf>, Vec<Entry>)>,
}

type Entry = (Vec<String>, PathBuf);

impl Scenarios {
    pub fn show(&mut self, ui: &mut Ui, planet: &Planet, actions: &mut Vec<Action>) {
        let roots = planet.installation().roots.iter();
        let folders: Vec<_> =
            roots.flat_map(|root| root.folders(Shelf::Scenarios)).map(PathBuf::from).collect();
        if !folders.is_empty() {
            section(ui, "Scenarios", false, |ui| {
                self.listed.take_if(|(listed, _)| *listed != folders);
                let (_, entries) =
                    self.listed.get_or_insert_with(|| (folders.clone(), list(&folders)));
                tree(ui, entries, 0, actions);
            });
        }
        if let Some(file) = planet.scenario() {
            section(ui, "Views and vessels", false, |ui| cameras(ui, file, actions));
        }
    }
}

fn list(folders: &[PathBuf]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for folder in folders {
        entries.extend(crate::store::paths::files_below(folder, "scn").into_iter().map(|path| {
            let below = path.strip_prefix(folder).unwrap_or(&path).with_extension("");
            (below.iter().map(|name| name.to_string_lossy().into_owned()).collect(), path)
        }));
    }
    entries.sort();
    entries
}

/// `entries` agree in their first `depth` names.
fn tree(ui: &mut Ui, entries: &[Entry], depth: usize, actions: &mut Vec<Action>) {
    let is_file = |(names, _): &Entry| names.len() == depth + 1;
    for group in entries.chunk_by(|a, b| a.0[depth] == b.0[depth] && !is_file(a) && !is_file(b)) {
        let (names, path) = &group[0];
        if !is_file(&group[0]) {
            ui.collapsing(&names[depth], |ui| tree(ui, group, depth + 1, actions));
        } else if ui
            .add(egui::Button::new(&names[depth]).frame_when_inactive(false).truncate())
            .clicked()
        {
            actions.push(Action::Open(path.clone()));
        }
    }
}

fn cameras(ui: &mut Ui, file: &ScenarioFile, actions: &mut Vec<Action>) {
    let scenario = &file.scenario;
    let mut offer = |ui: &mut Ui, name: &str, setting: &dyn Fn() -> CameraSetting| {
        if ui.button(name).clicked() {
            actions.push(Action::LookThrough(setting()));
        }
    };
    ui.horizontal_wrapped(|ui| {
        offer(ui, "Opening view", &|| scenario.camera.clone());
        for preset in &scenario.presets {
            let manner = match preset.mode {
                _ if !preset.is_outside => "Inside",
                Mode::Ground(_) => "Watch",
                _ => "Track",
            };
            offer(ui, &format!("{manner} {}", file.subject(preset).unwrap_or_default()), &|| {
                preset.clone()
            });
        }
    });
    ui.separator();
    ui.horizontal_wrapped(|ui| {
        for ship in &scenario.ships {
            offer(ui, &ship.name, &|| chase(&ship.name));
        }
    });
}

/// A camera that follows a vessel.
pub(in crate::viewer) fn chase(vessel: &str) -> CameraSetting {
    /// Behind it, a little to the side and above.
    const CHASE_RAD: [f64; 2] = [0.5, -0.3];
    let target = Some(vessel.to_owned());
    CameraSetting { is_outside: true, target, angles_rad: CHASE_RAD, ..CameraSetting::default() }
}
