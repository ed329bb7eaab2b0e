//! The facts about a body that its config gives.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3, Vec3};

use super::air::Air;
use super::installation::{Installation, Shelf};
#[cfg(feature = "cli")]
use super::keys::ConfigFile;
use super::keys::Keys;
use super::orbit::{Orbit, Primary};
use super::rotation::Rotation;
use super::settings::Settings;
use super::time::{SECONDS_PER_DAY, Time};
use crate::error::Error;
#[cfg(feature = "cli")]
use crate::error::{Result, Warnings};
use crate::formats::rgba::linear_of_srgb;
use crate::geo::{PatchId, TileId};

const EARTH_RADIUS_M: f64 = 6_371_010.0;
const SUN_RADIUS_M: f64 = 6.96e8;

/// What a body takes from outside its own config.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub installation: &'a Installation,
    pub settings: &'a Settings,
    pub start: Time,
    /// The body that it goes round, if it is in a system.
    pub primary: Option<&'a Body>,
}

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
    /// It is drawn from a mesh, and its sphere serves only to stand on.
    pub is_mesh: bool,
    /// A factor on its night lights.
    pub lights_gain: f32,
    /// The part of the sunlight that the shadow of a building or a vessel takes.
    pub object_shadow_darkness: f32,
    /// The inner and the outer radius of its rings.
    pub rings_m: Option<[f64; 2]>,
    /// 0 if it is not given.
    pub mass_kg: f64,
    pub orbit: Orbit,
    /// Where this is false, it is lit as Earth is, and is in no other body's sky.
    pub has_known_orbit: bool,
    /// Of the star that lights it.
    pub sun_radius_m: f64,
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
    #[cfg(feature = "cli")]
    pub fn without_config(name: &str) -> Self {
        Self::alone(&ConfigFile::of_text(name, ""), name, &Warnings::default())
    }

    /// A body by itself. `name` serves unless the file has a `Name`.
    #[cfg(feature = "cli")]
    pub fn read(path: &std::path::Path, name: &str, warnings: &Warnings) -> Result<Self> {
        Ok(Self::alone(&ConfigFile::read(path)?, name, warnings))
    }

    #[cfg(feature = "cli")]
    fn alone(file: &ConfigFile, name: &str, warnings: &Warnings) -> Self {
        let (installation, settings) = &Default::default();
        let setting = Setting { installation, settings, start: Time::default(), primary: None };
        Self::from_keys(&file.keys(warnings), name, setting)
    }

    pub fn from_keys(keys: &Keys, name: &str, setting: Setting) -> Self {
        /// Orbiter's current renderer subdivides this far past `MaxPatchResolution`.
        const LEVELS_PAST_LIMIT: u8 = 4;
        let Setting { settings, primary, .. } = setting;
        let name = keys.name().unwrap_or(name);
        let radius_m = keys.number_in("Size", Self::RADIUS_RANGE_M).unwrap_or(EARTH_RADIUS_M);
        let limits =
            [keys.number("MaxPatchResolution").map(|level| level as u8), settings.level_cap];
        let limit = limits.into_iter().flatten().min().unwrap_or(u8::MAX);
        let orbit = find_orbit(keys, name, setting);
        Self {
            name: name.to_owned(),
            radius_m,
            albedo: keys.colour("AlbedoRGB").unwrap_or([0.6; 3]),
            max_level: limit.saturating_add(LEVELS_PAST_LIMIT).min(PatchId::MAX_LEVEL),
            height_step_m: keys.number_in("ElevationResolution", 1e-6..=1e6),
            air: Air::from_keys(keys, radius_m),
            clouds: CloudLayer::from_keys(keys, radius_m),
            has_ripples: keys.boolean("SpecularRipple").unwrap_or(false)
                && settings.has_ripples != Some(false),
            is_mesh: false,
            lights_gain: settings.lights_gain.unwrap_or(1.0),
            object_shadow_darkness: object_shadow_darkness(keys, settings),
            rings_m: ring_radii(keys).map(|radii| radii.map(|radius| radius * radius_m)),
            mass_kg: keys.mass_kg(),
            has_known_orbit: orbit.is_some(),
            orbit: orbit.unwrap_or_else(Orbit::like_earths),
            sun_radius_m: primary.map_or(SUN_RADIUS_M, |primary| primary.sun_radius_m),
            rotation: Rotation::from_keys(keys),
        }
    }

    pub(super) fn make_star(&mut self) {
        (self.orbit, self.has_known_orbit) = (Orbit::default(), true);
        (self.sun_radius_m, self.albedo) = (self.radius_m, [1.0; 3]);
    }

    /// The altitude of the ball whose shadow is the night. Where the ground lies far below the sphere,
    /// the sphere would shade slopes that face the Sun.
    pub fn horizon_altitude_m(&self, lowest_ground_m: f64) -> f64 {
        /// As parts of the radius. The Moon's deepest basin is a quarter of the first.
        const LUMPY_DEPTHS: [f64; 2] = [0.02, 0.99];
        let [least_m, most_m] = LUMPY_DEPTHS.map(|depth| depth * self.radius_m);
        let depth_m = if self.is_mesh { most_m } else { -lowest_ground_m };
        if self.air.is_none() && depth_m > least_m { -depth_m.min(most_m) } else { 0.0 }
    }

    /// Of ground that has no Surf tile. A colour that goes over 1 keeps its hue.
    pub fn linear_albedo(&self) -> Vec3 {
        let brightest = self.albedo.into_iter().fold(1.0, f32::max);
        self.albedo
            .map(|channel| linear_of_srgb((channel / brightest * 255.0).round() as u8))
            .into()
    }

    /// Turns vectors in the frame of the J2000 ecliptic into planet-fixed ones.
    pub fn fixed_from_ecliptic(&self, time: Time) -> DMat3 {
        self.rotation.ecliptic_from_fixed(time).transpose()
    }

    /// The planet-fixed unit vector to the Sun.
    pub fn sun_direction(&self, time: Time) -> DVec3 {
        (self.fixed_from_ecliptic(time) * -self.orbit.position_m(time)).normalize_or(DVec3::X)
    }

    /// Where another body's centre is, in this one's fixed frame.
    pub fn position_of(&self, other: &Self, time: Time) -> DVec3 {
        self.fixed_from_ecliptic(time)
            * (other.orbit.position_m(time) - self.orbit.position_m(time))
    }
}

