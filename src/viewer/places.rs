//! Places worth a visit, and the time of day there.

use crate::{LatLng, Planet, Pose, Time, View};

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub name: &'static str,
    pub pose: Pose,
    /// The local solar time at which it looks its best.
    pub hour: f64,
}

const fn place(name: &'static str, at: [f64; 3], facing: [f64; 2], hour: f64) -> Place {
    Place { name, pose: Pose::new(at[0], at[1], at[2]).facing(facing[0], facing[1]), hour }
}

const EARTH: &[Place] = &[
    place("Everest", [27.72, 86.80, 8_600.0], [22.0, -6.0], 16.5),
    place("Blanca Peak", [37.49, -105.56, 3_900.0], [35.0, -3.0], 17.5),
    place("Mont Blanc", [46.08, 6.62, 5_500.0], [143.0, -7.0], 18.0),
    place("The Alps", [44.2, 9.3, 150_000.0], [-10.0, -28.0], 8.0),
    place("The Himalaya", [25.2, 88.6, 110_000.0], [-35.0, -20.0], 7.5),
    place("The Nile", [21.5, 33.5, 900_000.0], [-8.0, -42.0], 10.0),
    place("The Bahamas", [19.5, -74.0, 700_000.0], [-35.0, -42.0], 14.0),
    place("Europe by night", [34.0, 10.0, 1_500_000.0], [0.0, -48.0], 23.5),
    place("Orbital sunrise", [5.0, 100.0, 400_000.0], [65.0, -17.0], 4.6),
];

pub(super) fn on(planet: &Planet) -> &'static [Place] {
    if planet.name().eq_ignore_ascii_case("Earth") { EARTH } else { &[] }
}

fn sun(planet: &Planet, view: &View) -> LatLng {
    view.sun.unwrap_or_else(|| planet.subsolar_point(view.time))
}

/// The solar time at a point, from 0 to 24, however long the planet's day is.
pub(super) fn local_hour(planet: &Planet, view: &View, point: LatLng) -> f64 {
    (12.0 + (point.lng_deg - sun(planet, view).lng_deg) / 15.0).rem_euclid(24.0)
}

/// The shorter way round the clock.
pub(super) fn hours_between(from: f64, to: f64) -> f64 {
    (to - from + 12.0).rem_euclid(24.0) - 12.0
}

/// Moves the Sun on by so many 24ths of a day: by the clock, unless the Sun is fixed.
pub(super) fn pass_hours(planet: &Planet, view: &mut View, hours: f64) {
    const PROBE_DAYS: f64 = 1e-3;
    /// A day longer than this is as good as none.
    const LONGEST_DAY_DAYS: f64 = 1e4;
    let hour_after =
        |days: f64| -planet.subsolar_point(Time::from_mjd(view.time.mjd() + days)).lng_deg / 15.0;
    let hours_a_day = hours_between(hour_after(0.0), hour_after(PROBE_DAYS)) / PROBE_DAYS;
    let later = Time::from_mjd(view.time.mjd() + hours / hours_a_day).checked();
    match later {
        Ok(later) if view.sun.is_none() && hours_a_day.abs() > 24.0 / LONGEST_DAY_DAYS => {
            view.time = later;
        }
        _ => {
            let sun = sun(planet, view);
            view.sun = Some(LatLng::new(sun.lat_deg, (sun.lng_deg - 15.0 * hours) % 360.0));
        }
    }
}

#[cfg(all(test, feature = "builtin-earth"))]
mod tests {
    use super::*;
    use crate::Interpolation;

    #[test]
    fn an_hour_of_the_sun_is_an_hour_of_the_clock_on_earth() {
        let earth = Planet::earth().unwrap();
        let mut view = View::new(earth.camera(Pose::default()), [1, 1]);
        // The default time is noon UTC, and in June the Sun keeps within 3 minutes of the clock.
        let east = LatLng::new(0.0, 90.0);
        assert!((local_hour(&earth, &view, east) - 18.0).abs() < 3.0 / 60.0);
        pass_hours(&earth, &mut view, 7.0);
        let passed_s = view.time.unix_seconds() - Time::default().unix_seconds();
        assert!((passed_s - 7.0 * 3600.0).abs() < 10.0);

        view.sun = Some(LatLng::new(5.0, 0.0));
        pass_hours(&earth, &mut view, 2.0);
        assert_eq!(view.sun, Some(LatLng::new(5.0, -30.0)));
    }

    #[test]
    fn every_place_is_in_the_air() {
        let earth = Planet::earth().unwrap();
        for Place { name, pose, .. } in on(&earth) {
            let ground_m = earth.height_m(pose.over, Interpolation::Linear).unwrap();
            assert!(pose.altitude_m > ground_m + 100.0, "{name}");
        }
    }
}
