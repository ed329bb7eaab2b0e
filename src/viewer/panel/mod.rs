//! What is shown over the planet: the panel, messages and credits.

mod labels;
mod loading;
mod search;
pub(super) mod system;
pub(super) mod theme;

use std::time::{Duration, Instant};

use egui::{Align2, Color32, FontId, Ui, vec2};
use theme::{ACCENT, FAINT, MARGIN, TEXT, WARNING, length_text, place_text, row, section};

use super::clock::Clock;
use super::controls::{Action, HELP};
use super::places;
use crate::{Camera, Effect, Error, Globe, Hit, Pose, Show, Time, View};

/// What the panel reports on.
pub(super) struct Subject<'a> {
    pub globe: &'a Globe,
    pub clock: &'a Clock,
    pub pose: Pose,
    pub camera: Camera,
    /// The camera is at rest.
    pub is_still: bool,
    /// The ground under the pointer.
    pub pointed: Option<Hit>,
    /// The picture is sharp and lacks nothing.
    pub is_finished: bool,
}

#[derive(Default)]
pub(super) struct Panel {
    is_hidden: bool,
    search: search::Search,
    /// The date while it is being typed.
    date: Option<String>,
    scenarios: system::Scenarios,
    series: loading::Series,
    /// A message, its colour, and when it goes.
    message: Option<(String, Color32, Instant)>,
}

impl Panel {
    pub fn new(context: &egui::Context) -> Self {
        theme::install(context);
        Self::default()
    }

    pub fn toggle(&mut self) {
        self.is_hidden = !self.is_hidden;
        if self.is_hidden {
            self.tell("H shows the panel again");
        }
    }

