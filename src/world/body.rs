//! The facts about a body that its config gives.

use std::f64::consts::TAU;
use std::fmt::Display;
use std::path::Path;

use glam::{DMat3, DVec3};

use super::air::Air;
use super::keys::Keys;
use super::orbit::sun_from_earth;
use super::rotation::Rotation;
use super::time::{SECONDS_PER_DAY, Time};
use crate::error::{Result, Warnings};
use crate::formats::cfg::Config;
use crate::geo::{PatchId, TileId};
use crate::store::paths::read_text;

const EARTH_RADIUS_M: f64 = 6_371_010.0;

/// Only keys that are written override these defaults, which hide no data.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub name: String,
    pub radius_m: f64,
    /// The sRGB colour of ground that has no Surf tile.
    pub albedo: [f32; 3],
    /// The deepest patch that is drawn.
    pub max_level: u8,
    /// The step to which heights are cut on loading.
    pub height_step_m: Option<f64>,
    pub air: Option<Air>,
    pub clouds: Option<CloudLayer>,
    pub has_ripples: bool,
    rotation: Rotation,
}

/// The shell on which Cloud tiles are drawn, if there are any.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CloudLayer {
    pub altitude_m: f64,
    pub max_level: u8,
    /// The part of the sunlight that reaches the ground under an opaque cloud.
    pub light_beneath: f32,
    period_s: Option<f64>,
}

impl Body {
    pub const RADIUS_RANGE_M: std::ops::RangeInclusive<f64> = 1.0..=1e10;

    /// An airless, motionless body of Earth's radius.
    pub fn without_config(name: &str) -> Self {
        Self::parse("", name, &name, &Warnings::default())
    }

    /// `name` serves unless the file has a `Name`.
    pub fn read(path: &Path, name: &str, warnings: &Warnings) -> Result<Self> {
        Ok(Self::parse(&read_text(path)?, name, &path.display(), warnings))
    }

    pub fn parse(text: &str, name: &str, file: &dyn Display, warnings: &Warnings) -> Self {
        /// Orbiter's current renderer subdivides this far past `MaxPatchResolution`.
        const LEVELS_PAST_LIMIT: u8 = 4;
        let config = Config::parse(text);
        let keys = Keys { config: &config, file, warnings };
        let radius_m = keys.number_in("Size", Self::RADIUS_RANGE_M).unwrap_or(EARTH_RADIUS_M);
        let limit = keys
            .number("MaxPatchResolution")
            .map(|level| (level as u8).saturating_add(LEVELS_PAST_LIMIT));
        Self {
            name: config.text("Name").unwrap_or(name).to_owned(),
            radius_m,
            albedo: keys.colour("AlbedoRGB").unwrap_or([0.6; 3]),
            max_level: limit.map_or(PatchId::MAX_LEVEL, |level| level.min(PatchId::MAX_LEVEL)),
            height_step_m: keys.number_in("ElevationResolution", 1e-6..=1e6),
            air: Air::from_keys(&keys, radius_m),
            clouds: CloudLayer::from_keys(&keys, radius_m),
            has_ripples: keys.boolean("SpecularRipple").unwrap_or(false),
            rotation: Rotation::from_keys(&keys),
        }
    }

    /// Turns vectors in the frame of the J2000 ecliptic into planet-fixed ones.
    pub fn fixed_from_ecliptic(&self, time: Time) -> DMat3 {
        self.rotation.ecliptic_from_fixed(time).transpose()
    }

    /// The planet-fixed unit vector to the Sun. Every body is taken to be where Earth is.
    pub fn sun_direction(&self, time: Time) -> DVec3 {
        self.fixed_from_ecliptic(time) * sun_from_earth(time)
    }
}

impl CloudLayer {
    fn from_keys(keys: &Keys, radius_m: f64) -> Option<Self> {
        let max_level =
            keys.number("MaxCloudResolution").map_or(TileId::MAX_LEVEL, |level| level as u8);
        keys.number("MinCloudResolution").is_none_or(|level| level >= 1.0).then(|| Self {
            altitude_m: keys.number_in("CloudAlt", 0.0..=radius_m).unwrap_or(radius_m / 1000.0),
            max_level: max_level.clamp(TileId::ROOT_LEVEL, TileId::MAX_LEVEL),
            light_beneath: keys
                .number("CloudShadowDepth")
                .map_or(1.0, |light| light.clamp(0.0, 1.0) as f32),
            period_s: keys.number("CloudRotPeriod").filter(|&period| period >= 1e-3),
        })
    }

    /// Over ground longitude λ the cloud map is read at λ plus this angle, so clouds drift west.
    pub fn drift_rad(&self, time: Time) -> f64 {
        self.period_s
            .map_or(0.0, |period| TAU * (time.mjd() * SECONDS_PER_DAY / period).rem_euclid(1.0))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::geo::LatLng;

    fn body(text: &str) -> Body {
        Body::parse(text, "Test", &"Test.cfg", &Warnings::default())
    }

    #[test]
    fn earths_sun_stands_where_vsop87_puts_it() {
        let earth = body(
            "SidRotPeriod = 86164.10132\nSidRotOffset = 4.88948754\nObliquity = 0.4090928023\nPrecessionPeriod = -9413040.4",
        );
        for (mjd, lat, lng) in [(51_544.5, -23.03332, 1.14119), (60_000.25, -9.17502, 93.67568)] {
            let sun = LatLng::below(earth.sun_direction(Time::from_mjd(mjd)));
            assert!(
                (sun.lat_deg - lat).abs() < 0.01 && (sun.lng_deg - lng).abs() < 0.01,
                "{sun:?}"
            );
        }
    }

    #[test]
    fn mars_turns_about_its_precessing_axis() {
        let mars = body(
            "SidRotPeriod = 88642.66435\nSidRotOffset = 5.469523488\nObliquity = 0.4397415938\nLAN = 0.6210531483
             PrecessionPeriod = -63346652.48\nPrecessionObliquity = 0.03224369545\nPrecessionLAN = 4.005081124",
        );
        let axes = mars.fixed_from_ecliptic(Time::from_mjd(60_000.25)).transpose();
        assert!(axes.x_axis.abs_diff_eq(DVec3::new(-0.7952213, 0.4331470, 0.4242720), 1e-6));
        assert!(axes.z_axis.abs_diff_eq(DVec3::new(0.4461286, -0.0558673, 0.8932235), 1e-6));
    }

    #[test]
    fn a_bad_key_is_a_warning_and_the_others_still_count() {
        let (sender, warned) = mpsc::channel();
        let warnings = Warnings::new(move |warning| sender.send(warning.to_string()).unwrap());
        let body = Body::parse(
            "Size = -4\nMaxPatchResolution = 9\nMinCloudResolution = 0",
            "X",
            &"X.cfg",
            &warnings,
        );
        assert_eq!(
            (body.radius_m, body.max_level, body.clouds.is_none()),
            (EARTH_RADIUS_M, 13, true)
        );
        assert_eq!(
            warned.try_iter().collect::<Vec<_>>(),
            ["X.cfg: line 1: Size should be from 1 to 10000000000, not `-4`"]
        );
    }
}
