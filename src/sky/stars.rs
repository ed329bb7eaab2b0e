//! The fixed stars: an installation's own, or else those of the Yale Bright Star Catalogue.

use std::f64::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, Vec3};

use crate::error::Warnings;
use crate::formats::star_bin::{self, Record};
use crate::store::paths::read_bytes;
use crate::world::orbit::{ECLIPTIC_OBLIQUITY_RAD, from_spherical};
use crate::world::{Installation, Shelf};

/// `scripts/make-stars.py` gives the layout.
const CATALOGUE: &[u8] = include_bytes!("../../assets/stars.bin");
/// Orbiter's own limit. A fainter star would hardly show at the widest exposure.
const FAINTEST_MAGNITUDE: f32 = 8.0;
/// Brighter than any star, and far within what a pixel can hold.
const BRIGHTEST_MAGNITUDE: f32 = -5.0;

/// Mirrors the arguments of `place_star` in `stars.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Star {
    /// A unit vector in the frame of the J2000 ecliptic.
    direction: Vec3,
    magnitude: f32,
    /// Linear.
    tint: Vec3,
}

pub(crate) fn stars(installation: &Installation, warnings: &Warnings) -> Vec<Star> {
    let read = |path: std::path::PathBuf| {
        let file = read_bytes(&path, star_bin::MAX_FILE_BYTES)?;
        star_bin::parse(&file).map_err(|cause| cause.in_file(&path))
    };
    let path = installation.find(Shelf::Config, "CSphere/Data/star.bin");
    let Some(records) = path.and_then(|path| warnings.unless_faulty(read(path))) else {
        return CATALOGUE.as_chunks().0.iter().map(built_in).collect();
    };
    let limits = installation.settings().and_then(|file| file.keys(warnings).numbers("StarPrm"));
    let faintest = limits.map_or(FAINTEST_MAGNITUDE, |[_, faintest]| faintest as f32);
    records.iter().filter(|record| record.magnitude < faintest).map(installed).collect()
}

fn built_in(&[a, b, c, d, e, f]: &[u8; 6]) -> Star {
    let [ascension, declination, magnitude] = [[a, b], [c, d], [e, f]].map(i16::from_le_bytes);
    let radians = |steps: i16| f64::from(steps) / 65_536.0 * TAU;
    let equatorial = from_spherical(radians(ascension), radians(declination), 1.0);
    Star {
        direction: (DMat3::from_rotation_x(-ECLIPTIC_OBLIQUITY_RAD) * equatorial).as_vec3(),
        magnitude: f32::from(magnitude) / 100.0,
        tint: Vec3::ONE,
    }
}

fn installed(record: &Record) -> Star {
    /// The colours of the hottest and the coolest stars, and the spectral index of a white one.
    const BLUE: Vec3 = Vec3::new(0.7, 0.95, 1.7);
    const ORANGE: Vec3 = Vec3::new(1.55, 0.9, 0.45);
    const WHITE_INDEX: f32 = 35.0;
    let warmth = (f32::from(record.spectral_index) / WHITE_INDEX - 1.0).min(1.0);
    let direction = from_spherical(record.longitude_rad.into(), record.latitude_rad.into(), 1.0);
    Star {
        direction: direction.as_vec3(),
        magnitude: record.magnitude.max(BRIGHTEST_MAGNITUDE),
        tint: Vec3::ONE.lerp(if warmth > 0.0 { ORANGE } else { BLUE }, warmth.abs()),
    }
}
