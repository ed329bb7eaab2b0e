//! Unperturbed motion about one mass.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3};

use crate::world::time::{SECONDS_PER_DAY, Time};

/// Orbiter's value, to which its masses are fitted.
pub(crate) const GRAVITATIONAL_CONSTANT: f64 = 6.672_59e-11;

/// Classical elements, with longitudes counted from the frame's x axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Elements {
    /// Negative for a hyperbola.
    pub semi_major_axis_m: f64,
    pub eccentricity: f64,
    pub inclination_rad: f64,
    pub node_rad: f64,
    pub periapsis_longitude_rad: f64,
    pub mean_longitude_rad: f64,
}

/// An ellipse or a hyperbola, and the motion along it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conic {
    /// Its x axis points to the periapsis, and its z axis along the angular momentum.
    frame: DMat3,
    semi_major_axis_m: f64,
    eccentricity: f64,
    mean_anomaly_rad: f64,
    epoch: Time,
    rad_per_day: f64,
}

impl Conic {
    /// `mass_kg` is that of both bodies. None if the elements describe no orbit.
    pub fn new(elements: Elements, epoch: Time, mass_kg: f64) -> Option<Self> {
        let Elements { semi_major_axis_m, eccentricity, node_rad, .. } = elements;
        let conic = Self {
            frame: DMat3::from_rotation_z(node_rad)
                * DMat3::from_rotation_x(elements.inclination_rad)
                * DMat3::from_rotation_z(elements.periapsis_longitude_rad - node_rad),
            semi_major_axis_m,
            eccentricity,
            mean_anomaly_rad: elements.mean_longitude_rad - elements.periapsis_longitude_rad,
            epoch,
            rad_per_day: mean_motion_rad_per_day(semi_major_axis_m, mass_kg),
        };
        conic.checked()
    }

    /// The orbit through a place at a velocity in metres a second. None for a straight fall.
    pub fn through(position: DVec3, velocity: DVec3, epoch: Time, mass_kg: f64) -> Option<Self> {
        let gravity = GRAVITATIONAL_CONSTANT * mass_kg;
        let momentum = position.cross(velocity);
        let pole = momentum.try_normalize()?;
        let toward_periapsis = velocity.cross(momentum) / gravity - position.normalize();
        let eccentricity = toward_periapsis.length();
        /// Below this, rounding decides where the periapsis is.
        const ROUND: f64 = 1e-9;
        let x = if eccentricity < ROUND { position } else { toward_periapsis }.normalize();
        let semi_major_axis_m =
            (2.0 / position.length() - velocity.length_squared() / gravity).recip();
        let along = position.dot(x) / semi_major_axis_m + eccentricity;
        let across = position.dot(pole.cross(x)) / semi_minor_m(semi_major_axis_m, eccentricity);
        let conic = Self {
            frame: DMat3::from_cols(x, pole.cross(x), pole),
            semi_major_axis_m,
            eccentricity,
            mean_anomaly_rad: if eccentricity < 1.0 {
                across.atan2(along) - eccentricity * across
            } else {
                eccentricity * across - across.asinh()
            },
            epoch,
            rad_per_day: mean_motion_rad_per_day(semi_major_axis_m, mass_kg),
        };
        conic.checked()
    }

    fn checked(self) -> Option<Self> {
        /// A few light years.
        const LARGEST_M: f64 = 1e17;
        let is_sound = (1.0..LARGEST_M).contains(&self.semi_major_axis_m.abs())
            && (self.semi_major_axis_m > 0.0) == (self.eccentricity < 1.0)
            && self.eccentricity >= 0.0
            && self.eccentricity != 1.0
            && self.position_m(self.epoch).length() < LARGEST_M;
        is_sound.then_some(self)
    }

    pub fn periapsis_m(&self) -> f64 {
        self.semi_major_axis_m * (1.0 - self.eccentricity)
    }

    /// The same orbit, with its elements taken in another frame.
    pub fn turned(self, turn: DMat3) -> Self {
        Self { frame: turn * self.frame, ..self }
    }

    /// From the centre of the mass that it goes round.
    pub fn position_m(&self, time: Time) -> DVec3 {
        let mean_rad = self.mean_anomaly_rad + self.rad_per_day * (time.mjd() - self.epoch.mjd());
        let anomaly = solve_kepler(mean_rad, self.eccentricity);
        let (across, along) = if self.eccentricity < 1.0 {
            anomaly.sin_cos()
        } else {
            (anomaly.sinh(), anomaly.cosh())
        };
        self.frame.x_axis * self.semi_major_axis_m * (along - self.eccentricity)
            + self.frame.y_axis * semi_minor_m(self.semi_major_axis_m, self.eccentricity) * across
    }
}

fn mean_motion_rad_per_day(semi_major_axis_m: f64, mass_kg: f64) -> f64 {
    (GRAVITATIONAL_CONSTANT * mass_kg / semi_major_axis_m.abs().powi(3)).sqrt() * SECONDS_PER_DAY
}

fn semi_minor_m(semi_major_axis_m: f64, eccentricity: f64) -> f64 {
    semi_major_axis_m.abs() * (1.0 - eccentricity * eccentricity).abs().sqrt()
}

/// The eccentric or the hyperbolic anomaly, by Newton's method from a start that always converges.
fn solve_kepler(mean_rad: f64, eccentricity: f64) -> f64 {
    const MOST_STEPS: usize = 64;
    const TOLERANCE_RAD: f64 = 1e-13;
    let is_closed = eccentricity < 1.0;
    let mean_rad = if is_closed { mean_rad.rem_euclid(TAU) } else { mean_rad };
    let mut anomaly = if is_closed { PI } else { (mean_rad / (eccentricity - 1.0)).asinh() };
    for _ in 0..MOST_STEPS {
        let step = if is_closed {
            (anomaly - eccentricity * anomaly.sin() - mean_rad)
                / (1.0 - eccentricity * anomaly.cos())
        } else {
            (eccentricity * anomaly.sinh() - anomaly - mean_rad)
                / (eccentricity * anomaly.cosh() - 1.0)
        };
        anomaly -= step;
        if step.abs() < TOLERANCE_RAD {
            break;
        }
    }
    anomaly
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conic_follows_newtons_law_of_gravity() {
        const MASS_KG: f64 = 6e24;
        const STEP_S: f64 = 0.05;
        const STEPS: u32 = 40_000;
        let start = Time::from_mjd(0.0);
        let circular_m_s = (GRAVITATIONAL_CONSTANT * MASS_KG / 7e6).sqrt();
        let velocities = [
            DVec3::new(0.0, circular_m_s, 0.0),
            DVec3::new(-900.0, 6e3, 7e3),
            DVec3::new(-3e3, -14e3, 2e3),
        ];
        for mut velocity in velocities {
            let mut position = DVec3::X * 7e6;
            let conic = Conic::through(position, velocity, start, MASS_KG).unwrap();
            for _ in 0..STEPS {
                position += velocity * STEP_S / 2.0;
                velocity -= position * GRAVITATIONAL_CONSTANT * MASS_KG / position.length().powi(3)
                    * STEP_S;
                position += velocity * STEP_S / 2.0;
            }
            let end = Time::from_mjd(STEP_S * f64::from(STEPS) / SECONDS_PER_DAY);
            assert!(conic.position_m(end).distance(position) < 1.0, "{conic:?}");
        }
        assert!(Conic::through(DVec3::X * 7e6, DVec3::ZERO, start, MASS_KG).is_none());
    }
}
