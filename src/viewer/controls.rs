//! Which button, key or touch means what.

use std::path::PathBuf;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2};
use glam::{DVec2, DVec3};

use super::clock::{Clock, Winding};
use super::inspector::BrushKind;
use super::navigation::{Gesture, Ground, Navigator, Steering};
use super::places::Place;
use crate::formats::scn::CameraSetting;

/// Something that the user asks for once, by key or in the panel.
#[derive(Clone, Debug)]
pub(super) enum Action {
    Home,
    NorthUp,
    TopDown,
    Visit(Place),
    /// A point, a name, or the path of a planet.
    GoTo(String),
    Seek(crate::labels::Found),
    ToggleLabels,
    SwitchLabels(String, bool),
    Open(PathBuf),
    PassHours(f64),
    Wind(Winding),
    /// To another body of the system.
    Travel(String),
    LookThrough(CameraSetting),
    Screenshot,
    CopyView,
    TogglePanel,
    ToggleFullScreen,
    /// Puts the brush down, or else leaves full screen.
    Escape,
    Quit,
    Reload,
    ToggleInspector,
    StartAddOn,
    Brush(Option<BrushKind>),
    /// Extends the brush's stroke to a place in the window.
    Paint(DVec2),
    EndStroke,
    DropStroke,
    Undo,
}

pub(super) const HELP: &[(&str, &str)] = &[
    ("Drag", "Move the ground"),
    ("Wheel, pinch, + -", "Zoom"),
    ("Right-drag", "Tilt and turn"),
    ("Ctrl-drag, arrows", "Look around"),
    ("Double-click", "Fly there"),
    ("W A S D", "Fly; Shift is faster"),
    ("Q E", "Down, up"),
    ("N, U", "North up, top down"),
    ("Home", "The whole planet"),
    ("[ ]", "Earlier, later"),
    ("Space", "Run or stop time"),
    ("R, T, B", "Slower, faster, back"),
    ("L", "Labels"),
    ("P", "Screenshot"),
    ("C", "Copy as a command"),
    ("F", "Full screen"),
    ("H", "Hide the panel"),
    ("I", "Inspector"),
    ("1 2 3 4", "Its brushes"),
    ("Ctrl+Z", "Undo a stroke"),
];

const ZOOM_A_NOTCH: f64 = 1.35;
/// Of smooth scrolling.
const POINTS_A_NOTCH: f64 = 50.0;
/// For two fingers.
const ORBIT_RAD_A_POINT: f64 = 0.004;

pub(super) fn point(position: Pos2) -> DVec2 {
    DVec2::new(position.x.into(), position.y.into())
}

/// Whether a place in the window shows the planet, and not a part of the panel.
pub(super) fn is_on_planet(context: &egui::Context, position: Pos2) -> bool {
    context.layer_id_at(position).is_none_or(|layer| layer.order == egui::Order::Background)
}

#[derive(Default)]
pub(super) struct Controls {
    /// A plain drag paints, and the middle button moves the ground in its place.
    pub has_brush: bool,
    is_painting: bool,
    /// The button that is dragging.
    held: Option<PointerButton>,
    /// The last press that might be the first of a double click, and its time in seconds.
    click: Option<(PointerButton, Pos2, f64)>,
    /// By their place on the keyboard, so that W A S D is a cross in every layout.
    keys_down: Vec<Key>,
}

