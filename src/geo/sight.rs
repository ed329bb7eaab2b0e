//! Whether a camera can see a patch, and how near it is.

use glam::DVec3;

use super::lat_lng::wrap_lng_deg;
use super::{Bounds, Camera, LatLng};

/// The lowest and the highest of some heights, in metres above the sphere.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HeightRange {
    pub low_m: f32,
    pub high_m: f32,
}

impl HeightRange {
    pub const EMPTY: Self = Self { low_m: f32::INFINITY, high_m: f32::NEG_INFINITY };

    pub fn of(heights_m: &[f32]) -> Self {
        // Comparisons, unlike `f32::min`, need no NaN handling; in lanes they vectorise.
        const LANES: usize = 8;
        let mut low = [f32::INFINITY; LANES];
        let mut high = [f32::NEG_INFINITY; LANES];
        let (chunks, rest) = heights_m.as_chunks::<LANES>();
        for chunk in chunks {
            for lane in 0..LANES {
                low[lane] = if chunk[lane] < low[lane] { chunk[lane] } else { low[lane] };
                high[lane] = if chunk[lane] > high[lane] { chunk[lane] } else { high[lane] };
            }
        }
        Self {
            low_m: low.iter().chain(rest).copied().fold(f32::INFINITY, f32::min),
            high_m: high.iter().chain(rest).copied().fold(f32::NEG_INFINITY, f32::max),
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low_m: self.low_m.min(other.low_m), high_m: self.high_m.max(other.high_m) }
    }

    pub fn widened(self, margin_m: f32) -> Self {
        Self { low_m: self.low_m - margin_m, high_m: self.high_m + margin_m }
    }
}

/// A camera's frustum and horizon over one planet.
#[derive(Clone, Debug)]
pub(crate) struct Sight {
    eye: DVec3,
    nadir: LatLng,
    /// The inward normals of the four side planes, which all pass through the eye.
    sides: [DVec3; 4],
    radius_m: f64,
    /// The radius of a ball that is solid ground throughout.
    solid_radius_m: f64,
}

impl Sight {
    pub fn new(camera: &Camera, size_px: [u32; 2], radius_m: f64, lowest_ground_m: f64) -> Self {
        let [left, right, bottom, top] = camera.edges(size_px);
        let axes = camera.axes();
        let sides = [[1.0, 0.0, left], [-1.0, 0.0, -right], [0.0, 1.0, bottom], [0.0, -1.0, -top]];
        Self {
            eye: camera.position,
            nadir: LatLng::below(camera.position),
            sides: sides.map(|normal| axes * DVec3::from(normal)),
            radius_m,
            solid_radius_m: (radius_m + lowest_ground_m).clamp(0.0, camera.position.length()),
        }
    }

    /// The inward normals of the frustum's sides, of any length.
    pub fn sides(&self) -> [DVec3; 4] {
        self.sides
    }

    /// Whether the camera is straight above or below some part of the rectangle.
    pub fn is_over(&self, bounds: &Bounds) -> bool {
        (bounds.south_deg..=bounds.north_deg).contains(&self.nadir.lat_deg)
            && (bounds.west_deg..=bounds.east_deg).contains(&wrap_lng_deg(self.nadir.lng_deg))
    }

    /// The unit vector to the point of the rectangle that is nearest the camera.
    pub fn nearest_direction(&self, bounds: &Bounds) -> DVec3 {
        let middle = bounds.point(0.5, 0.5);
        let half_width_deg = (bounds.east_deg - bounds.west_deg) / 2.0;
        let east_of_middle_deg = wrap_lng_deg(self.nadir.lng_deg - middle.lng_deg);
        let lng_deg = middle.lng_deg + east_of_middle_deg.clamp(-half_width_deg, half_width_deg);
        let (sin_lng, cos_lng) = lng_deg.to_radians().sin_cos();
        // The foot of the eye on that meridian's great circle, which may lie beyond a pole.
        let foot_deg = self.eye.z.atan2(self.eye.x * cos_lng + self.eye.y * sin_lng).to_degrees();
        let lat_deg = (middle.lat_deg + wrap_lng_deg(foot_deg - middle.lat_deg))
            .clamp(bounds.south_deg, bounds.north_deg);
        let (sin_lat, cos_lat) = lat_deg.to_radians().sin_cos();
        DVec3::new(cos_lat * cos_lng, cos_lat * sin_lng, sin_lat)
    }

    /// The distance to the nearest point of a patch, given its [`Self::nearest_direction`].
    pub fn distance_m(&self, nearest: DVec3, heights: HeightRange) -> f64 {
        let [low, high] = self.radii_m(heights);
        self.eye.distance(nearest * self.eye.dot(nearest).max(low).min(high))
    }

    /// False only if the whole patch is outside the frustum or behind the horizon.
    pub fn sees(&self, bounds: &Bounds, nearest: DVec3, heights: HeightRange) -> bool {
        self.clears_horizon(nearest, heights) && self.meets_frustum(bounds, heights)
    }

