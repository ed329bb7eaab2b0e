//! What an installation's `Orbiter.cfg` says about the picture. A key that is not written says nothing.

use super::keys::Keys;
use crate::formats::Interpolation;
use crate::store::TileFiles;

/// How a planet's Elev tiles are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relief {
    SmoothSphere,
    Interpolated(Interpolation),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub files: Option<TileFiles>,
    pub relief: Option<Relief>,
    pub level_cap: Option<u8>,
    pub has_ripples: Option<bool>,
    pub has_object_shadows: Option<bool>,
    /// A factor on night lights.
    pub lights_gain: Option<f32>,
}

impl Settings {
    pub fn from_keys(keys: &Keys) -> Self {
        const USUAL_LIGHTS_BRIGHTNESS: f64 = 0.5;
        let files = [TileFiles::Loose, TileFiles::Archives, TileFiles::Both];
        let reliefs = [
            Relief::SmoothSphere,
            Relief::Interpolated(Interpolation::Linear),
            Relief::Interpolated(Interpolation::Cubic),
        ];
        Self {
            files: keys.number_in("TileLoadFlags", 1.0..=3.0).map(|bits| files[bits as usize - 1]),
            relief: keys.number_in("ElevationMode", 0.0..=2.0).map(|mode| reliefs[mode as usize]),
            level_cap: keys.number_in("PlanetMaxPatchLevel", 1.0..=255.0).map(|level| level as u8),
            has_ripples: keys.boolean("EnableSpecularRipples"),
            has_object_shadows: keys.boolean("EnableShadows"),
            lights_gain: keys
                .number_in("NightlightBrightness", 0.0..=1.0)
                .map(|brightness| (brightness / USUAL_LIGHTS_BRIGHTNESS) as f32),
        }
    }
}
