//! Where the camera is, which way it faces and what it sees.

use glam::{DMat3, DMat4, DQuat, DVec3, DVec4};

use super::LatLng;
use crate::error::{Error, Result};

/// A place and an attitude in a pilot's terms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// The point of the ground straight below.
    pub over: LatLng,
    /// Metres above the planet's sphere.
    pub altitude_m: f64,
    /// Degrees clockwise from north. Looking straight down, this is the picture's up.
    pub heading_deg: f64,
    /// Degrees above the horizontal: 0 is level and −90 straight down.
    pub pitch_deg: f64,
    /// Degrees of bank to the right.
    pub roll_deg: f64,
}

impl Pose {
    /// Looks straight down from a point, with north up.
    pub const fn new(lat_deg: f64, lng_deg: f64, altitude_m: f64) -> Self {
        Self {
            over: LatLng::new(lat_deg, lng_deg),
            altitude_m,
            heading_deg: 0.0,
            pitch_deg: -90.0,
            roll_deg: 0.0,
        }
    }

    /// The same place, facing another way.
    pub const fn facing(self, heading_deg: f64, pitch_deg: f64) -> Self {
        Self { heading_deg, pitch_deg, ..self }
    }

    /// The pose that has this position and orientation. Looking straight down or up, it has no roll.
    #[cfg(feature = "cli")]
    pub(crate) fn of(position: DVec3, orientation: DQuat, radius_m: f64) -> Self {
        /// The sine of a tilt too small to give a heading.
        const PLUMB: f64 = 1e-7;
        let over = LatLng::below(position);
        let local = over.east_north_up().transpose() * DMat3::from_quat(orientation.normalize());
        let (ahead, level) = (-local.z_axis, local.z_axis.truncate().length());
        let (way, roll_rad) = if level < PLUMB {
            (local.y_axis * -ahead.z, 0.0)
        } else {
            (ahead, (-local.x_axis.z).atan2(local.y_axis.z))
        };
        Self {
            over,
            altitude_m: position.length() - radius_m,
            heading_deg: way.x.atan2(way.y).to_degrees(),
            pitch_deg: ahead.z.atan2(level).to_degrees(),
            roll_deg: roll_rad.to_degrees(),
        }
    }

    /// The planet-fixed position on a planet of this radius.
    pub fn position(&self, radius_m: f64) -> DVec3 {
        self.over.up() * (radius_m + self.altitude_m)
    }

    /// The rotation into the planet's frame from one with x right, y up and z backward.
    pub fn orientation(&self) -> DQuat {
        DQuat::from_mat3(&self.over.east_north_up())
            * DQuat::from_rotation_z(-self.heading_deg.to_radians())
            * DQuat::from_rotation_x((90.0 + self.pitch_deg).to_radians())
            * DQuat::from_rotation_z(-self.roll_deg.to_radians())
    }
}

/// The shape of a camera's field of view.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// Centred on the camera's axis, with square pixels.
    Centred {
        /// The angle between the top and the bottom of the picture.
        vertical_fov_deg: f64,
    },
    /// Any perspective, given by where the picture's edges cross a plane 1 m ahead. For a picture
    /// that holds the axis, `left` and `bottom` are negative.
    OffAxis {
        /// The x of the left edge.
        left: f64,
        /// The x of the right edge.
        right: f64,
        /// The y of the bottom edge.
        bottom: f64,
        /// The y of the top edge.
        top: f64,
    },
}

impl Default for Lens {
    fn default() -> Self {
        Self::Centred { vertical_fov_deg: 45.0 }
    }
}

/// A camera in the planet-fixed frame: x through 0° N 0° E, y through 0° N 90° E, z north.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Metres from the planet's centre.
    pub position: DVec3,
    /// The rotation into the planet's frame from the camera's, which has x right and y up and looks
    /// along −z.
    pub orientation: DQuat,
    /// The field of view. 45° by default.
    pub lens: Lens,
    /// The distance of the near plane, 0.05 m by default. There is no far plane.
    pub near_m: f64,
}

impl Camera {
    /// A camera with the default lens. [`Planet::camera`](crate::Planet::camera) makes one from a
    /// [`Pose`].
    pub fn new(position: DVec3, orientation: DQuat) -> Self {
        Self { position, orientation, lens: Lens::default(), near_m: 0.05 }
    }

    /// The matrix from planet-fixed metres **relative to the camera's position** to clip space, for
    /// a picture of this size. Depth is reversed: `near_m / distance ahead`, so 0 is infinitely far.
    pub fn clip_from_relative(&self, size_px: [u32; 2]) -> DMat4 {
        let [left, right, bottom, top] = self.edges(size_px);
        let (width, height) = (right - left, top - bottom);
        let projection = DMat4::from_cols(
            DVec4::new(2.0 / width, 0.0, 0.0, 0.0),
            DVec4::new(0.0, 2.0 / height, 0.0, 0.0),
            DVec4::new((right + left) / width, (top + bottom) / height, 0.0, -1.0),
            DVec4::new(0.0, 0.0, self.near_m, 0.0),
        );
        projection * DMat4::from_mat3(self.axes().transpose())
    }