    fn radii_m(&self, heights: HeightRange) -> [f64; 2] {
        [heights.low_m, heights.high_m].map(|height| (self.radius_m + f64::from(height)).max(0.0))
    }

    fn clears_horizon(&self, nearest: DVec3, heights: HeightRange) -> bool {
        let [low, high] = self.radii_m(heights);
        let solid = self.solid_radius_m.min(low);
        let eye_radius = self.eye.length();
        // Two points see each other over the ball while the angle between them is less than the sum
        // of their angles to their own horizons.
        let tangent = |radius: f64| (radius * radius - solid * solid).max(0.0).sqrt();
        self.eye.dot(nearest) * high >= solid * solid - tangent(eye_radius) * tangent(high)
    }

    /// Tests the box around the patch that is aligned with east, north and up at its middle.
    fn meets_frustum(&self, bounds: &Bounds, heights: HeightRange) -> bool {
        let axes = bounds.point(0.5, 0.5).east_north_up();
        let (sin_middle, cos_middle) = (axes.z_axis.z, axes.y_axis.z);
        let (sin_half, cos_half) =
            ((bounds.east_deg - bounds.west_deg) / 2.0).to_radians().sin_cos();
        let (mut least, mut most) = (DVec3::Z, DVec3::Z);
        let widest_deg = 0f64.clamp(bounds.south_deg, bounds.north_deg);
        for lat_deg in [bounds.south_deg, widest_deg, bounds.north_deg] {
            let (sin_lat, cos_lat) = lat_deg.to_radians().sin_cos();
            for outward in [cos_lat, cos_lat * cos_half] {
                let north = sin_lat * cos_middle - outward * sin_middle;
                let up = sin_lat * sin_middle + outward * cos_middle;
                least = least.min(DVec3::new(-cos_lat * sin_half, north, up));
                most = most.max(DVec3::new(cos_lat * sin_half, north, up));
            }
        }
        let [low, high] = self.radii_m(heights);
        let (least, most) = ((least * low).min(least * high), most * high);
        let centre = axes * ((least + most) / 2.0) - self.eye;
        let half_size = (most - least) / 2.0;
        let to_local = axes.transpose();
        self.sides
            .iter()
            .all(|&side| side.dot(centre) + (to_local * side).abs().dot(half_size) >= 0.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geo::{Pose, TileId};

    const RADIUS_M: f64 = 6.371e6;
    const SIZE_PX: [u32; 2] = [160, 90];

    fn camera(pose: Pose) -> Camera {
        Camera::new(pose.position(RADIUS_M), pose.orientation())
    }

    #[test]
    fn a_peak_shows_over_the_horizon_where_a_plain_does_not() {
        // From 100 m the horizon is 36 km off, and a 4 km peak adds 226 km.
        let sight = Sight::new(
            &camera(Pose::new(0.0, 0.0, 100.0).facing(90.0, 0.0)),
            SIZE_PX,
            RADIUS_M,
            0.0,
        );
        let sees = |west_deg: f64, high_m| {
            let bounds =
                Bounds { west_deg, south_deg: -0.1, east_deg: west_deg + 0.2, north_deg: 0.1 };
            sight.sees(
                &bounds,
                sight.nearest_direction(&bounds),
                HeightRange { low_m: 0.0, high_m },
            )
        };
        assert_eq!([sees(0.3, 0.0), sees(0.35, 0.0)], [true, false]);
        assert_eq!([sees(2.3, 4000.0), sees(2.4, 4000.0)], [true, false]);
        assert!(!sees(-0.3, 0.0), "behind the camera");
    }

    proptest! {
        #![proptest_config(crate::test_seed::seeded(4000))]

        #[test]
        fn ground_under_any_pixel_is_seen_and_no_nearer_than_stated(
            lat in -90.0..90.0, lng in -180.0..180.0, log_altitude in 0.0..8.0f64,
            heading in 0.0..360.0, pitch in -90.0..0.0, x in 0.0..160.0, y in 0.0..90.0, level in 4u8..22,
        ) {
            let camera = camera(Pose::new(lat, lng, 10f64.powf(log_altitude)).facing(heading, pitch));
            let ray = camera.ray([x, y], SIZE_PX);
            let along = -camera.position.dot(ray);
            let distance_m = along - (along * along - camera.position.length_squared() + RADIUS_M * RADIUS_M).sqrt();
            if distance_m > 0.0 {
                let bounds = TileId::containing(level, LatLng::below(camera.position + ray * distance_m)).bounds();
                let sight = Sight::new(&camera, SIZE_PX, RADIUS_M, 0.0);
                let nearest = sight.nearest_direction(&bounds);
                prop_assert!(sight.sees(&bounds, nearest, HeightRange::default()));
                prop_assert!(sight.distance_m(nearest, HeightRange::default()) <= distance_m + 1e-3);
            }
        }
    }
}
