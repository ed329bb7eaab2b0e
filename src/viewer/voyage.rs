//! A flight through space from one body to another.
//!
//! Each half is flown in the frame of the nearer body, so the flight follows both as they move. The
//! height over that body changes by the same factor each moment, which makes it shrink or grow evenly.

use glam::{DMat3, DQuat, DVec3, FloatExt};

use super::navigation::{arc, ramp};
use crate::{Camera, Planet, Time};

const DURATION_S: f64 = 8.0;
/// The part of each half in which the camera swings onto the line between the bodies.
const SWING: [f64; 2] = [0.1, 0.7];
/// The part of the whole in which it turns from the old body to the new.
const TURN: [f64; 2] = [0.33, 0.67];

/// A camera near a body, on ecliptic axes.
struct End {
    planet: Planet,
    offset: DVec3,
    orientation: DQuat,
}

pub(super) struct Voyage {
    ends: [End; 2],
    elapsed_s: f64,
}

impl End {
    fn new(planet: Planet, camera: Camera, time: Time) -> Self {
        let turn = DQuat::from_mat3(&planet.body().fixed_from_ecliptic(time)).inverse();
        Self { planet, offset: turn * camera.position, orientation: turn * camera.orientation }
    }

    /// The place and attitude so far along the way from this end to `middle`.
    fn along(&self, middle: DVec3, part: f64) -> (DVec3, DQuat) {
        const LOOK_BACK: [f64; 2] = [0.0, 0.45];
        const LOWEST_M: f64 = 100.0;
        let floor_m = self.planet.radius_m().min(self.offset.length() - LOWEST_M);
        let [near_m, far_m] =
            [self.offset, middle].map(|offset| (offset.length() - floor_m).max(LOWEST_M));
        let distance_m = floor_m + near_m.ln().lerp(far_m.ln(), part).exp();
        let partly =
            |turn: DQuat, span| DQuat::from_scaled_axis(turn.to_scaled_axis() * ramp(span, part));
        let swing = partly(arc(self.offset, middle), SWING);
        let look_back = partly(arc(self.orientation * DVec3::Z, self.offset), LOOK_BACK);
        (swing * self.offset.normalize() * distance_m, swing * look_back * self.orientation)
    }
}

impl Voyage {
    /// Each camera is in its own planet's frame.
    pub fn new(ends: [(Planet, Camera); 2], time: Time) -> Self {
        Self { ends: ends.map(|(planet, camera)| End::new(planet, camera, time)), elapsed_s: 0.0 }
    }

    pub fn is_over(&self) -> bool {
        self.elapsed_s >= DURATION_S
    }

    /// Returns the nearer body, and the camera's position and orientation in its frame.
    pub fn advance(&mut self, seconds: f64, time: Time) -> (&Planet, DVec3, DQuat) {
        self.elapsed_s += seconds;
        let progress = ramp([0.0, DURATION_S], self.elapsed_s);
        let [from, to] = &self.ends;
        let [start, end] = [from, to].map(|end| end.planet.body().orbit.position_m(time));
        let across = end - start;
        // The middle of the gap between them, since a moon may be nearer its planet than that is wide.
        let middle_m = (across.length() + from.planet.radius_m() - to.planet.radius_m()) / 2.0;
        let middle = across.normalize_or(DVec3::X) * middle_m;
        let leaving = from.along(middle, (2.0 * progress).min(1.0));
        let arriving = to.along(middle - across, (2.0 - 2.0 * progress).min(1.0));
        let orientation = leaving.1.slerp(arriving.1, ramp(TURN, progress));
        let (planet, offset) =
            if progress < 0.5 { (&from.planet, leaving.0) } else { (&to.planet, arriving.0) };
        let turn: DMat3 = planet.body().fixed_from_ecliptic(time);
        (planet, turn * offset, DQuat::from_mat3(&turn) * orientation)
    }
}

#[cfg(all(test, feature = "builtin-earth"))]
mod tests {
    use super::*;
    use crate::Pose;

    #[test]
    fn the_way_to_the_moon_is_unbroken_and_clear_of_both_bodies() {
        let (earth, time) = (Planet::earth().unwrap(), Time::default());
        let moon = earth.neighbour("Moon").unwrap();
        let (centre, turn) = earth.pose_of(&moon, time);
        let behind = crate::LatLng::below(-centre);
        let start =
            earth.camera(Pose::new(behind.lat_deg, behind.lng_deg, 500.0).facing(40.0, 10.0));
        let end = moon.camera(Pose::new(10.0, 170.0, 4e6));
        let mut voyage = Voyage::new([(earth.clone(), start), (moon.clone(), end)], time);
        let (mut last, mut attitude) = (start.position, start.orientation);
        while !voyage.is_over() {
            let (planet, mut position, mut orientation) = voyage.advance(1.0 / 240.0, time);
            assert!(position.length() > planet.radius_m() + 499.0);
            if planet.name() == "Moon" {
                (position, orientation) = (centre + turn * position, turn * orientation);
            }
            let nearest_m = position.length().min(position.distance(centre));
            assert!(position.distance(last) < 0.05 * nearest_m, "a leap at {} s", voyage.elapsed_s);
            assert!(orientation.angle_between(attitude) < 0.02, "a jerk at {} s", voyage.elapsed_s);
            (last, attitude) = (position, orientation);
        }
        assert!(last.distance(centre + turn * end.position) < 1.0);
        assert!(attitude.angle_between(turn * end.orientation) < 1e-6);
    }
}