    /// Starts to look for a place, which is flown to once it is found.
    pub fn seek(&mut self, name: &str) {
        self.search.enter(name);
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), TEXT, Instant::now() + Duration::from_secs(3)));
    }

    #[cfg(test)]
    pub fn message(&self) -> Option<&str> {
        self.message.as_ref().map(|(text, ..)| text.as_str())
    }

    pub fn complain(&mut self, fault: &Error) {
        self.message = Some((fault.to_string(), WARNING, Instant::now() + Duration::from_secs(12)));
    }

    pub fn show(
        &mut self,
        context: &egui::Context,
        subject: &Subject,
        view: &mut View,
        actions: &mut Vec<Action>,
    ) {
        match self.search.advance(context, subject.globe.planet()) {
            Some(Ok(choice)) => {
                choice.remark.into_iter().for_each(|remark| self.tell(remark));
                actions.push(Action::Seek(choice.found));
            }
            Some(Err(fault)) => self.complain(&fault),
            None => {}
        }
        self.show_message(context);
        if self.is_hidden {
            return;
        }
        footnotes(context, subject);
        theme::card(context, Align2::LEFT_TOP, |ui| {
            position(ui, subject, actions);
            ui.separator();
            self.clock(ui, subject, view, actions);
            system::rate(ui, subject.clock, actions);
            ui.separator();
            section(ui, "Places", true, |ui| self.places(ui, subject, actions));
            system::bodies(ui, subject.globe.planet(), actions);
            self.scenarios.show(ui, subject.globe.planet(), actions);
            section(ui, "Labels", false, |ui| labels::show(ui, subject.globe, view, actions));
            section(ui, "Picture", false, |ui| picture(ui, view));
            section(ui, "Loading", false, |ui| loading::show(ui, subject.globe, &mut self.series));
            section(ui, "Keys", false, |ui| {
                HELP.iter().for_each(|&(keys, job)| row(ui, keys, job))
            });
            ui.horizontal(|ui| {
                let buttons = [
                    ("Screenshot", Action::Screenshot),
                    ("Copy view", Action::CopyView),
                    ("Inspector", Action::ToggleInspector),
                ];
                actions.extend(
                    buttons
                        .into_iter()
                        .filter(|(name, _)| ui.button(*name).clicked())
                        .map(|(_, action)| action),
                );
            });
        });
    }

    fn show_message(&mut self, context: &egui::Context) {
        self.message.take_if(|(_, _, until)| *until <= Instant::now());
        let is_dropping = context.input(|input| !input.raw.hovered_files.is_empty());
        let (text, colour) = match &self.message {
            _ if is_dropping => ("Drop a planet folder or a scenario to open it", ACCENT),
            Some((text, colour, until)) => {
                context.request_repaint_after(until.saturating_duration_since(Instant::now()));
                (text.as_str(), *colour)
            }
            None => return,
        };
        theme::floating(context, Align2::CENTER_TOP, false, |ui| {
            let width = (context.content_rect().width() / 2.0).max(200.0);
            ui.label(ui.painter().layout(text.into(), FontId::proportional(14.0), colour, width));
        });
    }

    fn clock(
        &mut self,
        ui: &mut Ui,
        subject: &Subject,
        view: &mut View,
        actions: &mut Vec<Action>,
    ) {
        const LAST_MINUTE: f64 = 24.0 - 1.0 / 60.0;
        let before = places::local_hour(subject.globe.planet(), view, subject.pose.over);
        let minutes = (before * 60.0).round() as u32 % (24 * 60);
        row(ui, "Local solar time", format!("{:02}:{:02}", minutes / 60, minutes % 60));
        ui.spacing_mut().slider_width = ui.available_width();
        let mut hour = before;
        // The ends are left out, so that rounding never carries the handle over midnight.
        let slider = egui::Slider::new(&mut hour, 1.0 / 60.0..=LAST_MINUTE)
            .clamping(egui::SliderClamping::Edits)
            .smart_aim(false)
            .show_value(false);
        if ui.add(slider).changed() && (hour - before).abs() > 1.0 / 120.0 {
            actions.push(Action::PassHours(hour - before));
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            if ui.button("Now").clicked() {
                (view.time, view.sun) = (Time::now(), None);
            }
            let whole_seconds = Time::from_unix_seconds(view.time.unix_seconds().round());
            let mut text = self.date.take().unwrap_or_else(|| whole_seconds.to_string());
            let field = ui.add(text_field(&mut text));
            if field.has_focus() {
                self.date = Some(text);
            } else if was_entered(&field) {
                match text.parse() {
                    Ok(time) => (view.time, view.sun) = (time, None),
                    Err(fault) => self.complain(&fault),
                }
            }
        });
    }

    fn places(&mut self, ui: &mut Ui, subject: &Subject, actions: &mut Vec<Action>) {
        let places = places::on(subject.globe.planet()).iter();
        let visits = places.map(|&place| (place.name, Action::Visit(place)));
        ui.columns(2, |columns| {
            let all = [("Whole planet", Action::Home)].into_iter().chain(visits);
            for (index, (name, action)) in all.enumerate() {
                if columns[index % 2].button(name).clicked() {
                    actions.push(action);
                }
            }
        });
        let field = ui
            .add(text_field(&mut self.search.text).hint_text("Go to a name, LAT, LNG or a folder"));
        if was_entered(&field) && !self.search.text.trim().is_empty() {
            actions.push(Action::GoTo(self.search.text.clone()));
        }
        if field.changed() {
            ui.request_repaint();
        }
        self.search.show(ui, actions);
    }
}

fn text_field(text: &mut String) -> egui::TextEdit<'_> {
    egui::TextEdit::singleline(text).desired_width(f32::INFINITY).margin(vec2(6.0, 3.0))
}

fn was_entered(field: &egui::Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(egui::Key::Enter))
}

fn position(ui: &mut Ui, subject: &Subject, actions: &mut Vec<Action>) {
    let Subject { globe, pose, .. } = subject;
    ui.horizontal(|ui| {
        ui.vertical(|ui| {
            ui.heading(globe.planet().name());
            ui.label(place_text(pose.over));
        });
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if compass(ui, subject).on_hover_text("North up (N)").clicked() {
                actions.push(Action::NorthUp);
            }
        });
    });
    let ground_m = globe.height_m(pose.over).unwrap_or(0.0);
    row(ui, "Altitude", length_text(pose.altitude_m));
    let clearance = length_text(pose.altitude_m - ground_m);
    row(ui, "Ground", format!("{}, {clearance} below", length_text(ground_m)));
    let heading_deg = pose.heading_deg.round().rem_euclid(360.0).abs();
    row(ui, "Heading, pitch", format!("{heading_deg}°, {}°", pose.pitch_deg.round() as i32));
}

