//! How the camera answers the user: gestures in, a [`Rig`] out. It knows no window and no GPU.
//!
//! Places in the window are in points, from its top left corner, whatever the display's scale.

mod drag;
mod flight;
mod rig;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use drag::Drag;
pub(super) use drag::Gesture;
use flight::{Flight, Stop};
use glam::{DQuat, DVec2, DVec3};
pub(super) use rig::{Rig, arc, ramp};

use crate::{Camera, LatLng, Lens, Pose};

/// The camera is kept this far above the ground.
pub(super) const CLEARANCE_M: f64 = 1.5;
/// In planet radii: a little beyond the Moon, for Earth.
const FARTHEST_RADII: f64 = 80.0;

/// The ground as it was last drawn.
pub(super) trait Ground {
    /// How far away it is at a place in the window, or None for the sky.
    fn distance_m(&self, pointer: DVec2) -> Option<f64>;
    fn height_m(&self, point: LatLng) -> f64;
}

/// What the held keys ask for. 1 is the usual speed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Steering {
    /// Right, ahead and up.
    pub travel: DVec3,
    /// Right and up.
    pub look: DVec2,
}

/// A point of the ground, and the ray on which it is to stay.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    position: DVec3,
    aim: DVec3,
}

#[derive(Debug)]
pub(super) struct Navigator {
    pub rig: Rig,
    pub window: DVec2,
    pub fov_deg: f64,
    /// Left over from a scenario or a voyage. It fades once the user moves the camera.
    roll_deg: f64,
    radius_m: f64,
    drag: Option<Drag>,
    /// Radians a second over the planet, to the right and ahead, left over from a drag.
    coast: DVec2,
    /// The logarithm of the magnification that is yet to come, and toward what.
    zoom: Option<(f64, Option<Anchor>)>,
    /// The keys' steering, smoothed.
    steering: Steering,
    flight: Option<Flight>,
    /// The distance from the centre to which the camera returns if ground that lifted it sinks again,
    /// as coarse ground does when a valley's tiles arrive.
    rest_m: Option<f64>,
}

impl Navigator {
    pub fn new(pose: Pose, fov_deg: f64, radius_m: f64) -> Self {
        let mut rig = Rig::new(pose, radius_m);
        rig.from_centre_m = rig.from_centre_m.max(CLEARANCE_M);
        Self {
            rig,
            window: DVec2::ONE,
            fov_deg,
            roll_deg: pose.roll_deg,
            radius_m,
            drag: None,
            coast: DVec2::ZERO,
            zoom: None,
            steering: Steering::default(),
            flight: None,
            rest_m: None,
        }
    }

    pub fn pose(&self) -> Pose {
        Pose { roll_deg: self.roll_deg, ..self.rig.pose(self.radius_m) }
    }

    pub fn set_pose(&mut self, pose: Pose) {
        (self.rig, self.roll_deg, self.rest_m) =
            (Rig::new(pose, self.radius_m), pose.roll_deg, None);
    }

    /// The same, and drops all that was moving the camera.
    pub fn place(&mut self, pose: Pose) {
        *self = Self { window: self.window, ..Self::new(pose, self.fov_deg, self.radius_m) };
    }

    pub fn camera(&self) -> Camera {
        let roll = DQuat::from_rotation_z(-self.roll_deg.to_radians());
        let mut camera = Camera::new(self.rig.position(), self.rig.orientation() * roll);
        camera.lens = Lens::Centred { vertical_fov_deg: self.fov_deg };
        camera
    }

    /// Whether the camera will move with no more input.
    pub fn is_moving(&self) -> bool {
        self.coast != DVec2::ZERO
            || self.zoom.is_some()
            || self.flight.is_some()
            || self.steering != Steering::default()
    }

    /// How far on a flight is, from 0 to 1.
    pub fn flight_progress(&self) -> Option<f64> {
        self.flight.as_ref().map(Flight::progress)
    }

    /// Magnifies the ground under the pointer by a factor, over the next few frames.
    pub fn zoom(&mut self, pointer: DVec2, factor: f64, ground: &impl Ground) {
        let pending = self.zoom.map_or(0.0, |(pending, _)| pending);
        self.stop();
        self.zoom = Some((pending + factor.ln(), self.anchor(pointer, ground)));
    }

    /// Flies to a pose over ground of about this height.
    pub fn fly_to(&mut self, pose: Pose, ground_m: f64, ground: &impl Ground) {
        self.fly(Rig::new(pose, self.radius_m), self.radius_m + ground_m, ground);
    }

