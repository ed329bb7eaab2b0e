//! A cone of directions from a camera, and the part of a picture that it covers.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec3;

use super::Camera;

#[derive(Clone, Copy)]
pub(crate) struct Cone {
    axis: DVec3,
    half_angle_rad: f64,
}

impl Cone {
    pub const EVERYWHERE: Self = Self { axis: DVec3::Z, half_angle_rad: PI };

    /// The rays that hit a ball about the origin, from an eye outside it.
    pub fn at_ball(eye: DVec3, radius_m: f64) -> Self {
        Self { axis: -eye.normalize(), half_angle_rad: (radius_m / eye.length()).min(1.0).asin() }
    }

    /// All the other directions.
    pub fn rest(self) -> Self {
        Self { axis: -self.axis, half_angle_rad: PI - self.half_angle_rad }
    }

    /// Columns and rows that hold every pixel in the cone, and a few more. None if it is out of sight.
    pub fn pixels(self, camera: &Camera, size_px: [u32; 2]) -> Option<[Range<u32>; 2]> {
        const STRIPS: u32 = 48;
        let [left, right, bottom, top] = camera.edges(size_px);
        let axis = camera.axes().transpose() * self.axis;
        let (first, span) = ([left, top], [right - left, bottom - top]);
        let [columns, rows] = [0, 1].map(|across| {
            // A strip is tested along its middle, so the cone is widened by half of it.
            let width = span[across] / f64::from(STRIPS);
            let least_cos = (self.half_angle_rad + width.abs() / 2.0).min(PI).cos();
            let is_touched = |&strip: &u32| {
                let mut ends = [DVec3::new(left, top, -1.0), DVec3::new(right, bottom, -1.0)];
                for end in &mut ends {
                    end[across] = first[across] + (f64::from(strip) + 0.5) * width;
                }
                nearest_cos(axis, ends) >= least_cos
            };
            let strips = [(0..STRIPS).find(is_touched)?, (0..STRIPS).rfind(is_touched)? + 1];
            let [start, end] = strips.map(|strip| strip * size_px[across]);
            Some(start / STRIPS..end.div_ceil(STRIPS))
        });
        Some([columns?, rows?])
    }
}

/// Of the least angle between a unit vector and the directions to a line's points.
fn nearest_cos(unit: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let normal = from.cross(to);
    if from.cross(unit).dot(normal) > 0.0 && unit.cross(to).dot(normal) > 0.0 {
        unit.reject_from(normal).length()
    } else {
        unit.dot(from.normalize()).max(unit.dot(to.normalize()))
    }
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, EulerRot};

    use super::*;
    use crate::geo::{Lens, Pose};

    const SIZE_PX: [u32; 2] = [96, 50];

    #[test]
    fn no_pixel_of_a_ball_or_of_the_sky_round_it_is_left_out() {
        let off_axis = Lens::OffAxis { left: -0.2, right: 2.0, bottom: -1.0, top: 0.1 };
        for turn in (0..300).map(f64::from) {
            let eye = Pose::new(10.0, turn, (turn % 10.0 - 6.0).exp()).position(1.0);
            let mut camera =
                Camera::new(eye, DQuat::from_euler(EulerRot::XYZ, turn, 2.3 * turn, 0.7 * turn));
            camera.lens = if turn % 3.0 == 0.0 { off_axis } else { camera.lens };
            let ball = Cone::at_ball(eye, 1.0);
            let parts = [ball.rest(), ball].map(|cone| cone.pixels(&camera, SIZE_PX));
            for (x, y) in (0..SIZE_PX[0]).flat_map(|x| (0..SIZE_PX[1]).map(move |y| (x, y))) {
                let ray = camera.ray([x, y].map(|at| f64::from(at) + 0.5), SIZE_PX);
                let hits = ray.dot(eye) < 0.0 && ray.cross(eye).length() < 1.0;
                let [columns, rows] = parts[usize::from(hits)].as_ref().unwrap();
                assert!(columns.contains(&x) && rows.contains(&y), "{turn}: {x}, {y}");
            }
        }
    }

    #[test]
    fn a_level_camera_has_the_ground_in_its_lower_half() {
        let pose = Pose::new(0.0, 0.0, 1.0).facing(0.0, 0.0);
        let camera = Camera::new(pose.position(6e6), pose.orientation());
        let [columns, rows] = Cone::at_ball(camera.position, 6e6).pixels(&camera, SIZE_PX).unwrap();
        assert!(
            columns == (0..96) && rows.end == 50 && (23..=25).contains(&rows.start),
            "{rows:?}"
        );
    }
}
