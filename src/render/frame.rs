//! The numbers that describe a view to the shaders.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat4, Vec3, Vec4};

use crate::formats::rgba::linear_of_srgb;
use crate::view::View;
use crate::world::Body;

/// Mirrors `Frame` in `frame.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(super) struct FrameUniform {
    clip_from_relative: Mat4,
    ray_from_device: [Vec4; 3],
    eye_up: Vec3,
    eye_altitude: f32,
    sun: Vec3,
    radius: f32,
    albedo: Vec3,
    pixel_rad: f32,
    tolerance_rad: f32,
    cloud_altitude: f32,
    cloud_drift: f32,
    light_beneath_clouds: f32,
}

impl FrameUniform {
    pub fn new(view: &View, body: &Body) -> Self {
        let camera = &view.camera;
        let [left, right, bottom, top] = camera.edges(view.size_px);
        let ray_columns = [
            DVec3::X * (right - left) / 2.0,
            DVec3::Y * (top - bottom) / 2.0,
            DVec3::new((right + left) / 2.0, (top + bottom) / 2.0, -1.0),
        ];
        let pixel_rad = camera.pixels_per_rad(view.size_px).recip();
        Self {
            clip_from_relative: camera.clip_from_relative(view.size_px).as_mat4(),
            ray_from_device: ray_columns
                .map(|column| (camera.axes() * column).as_vec3().extend(0.0)),
            eye_up: camera.position.normalize().as_vec3(),
            eye_altitude: (camera.position.length() - body.radius_m) as f32,
            sun: view.sun_direction(body).as_vec3(),
            radius: body.radius_m as f32,
            albedo: body
                .albedo
                .map(|channel| linear_of_srgb((channel * 255.0).round() as u8))
                .into(),
            pixel_rad: pixel_rad as f32,
            tolerance_rad: (pixel_rad * view.pixel_error) as f32,
            cloud_altitude: body.clouds.map_or(0.0, |clouds| clouds.altitude_m as f32),
            cloud_drift: body
                .clouds
                .map_or(0.0, |clouds| (clouds.drift_rad(view.time) / std::f64::consts::TAU) as f32),
            light_beneath_clouds: body.clouds.map_or(1.0, |clouds| clouds.light_beneath),
        }
    }
}
