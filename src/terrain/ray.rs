//! Where a ray meets the ground.

use glam::DVec3;

use crate::error::{Error, Result};
use crate::geo::LatLng;

/// A step is this part of the clearance, which is safe on slopes of up to 76°.
const STEP_OF_CLEARANCE: f64 = 0.25;
/// And at least this part of the way already gone, about half a pixel, so that a grazing ray ends.
const STEP_OF_DISTANCE: f64 = 5e-4;
const SHORTEST_STEP_M: f64 = 0.02;
const BISECTIONS: usize = 32;

/// A point of the ground that a ray has met.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Planet-fixed, in metres.
    pub position: DVec3,
    /// The latitude and longitude.
    pub point: LatLng,
    /// Metres above the planet's sphere.
    pub height_m: f64,
    /// Metres along the ray.
    pub distance_m: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    origin: DVec3,
    /// Of unit length.
    direction: DVec3,
    reach_m: f64,
}

impl Ray {
    pub fn new(origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Self> {
        match direction.try_normalize() {
            Some(direction) if origin.length().is_finite() && reach_m >= 0.0 => {
                Ok(Self { origin, direction, reach_m })
            }
            _ => Err(Error::invalid(
                "a ray needs a finite origin, a direction, and a reach of 0 or more",
            )),
        }
    }

    /// The first ground, which is nowhere above `ceiling_m`. A ray that starts under it meets it at once.
    pub fn cast(
        self,
        radius_m: f64,
        ceiling_m: f64,
        height_m: impl Fn(LatLng) -> f64,
    ) -> Option<Hit> {
        let distance_m =
            march(self, radius_m, ceiling_m, height_m).filter(|&metres| metres <= self.reach_m)?;
        let position = self.origin + self.direction * distance_m;
        let point = LatLng::below(position);
        Some(Hit { position, point, height_m: position.length() - radius_m, distance_m })
    }
}

fn march(
    Ray { origin, direction, reach_m }: Ray,
    radius_m: f64,
    ceiling_m: f64,
    height_m: impl Fn(LatLng) -> f64,
) -> Option<f64> {
    let to_closest_m = -origin.dot(direction);
    let closest_squared = (origin + direction * to_closest_m).length_squared();
    let half_chord_m = ((radius_m + ceiling_m).powi(2) - closest_squared).sqrt();
    let (entry_m, exit_m) = ((to_closest_m - half_chord_m).max(0.0), to_closest_m + half_chord_m);
    let clearance_m = |distance_m: f64| {
        let position = origin + direction * distance_m;
        position.length() - radius_m - height_m(LatLng::below(position))
    };
    let (mut above_m, mut ahead_m) = (entry_m, entry_m);
    // A ray that misses the ceiling has no chord, and the comparison with NaN ends this at once.
    while above_m <= exit_m && above_m <= reach_m {
        let clearance = clearance_m(ahead_m);
        if clearance <= 0.0 {
            for _ in 0..BISECTIONS {
                let middle_m = (above_m + ahead_m) / 2.0;
                if clearance_m(middle_m) > 0.0 { above_m = middle_m } else { ahead_m = middle_m }
            }
            return Some(ahead_m);
        }
        above_m = ahead_m;
        let shortest_m = SHORTEST_STEP_M.max(ahead_m * 4.0 * f64::EPSILON);
        ahead_m += (clearance * STEP_OF_CLEARANCE)
            .max((ahead_m - entry_m) * STEP_OF_DISTANCE)
            .max(shortest_m);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const RADIUS_M: f64 = 1e6;

    #[test]
    fn a_ray_stops_at_a_wall_and_not_at_the_ground_behind_it() {
        let wall = |point: LatLng| if (1.0..1.1).contains(&point.lng_deg) { 900.0 } else { 0.0 };
        let distance_m = |origin, direction| {
            let ray = Ray::new(origin, direction, f64::INFINITY).unwrap();
            ray.cast(RADIUS_M, 1000.0, wall).map(|hit| hit.distance_m)
        };
        let origin = DVec3::X * (RADIUS_M + 500.0);
        let to_wall_m = origin.x * 1f64.to_radians().tan();
        assert!((distance_m(origin, DVec3::Y).unwrap() - to_wall_m).abs() < 1e-3);
        assert_eq!(distance_m(origin, -DVec3::Y), None);
        assert_eq!(distance_m(origin * 2.0, DVec3::Z), None);
        assert!((distance_m(origin * 400.0, -DVec3::X).unwrap() - 399_200_000.0).abs() < 1e-3);
    }
}
