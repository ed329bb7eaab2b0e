//! Solar plants, whose panels follow the Sun.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};

use super::faces::{moved, polygon, quad};
use super::{MAX_PIECES, Works};
use crate::formats::base::BaseObject;
use crate::formats::msh::Material;
use crate::model::{Finish, Model, ModelBuilder};

/// At a scale of 1.
const HALF_PANEL_M: Vec2 = vec2(8.0, 4.0);
const PIVOT_M: f32 = 10.0;
const SPIKE_M: f32 = 14.0;
const SPIKE_FOOT_RADIUS_M: f32 = 2.5;

pub(super) struct Panel {
    /// Its front faces +z.
    model: Model,
    pivot: Vec3,
}

impl Panel {
    /// It faces the Sun, or at night the horizon above it.
    pub fn pose(&self, sun: Vec3) -> (&Model, Quat, Vec3) {
        let turn = Quat::from_rotation_z(sun.y.atan2(sun.x) + FRAC_PI_2)
            * Quat::from_rotation_x(sun.z.clamp(0.0, 1.0).acos());
        (&self.model, turn, self.pivot)
    }
}

impl Works<'_> {
    pub(super) fn add_solar_plant(&mut self, object: &BaseObject) {
        let (finish, scale) = (self.finish(object, 0), object.scale.x.abs());
        let Some(model) = panel(scale, &finish) else { return };
        let side = |step: u8| {
            let foot =
                |step: u8| Vec2::from_angle(TAU * f32::from(step) / 3.0) * SPIKE_FOOT_RADIUS_M;
            polygon(&[
                (foot(step).extend(0.0), vec2(0.25, 1.0)),
                (foot(step + 1).extend(0.0), vec2(0.5, 1.0)),
                (Vec3::Z * SPIKE_M, vec2(0.375, 0.5)),
            ])
        };
        let spike = [0, 1, 2].map(side).concat();
        let [columns, rows] = object.grid;
        let turn = glam::DVec2::from_angle(object.turn_rad.into());
        for index in 0..(columns * rows).min(MAX_PIECES) {
            let steps = [(index % columns, columns), (index / columns, rows)]
                .map(|(at, count)| at as f64 - (count - 1) as f64 / 2.0);
            let offset = turn.rotate(glam::DVec2::from(steps) * object.spacing_m);
            let foot = self.site.stand(object.position + offset.extend(0.0));
            let to_base =
                Affine3A::from_translation(foot) * Affine3A::from_scale(Vec3::splat(scale));
            spike.iter().for_each(|&face| self.builder.add_solid(moved(face, to_base), &finish));
            self.panels
                .push(Panel { model: model.clone(), pivot: foot + Vec3::Z * PIVOT_M * scale });
        }
    }
}

fn panel(scale: f32, finish: &Finish) -> Option<Model> {
    const GLASS: Material =
        Material { specular: Vec3::splat(0.6), power: 250.0, ..Material::WHITE };
    let Vec2 { x, y } = HALF_PANEL_M * scale;
    let mut builder = ModelBuilder::default();
    let front = Finish { material: GLASS, ..finish.clone() };
    for (x, v, finish) in [(x, [0.5, 0.0], &front), (-x, [1.0, 0.5], finish)] {
        let corners = [vec3(-x, -y, 0.0), vec3(x, -y, 0.0), vec3(x, y, 0.0), vec3(-x, y, 0.0)];
        quad(corners, [0.0, 0.25], v).into_iter().for_each(|face| builder.add_solid(face, finish));
    }
    builder.finish()
}
