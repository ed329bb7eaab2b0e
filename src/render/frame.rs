//! The numbers that describe a view to the shaders.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Mat4, Vec2, Vec3, Vec4};

use super::clouds::tallest_heap_m;
use super::shadows::{Cascades, MOST_CASCADES};
use crate::terrain::Plan;
use crate::world::{Air, Body};

/// The smallest cell of the noise lattices. The eye's place in these wraps every 67,000 km.
pub(super) const LATTICE_UNIT_M: f64 = 1.0 / 64.0;
/// The ripples' motion repeats after this long, so that their phase fits an `f32`.
pub(super) const RIPPLE_PERIOD_S: f64 = 256.0;

pub(super) const LONGEST_RIPPLE_M: f64 = 32.0;

/// Mirrors `Air` in `frame.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
struct AirUniform {
    rayleigh: Vec3,
    scale_height: f32,
    haze_scattering: Vec3,
    haze_height: f32,
    haze_asymmetry: Vec3,
    haze_extinction: f32,
    ozone: Vec3,
    top: f32,
}

impl From<Air> for AirUniform {
    fn from(air: Air) -> Self {
        Self {
            rayleigh: air.rayleigh_per_m,
            scale_height: air.scale_height_m,
            haze_scattering: air.haze_scattering_per_m,
            haze_height: air.haze_height_m,
            haze_asymmetry: air.haze_asymmetry,
            haze_extinction: air.haze_extinction_per_m,
            ozone: air.ozone_per_m,
            top: air.top_m,
        }
    }
}

/// Mirrors `Frame` in `frame.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(super) struct FrameUniform {
    clip_from_relative: Mat4,
    ray_from_device: [Vec4; 3],
    fixed_from_ecliptic: [Vec4; 3],
    shadow_axes: [Vec4; 3],
    cascades: [Vec4; MOST_CASCADES],
    air: AirUniform,
    eye_up: Vec3,
    eye_altitude: f32,
    sun: Vec3,
    radius: f32,
    albedo: Vec3,
    pixel_rad: f32,
    eye_units: [u32; 3],
    tolerance_rad: f32,
    eye_unit_fraction: Vec3,
    cloud_altitude: f32,
    cloud_drift: Vec2,
    size: Vec2,
    light_beneath_clouds: f32,
    earthlike: f32,
    ripple_phase: f32,
    caster_root: u32,
    cascade_count: u32,
    horizon_altitude: f32,
    tallest_heap: f32,
    padding: u32,
}

pub(super) fn columns(matrix: DMat3) -> [Vec4; 3] {
    [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.as_vec3().extend(0.0))
}

impl FrameUniform {
    pub fn new(plan: &Plan, body: &Body, cascades: &Cascades) -> Self {
        let view = &plan.view;
        let camera = &view.camera;
        let [left, right, bottom, top] = camera.edges(view.size_px);
        let camera_from_device = DMat3::from_cols(
            DVec3::X * (right - left) / 2.0,
            DVec3::Y * (top - bottom) / 2.0,
            DVec3::new((right + left) / 2.0, (top + bottom) / 2.0, -1.0),
        );
        let pixel_rad = camera.pixels_per_rad(view.size_px).recip();
        let eye_units = camera.position / LATTICE_UNIT_M;
        Self {
            clip_from_relative: camera.clip_from_relative(view.size_px).as_mat4(),
            ray_from_device: columns(camera.axes() * camera_from_device),
            fixed_from_ecliptic: columns(body.fixed_from_ecliptic(view.time)),
            shadow_axes: columns(cascades.axes),
            cascades: cascades.around_eye(),
            air: body.air.map(AirUniform::from).unwrap_or_default(),
            eye_up: camera.position.normalize().as_vec3(),
            eye_altitude: (camera.position.length() - body.radius_m) as f32,
            sun: cascades.axes.z_axis.as_vec3(),
            radius: body.radius_m as f32,
            albedo: body.linear_albedo(),
            pixel_rad: pixel_rad as f32,
            // The wrap falls half its range from the planet's centre, far from any ground.
            eye_units: eye_units.floor().to_array().map(|units| (units as i64 + (1 << 31)) as u32),
            tolerance_rad: (pixel_rad * view.pixel_error) as f32,
            eye_unit_fraction: (eye_units - eye_units.floor()).as_vec3(),
            cloud_altitude: body.clouds.map_or(0.0, |clouds| clouds.altitude_m as f32),
            cloud_drift: glam::DVec2::from_angle(
                body.clouds.map_or(0.0, |clouds| clouds.drift_rad(view.time)),
            )
            .as_vec2(),
            size: view.size_px.map(|side| side as f32).into(),
            light_beneath_clouds: body.clouds.map_or(1.0, |clouds| clouds.light_beneath),
            earthlike: body.air.is_some_and(|air| air.is_clear).into(),
            ripple_phase: (view.time.unix_seconds() / RIPPLE_PERIOD_S).rem_euclid(1.0) as f32,
            caster_root: plan.clouds.len() as u32,
            cascade_count: cascades.count() as u32,
            horizon_altitude: body.horizon_altitude_m(plan.lowest_ground_m) as f32,
            tallest_heap: tallest_heap_m(body) as f32,
            padding: 0,
        }
    }
}
