//! A planet's place from an installation's VSOP87 table.

use std::path::PathBuf;
use std::sync::OnceLock;

use glam::DVec3;
use parking_lot::Mutex;

use super::{ASTRONOMICAL_UNIT_M, DAYS_PER_CENTURY, from_spherical};
use crate::error::Warnings;
use crate::formats::vsop::Series;
use crate::store::paths::read_text;
use crate::world::time::{J2000_MJD, Time};

/// A series has thousands of terms, so it is summed at dates this far apart and a cubic runs between
/// them. That moves Mercury by less than a hundred metres.
const KNOT_DAYS: f64 = 0.125;

/// The file is read when it is first asked for a place.
#[derive(Debug)]
pub(super) struct Table {
    path: PathBuf,
    warnings: Warnings,
    series: OnceLock<Option<Series>>,
    /// The latest sums, each under its knot's number modulo four.
    knots: Mutex<[Option<(i64, DVec3)>; 4]>,
}

impl Table {
    pub fn new(path: PathBuf, warnings: &Warnings) -> Self {
        Self { path, warnings: warnings.clone(), series: OnceLock::new(), knots: Mutex::default() }
    }

    /// None if the file cannot be read, or gives no place in a solar system.
    pub fn position_m(&self, time: Time) -> Option<DVec3> {
        const FARTHEST_M: f64 = 1e5 * ASTRONOMICAL_UNIT_M;
        let read = || {
            let text = read_text(&self.path)?;
            Series::parse(&text).map_err(|cause| cause.in_file(&self.path))
        };
        let series = self.series.get_or_init(|| self.warnings.unless_faulty(read())).as_ref()?;
        let knot = (time.mjd() - J2000_MJD) / KNOT_DAYS;
        let mut knots = self.knots.lock();
        let [before, start, end, after] = [-1, 0, 1, 2].map(|step| {
            let number = (knot.floor() as i64).saturating_add(step);
            let kept = &mut knots[number.rem_euclid(4) as usize];
            kept.take_if(|(own, _)| *own != number);
            let sum = || {
                let millennia = number as f64 * KNOT_DAYS / (10.0 * DAYS_PER_CENTURY);
                let [longitude_rad, latitude_rad, distance_au] = series.at(millennia);
                from_spherical(longitude_rad, latitude_rad, distance_au * ASTRONOMICAL_UNIT_M)
            };
            kept.get_or_insert_with(|| (number, sum())).1
        });
        let t = knot - knot.floor();
        let bend =
            (before - 2.0 * start + end) * (2.0 - t) + (start - 2.0 * end + after) * (1.0 + t);
        let position = start.lerp(end, t) - bend * t * (1.0 - t) / 6.0;
        (position.length() < FARTHEST_M).then_some(position)
    }
}
