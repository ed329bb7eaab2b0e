//! A body's spin and precession, in Orbiter's model.

use std::f64::consts::TAU;

use glam::DMat3;

use super::keys::Keys;
use super::time::{J2000_MJD, SECONDS_PER_DAY, Time};

#[derive(Clone, Debug)]
pub(super) struct Rotation {
    spin_rad_per_day: f64,
    spin_at_epoch_rad: f64,
    epoch_mjd: f64,
    obliquity_rad: f64,
    node_rad: f64,
    node_mjd: f64,
    precession_rad_per_day: f64,
    /// Turns the frame of the precession axis into the ecliptic one.
    precession_frame: DMat3,
}

impl Rotation {
    pub fn from_keys(keys: &Keys) -> Self {
        /// A period of 0, or one too short to mean anything, stands for no motion.
        const SHORTEST_PERIOD: f64 = 1e-3;
        let angle = |key| keys.number_in(key, -1e6..=1e6).unwrap_or(0.0);
        let rate = |key| {
            keys.number(key)
                .filter(|period| period.abs() >= SHORTEST_PERIOD)
                .map_or(0.0, |period| TAU / period)
        };
        let precession_frame = match angle("PrecessionObliquity") {
            0.0 => DMat3::IDENTITY,
            tilt => DMat3::from_rotation_z(angle("PrecessionLAN")) * DMat3::from_rotation_x(-tilt),
        };
        Self {
            spin_rad_per_day: rate("SidRotPeriod") * SECONDS_PER_DAY,
            spin_at_epoch_rad: angle("SidRotOffset"),
            epoch_mjd: keys.epoch().mjd(),
            obliquity_rad: angle("Obliquity"),
            node_rad: angle("LAN"),
            node_mjd: keys.number_in("LAN_MJD", -1e7..=1e7).unwrap_or(J2000_MJD),
            precession_rad_per_day: rate("PrecessionPeriod"),
            precession_frame,
        }
    }

    /// Turns planet-fixed vectors into the frame of the J2000 ecliptic.
    pub fn ecliptic_from_fixed(&self, time: Time) -> DMat3 {
        let precessed_rad = self.precession_rad_per_day * (time.mjd() - self.node_mjd);
        let spin_rad = self.spin_at_epoch_rad
            + self.spin_rad_per_day * (time.mjd() - self.epoch_mjd)
            - precessed_rad * self.obliquity_rad.cos();
        self.precession_frame
            * DMat3::from_rotation_z(self.node_rad + precessed_rad)
            * DMat3::from_rotation_x(-self.obliquity_rad)
            * DMat3::from_rotation_z(spin_rad)
    }
}