fn find_orbit(keys: &Keys, name: &str, setting: Setting) -> Option<Orbit> {
    let Setting { installation, start, .. } = setting;
    let primary = setting.primary.map(|body| Primary {
        orbit: body.orbit.clone(),
        mass_kg: body.mass_kg,
        pole: body.rotation.ecliptic_from_fixed(start).z_axis,
    });
    let is_planet = primary.as_ref().is_none_or(|primary| primary.orbit.is_a_stars());
    let table = is_planet
        .then(|| installation.find(Shelf::Config, &format!("{name}/Data/Vsop87B.dat")))
        .flatten();
    let orbit = Orbit::find(name, keys, table, primary.as_ref(), start);
    if orbit.is_none() && primary.is_some() {
        let cause = format_args!("{name} has no orbital elements, so it is left out of the sky");
        keys.warnings.report(Error::bad_data(cause).about(keys.file));
    }
    orbit
}

/// In the body's radii.
fn ring_radii(keys: &Keys) -> Option<[f64; 2]> {
    const WIDEST: f64 = 1000.0;
    let inner = keys.number_in("RingMinRadius", 0.0..=WIDEST)?;
    let outer = keys.number_in("RingMaxRadius", inner..=WIDEST)?;
    (outer > inner).then_some([inner, outer])
}

/// `ShadowDepth` is the opacity of black over sRGB colours.
fn object_shadow_darkness(keys: &Keys, settings: &Settings) -> f32 {
    const SRGB_POWER: f64 = 2.2;
    let depth = keys.number_in("ShadowDepth", 0.0..=1.0).unwrap_or(1.0);
    let is_on = settings.has_object_shadows != Some(false);
    if is_on { (1.0 - (1.0 - depth).powf(SRGB_POWER)) as f32 } else { 0.0 }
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

#[cfg(all(test, feature = "cli"))]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::geo::LatLng;

    fn body(text: &str) -> Body {
        Body::alone(&ConfigFile::of_text("Test.cfg", text), "Test", &Warnings::default())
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
        let text = "Size = -4\nMaxPatchResolution = 9\nMinCloudResolution = 0";
        let body = Body::alone(&ConfigFile::of_text("X.cfg", text), "X", &warnings);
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