    /// The unit direction of the ray through a point of the picture, in pixels from its top left
    /// corner. The first pixel's centre is `[0.5, 0.5]`.
    pub fn ray(&self, pixel: [f64; 2], size_px: [u32; 2]) -> DVec3 {
        let [left, right, bottom, top] = self.edges(size_px);
        let x = left + (right - left) * pixel[0] / f64::from(size_px[0].max(1));
        let y = top + (bottom - top) * pixel[1] / f64::from(size_px[1].max(1));
        (self.axes() * DVec3::new(x, y, -1.0)).normalize()
    }

    /// Right, up and backward, as columns.
    pub(crate) fn axes(&self) -> DMat3 {
        DMat3::from_quat(self.orientation.normalize())
    }

    /// Left, right, bottom and top on the plane 1 m ahead.
    pub(crate) fn edges(&self, size_px: [u32; 2]) -> [f64; 4] {
        match self.lens {
            Lens::Centred { vertical_fov_deg } => {
                let top = (vertical_fov_deg.to_radians() / 2.0).tan();
                let right = top * f64::from(size_px[0].max(1)) / f64::from(size_px[1].max(1));
                [-right, right, -top, top]
            }
            Lens::OffAxis { left, right, bottom, top } => [left, right, bottom, top],
        }
    }

    /// The pixels that a small thing on the axis covers for each radian that it subtends.
    pub(crate) fn pixels_per_rad(&self, size_px: [u32; 2]) -> f64 {
        let [left, right, bottom, top] = self.edges(size_px);
        (f64::from(size_px[0]) / (right - left)).max(f64::from(size_px[1]) / (top - bottom))
    }

    pub(crate) fn check(&self) -> Result<()> {
        /// Squares of distances must stay finite in the GPU's `f32`.
        const FARTHEST_M: f64 = 1e15;
        let is_positive = |value: f64| value > 0.0 && value.is_finite();
        let lens_is_open = match self.lens {
            Lens::Centred { vertical_fov_deg } => {
                vertical_fov_deg > 0.0 && vertical_fov_deg < 180.0
            }
            Lens::OffAxis { left, right, bottom, top } => {
                is_positive(right - left) && is_positive(top - bottom)
            }
        };
        let fault = if !(f64::MIN_POSITIVE..FARTHEST_M).contains(&self.position.length()) {
            "the camera must be off the planet's centre and within 1e15 m of it"
        } else if !is_positive(self.orientation.length()) {
            "the camera's orientation is not a rotation"
        } else if !lens_is_open {
            "the field of view must be more than 0 and less than 180 degrees"
        } else if !is_positive(self.near_m) {
            "the near plane must be at a positive distance"
        } else {
            return Ok(());
        };
        Err(Error::invalid(fault))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heading_turns_clockwise_from_north_and_is_up_when_looking_down() {
        // At 0° N 0° E, up is x, east is y and north is z.
        let axes = |heading, pitch| {
            DMat3::from_quat(Pose::new(0.0, 0.0, 0.0).facing(heading, pitch).orientation())
        };
        assert!((-axes(0.0, 0.0).z_axis).abs_diff_eq(DVec3::Z, 1e-12));
        assert!((-axes(90.0, 0.0).z_axis).abs_diff_eq(DVec3::Y, 1e-12));
        assert!((-axes(90.0, -90.0).z_axis).abs_diff_eq(-DVec3::X, 1e-12));
        assert!(axes(90.0, -90.0).y_axis.abs_diff_eq(DVec3::Y, 1e-12));
    }

    #[test]
    #[cfg(feature = "cli")]
    fn a_pose_is_found_again_from_its_position_and_orientation() {
        for (heading, pitch, roll_deg) in
            [(30.0, -40.0, 170.0), (-100.0, -90.0, 0.0), (5.0, 90.0, 0.0)]
        {
            let pose = Pose { roll_deg, ..Pose::new(-10.0, 20.0, 5.0).facing(heading, pitch) };
            let found = Pose::of(pose.position(100.0), pose.orientation(), 100.0);
            let errors =
                [found.heading_deg - heading, found.pitch_deg - pitch, found.roll_deg - roll_deg];
            assert!(errors.iter().all(|error| error.abs() < 1e-9), "{found:?}");
        }
    }

    #[test]
    fn banking_right_lowers_the_right_side() {
        let pose = Pose { roll_deg: 30.0, ..Pose::new(0.0, 0.0, 0.0).facing(0.0, 0.0) };
        assert!(((pose.orientation() * DVec3::X).x + 0.5).abs() < 1e-12);
    }

    #[test]
    fn an_off_axis_ray_projects_back_onto_its_pixel() {
        let mut camera = Camera::new(
            DVec3::X * 7e6,
            Pose::new(10.0, 20.0, 0.0).facing(30.0, -40.0).orientation(),
        );
        camera.lens = Lens::OffAxis { left: -0.2, right: 0.9, bottom: 0.1, top: 0.6 };
        let ray = camera.ray([50.0, 75.0], [200, 100]);
        let ndc = camera.clip_from_relative([200, 100]).project_point3(ray * 1000.0);
        assert!((ndc.x + 0.5).abs() < 1e-12 && (ndc.y + 0.5).abs() < 1e-12, "{ndc}");
    }
}