impl Controls {
    /// Passes a frame's input to the navigator, and returns what else it asks for.
    ///
    /// It takes the events one by one, because on a slow adapter a whole gesture can fall in one frame.
    pub fn read(
        &mut self,
        context: &egui::Context,
        navigator: &mut Navigator,
        ground: &impl Ground,
        actions: &mut Vec<Action>,
    ) -> Steering {
        let input = context.input(Clone::clone);
        let is_typing = context.text_edit_focused();
        let middle = navigator.window / 2.0;
        let hover = input.pointer.latest_pos();
        let pointed = hover.map_or(Some(middle), |at| is_on_planet(context, at).then(|| point(at)));
        let fingers = input.multi_touch().filter(|touch| is_on_planet(context, touch.start_pos));
        if let Some(touch) = fingers {
            // The first finger had been standing in for the mouse.
            (self.held, self.click) = (None, None);
            self.is_painting = false;
            actions.push(Action::DropStroke);
            navigator.release();
            let slide = point(touch.translation_delta.to_pos2()) * ORBIT_RAD_A_POINT;
            let angles_rad = DVec2::new(slide.x - f64::from(touch.rotation_delta), -slide.y);
            navigator.orbit(point(touch.center_pos), angles_rad, ground);
            navigator.zoom(point(touch.center_pos), touch.zoom_delta.into(), ground);
        }
        let mut tapped = Vec::new();
        for event in &input.raw.events {
            match (event, pointed) {
                (&Event::PointerButton { pos, button, pressed: true, modifiers }, _)
                    if fingers.is_none() && is_on_planet(context, pos) =>
                {
                    if self.has_brush && button == PointerButton::Primary && modifiers.is_none() {
                        self.is_painting = true;
                        actions.push(Action::Paint(point(pos)));
                    } else if self.is_double_click(button, pos, input.time) {
                        let factor = if button == PointerButton::Primary { 3.0 } else { 1.0 / 3.0 };
                        navigator.fly_toward(point(pos), factor, ground);
                    } else if let Some(gesture) = gesture(button, modifiers, self.has_brush) {
                        self.held = Some(button);
                        navigator.press(gesture, point(pos), ground);
                    }
                }
                (&Event::PointerButton { button, pressed: false, .. }, _)
                    if self.held == Some(button) =>
                {
                    self.held = None;
                    navigator.release();
                }
                (
                    Event::PointerButton { button: PointerButton::Primary, pressed: false, .. },
                    _,
                ) if self.is_painting => {
                    self.is_painting = false;
                    actions.push(Action::EndStroke);
                }
                (&Event::PointerMoved(position), _) if self.is_painting => {
                    actions.push(Action::Paint(point(position)))
                }
                (&Event::PointerMoved(position), _) => {
                    const CLICK_SLIP_POINTS: f32 = 6.0;
                    if self.held.is_some() {
                        self.click.take_if(|(_, at, _)| at.distance(position) > CLICK_SLIP_POINTS);
                        navigator.drag_to(point(position), ground);
                    }
                }
                (&Event::MouseWheel { unit, delta, modifiers, .. }, Some(pointer)) => {
                    scroll(navigator, pointer, unit, point(delta.to_pos2()), modifiers, ground);
                }
                (&Event::Zoom(factor), Some(at)) => navigator.zoom(at, factor.into(), ground),
                (&Event::Rotate(angle_rad), Some(pointer)) => {
                    navigator.orbit(pointer, DVec2::new(-f64::from(angle_rad), 0.0), ground);
                }
                (&Event::Key { key, physical_key, pressed, repeat, modifiers }, _) => {
                    let place = physical_key.unwrap_or(key);
                    self.keys_down.retain(|&down| down != place);
                    if !pressed || is_typing {
                        continue;
                    }
                    match key {
                        Key::Q if modifiers.command => actions.push(Action::Quit),
                        Key::Z if modifiers.command => actions.push(Action::Undo),
                        _ if modifiers.command => continue,
                        Key::Plus | Key::Equals => navigator.zoom(middle, ZOOM_A_NOTCH, ground),
                        Key::Minus => navigator.zoom(middle, ZOOM_A_NOTCH.recip(), ground),
                        Key::OpenBracket => actions.push(Action::PassHours(-0.25)),
                        Key::CloseBracket => actions.push(Action::PassHours(0.25)),
                        _ => actions.extend(shortcut(key).filter(|_| !repeat)),
                    }
                    self.keys_down.push(place);
                    tapped.push(place);
                }
                (Event::Copy, _) if !is_typing => actions.push(Action::CopyView),
                (Event::Paste(text), _) if !is_typing => actions.push(Action::GoTo(text.clone())),
                (Event::WindowFocused(false), _) => {
                    *self = Self { has_brush: self.has_brush, ..Self::default() };
                    actions.push(Action::DropStroke);
                    navigator.release();
                }
                _ => {}
            }
        }
        let dropped = input.raw.dropped_files.last();
        actions.extend(dropped.map(|file| Action::Open(file.path().to_owned())));
        if self.held.is_some() {
            context.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        tapped.extend(&self.keys_down);
        steering(&tapped, input.modifiers)
    }

    fn is_double_click(&mut self, button: PointerButton, position: Pos2, now_s: f64) -> bool {
        const WITHIN_S: f64 = 0.5;
        /// Wide enough for a finger.
        const WITHIN_POINTS: f32 = 16.0;
        let is_double = self.click.is_some_and(|(first, at, then_s)| {
            first == button && at.distance(position) < WITHIN_POINTS && now_s - then_s < WITHIN_S
        });
        self.click = (!is_double).then_some((button, position, now_s));
        is_double
    }
}

fn gesture(button: PointerButton, modifiers: Modifiers, has_brush: bool) -> Option<Gesture> {
    match button {
        PointerButton::Middle if has_brush => Some(Gesture::Grab),
        PointerButton::Primary if modifiers.ctrl || modifiers.command => Some(Gesture::Look),
        PointerButton::Primary if modifiers.shift => Some(Gesture::Orbit),
        PointerButton::Primary => Some(Gesture::Grab),
        PointerButton::Secondary | PointerButton::Middle => Some(Gesture::Orbit),
        PointerButton::Extra1 | PointerButton::Extra2 => None,
    }
}

fn scroll(
    navigator: &mut Navigator,
    pointer: DVec2,
    unit: MouseWheelUnit,
    delta: DVec2,
    modifiers: Modifiers,
    ground: &impl Ground,
) {
    let is_smooth = unit == MouseWheelUnit::Point;
    let points = delta * if is_smooth { 1.0 } else { POINTS_A_NOTCH };
    // Only macOS reports a trackpad's pinch. Elsewhere two fingers must be able to zoom.
    let has_pinch = cfg!(target_os = "macos") && is_smooth;
    if !modifiers.ctrl && (has_pinch || modifiers.shift || points.x.abs() > points.y.abs()) {
        navigator.orbit(pointer, points * DVec2::new(1.0, -1.0) * ORBIT_RAD_A_POINT, ground);
    } else {
        navigator.zoom(
            pointer,
            ZOOM_A_NOTCH.powf((points.y / POINTS_A_NOTCH).clamp(-20.0, 20.0)),
            ground,
        );
    }
}

fn shortcut(key: Key) -> Option<Action> {
    Some(match key {
        Key::Home => Action::Home,
        Key::Space => Action::Wind(Winding::Toggle),
        Key::R => Action::Wind(Winding::Times(Clock::STEP.recip())),
        Key::T => Action::Wind(Winding::Times(Clock::STEP)),
        Key::B => Action::Wind(Winding::Reverse),
        Key::N => Action::NorthUp,
        Key::U => Action::TopDown,
        Key::P | Key::F12 => Action::Screenshot,
        Key::C => Action::CopyView,
        Key::L => Action::ToggleLabels,
        Key::H => Action::TogglePanel,
        Key::F | Key::F11 => Action::ToggleFullScreen,
        Key::Escape => Action::Escape,
        Key::F5 => Action::Reload,
        Key::I => Action::ToggleInspector,
        Key::Num1 => Action::Brush(Some(BrushKind::Set)),
        Key::Num2 => Action::Brush(Some(BrushKind::Raise)),
        Key::Num3 => Action::Brush(Some(BrushKind::Smooth)),
        Key::Num4 => Action::Brush(Some(BrushKind::Erase)),
        _ => return None,
    })
}

fn steering(keys: &[Key], modifiers: Modifiers) -> Steering {
    const HURRY: f64 = 4.0;
    let axis = |less, more| f64::from(keys.contains(&more)) - f64::from(keys.contains(&less));
    let travel = DVec3::new(axis(Key::A, Key::D), axis(Key::S, Key::W), axis(Key::Q, Key::E));
    Steering {
        travel: travel.normalize_or_zero() * if modifiers.shift { HURRY } else { 1.0 },
        look: DVec2::new(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowDown, Key::ArrowUp)),
    }
}
