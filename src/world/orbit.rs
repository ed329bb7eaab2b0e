//! Where the Sun is, seen from Earth.

use glam::DVec3;

use super::time::{J2000_MJD, Time};

/// The unit vector from Earth to the Sun in the frame of the J2000 ecliptic, good to about 0.01°.
///
/// It follows the mean orbit of the Earth-Moon barycentre, with the first two terms of the equation of
/// the centre.
pub(super) fn sun_from_earth(time: Time) -> DVec3 {
    const DAYS_PER_CENTURY: f64 = 36_525.0;
    let centuries = (time.mjd() - J2000_MJD) / DAYS_PER_CENTURY;
    let mean_longitude = (100.464_572 + 35_999.372_450 * centuries).to_radians();
    let perihelion = (102.937_682 + 0.323_274 * centuries).to_radians();
    let eccentricity = 0.016_711 - 0.000_044 * centuries;
    let anomaly = mean_longitude - perihelion;
    let centre =
        2.0 * eccentricity * anomaly.sin() + 1.25 * eccentricity.powi(2) * (2.0 * anomaly).sin();
    let (sin, cos) = (mean_longitude + centre).sin_cos();
    -DVec3::new(cos, sin, 0.0)
}