    /// Flies until the ground under the pointer is in the middle, and magnified by a factor.
    pub fn fly_toward(&mut self, pointer: DVec2, factor: f64, ground: &impl Ground) {
        let Some(Anchor { position, .. }) = self.anchor(pointer, ground) else { return };
        let distance_m = (self.distance_m(position) / factor).min(FARTHEST_RADII * self.radius_m);
        let upright = Rig { tilt_rad: 0.0, ..self.rig };
        // Seen from level or from below, the point would end up under the camera's feet or over its head.
        let looking_down = Rig { tilt_rad: self.rig.tilt_rad.min(0.47 * PI), ..self.rig };
        let place = |rig: Rig| rig.placed(position, DVec3::NEG_Z, distance_m);
        if let Some(mut rig) = place(looking_down).or_else(|| place(upright)) {
            rig.keep_heading(self.rig.heading_rad(), position);
            self.fly(rig, position.length(), ground);
        }
    }

    /// Swings round the middle of the picture until north is ahead or, with `top_down`, until the
    /// camera looks straight down.
    pub fn straighten(&mut self, top_down: bool, ground: &impl Ground) {
        let pivot = self.anchor(self.window / 2.0, ground).map(|anchor| anchor.position);
        let over = pivot.map_or(self.rig.over(), LatLng::below);
        let mut rig = self.rig;
        if top_down {
            rig.tilt_rad = 0.0;
        } else {
            let pose = Pose { over, heading_deg: 0.0, ..self.pose() };
            rig.frame = Rig::new(pose, self.radius_m).frame;
        }
        let placed =
            pivot.and_then(|pivot| rig.placed(pivot, DVec3::NEG_Z, self.distance_m(pivot)));
        self.fly(placed.unwrap_or(rig), self.radius_m + ground.height_m(over), ground);
    }

    fn fly(&mut self, rig: Rig, ground_from_centre_m: f64, ground: &impl Ground) {
        self.stop();
        self.drag = None;
        let from = Stop { rig: self.rig, height_m: self.clearance_m(ground) };
        let height_m = (rig.from_centre_m - ground_from_centre_m).max(CLEARANCE_M);
        self.flight = Some(Flight::new(from, Stop { rig, height_m }, self.radius_m));
    }

    /// Lets time pass.
    pub fn advance(&mut self, seconds: f64, steering: Steering, ground: &impl Ground) {
        const LEVELLING_DEG_S: f64 = 240.0;
        if self.is_moving() || self.is_dragging() {
            let most_deg = LEVELLING_DEG_S * seconds;
            self.roll_deg -= self.roll_deg.clamp(-most_deg, most_deg);
        }
        if let Some(flight) = &mut self.flight {
            (self.rig, self.rest_m) = (flight.advance(seconds), None);
            self.flight.take_if(|flight| flight.progress() == 1.0);
        }
        self.steer(seconds, steering, ground);
        self.advance_zoom(seconds, ground);
        self.advance_drag(seconds, ground);
    }

    /// Puts the camera as near to where it was sent as ground of this height allows.
    pub fn stand_on(&mut self, ground_m: f64) {
        let lowest_m = self.radius_m + ground_m + CLEARANCE_M;
        let wanted_m = self.rest_m.unwrap_or(self.rig.from_centre_m);
        self.rest_m = (wanted_m < lowest_m).then_some(wanted_m);
        // Detail depends on the camera's height, so chasing the last millimetre might never end.
        if self.rest_m.is_none() || (self.rig.from_centre_m - lowest_m).abs() > 1e-3 {
            self.rig.from_centre_m = wanted_m.max(lowest_m);
        }
    }

    fn stop(&mut self) {
        (self.coast, self.zoom, self.flight, self.rest_m) = (DVec2::ZERO, None, None, None);
    }

    fn steer(&mut self, seconds: f64, wanted: Steering, ground: &impl Ground) {
        const RESPONSE_S: f64 = 0.12;
        /// The speed is the height above the ground each second, but no slower than a run.
        const SLOWEST_M_S: f64 = 5.0;
        const FIELDS_OF_VIEW_A_SECOND: f64 = 1.2;
        let Steering { travel, look } = self.steering;
        if wanted != Steering::default() {
            self.stop();
        } else if travel.length().max(look.length()) < 0.01 {
            self.steering = wanted;
            return;
        }
        let gain = approach(seconds, RESPONSE_S);
        let (travel, look) = (travel.lerp(wanted.travel, gain), look.lerp(wanted.look, gain));
        (self.steering, self.rest_m) = (Steering { travel, look }, None);
        let speed_m_s = self.clearance_m(ground).max(SLOWEST_M_S);
        self.glide(travel.truncate() * seconds * speed_m_s.min(self.radius_m) / self.radius_m);
        self.climb(speed_m_s * (travel.z * seconds).exp_m1());
        self.look(look * seconds * FIELDS_OF_VIEW_A_SECOND * self.fov_deg.to_radians());
    }

    fn advance_zoom(&mut self, seconds: f64, ground: &impl Ground) {
        const RESPONSE_S: f64 = 0.11;
        /// Small steps, so that the path does not depend on the frame rate.
        const LONGEST_STEP: f64 = 0.05;
        let Some((pending, anchor)) = self.zoom else { return };
        let is_last = pending.abs() < 2e-3;
        let amount = if is_last { pending } else { pending * approach(seconds, RESPONSE_S) };
        self.zoom = (!is_last).then_some((pending - amount, anchor));
        self.rest_m = None;
        let steps = (amount.abs() / LONGEST_STEP).ceil().min(400.0);
        for _ in 0..steps as usize {
            self.zoom_step((-amount / steps).exp(), anchor, ground);
        }
    }

