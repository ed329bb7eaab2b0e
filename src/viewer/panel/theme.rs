//! The panel's look, and its small parts.

use std::sync::Arc;
use std::time::Duration;

use egui::{Color32, FontData, FontDefinitions, FontFamily, FontId, RichText, TextStyle, Ui};

use crate::LatLng;

pub(in crate::viewer) const ACCENT: Color32 = Color32::from_rgb(112, 184, 255);
pub(in crate::viewer) const WARNING: Color32 = Color32::from_rgb(255, 184, 108);
pub(super) const TEXT: Color32 = Color32::from_rgb(228, 233, 240);
pub(super) const FAINT: Color32 = Color32::from_rgb(150, 161, 178);
pub(in crate::viewer) const WELL: Color32 = Color32::from_rgb(38, 45, 58);
/// From the window's edge, in points.
pub(in crate::viewer) const MARGIN: f32 = 12.0;

pub(super) fn install(context: &egui::Context) {
    let mut fonts = FontDefinitions::empty();
    let faces = [
        (FontFamily::Proportional, "Ubuntu", epaint_default_fonts::UBUNTU_LIGHT),
        (FontFamily::Monospace, "Hack", epaint_default_fonts::HACK_REGULAR),
    ];
    for (family, name, bytes) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, vec![name.into(), "Hack".into()]);
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        style.text_styles.insert(TextStyle::Heading, FontId::proportional(20.0));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.0));
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(7.0, 3.0);
        let visuals = &mut style.visuals;
        (visuals.weak_text_color, visuals.extreme_bg_color) = (Some(FAINT), WELL);
        visuals.selection.bg_fill = Color32::from_rgb(44, 104, 170);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = WELL;
        (widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill) = (WELL, WELL);
        for widget in [&mut widgets.noninteractive, &mut widgets.inactive, &mut widgets.hovered] {
            (widget.fg_stroke.color, widget.corner_radius) = (TEXT, 4.into());
        }
    });
}

/// A box of controls in a corner of the window, which scrolls if the window is low.
pub(in crate::viewer) fn card(
    context: &egui::Context,
    corner: egui::Align2,
    contents: impl FnOnce(&mut Ui),
) {
    const WIDTH: f32 = 244.0;
    /// The margins, and the line of credits below.
    const UNUSED_HEIGHT: f32 = 68.0;
    let height = (context.content_rect().height() - UNUSED_HEIGHT).max(0.0);
    floating(context, corner, true, |ui| {
        ui.set_width(WIDTH);
        ui.set_max_height(height);
        egui::ScrollArea::vertical().auto_shrink([false, true]).show(ui, contents);
    });
}

pub(super) fn floating(
    context: &egui::Context,
    anchor: egui::Align2,
    takes_pointer: bool,
    contents: impl FnOnce(&mut Ui),
) {
    let frame = egui::Frame::new()
        .fill(Color32::from_rgba_unmultiplied(14, 18, 26, 244))
        .stroke((1.0, Color32::from_white_alpha(16)))
        .corner_radius(8)
        .inner_margin(10);
    egui::Area::new(egui::Id::unique(anchor))
        .anchor(anchor, -MARGIN * anchor.to_sign())
        .interactable(takes_pointer)
        .fade_in(false)
        .show(context, |ui| frame.show(ui, contents));
}

pub(super) fn section(ui: &mut Ui, title: &str, is_open: bool, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(RichText::new(title).color(ACCENT))
        .default_open(is_open)
        .show_unindented(ui, contents);
}

/// A name on the left and its value on the right.
pub(in crate::viewer) fn row(ui: &mut Ui, name: &str, value: impl Into<egui::WidgetText>) {
    egui::Sides::new().height(14.0).show(ui, |ui| ui.weak(name), |ui| ui.label(value.into()));
}

pub(in crate::viewer) fn place_text(point: LatLng) -> String {
    let part = |degrees: f64, [positive, negative]: [char; 2]| {
        format!("{:.5}° {}", degrees.abs(), if degrees < 0.0 { negative } else { positive })
    };
    format!("{}  {}", part(point.lat_deg, ['N', 'S']), part(point.lng_deg, ['E', 'W']))
}

pub(in crate::viewer) fn length_text(metres: f64) -> String {
    match metres.abs() {
        ..0.05 => "0 m".to_owned(),
        ..100.0 => format!("{metres:.1} m"),
        ..10_000.0 => format!("{metres:.0} m"),
        ..1e6 => format!("{:.1} km", metres / 1e3),
        _ => format!("{:.0} km", metres / 1e3),
    }
}

pub(super) fn time_text(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..1e-3 => format!("{:.0} µs", seconds * 1e6),
        seconds @ ..1e-2 => format!("{:.1} ms", seconds * 1e3),
        seconds @ ..1.0 => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{seconds:.1} s"),
    }
}
