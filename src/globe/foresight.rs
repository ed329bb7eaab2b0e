//! Guessing where a moving camera will be, so that its tiles arrive before it does.

use glam::{DQuat, DVec3};

use crate::geo::Camera;
use crate::view::View;

/// A tile takes one update to arrive and its mesh one more. The rest is for bursts and slow disks.
const UPDATES_AHEAD: i32 = 4;
/// A step that differs from the last by more than this part of itself is a jump or a jolt.
const STEADINESS: f64 = 0.5;

#[derive(Default)]
pub(super) struct Foresight {
    /// The views that the host has asked to have loaded.
    pub named: Vec<View>,
    /// The cameras of the last update, and of the one before.
    past: [Vec<Camera>; 2],
}

impl Foresight {
    /// All that should be loaded beyond the views of this update.
    pub fn after(&mut self, views: &[View]) -> Vec<View> {
        let [last, before] = &self.past;
        let guesses = views.iter().zip(last).zip(before).filter_map(|((view, last), before)| {
            Some(View { camera: carry_on([before, last, &view.camera])?, ..*view })
        });
        let ahead = guesses.chain(self.named.iter().copied()).collect();
        self.past.swap(0, 1);
        self.past[0] = views.iter().map(|view| view.camera).collect();
        ahead
    }

    /// Forgets all motion, so that a still does not depend on the stills before it.
    pub fn at_rest(&mut self) -> &[View] {
        self.past = Default::default();
        &self.named
    }
}

/// None unless the camera is moving or turning steadily.
fn carry_on([before, last, now]: [&Camera; 3]) -> Option<Camera> {
    let steps = [last.position - before.position, now.position - last.position];
    let turns = [(before, last), (last, now)].map(|(from, to)| {
        let turn = (to.orientation * from.orientation.conjugate()).normalize();
        (turn * turn.w.signum()).to_scaled_axis()
    });
    let steady = |[first, second]: [DVec3; 2]| {
        (first.distance(second) < STEADINESS * second.length()).then_some(second)
    };
    let (step, turn) = (steady(steps), steady(turns));
    step.or(turn)?;
    let [step, turn] = [step, turn].map(|rate| rate.unwrap_or_default() * f64::from(UPDATES_AHEAD));
    let orientation = DQuat::from_scaled_axis(turn) * now.orientation;
    Some(Camera { position: now.position + step, orientation, ..*now })
        .filter(|camera| camera.check().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guesses(places: [(f64, f64); 3]) -> Vec<View> {
        let mut foresight = Foresight::default();
        let [.., ahead] = places.map(|(y_m, turn_rad)| {
            let camera = Camera::new(DVec3::new(7e6, y_m, 0.0), DQuat::from_rotation_z(turn_rad));
            foresight.after(&[View::new(camera, [4, 3])])
        });
        ahead
    }

    #[test]
    fn steady_motion_is_carried_on_and_a_jump_or_a_rest_is_not() {
        let camera = guesses([(0.0, 0.0), (10.0, 0.01), (20.0, 0.02)])[0].camera;
        assert_eq!(camera.position, DVec3::new(7e6, 60.0, 0.0));
        assert!(camera.orientation.abs_diff_eq(DQuat::from_rotation_z(0.06), 1e-12));
        assert_eq!(guesses([(0.0, 0.0), (10.0, 0.01), (9e5, 2.0)]), []);
        assert_eq!(guesses([(0.0, 0.3); 3]), []);
    }
}
