//! Published mean orbits of the planets and of Orbiter's stock moons, for where no file gives one.
//!
//! Both tables are from JPL's Solar System Dynamics group: Standish's elements for 1800 to 2050, and
//! the satellites' mean elements on their Laplace planes.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DVec3};

use super::conic::{Conic, Elements};
use super::{ASTRONOMICAL_UNIT_M, DAYS_PER_CENTURY, ECLIPTIC_OBLIQUITY_RAD};
use crate::world::time::{J2000_MJD, Time};

/// The distance in AU, the eccentricity and the inclination; then the mean longitude and the longitudes
/// of periapsis and node, each at J2000 and by the century. Angles are in degrees.
#[rustfmt::skip]
const PLANETS: [(&str, [f64; 9]); 8] = [
    ("Mercury", [0.387099, 0.205636, 7.00498, 252.25032, 149472.67411, 77.45780, 0.16048, 48.33077, -0.12534]),
    ("Venus", [0.723336, 0.006777, 3.39468, 181.97910, 58517.81539, 131.60247, 0.00268, 76.67984, -0.27769]),
    ("Earth", [1.000003, 0.016711, 0.0, 100.46457, 35999.37245, 102.93768, 0.32327, 0.0, 0.0]),
    ("Mars", [1.523710, 0.093394, 1.84969, -4.55343, 19140.30268, -23.94363, 0.44441, 49.55954, -0.29257]),
    ("Jupiter", [5.202887, 0.048386, 1.30440, 34.39644, 3034.74613, 14.72848, 0.21253, 100.47391, 0.20469]),
    ("Saturn", [9.536676, 0.053862, 2.48599, 49.95424, 1222.49362, 92.59888, -0.41897, 113.66242, -0.28868]),
    ("Uranus", [19.189165, 0.047257, 0.77264, 313.23810, 428.48203, 170.95428, 0.40805, 74.01693, 0.04241]),
    ("Neptune", [30.069923, 0.008590, 1.77004, -55.12003, 218.45945, 44.96476, -0.32241, 131.78423, -0.00509]),
];

/// The planet, and the date of its moons' elements as an MJD.
type Family = (&'static str, f64);
const MARS: Family = ("Mars", 33_282.0);
const JUPITER: Family = ("Jupiter", 50_464.0);
const SATURN: Family = ("Saturn", J2000_MJD);
const URANUS: Family = ("Uranus", 44_239.0);

/// The distance in km and the eccentricity; the argument of periapsis, mean anomaly, inclination and
/// node; the mean motion a day; the years in which periapsis advances and the node falls back by a turn;
/// and the right ascension and declination of the plane's pole. Angles are in degrees. Uranus's
/// pole is reached over the celestial one, because its moons' nodes count from the opposite crossing.
#[rustfmt::skip]
const MOONS: [(&str, Family, [f64; 11]); 18] = [
    ("Phobos", MARS, [9376.0, 0.0151, 150.057, 91.059, 1.075, 207.784, 1128.8447569, 1.1316, 2.2617, 317.671, 52.893]),
    ("Deimos", MARS, [23458.0, 0.0002, 260.729, 325.329, 1.788, 24.525, 285.1618790, 27.3703, 54.5367, 316.657, 53.529]),
    ("Io", JUPITER, [421800.0, 0.0041, 84.129, 342.021, 0.036, 43.977, 203.4889583, -1.625, 7.420, 268.057, 64.495]),
    ("Europa", JUPITER, [671100.0, 0.0094, 88.970, 171.016, 0.466, 219.106, 101.3747242, -1.394, 30.184, 268.084, 64.506]),
    ("Ganymede", JUPITER, [1070400.0, 0.0013, 192.417, 317.540, 0.177, 63.552, 50.3176072, 63.549, 132.654, 268.168, 64.543]),
    ("Callisto", JUPITER, [1882700.0, 0.0074, 52.643, 181.408, 0.192, 298.848, 21.5710728, 205.75, 338.82, 268.639, 64.749]),
    ("Mimas", SATURN, [185539.0, 0.0196, 332.499, 14.848, 1.574, 173.027, 381.9944948, 0.493, 0.986, 40.589, 83.536]),
    ("Enceladus", SATURN, [238042.0, 0.0, 0.076, 199.686, 0.003, 342.507, 262.7318978, 1.184, 2.360, 40.586, 83.536]),
    ("Tethys", SATURN, [294672.0, 0.0001, 45.202, 243.367, 1.091, 259.842, 190.6979109, 2.490, 4.982, 40.578, 83.537]),
    ("Dione", SATURN, [377415.0, 0.0022, 284.315, 322.232, 0.028, 290.415, 131.5349307, 5.852, 11.709, 40.544, 83.540]),
    ("Rhea", SATURN, [527068.0, 0.0002, 241.619, 179.781, 0.333, 351.042, 79.6900459, 17.939, 35.832, 40.328, 83.559]),
    ("Titan", SATURN, [1221865.0, 0.0288, 180.532, 163.310, 0.306, 28.060, 22.5769756, 352.12, 704.60, 36.214, 83.949]),
    ("Iapetus", SATURN, [3560854.0, 0.0293, 271.606, 201.789, 8.298, 81.105, 4.5379416, 1676.69, 3438.73, 284.715, 78.749]),
    ("Miranda", URANUS, [129900.0, 0.0013, 68.312, 311.330, 4.338, 326.438, 254.6906576, 8.913, 17.727, 257.311, 164.825]),
    ("Ariel", URANUS, [190900.0, 0.0012, 115.349, 39.481, 0.041, 22.394, 142.8356579, 28.788, 57.773, 257.311, 164.825]),
    ("Umbriel", URANUS, [266000.0, 0.0039, 84.709, 12.469, 0.128, 33.485, 86.8688923, 64.241, 126.951, 257.311, 164.825]),
    ("Titania", URANUS, [436300.0, 0.0011, 284.400, 24.614, 0.079, 99.771, 41.3514316, 161.525, 195.369, 257.311, 164.825]),
    ("Oberon", URANUS, [583500.0, 0.0014, 104.400, 283.088, 0.068, 279.771, 26.7394888, 161.52, 195.37, 257.311, 164.825]),
];

/// An ellipse whose periapsis and node turn steadily.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeanOrbit {
    /// Of a moon.
    pub planet: Option<&'static str>,
    ecliptic_from_plane: DMat3,
    epoch_mjd: f64,
    semi_major_axis_m: f64,
    eccentricity: f64,
    inclination_deg: f64,
    /// The mean longitude and the longitudes of periapsis and node.
    longitudes_deg: DVec3,
    rates_deg_per_day: DVec3,
}