    /// Multiplies the distance to the anchor by `scale`.
    fn zoom_step(&mut self, scale: f64, anchor: Option<Anchor>, ground: &impl Ground) {
        /// In radii from the centre. Going out between these, the planet comes back to the middle.
        const RECENTRE: [f64; 2] = [2.5, 1.02];
        let before = self.rig;
        let is_leaving = scale > 1.0 && before.from_centre_m > 1.5 * self.radius_m;
        let place = |rig: Rig| {
            let Anchor { position, aim } = anchor.filter(|_| !is_leaving)?;
            let distance_m = before.position().distance(position);
            // Once the anchor has left its ray, as when the ground lifts the camera, it must not snap back.
            let ray = (position - before.position()) / distance_m;
            let aim = if scale > 1.0 { aim } else { before.orientation().inverse() * ray };
            let mut rig = rig.placed(position, aim, (distance_m * scale).max(CLEARANCE_M))?;
            rig.keep_heading(before.heading_rad(), position);
            let rises = rig.from_centre_m > before.from_centre_m;
            (scale < 1.0 || rises).then_some(rig)
        };
        match place(before) {
            Some(rig) if scale < 1.0 && self.is_grounded(&rig, ground) => return,
            Some(rig) => self.rig = rig,
            None => {
                self.zoom.iter_mut().for_each(|(_, anchor)| *anchor = None);
                self.climb(self.clearance_m(ground) * (scale - 1.0));
            }
        }
        let allowance =
            |rig: Rig| self.horizon_rad(&rig) * ramp(RECENTRE, rig.from_centre_m / self.radius_m);
        if scale > 1.0 {
            let tilt_rad = before.tilt_rad * (allowance(self.rig) / allowance(before).max(1e-9));
            let tilt_rad = tilt_rad.min(before.tilt_rad).max(before.tilt_rad / scale.powi(4));
            let held = place(Rig { tilt_rad, ..before });
            self.rig = held.unwrap_or(Rig { tilt_rad, ..self.rig });
        }
    }

    /// Travels by these angles to the right and ahead, with the heading kept.
    fn glide(&mut self, arc_rad: DVec2) {
        if arc_rad != DVec2::ZERO {
            let heading_rad = self.rig.heading_rad();
            self.rig.travel(arc_rad);
            self.rig.keep_heading(heading_rad, self.rig.up());
        }
    }

    fn climb(&mut self, rise_m: f64) {
        let highest_m = self.rig.from_centre_m.max(FARTHEST_RADII * self.radius_m);
        self.rig.from_centre_m = (self.rig.from_centre_m + rise_m).clamp(CLEARANCE_M, highest_m);
    }

    /// Turns the head to the right and up.
    fn look(&mut self, angles_rad: DVec2) {
        self.rig.frame *= DQuat::from_rotation_z(-angles_rad.x);
        self.rig.tilt_rad = (self.rig.tilt_rad + angles_rad.y).clamp(0.0, PI);
    }

    fn focal_length(&self) -> f64 {
        self.window.y / 2.0 / (self.fov_deg.to_radians() / 2.0).tan()
    }

    fn aim(&self, pointer: DVec2) -> DVec3 {
        let offset = pointer - self.window / 2.0;
        DVec3::new(offset.x, -offset.y, -self.focal_length()).normalize()
    }

    fn anchor(&self, pointer: DVec2, ground: &impl Ground) -> Option<Anchor> {
        let roll = DQuat::from_rotation_z(-self.roll_deg.to_radians());
        let (aim, distance_m) = (roll * self.aim(pointer), ground.distance_m(pointer)?);
        let position = self.rig.position() + self.rig.orientation() * aim * distance_m;
        (distance_m > 0.0).then_some(Anchor { position, aim })
    }

    fn distance_m(&self, position: DVec3) -> f64 {
        self.rig.position().distance(position)
    }

    fn clearance_m(&self, ground: &impl Ground) -> f64 {
        (self.rig.from_centre_m - self.radius_m - ground.height_m(self.rig.over())).max(CLEARANCE_M)
    }

    fn is_grounded(&self, rig: &Rig, ground: &impl Ground) -> bool {
        rig.from_centre_m - self.radius_m - ground.height_m(rig.over()) < CLEARANCE_M
    }

    /// The tilt that looks at the horizon.
    fn horizon_rad(&self, rig: &Rig) -> f64 {
        (self.radius_m / rig.from_centre_m).min(1.0).asin()
    }
}

/// The part of a gap that closes in this time, if it closes exponentially.
fn approach(seconds: f64, time_constant_s: f64) -> f64 {
    -(-seconds / time_constant_s).exp_m1()
}
