//! A flight from one view to another.
//!
//! Height and distance follow van Wijk and Nuij's "Smooth and efficient zooming and panning" (2003): the
//! camera climbs until both ends are in sight, and the picture flows at an even rate throughout.

use glam::{DQuat, DVec3, FloatExt};

use super::rig::{Rig, arc, ramp};

/// The paper's ρ: larger values climb higher.
const CLIMB: f64 = 1.3;

/// One end of a flight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub rig: Rig,
    /// Above the ground there. Positive.
    pub height_m: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Flight {
    ends: [Stop; 2],
    route: DVec3,
    turn_rad: f64,
    distance_m: f64,
    /// The paper's r₀ and r₁.
    phases: [f64; 2],
    duration_s: f64,
    elapsed_s: f64,
}

impl Flight {
    pub fn new(from: Stop, to: Stop, radius_m: f64) -> Self {
        const SHORTEST_S: f64 = 0.7;
        const LONGEST_S: f64 = 8.0;
        const SECONDS_AN_EFFORT: f64 = 0.33;
        let route = arc(from.rig.up(), to.rig.up());
        let ahead = (route * from.rig.frame).inverse() * to.rig.frame * DVec3::Y;
        let turn_rad = (-ahead.x).atan2(ahead.y);
        let [start_m, end_m] = [from.height_m, to.height_m];
        let route = route.to_scaled_axis();
        // A flight straight up or down is the limit of one that goes a very short way.
        let distance_m = (route.length() * radius_m).max(1e-6 * start_m.max(end_m));
        let reach_m = CLIMB * CLIMB * distance_m;
        let phases = [(start_m, 1.0), (end_m, -1.0)].map(|(height_m, side)| {
            let squares = end_m.powi(2) - start_m.powi(2) + side * reach_m.powi(2);
            -(squares / (2.0 * height_m * reach_m)).asinh()
        });
        let effort = effort(phases[1], route) - effort(phases[0], route) + turn_rad.abs() / 2.0;
        let duration_s = (SHORTEST_S + SECONDS_AN_EFFORT * effort).min(LONGEST_S);
        Self { ends: [from, to], route, turn_rad, distance_m, phases, duration_s, elapsed_s: 0.0 }
    }

    /// From 0 to 1, starting and ending gently.
    pub fn progress(&self) -> f64 {
        ramp([0.0, self.duration_s], self.elapsed_s)
    }

    /// The phase at which this part of the effort has been made.
    fn phase(&self, progress: f64) -> f64 {
        let [mut low, mut high] = self.phases;
        let goal = effort(low, self.route).lerp(effort(high, self.route), progress);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = low.midpoint(high);
            if effort(middle, self.route) < goal { low = middle } else { high = middle }
        }
        low
    }

    pub fn advance(&mut self, seconds: f64) -> Rig {
        /// This many times higher than an end, the camera begins to give up that end's tilt.
        const TILT_HEADROOM: f64 = 4.0;
        self.elapsed_s += seconds;
        let ([from, to], [first, _], progress) = (self.ends, self.phases, self.progress());
        if progress == 1.0 {
            return to.rig;
        }
        let phase = self.phase(progress);
        let height_m = from.height_m * first.cosh() / phase.cosh();
        let gone_m = from.height_m / (CLIMB * CLIMB) * (phase - first).sinh() / phase.cosh();
        let gone = gone_m / self.distance_m;
        let ground_m = |stop: Stop| stop.rig.from_centre_m - stop.height_m;
        let tilt_rad = |stop: Stop| {
            stop.rig.tilt_rad * (TILT_HEADROOM * stop.height_m / height_m).min(1.0).sqrt()
        };
        Rig {
            frame: DQuat::from_scaled_axis(self.route * gone)
                * from.rig.frame
                * DQuat::from_rotation_z(self.turn_rad * progress),
            from_centre_m: ground_m(from).lerp(ground_m(to), gone) + height_m,
            tilt_rad: tilt_rad(from).lerp(tilt_rad(to), progress),
        }
    }
}

/// What time is spent on. The paper's world is flat; on a ball the crossing at the top of a long flight
/// needs more of it, or the planet would spin past in a blur.
fn effort(phase: f64, route: DVec3) -> f64 {
    const EFFORT_A_RADIAN: f64 = 2.0;
    phase + EFFORT_A_RADIAN * route.length() * phase.tanh()
}