impl MeanOrbit {
    /// Of the centre of mass of Earth and Moon.
    pub fn earth() -> Self {
        Self::of_planet(PLANETS[2].1)
    }

    pub fn named(name: &str) -> Option<Self> {
        let planet = PLANETS.iter().find(|row| row.0.eq_ignore_ascii_case(name));
        let moon = MOONS.iter().find(|row| row.0.eq_ignore_ascii_case(name));
        planet.map(|row| Self::of_planet(row.1)).or(moon.map(|row| Self::of_moon(row.1, row.2)))
    }

    fn of_planet([distance_au, eccentricity, inclination_deg, angles @ ..]: [f64; 9]) -> Self {
        Self {
            planet: None,
            ecliptic_from_plane: DMat3::IDENTITY,
            epoch_mjd: J2000_MJD,
            semi_major_axis_m: distance_au * ASTRONOMICAL_UNIT_M,
            eccentricity,
            inclination_deg,
            longitudes_deg: DVec3::new(angles[0], angles[2], angles[4]),
            rates_deg_per_day: DVec3::new(angles[1], angles[3], angles[5]) / DAYS_PER_CENTURY,
        }
    }

    fn of_moon((planet, epoch_mjd): Family, row: [f64; 11]) -> Self {
        let [distance_km, eccentricity, argument, anomaly, inclination_deg, node, rest @ ..] = row;
        let [motion, argument_years, node_years, pole_ascension, pole_declination] = rest;
        let deg_per_day = |years: f64| 360.0 / (years * DAYS_PER_CENTURY / 100.0);
        let node_rate = -deg_per_day(node_years);
        Self {
            planet: Some(planet),
            // The node counts from where the plane rises through Earth's equator.
            ecliptic_from_plane: DMat3::from_rotation_x(-ECLIPTIC_OBLIQUITY_RAD)
                * DMat3::from_rotation_z(pole_ascension.to_radians() + FRAC_PI_2)
                * DMat3::from_rotation_x(FRAC_PI_2 - pole_declination.to_radians()),
            epoch_mjd,
            semi_major_axis_m: distance_km * 1e3,
            eccentricity,
            inclination_deg,
            longitudes_deg: DVec3::new(node + argument + anomaly, node + argument, node),
            rates_deg_per_day: DVec3::new(
                motion,
                node_rate + deg_per_day(argument_years),
                node_rate,
            ),
        }
    }

    pub fn position_m(&self, time: Time) -> DVec3 {
        let longitudes =
            self.longitudes_deg + self.rates_deg_per_day * (time.mjd() - self.epoch_mjd);
        let [mean_longitude_rad, periapsis_longitude_rad, node_rad] =
            longitudes.to_array().map(f64::to_radians);
        let elements = Elements {
            semi_major_axis_m: self.semi_major_axis_m,
            eccentricity: self.eccentricity,
            inclination_rad: self.inclination_deg.to_radians(),
            node_rad,
            periapsis_longitude_rad,
            mean_longitude_rad,
        };
        // At its own epoch the mass plays no part.
        let ellipse = Conic::new(elements, time, 0.0);
        self.ecliptic_from_plane * ellipse.map_or(DVec3::ZERO, |ellipse| ellipse.position_m(time))
    }
}
