//! A body's air, as the optical figures that the sky is computed from.
//!
//! A config gives pressure, density and a haze colour. Density and scale height set the scattering by
//! gas. A blue haze is taken for clear air like Earth's, and any other for dust of that colour.

use glam::Vec3;

use super::keys::Keys;
use super::orbit::GRAVITATIONAL_CONSTANT;

/// Scattering by Earth's air at sea level, for the sRGB primaries.
const EARTH_RAYLEIGH_PER_M: Vec3 = Vec3::new(7.0e-6, 13.0e-6, 30.0e-6);
/// Absorption at the peak of Earth's ozone layer.
const EARTH_OZONE_PER_M: Vec3 = Vec3::new(1.6e-6, 1.8e-6, 0.1e-6);
const EARTH_DENSITY_KG_M3: f64 = 1.293;
const EARTH_PRESSURE_PA: f64 = 101_325.0;
const EARTH_SCALE_HEIGHT_M: f32 = 8000.0;
const EARTH_GRAVITY_M_S2: f64 = 9.81;
/// Thinner air than this, such as Triton's, would not show.
const THINNEST_KG_M3: f64 = 1e-3;
const TOP_SCALE_HEIGHTS: f32 = 10.0;

/// Coefficients are those at height 0, for red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Air {
    pub rayleigh_per_m: Vec3,
    pub scale_height_m: f32,
    pub haze_scattering_per_m: Vec3,
    pub haze_extinction_per_m: f32,
    pub haze_height_m: f32,
    /// How strongly haze scatters forward: the g of the Cornette-Shanks phase function.
    pub haze_asymmetry: Vec3,
    /// At the peak of its layer.
    pub ozone_per_m: Vec3,
    pub top_m: f32,
    /// Like Earth's, so that white ground is probably snow.
    pub is_clear: bool,
}

/// The constants that differ between clear and dusty air.
struct Kind {
    /// The most that the gas may dim blue light, straight up. The map of a body with thicker air shows
    /// its cloud tops, or is meant to be seen.
    most_gas_depth: f32,
    haze_depth: f32,
    haze_scale_heights: f32,
    haze_asymmetry: Vec3,
}

const CLEAR: Kind = Kind {
    most_gas_depth: 0.35,
    haze_depth: 0.04,
    haze_scale_heights: 0.2,
    haze_asymmetry: Vec3::splat(0.76),
};
/// Dust throws blue farther forward, which is what makes sunsets blue on Mars.
const DUSTY: Kind = Kind {
    most_gas_depth: 0.03,
    haze_depth: 0.25,
    haze_scale_heights: 1.0,
    haze_asymmetry: Vec3::new(0.5, 0.56, 0.66),
};

impl Air {
    pub(super) fn from_keys(keys: &Keys, radius_m: f64) -> Option<Self> {
        const HAZE_ALBEDO: f32 = 0.92;
        /// Between a display colour and linear light, less a little for repeated scattering.
        const TINT_EXPONENT: f32 = 1.7;
        let has_signs_of_air = ["Module_Atm", "AtmColor0", "AtmPressure0"]
            .iter()
            .any(|key| keys.config.text(key).is_some());
        let density = keys
            .number_in("AtmDensity0", 0.0..=1e5)
            .or(has_signs_of_air.then_some(EARTH_DENSITY_KG_M3))?;
        if density < THINNEST_KG_M3 {
            return None;
        }
        let pressure_pa = keys
            .number_in("AtmPressure0", 0.0..=1e12)
            .unwrap_or(EARTH_PRESSURE_PA * density / EARTH_DENSITY_KG_M3);
        let mass_kg = Some(keys.mass_kg()).filter(|&mass| mass > 1.0);
        let gravity = mass_kg
            .map_or(EARTH_GRAVITY_M_S2, |mass| GRAVITATIONAL_CONSTANT * mass / radius_m.powi(2));
        let scale_height_m =
            (pressure_pa / (density * gravity)).clamp(radius_m / 5000.0, radius_m / 50.0) as f32;

        let colour = ["AtmFogColor", "AtmHazeColor", "AtmColor0"]
            .iter()
            .find_map(|key| keys.colour(key))
            .map(Vec3::from);
        let dust = colour
            .filter(|colour| colour.x > colour.z)
            .map(|colour| (colour / colour.max_element()).powf(TINT_EXPONENT));
        let kind = if dust.is_some() { DUSTY } else { CLEAR };
        let thickest = kind.most_gas_depth / (EARTH_RAYLEIGH_PER_M.z * scale_height_m);
        let gas = ((density / EARTH_DENSITY_KG_M3) as f32).min(thickest);
        let haze_height_m = kind.haze_scale_heights * scale_height_m;
        let haze_extinction_per_m = kind.haze_depth / haze_height_m;
        Some(Self {
            rayleigh_per_m: EARTH_RAYLEIGH_PER_M * gas,
            scale_height_m,
            haze_scattering_per_m: dust.unwrap_or(Vec3::ONE) * HAZE_ALBEDO * haze_extinction_per_m,
            haze_extinction_per_m,
            haze_height_m,
            haze_asymmetry: kind.haze_asymmetry,
            ozone_per_m: if dust.is_some() {
                Vec3::ZERO
            } else {
                EARTH_OZONE_PER_M * gas.min(EARTH_SCALE_HEIGHT_M / scale_height_m)
            },
            top_m: TOP_SCALE_HEIGHTS * scale_height_m,
            is_clear: dust.is_none(),
        })
    }
}
