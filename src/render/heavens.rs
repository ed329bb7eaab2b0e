//! The numbers that describe a view's sky to the shaders.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec2, Vec3, Vec4};

use super::frame::columns;
use crate::sky::{Eclipser, MOST_ECLIPSERS, MOST_SIGHTINGS, Sighting, Sky};
use crate::view::{Effect, View};
use crate::world::Body;

/// Mirrors `Eclipser` in `heavens.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct EclipserUniform {
    centre: Vec3,
    radius: f32,
    has_air: f32,
    padding: [f32; 3],
}

impl EclipserUniform {
    /// In the frame of a shaded body at `origin`, and in its radii.
    fn new(eclipser: Option<&Eclipser>, origin: DVec3, turn: DMat3, radius_m: f64) -> Self {
        let absent = Self { centre: Vec3::splat(1e6), ..Self::default() };
        eclipser.map_or(absent, |eclipser| Self {
            centre: (turn * (eclipser.centre - origin) / radius_m).as_vec3(),
            radius: (eclipser.radius_m / radius_m) as f32,
            has_air: eclipser.has_air.into(),
            padding: [0.0; 3],
        })
    }
}

/// Mirrors `Neighbour` in `heavens.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct NeighbourUniform {
    own_from_fixed: [Vec4; 3],
    corners: Vec4,
    eclipser: EclipserUniform,
    eye: Vec3,
    radius: f32,
    sun: Vec3,
    sun_rad: f32,
    albedo: Vec3,
    solidity: f32,
    air_scattering: Vec3,
    scale_height: f32,
    air_depth: Vec3,
    cloud_turns: f32,
    ring_radii: Vec2,
    magnitude: f32,
    pointlike: f32,
    cloudiness: f32,
    lights_gain: f32,
    lump_reach: f32,
    padding: f32,
}

impl NeighbourUniform {
    fn new(sighting: &Sighting, view: &View, sun: DVec3) -> Self {
        let Sighting { body, centre, own_from_fixed: turn, corners: [least, most], .. } = sighting;
        let air = body.air.filter(|_| view.has(Effect::Atmosphere));
        let [air_scattering, air_depth] = air.map_or([Vec3::ZERO; 2], |air| {
            let gas = air.rayleigh_per_m * air.scale_height_m;
            let haze = [air.haze_scattering_per_m, Vec3::splat(air.haze_extinction_per_m)];
            haze.map(|haze_per_m| gas + haze_per_m * air.haze_height_m)
        });
        let clouds = body.clouds.filter(|_| view.has(Effect::Clouds));
        let drift_rad = clouds.map_or(0.0, |clouds| clouds.drift_rad(view.time));
        Self {
            own_from_fixed: columns(*turn),
            corners: least.as_vec2().extend(most.x as f32).extend(most.y as f32),
            eclipser: EclipserUniform::new(
                sighting.eclipser.as_ref(),
                *centre,
                *turn,
                body.radius_m,
            ),
            eye: (*turn * (view.camera.position - centre) / body.radius_m).as_vec3(),
            radius: body.radius_m as f32,
            sun: (*turn * (sun - centre).normalize_or(DVec3::X)).as_vec3(),
            sun_rad: (body.sun_radius_m / sun.distance(*centre).max(body.sun_radius_m)) as f32,
            albedo: body.linear_albedo(),
            solidity: sighting.member.is_some().into(),
            air_scattering,
            scale_height: air.map_or(0.0, |air| air.scale_height_m / body.radius_m as f32),
            air_depth,
            cloud_turns: (drift_rad / std::f64::consts::TAU) as f32,
            ring_radii: ring_radii(sighting),
            magnitude: sighting.magnitude as f32,
            pointlike: sighting.pointlike as f32,
            cloudiness: clouds.is_some().into(),
            lights_gain: if view.has(Effect::Lights) { body.lights_gain } else { 0.0 },
            lump_reach: sighting.portrait.figure.as_ref().map_or(0.0, |figure| figure.reach as f32),
            padding: 0.0,
        }
    }
}

/// In the body's radii. Rings that are not drawn are inside it.
fn ring_radii(Sighting { body, has_rings, .. }: &Sighting) -> Vec2 {
    let radii_m = body.rings_m.filter(|_| *has_rings);
    radii_m
        .map_or(Vec2::new(-2.0, -1.0), |radii| radii.map(|it| (it / body.radius_m) as f32).into())
}

/// Mirrors `Heavens` in `heavens.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct HeavensUniform {
    sun_from_eye: Vec3,
    sun_rad_from_eye: f32,
    ring_radii: Vec2,
    sun_rad: f32,
    lights_gain: f32,
    eclipsers: [EclipserUniform; MOST_ECLIPSERS],
    neighbours: [NeighbourUniform; MOST_SIGHTINGS],
}

impl HeavensUniform {
    pub fn new(sky: &Sky, view: &View, body: &Body) -> Self {
        // A Sun that has been put above a point is there for every eye.
        let eye = if view.sun.is_some() { DVec3::ZERO } else { view.camera.position };
        let angular_radius =
            |from: DVec3| (body.sun_radius_m / sky.sun.distance(from)).min(1.0) as f32;
        let own = sky.sightings.iter().find(|sighting| sighting.member.is_none());
        Self {
            sun_from_eye: (sky.sun - eye).normalize_or(DVec3::X).as_vec3(),
            sun_rad_from_eye: angular_radius(eye),
            ring_radii: own.map_or(Vec2::ZERO, ring_radii),
            sun_rad: angular_radius(DVec3::ZERO),
            lights_gain: body.lights_gain,
            eclipsers: std::array::from_fn(|index| {
                EclipserUniform::new(
                    sky.eclipsers.get(index),
                    DVec3::ZERO,
                    DMat3::IDENTITY,
                    body.radius_m,
                )
            }),
            neighbours: std::array::from_fn(|index| {
                let sighting = sky.sightings.get(index);
                sighting.map(|it| NeighbourUniform::new(it, view, sky.sun)).unwrap_or_default()
            }),
        }
    }
}
