//! What a held pointer does to the camera, and the coasting that follows.

use glam::{DVec2, DVec3};

use super::{Anchor, CLEARANCE_M, Ground, Navigator, Rig, approach};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Gesture {
    /// The ground follows the pointer.
    Grab,
    /// The camera tilts and turns about the ground that was under the pointer.
    Orbit,
    /// The camera turns on the spot.
    Look,
}

#[derive(Clone, Copy, Debug)]
enum Grip {
    /// Ground that is well below: the camera keeps its altitude.
    Below {
        anchor: DVec3,
        farthest_m: f64,
    },
    /// Ground that is about level or higher, where keeping the altitude would throw the camera for miles
    /// with each pixel. It keeps its distance instead.
    Ahead {
        anchor: DVec3,
        distance_m: f64,
    },
    /// Space beside the planet, which spins it.
    Space,
    Orbit(Option<Anchor>),
    Look,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Drag {
    grip: Grip,
    pointer: DVec2,
    has_moved: bool,
    is_released: bool,
    /// Straight up from the camera, as of the last frame.
    last_up: DVec3,
    /// As `Navigator::coast`.
    velocity: DVec2,
}

/// Above this altitude, in radii, the planet is a ball to spin and no longer a landscape.
const SPACE_RADII: f64 = 0.25;

impl Navigator {
    pub fn press(&mut self, gesture: Gesture, pointer: DVec2, ground: &impl Ground) {
        /// The sine of 3°.
        const SHALLOWEST_GRAB: f64 = 0.052;
        /// How many times farther off than it was a grabbed point may be pushed.
        const LONGEST_PUSH: f64 = 12.0;
        self.stop();
        let grip = match (gesture, self.anchor(pointer, ground)) {
            (Gesture::Grab, Some(Anchor { position: anchor, aim })) => {
                let distance_m = self.distance_m(anchor);
                if self.rig.levelled(aim).z < -SHALLOWEST_GRAB {
                    Grip::Below { anchor, farthest_m: LONGEST_PUSH * distance_m }
                } else {
                    Grip::Ahead { anchor, distance_m }
                }
            }
            (Gesture::Grab, None) if self.is_in_space() => Grip::Space,
            (Gesture::Grab, None) | (Gesture::Look, _) => Grip::Look,
            (Gesture::Orbit, _) => Grip::Orbit(self.pivot(pointer, ground)),
        };
        self.drag = Some(Drag {
            grip,
            pointer,
            has_moved: false,
            is_released: false,
            last_up: self.rig.up(),
            velocity: DVec2::ZERO,
        });
    }

    pub fn drag_to(&mut self, pointer: DVec2, ground: &impl Ground) {
        /// For a drag across the window's height.
        const ORBIT_RAD: f64 = 2.6;
        let is_moved = |drag: &&mut Drag| !drag.is_released && drag.pointer != pointer;
        let Some(drag) = self.drag.as_mut().filter(is_moved) else { return };
        let step =
            (pointer - std::mem::replace(&mut drag.pointer, pointer)) * DVec2::new(1.0, -1.0);
        drag.has_moved = true;
        let grip = drag.grip;
        self.rest_m = None;
        match grip {
            Grip::Below { .. } | Grip::Ahead { .. } => self.follow(grip, pointer),
            Grip::Space => {
                let altitude_radii = self.rig.from_centre_m / self.radius_m - 1.0;
                self.glide(-step / self.focal_length() * altitude_radii.min(4.0));
            }
            Grip::Orbit(pivot) => self.swing(pivot, step * ORBIT_RAD / self.window.y, ground),
            Grip::Look => self.look(-step / self.focal_length()),
        }
    }

    /// Lets go. The ground coasts on if it was moving.
    pub fn release(&mut self) {
        self.drag.iter_mut().for_each(|drag| drag.is_released = true);
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some_and(|drag| drag.has_moved)
    }

    /// Turns clockwise, and tilts toward the horizon, about the ground under the pointer.
    pub fn orbit(&mut self, pointer: DVec2, angles_rad: DVec2, ground: &impl Ground) {
        (self.flight, self.rest_m) = (None, None);
        self.swing(self.pivot(pointer, ground), angles_rad, ground);
    }

