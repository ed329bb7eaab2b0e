//! The switches of the types of label.

use egui::{Color32, RichText, Ui};

use super::theme::FAINT;
use crate::viewer::controls::Action;
use crate::{Effect, Globe, LabelType, View};

pub(super) fn show(ui: &mut Ui, globe: &Globe, view: &mut View, actions: &mut Vec<Action>) {
    let mut is_on = view.effects.contains(Effect::Labels);
    ui.checkbox(&mut is_on, "Show labels (L)");
    view.effects = view.effects.with(Effect::Labels, is_on);
    let mut types = globe.label_types_if_read();
    types.retain(|it| it.count != Some(0));
    // Types of one name in one group have one switch.
    let mut seen = std::collections::BTreeSet::new();
    types.retain(|it| seen.insert(it.full_name()));
    ui.add_enabled_ui(is_on, |ui| {
        let is_lone =
            |it: &LabelType| !["places", "markers", "sky-markers", "grids"].contains(&it.group);
        for group in types.chunk_by(|a, b| a.group == b.group || is_lone(a) && is_lone(b)) {
            let title = if is_lone(&group[0]) { "others" } else { group[0].group };
            ui.label(RichText::new(title).small().color(FAINT));
            switches(ui, group, actions);
        }
    });
}

fn switches(ui: &mut Ui, types: &[LabelType], actions: &mut Vec<Action>) {
    /// Toward white, so that a deep blue reads on the panel.
    const PALLOR: f32 = 0.35;
    ui.columns(2, |columns| {
        for (index, it) in types.iter().enumerate() {
            let [red, green, blue] = it.colour;
            let colour = Color32::from_rgb(red, green, blue).lerp_to_gamma(Color32::WHITE, PALLOR);
            let mut is_on = it.is_on;
            if columns[index % 2]
                .checkbox(&mut is_on, RichText::new(&it.name).color(colour))
                .changed()
            {
                actions.push(Action::SwitchLabels(it.full_name(), is_on));
            }
        }
    });
}
