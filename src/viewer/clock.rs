//! Time that runs at any rate, forward or back.

use crate::{Time, View};

const SECONDS_PER_DAY: f64 = 86_400.0;

#[derive(Debug)]
pub(super) struct Clock {
    /// Seconds for each real second, while it runs.
    pub rate: f64,
    pub is_running: bool,
    /// When it was last read, in real seconds. None while it stands.
    last_s: Option<f64>,
}

/// What the user can do to the clock.
#[derive(Clone, Copy, Debug)]
pub(super) enum Winding {
    Toggle,
    Reverse,
    /// Multiplies the rate.
    Times(f64),
    Rate(f64),
}

impl Default for Clock {
    fn default() -> Self {
        Self { rate: 1.0, is_running: false, last_s: None }
    }
}

impl Clock {
    /// From a thousandth of real time to three years a second.
    pub const SPEEDS: [f64; 2] = [1e-3, 1e8];
    pub const STEP: f64 = 10.0;

    /// Every change of rate also starts it.
    pub fn wind(&mut self, winding: Winding) {
        let rate = match winding {
            Winding::Toggle => return self.is_running = !self.is_running,
            Winding::Reverse => -self.rate,
            Winding::Times(factor) => self.rate * factor,
            Winding::Rate(rate) => rate,
        };
        let [slowest, fastest] = Self::SPEEDS;
        self.is_running = rate.abs() > 0.0;
        if self.is_running {
            self.rate = rate.abs().clamp(slowest, fastest).copysign(rate);
        }
    }

    /// Moves the view's time on to match `now_s`, unless the clock is held. It stops at the end of time.
    pub fn advance(&mut self, view: &mut View, now_s: f64, is_held: bool) {
        let is_going = self.is_running && !is_held;
        let before_s = std::mem::replace(&mut self.last_s, is_going.then_some(now_s));
        let Some(before_s) = before_s.filter(|_| is_going) else { return };
        let days = self.rate * (now_s - before_s) / SECONDS_PER_DAY;
        match Time::from_mjd(view.time.mjd() + days).checked() {
            Ok(later) => (view.time, view.sun) = (later, None),
            Err(_) => self.is_running = false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Camera, Pose};

    #[test]
    fn only_running_seconds_count_and_they_count_either_way() {
        let mut view =
            View::new(Camera::new(glam::DVec3::X, Pose::default().orientation()), [1, 1]);
        let (mut clock, start_s) = (Clock::default(), view.time.unix_seconds());
        let mut passed_s = |clock: &mut Clock, now_s| {
            clock.advance(&mut view, now_s, false);
            (view.time.unix_seconds() - start_s).round()
        };
        assert_eq!(passed_s(&mut clock, 5.0), 0.0);
        clock.wind(Winding::Rate(3600.0));
        assert_eq!([passed_s(&mut clock, 100.0), passed_s(&mut clock, 102.0)], [0.0, 7200.0]);
        clock.wind(Winding::Reverse);
        assert_eq!(passed_s(&mut clock, 105.0), -3600.0);
        clock.wind(Winding::Rate(f64::INFINITY));
        assert_eq!((passed_s(&mut clock, 1e6), clock.is_running), (-3600.0, false));
    }
}