    pub(super) fn advance_drag(&mut self, seconds: f64, ground: &impl Ground) {
        /// A pointer that rests a few times this long before it lets go leaves the ground still.
        const MEMORY_S: f64 = 0.04;
        const COAST_S: f64 = 0.35;
        /// In points a second, for ground straight below.
        const SLOWEST_THROW: f64 = 120.0;
        const SLOWEST_COAST: f64 = 4.0;
        const FASTEST_THROW: f64 = 8000.0;
        let point_rad = self.clearance_m(ground) / self.radius_m / self.focal_length();
        if self.coast != DVec2::ZERO {
            let spent = approach(seconds, COAST_S);
            self.glide(self.coast * COAST_S * spent);
            self.coast *= 1.0 - spent;
            self.rest_m = None;
            if self.coast.length() < SLOWEST_COAST * point_rad {
                self.coast = DVec2::ZERO;
            }
        }
        let Some(mut drag) = self.drag.take() else { return };
        if seconds > 0.0 {
            let moved = (self.rig.frame.inverse() * (self.rig.up() - drag.last_up)).truncate();
            drag.velocity = drag.velocity.lerp(moved / seconds, approach(seconds, MEMORY_S));
            drag.last_up = self.rig.up();
        }
        if !drag.is_released {
            self.drag = Some(drag);
        } else if matches!(drag.grip, Grip::Below { .. } | Grip::Space)
            && drag.velocity.length() > SLOWEST_THROW * point_rad
        {
            self.coast = drag.velocity.clamp_length_max(FASTEST_THROW * point_rad);
        }
    }

    fn follow(&mut self, grip: Grip, pointer: DVec2) {
        let (aim, heading_rad) = (self.aim(pointer), self.rig.heading_rad());
        match grip {
            Grip::Below { anchor, farthest_m } if self.rig.from_centre_m > anchor.length() => {
                self.rig.hold(anchor, aim, farthest_m);
                self.rig.keep_heading(heading_rad, anchor);
            }
            Grip::Ahead { anchor, distance_m } => {
                self.rig = self.rig.placed(anchor, aim, distance_m).unwrap_or(self.rig);
                self.rig.keep_heading(heading_rad, anchor);
            }
            _ => {}
        }
    }

    fn is_in_space(&self) -> bool {
        self.rig.from_centre_m > (1.0 + SPACE_RADII) * self.radius_m
    }

    fn pivot(&self, pointer: DVec2, ground: &impl Ground) -> Option<Anchor> {
        let pointed = self.anchor(pointer, ground).filter(|_| !self.is_in_space());
        pointed.or_else(|| self.anchor(self.window / 2.0, ground))
    }

    fn swing(&mut self, pivot: Option<Anchor>, angles_rad: DVec2, ground: &impl Ground) {
        const LONGEST_STEP_RAD: f64 = 0.005;
        let Some(Anchor { position, .. }) = pivot else { return self.look(angles_rad) };
        self.rig.turn_about(position, angles_rad.x);
        let distance_m = self.distance_m(position).max(CLEARANCE_M);
        // From afar, a little tilt at the camera is a long swing about the pivot.
        let tilt_rad = angles_rad.y * self.radius_m / (self.radius_m + distance_m);
        let steps = (tilt_rad.abs() / LONGEST_STEP_RAD).ceil();
        for _ in 0..steps as usize {
            let before = self.rig;
            let aim = before.orientation().inverse() * (position - before.position()).normalize();
            let tilted = Rig { tilt_rad: (before.tilt_rad + tilt_rad / steps).max(0.0), ..before };
            let keeps_pivot_in_sight = |rig: &Rig| {
                tilt_rad < 0.0
                    || rig.from_centre_m > position.length().hypot(distance_m)
                        && !self.is_grounded(rig, ground)
            };
            // Where the camera can sink no further it raises its eyes, while the horizon stays in view.
            let highest_rad = self.horizon_rad(&before) + 0.35 * self.fov_deg.to_radians();
            let raised = tilted.tilt_rad < highest_rad && !self.is_in_space() || tilt_rad < 0.0;
            self.rig = tilted
                .placed(position, aim, distance_m)
                .filter(keeps_pivot_in_sight)
                .unwrap_or(if raised { tilted } else { before });
        }
    }
}
