//! The Moon's place, from the main terms of the ELP-2000/82 theory of Chapront-Touzé and Chapront.

use glam::{DVec3, DVec4};

use super::{DAYS_PER_CENTURY, from_spherical};
use crate::world::time::{J2000_MJD, Time};

/// The Moon's elongation, the Sun's anomaly, the Moon's anomaly, and its distance from its node.
const ARGUMENTS_DEG: DVec4 = DVec4::new(297.850_192, 357.529_109, 134.963_396, 93.272_095);
const ARGUMENT_RATES_DEG_PER_CENTURY: DVec4 =
    DVec4::new(445_267.111_403, 35_999.050_291, 477_198.867_506, 483_202.017_523);
const MEAN_LONGITUDE_DEG: f64 = 218.316_448;
/// Against the fixed equinox of J2000.
const MEAN_MOTION_DEG_PER_CENTURY: f64 = 481_266.484_263;
const MEAN_DISTANCE_KM: f64 = 385_000.56;

/// Multiples of the four arguments; the sine's part in longitude, in degrees; the cosine's in distance,
/// in km.
#[rustfmt::skip]
const IN_PLANE: [([i8; 4], f64, f64); 24] = [
    ([0, 0, 1, 0], 6.28877, -20905.4), ([2, 0, -1, 0], 1.27403, -3699.1), ([2, 0, 0, 0], 0.65831, -2956.0),
    ([0, 0, 2, 0], 0.21362, -569.9), ([0, 1, 0, 0], -0.18512, 48.9), ([0, 0, 0, 2], -0.11433, -3.1),
    ([2, 0, -2, 0], 0.05879, 246.2), ([2, -1, -1, 0], 0.05707, -152.1), ([2, 0, 1, 0], 0.05332, -170.7),
    ([2, -1, 0, 0], 0.04576, -204.6), ([0, 1, -1, 0], -0.04092, -129.6), ([1, 0, 0, 0], -0.03472, 108.7),
    ([0, 1, 1, 0], -0.03038, 104.8), ([2, 0, 0, -2], 0.01533, 10.3), ([0, 0, 1, 2], -0.01253, 0.0),
    ([0, 0, 1, -2], 0.01098, 79.7), ([4, 0, -1, 0], 0.01068, -34.8), ([0, 0, 3, 0], 0.01003, -23.2),
    ([4, 0, -2, 0], 0.00855, -21.6), ([2, 1, -1, 0], -0.00789, 24.2), ([2, 1, 0, 0], -0.00677, 30.8),
    ([1, 0, -1, 0], -0.00516, -8.4), ([1, 1, 0, 0], 0.00499, -16.7), ([2, -1, 1, 0], 0.00404, -12.8),
];

/// Multiples of the four arguments, and the sine's part in latitude, in degrees.
#[rustfmt::skip]
const ACROSS_PLANE: [([i8; 4], f64); 12] = [
    ([0, 0, 0, 1], 5.12812), ([0, 0, 1, 1], 0.28060), ([0, 0, 1, -1], 0.27769), ([2, 0, 0, -1], 0.17324),
    ([2, 0, -1, 1], 0.05541), ([2, 0, -1, -1], 0.04627), ([2, 0, 0, 1], 0.03257), ([0, 0, 2, 1], 0.01720),
    ([2, 0, 1, -1], 0.00927), ([0, 0, 2, -1], 0.00882), ([2, -1, 0, -1], 0.00822), ([2, 0, -2, -1], 0.00432),
];

/// From Earth's centre, in the frame of the J2000 ecliptic.
pub(super) fn position_m(time: Time) -> DVec3 {
    let centuries = (time.mjd() - J2000_MJD) / DAYS_PER_CENTURY;
    let arguments = ARGUMENTS_DEG + ARGUMENT_RATES_DEG_PER_CENTURY * centuries;
    let phase = |multiples: [i8; 4]| arguments.dot(multiples.map(f64::from).into()).to_radians();
    let mut longitude_deg = MEAN_LONGITUDE_DEG + MEAN_MOTION_DEG_PER_CENTURY * centuries;
    let mut distance_km = MEAN_DISTANCE_KM;
    for (multiples, part_deg, part_km) in IN_PLANE {
        let (sin, cos) = phase(multiples).sin_cos();
        longitude_deg += part_deg * sin;
        distance_km += part_km * cos;
    }
    let latitude_deg: f64 =
        ACROSS_PLANE.iter().map(|&(multiples, part_deg)| part_deg * phase(multiples).sin()).sum();
    from_spherical(longitude_deg.to_radians(), latitude_deg.to_radians(), distance_km * 1e3)
}
