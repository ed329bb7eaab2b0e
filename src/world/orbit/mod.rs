//! Where a body is at a time, from its star, in the frame of the J2000 ecliptic.

mod conic;
mod lunar;
mod mean;
mod table;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use conic::{Conic, Elements, GRAVITATIONAL_CONSTANT};
use glam::{DMat3, DVec3};

use self::mean::MeanOrbit;
use self::table::Table;
use super::keys::Keys;
use super::time::Time;

pub(crate) const ASTRONOMICAL_UNIT_M: f64 = 149_597_870_691.0;
/// The tilt of Earth's equator at J2000.
pub(crate) const ECLIPTIC_OBLIQUITY_RAD: f64 = 0.409_092_80;
const DAYS_PER_CENTURY: f64 = 36_525.0;
const SUN_MASS_KG: f64 = 1.988_919_444e30;

/// One way of finding a body's place from the body that it goes round.
#[derive(Debug)]
enum Law {
    Table(Table),
    Conic(Conic),
    Mean(MeanOrbit),
    Lunar,
}

/// What a body goes round.
#[derive(Clone, Debug)]
pub(super) struct Primary {
    pub orbit: Orbit,
    pub mass_kg: f64,
    /// At the start date.
    pub pole: DVec3,
}

/// A body's path. The default is a star's, which stays at the origin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Orbit(Option<Arc<Link>>);

#[derive(Debug)]
struct Link {
    primary: Orbit,
    /// The first that can give a place counts.
    laws: Vec<Law>,
}

impl Orbit {
    /// From the VSOP87 `table`, else the config's elements or state at `start`, else the mean orbit of
    /// a stock body of that name. Without a `primary`, a stock moon has its planet, and others the Sun.
    pub(super) fn find(
        name: &str,
        keys: &Keys,
        table: Option<PathBuf>,
        primary: Option<&Primary>,
        start: Time,
    ) -> Option<Self> {
        let is_the_moon = name.eq_ignore_ascii_case("Moon");
        let mean = MeanOrbit::named(name);
        let planet = mean.and_then(|mean| mean.planet).or(is_the_moon.then_some("Earth"));
        let sun = Primary { orbit: Self::default(), mass_kg: SUN_MASS_KG, pole: DVec3::Z };
        // A moon's elements mean nothing without its planet's mass.
        let around = primary.or(planet.is_none().then_some(&sun));
        let laws = [
            table.map(|path| Law::Table(Table::new(path, keys.warnings))),
            around.and_then(|primary| written_conic(keys, primary, start)).map(Law::Conic),
            mean.map(Law::Mean).or(is_the_moon.then_some(Law::Lunar)),
        ];
        let laws: Vec<_> = laws.into_iter().flatten().collect();
        let primary = primary.map(|primary| primary.orbit.clone());
        let primary = primary.or_else(|| planet.and_then(MeanOrbit::named).map(Self::around_sun));
        (!laws.is_empty())
            .then(|| Self(Some(Arc::new(Link { primary: primary.unwrap_or_default(), laws }))))
    }

    /// For a body of which nothing is known.
    pub(super) fn like_earths() -> Self {
        Self::around_sun(MeanOrbit::earth())
    }

    fn around_sun(mean: MeanOrbit) -> Self {
        Self(Some(Arc::new(Link { primary: Self::default(), laws: vec![Law::Mean(mean)] })))
    }

    pub fn is_a_stars(&self) -> bool {
        self.0.is_none()
    }

    pub fn position_m(&self, time: Time) -> DVec3 {
        let Some(link) = &self.0 else { return DVec3::ZERO };
        let own = link.laws.iter().find_map(|law| match law {
            Law::Table(table) => table.position_m(time),
            Law::Conic(conic) => Some(conic.position_m(time)),
            Law::Mean(mean) => Some(mean.position_m(time)),
            Law::Lunar => Some(lunar::position_m(time)),
        });
        link.primary.position_m(time) + own.unwrap_or_else(|| MeanOrbit::earth().position_m(time))
    }
}

fn written_conic(keys: &Keys, primary: &Primary, start: Time) -> Option<Conic> {
    let mass_kg = primary.mass_kg + keys.mass_kg();
    if keys.boolean("HasElements") != Some(true) {
        // The file's axes are left-handed.
        let vector = |key| keys.numbers(key).map(|[x, y, z]| DVec3::new(x, z, y));
        return Conic::through(vector("InitPos")?, vector("InitVel")?, start, mass_kg);
    }
    let number = |key| keys.number(key).unwrap_or(0.0);
    let elements = Elements {
        semi_major_axis_m: number("SemiMajorAxis"),
        eccentricity: number("Eccentricity"),
        inclination_rad: number("Inclination"),
        node_rad: number("LongAscNode"),
        periapsis_longitude_rad: number("LongPerihelion"),
        mean_longitude_rad: number("MeanLongitude"),
    };
    let Some(conic) = Conic::new(elements, keys.epoch(), mass_kg) else {
        keys.warn("HasElements", "followed by the SemiMajorAxis and Eccentricity of an orbit");
        return None;
    };
    let reference = keys.config.text("ElReference").unwrap_or_default();
    let DVec3 { x, y, z } = primary.pole;
    let from_equator =
        DMat3::from_rotation_z((-x).atan2(y)) * DMat3::from_rotation_x(-z.clamp(-1.0, 1.0).acos());
    Some(if reference.eq_ignore_ascii_case("ParentEquator") {
        conic.turned(from_equator)
    } else {
        conic
    })
}

pub(crate) fn from_spherical(longitude_rad: f64, latitude_rad: f64, distance: f64) -> DVec3 {
    let ((sin_lng, cos_lng), (sin_lat, cos_lat)) =
        (longitude_rad.sin_cos(), latitude_rad.sin_cos());
    DVec3::new(cos_lat * cos_lng, cos_lat * sin_lng, sin_lat) * distance
}
