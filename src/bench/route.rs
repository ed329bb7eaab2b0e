//! The flight's path: a dive from orbit, then a low run eastward over the planet's finest tiles.

use std::f64::consts::PI;

use super::tiles::{Load, stored_tiles};
use crate::{Interpolation, LatLng, Layer, Planet, Pose, Result};

const DIVE_FRAMES: usize = 240;
const RUN_FRAMES: usize = 360;
/// Lengths are parts of the radius, so that any body gets the same flight. On Earth it starts
/// with the whole globe in sight, and the run is 1 km above the ground at 10 km/s.
const START_HEIGHT: f64 = 2.2;
const RUN_HEIGHT: f64 = 1.0 / 6371.0;
const RUN_LENGTH: f64 = 60.0 / 6371.0;
/// The dive closes in on the start of the run from this far west for each metre of height.
const DIVE_SLANT: f64 = 0.25;
const RUN_PITCH_DEG: f64 = -10.0;
/// The camera clears the highest ground within so many frames, and takes as many to climb to it.
const CLIMB_FRAMES: usize = 15;

/// One pose for each frame.
pub(super) fn route(planet: &Planet) -> Result<Vec<Pose>> {
    /// Nearer a pole, a parallel is too tight a circle to fly.
    const MOST_LAT_DEG: f64 = 85.0;
    let middle = finest_ground(planet);
    let lat_deg = middle.lat_deg.clamp(-MOST_LAT_DEG, MOST_LAT_DEG);
    let east_of_start = |length: f64| {
        let east_rad = (length - RUN_LENGTH / 2.0) / lat_deg.to_radians().cos();
        LatLng::new(lat_deg, middle.lng_deg + east_rad.to_degrees())
    };
    let run =
        (0..RUN_FRAMES).map(|frame| east_of_start(RUN_LENGTH * frame as f64 / RUN_FRAMES as f64));
    let ground_m = run.clone().map(|point| planet.height_m(point, Interpolation::Linear));
    let ground_m = ground_m.collect::<Result<Vec<_>>>()?;
    let peaks_m = around_each(&ground_m, |near| near.iter().copied().fold(f64::MIN, f64::max));
    let floor_m = around_each(&peaks_m, |near| near.iter().sum::<f64>() / near.len() as f64);

    let pose = |over: LatLng, floor_m: f64, height: f64, pitch_deg: f64| {
        Pose::new(over.lat_deg, over.lng_deg, floor_m + height * planet.radius_m())
            .facing(90.0, pitch_deg)
    };
    // The dive starts from rest. It goes by the logarithm of height, as levels of detail do.
    let dive = (0..DIVE_FRAMES).map(|frame| {
        let progress = (1.0 - (PI * frame as f64 / DIVE_FRAMES as f64).cos()) / 2.0;
        let height = START_HEIGHT * (RUN_HEIGHT / START_HEIGHT).powf(progress);
        let pitch_deg = -90.0 + (90.0 + RUN_PITCH_DEG) * progress;
        pose(east_of_start(DIVE_SLANT * (RUN_HEIGHT - height)), floor_m[0], height, pitch_deg)
    });
    let run =
        run.zip(&floor_m).map(|(over, &floor_m)| pose(over, floor_m, RUN_HEIGHT, RUN_PITCH_DEG));
    Ok(dive.chain(run).collect())
}

fn around_each(values: &[f64], reduce: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let near = |at: usize| at.saturating_sub(CLIMB_FRAMES)..values.len().min(at + CLIMB_FRAMES + 1);
    (0..values.len()).map(|at| reduce(&values[near(at)])).collect()
}

/// The middle of the longest row of adjoining tiles at the deepest level; of several, the middle one.
fn finest_ground(planet: &Planet) -> LatLng {
    let tiles = stored_tiles(planet, &[Layer::Surf, Layer::Elev]);
    let rows = tiles.chunk_by(|Load(_, west), Load(_, east)| west.neighbour(1, 0) == Some(*east));
    let merit = |row: &&[Load]| (row[0].1.level(), row.len());
    let best = rows.clone().map(|row| merit(&row)).max();
    let rows: Vec<_> = rows.filter(|row| Some(merit(row)) == best).collect();
    rows.get(rows.len() / 2)
        .map_or_else(LatLng::default, |row| row[0].1.bounds().point(row.len() as f64 / 2.0, 0.5))
}