/// Its rim is lit while the picture is still being finished.
fn compass(ui: &mut Ui, subject: &Subject) -> egui::Response {
    const RADIUS: f32 = 18.0;
    let (rect, response) =
        ui.allocate_exact_size(egui::Vec2::splat(2.0 * RADIUS + 2.0), egui::Sense::CLICK);
    let rim = if subject.is_finished { theme::WELL } else { ACCENT };
    ui.painter().circle(rect.center(), RADIUS, theme::WELL, (1.0, rim));
    let north = egui::Vec2::angled((-90.0 - subject.pose.heading_deg as f32).to_radians());
    for (tip, colour) in [(north, Color32::from_rgb(255, 104, 96)), (-north, FAINT)] {
        let corners = [tip * 0.78, -tip.rot90() * 0.24, tip.rot90() * 0.24];
        let corners = corners.map(|corner| rect.center() + corner * RADIUS).to_vec();
        ui.painter().add(egui::Shape::convex_polygon(corners, colour, egui::Stroke::NONE));
    }
    response
}

fn picture(ui: &mut Ui, view: &mut View) {
    /// Labels have a section of their own, and the others are not drawn.
    const ABSENT: [Effect; 3] = [Effect::Labels, Effect::Bases, Effect::Rings];
    ui.horizontal(|ui| {
        let shows = [Show::Lit, Show::Albedo, Show::Levels, Show::Wireframe];
        for (show, name) in shows.into_iter().zip(["Lit", "Albedo", "Levels", "Wireframe"]) {
            ui.selectable_value(&mut view.show, show, name);
        }
    });
    ui.columns(2, |columns| {
        let effects = Effect::ALL.iter().filter(|effect| !ABSENT.contains(effect));
        for (index, &effect) in effects.enumerate() {
            let mut is_on = view.effects.contains(effect);
            columns[index % 2].checkbox(&mut is_on, effect.name());
            view.effects = view.effects.with(effect, is_on);
        }
    });
    ui.spacing_mut().slider_width = 104.0;
    let slider =
        |value, range| egui::Slider::new(value, range).clamping(egui::SliderClamping::Edits);
    // A typed value outside the slider's range is clamped, so these stay valid.
    ui.add(slider(&mut view.pixel_error, 0.5..=16.0).logarithmic(true).text("pixel error"));
    let (mut stops, mut is_fixed) = (view.exposure_ev.unwrap_or(0.0), view.exposure_ev.is_some());
    ui.horizontal(|ui| {
        is_fixed |= ui.add(slider(&mut stops, -4.0..=12.0).fixed_decimals(1)).changed();
        ui.checkbox(&mut is_fixed, "fixed EV");
    });
    view.exposure_ev = (is_fixed && stops.is_finite()).then_some(stops);
    if view.pixel_error.is_nan() {
        view.pixel_error = View::new(view.camera, view.size_px).pixel_error;
    }
}

/// The ground under the pointer and the credits, along the bottom edge.
fn footnotes(context: &egui::Context, subject: &Subject) {
    let painter = context.layer_painter(egui::LayerId::background());
    let window = context.content_rect().shrink2(vec2(MARGIN, MARGIN / 2.0));
    let pointed = subject
        .pointed
        .map(|hit| format!("{}   {}", place_text(hit.point), length_text(hit.height_m)));
    let credits = subject.globe.planet().credits().join("\n");
    let notes = [
        (Align2::LEFT_BOTTOM, pointed, 12.0),
        (Align2::RIGHT_BOTTOM, Some(credits).filter(|text| !text.is_empty()), 11.0),
    ];
    for (corner, text, size) in notes {
        let Some(text) = text else { continue };
        let text = painter.layout(text, FontId::proportional(size), TEXT, window.width() / 2.0);
        let rect = corner.align_size_within_rect(text.size(), window);
        painter.rect_filled(rect.expand2(vec2(6.0, 2.0)), 4, Color32::from_black_alpha(140));
        painter.galley(rect.min, text, TEXT);
    }
}
