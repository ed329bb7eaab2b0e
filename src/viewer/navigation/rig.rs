//! The camera's place and attitude, and the geometry of moving it.
//!
//! It is kept as a rotation and not as latitude, longitude and heading, so that the poles and the date
//! line are places like any other. It has no way to express roll, so the horizon stays level.

use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec2, DVec3};

use crate::{LatLng, Pose};

/// A camera that never rolls. An `aim` is a unit ray in its own axes: x right, y up, z backward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Rig {
    /// Into the planet's frame from one with x to the right, y level and ahead, and z up.
    pub frame: DQuat,
    pub from_centre_m: f64,
    /// 0 looks straight down, and π/2 is level.
    pub tilt_rad: f64,
}

impl Rig {
    pub fn new(pose: Pose, radius_m: f64) -> Self {
        Self {
            frame: Pose { pitch_deg: -90.0, roll_deg: 0.0, ..pose }.orientation(),
            from_centre_m: radius_m + pose.altitude_m,
            tilt_rad: (90.0 + pose.pitch_deg).to_radians(),
        }
    }

    pub fn pose(&self, radius_m: f64) -> Pose {
        let over = self.over();
        Pose::new(over.lat_deg, over.lng_deg, self.from_centre_m - radius_m)
            .facing(self.heading_rad().to_degrees(), self.tilt_rad.to_degrees() - 90.0)
    }

    pub fn up(&self) -> DVec3 {
        self.frame * DVec3::Z
    }

    pub fn over(&self) -> LatLng {
        LatLng::below(self.up())
    }

    pub fn position(&self) -> DVec3 {
        self.up() * self.from_centre_m
    }

    pub fn orientation(&self) -> DQuat {
        self.frame * DQuat::from_rotation_x(self.tilt_rad)
    }

    /// From −π to π.
    pub fn heading_rad(&self) -> f64 {
        let ahead = self.over().east_north_up().transpose() * (self.frame * DVec3::Y);
        ahead.x.atan2(ahead.y)
    }

    /// The aim in the axes of `frame`, where z is the sine of its elevation.
    pub fn levelled(&self, aim: DVec3) -> DVec3 {
        DQuat::from_rotation_x(self.tilt_rad) * aim
    }

    /// Swings the camera about the planet's centre.
    pub fn rotate(&mut self, rotation: DQuat) {
        self.frame = (rotation * self.frame).normalize();
    }

    /// Turns clockwise, as seen from above, about the vertical through a point.
    pub fn turn_about(&mut self, point: DVec3, angle_rad: f64) {
        self.rotate(DQuat::from_axis_angle(point.normalize(), -angle_rad));
    }

    /// Follows a great circle for these angles to the right and ahead.
    pub fn travel(&mut self, arc_rad: DVec2) {
        self.rotate(DQuat::from_scaled_axis(self.frame * arc_rad.perp().extend(0.0)));
    }

    /// Moves, at the same tilt, until `anchor` is at this distance along the aim. None if it cannot be.
    pub fn placed(mut self, anchor: DVec3, aim: DVec3, distance_m: f64) -> Option<Self> {
        let offset = self.levelled(aim) * distance_m;
        let anchor_up_m = (anchor.length_squared() - offset.truncate().length_squared()).sqrt();
        self.from_centre_m = anchor_up_m - offset.z;
        (self.from_centre_m > 0.0).then(|| {
            self.rotate(arc(self.frame * offset.with_z(anchor_up_m), anchor));
            self
        })
    }

    /// Moves, at the same altitude and tilt, until `anchor`, which is lower, lies along the aim. For an
    /// aim too high for that, it stops with the anchor on the horizon or `farthest_m` away.
    pub fn hold(&mut self, anchor: DVec3, aim: DVec3, farthest_m: f64) {
        let (ray, anchor_m) = (self.levelled(aim), anchor.length());
        let drop_m = self.from_centre_m - anchor_m;
        let horizon_squared = drop_m * (self.from_centre_m + anchor_m);
        let nearest_m = -ray.z * self.from_centre_m;
        let half_chord_m = (nearest_m.powi(2) - horizon_squared).sqrt();
        let distance_m = if nearest_m > 0.0 && half_chord_m >= 0.0 {
            horizon_squared / (nearest_m + half_chord_m)
        } else {
            horizon_squared.sqrt()
        };
        // The law of cosines in its half-angle form, which is exact for a step of a millimetre.
        let spread = distance_m.min(farthest_m).powi(2) - drop_m.powi(2);
        let arc_rad = 2.0 * (spread.max(0.0) / (4.0 * self.from_centre_m * anchor_m)).sqrt().asin();
        let local = (ray.truncate().normalize_or_zero() * arc_rad.sin()).extend(arc_rad.cos());
        self.rotate(arc(self.frame * local, anchor));
    }

    /// Turns about `anchor` until the heading is what it was, so that north stays where the user put it.
    /// Toward the poles this fades out, or they could not be crossed.
    pub fn keep_heading(&mut self, heading_rad: f64, anchor: DVec3) {
        const FADE_LAT_DEG: [f64; 2] = [78.0, 62.0];
        const FADE_LEVERAGE: [f64; 2] = [0.15, 0.4];
        const NEWTON_STEPS: usize = 4;
        let point = LatLng::below(anchor);
        // How much the heading changes for each radian of a turn about the anchor.
        let leverage = |over: LatLng| {
            point.lat_deg.to_radians().cos() * (point.lng_deg - over.lng_deg).to_radians().cos()
                / over.lat_deg.to_radians().cos()
        };
        let lat_deg = point.lat_deg.abs().max(self.over().lat_deg.abs());
        let weight = ramp(FADE_LAT_DEG, lat_deg) * ramp(FADE_LEVERAGE, leverage(self.over()));
        if weight == 0.0 {
            return;
        }
        let goal_rad = self.heading_rad() + weight * signed(heading_rad - self.heading_rad());
        for _ in 0..NEWTON_STEPS {
            let error_rad = signed(goal_rad - self.heading_rad());
            self.turn_about(anchor, error_rad / leverage(self.over()).max(FADE_LEVERAGE[0]));
        }
    }
}

/// The shortest rotation between two directions. glam's rounds to nothing a step of 20 cm on Earth.
pub(in crate::viewer) fn arc(from: DVec3, to: DVec3) -> DQuat {
    let normal = from.cross(to);
    // Between opposite directions the normal is rounding noise, and may point anywhere.
    let axis = normal.reject_from(from).try_normalize();
    let axis = axis.unwrap_or_else(|| from.normalize().any_orthonormal_vector());
    DQuat::from_axis_angle(axis, normal.length().atan2(from.dot(to)))
}

/// The same angle, from −π to π.
pub(super) fn signed(angle_rad: f64) -> f64 {
    (angle_rad + PI).rem_euclid(TAU) - PI
}

/// Eases from 0 at `start` to 1 at `end`.
pub(in crate::viewer) fn ramp([start, end]: [f64; 2], value: f64) -> f64 {
    let part = ((value - start) / (end - start)).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}
