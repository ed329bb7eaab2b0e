//! Blocks, hangars and tanks. Each is made about the middle of its footprint, with any ridge along y.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, vec2, vec3};

use super::Works;
use super::faces::{Face, moved, placing, polygon, quad, rounded, wall};
use crate::formats::base::BaseObject;
use crate::formats::msh::Material;
use crate::model::Finish;

/// The faces that take `TEX1`, `TEX2` and `TEX3`, with the textures' repeats not yet applied.
pub(super) type Building = [Vec<Face>; 3];

const FORWARD: [f32; 2] = [0.0, 1.0];
const BACKWARD: [f32; 2] = [1.0, 0.0];

impl Works<'_> {
    pub(super) fn add_building(&mut self, object: &BaseObject, shape: fn(&BaseObject) -> Building) {
        /// One that is higher than this stands on another, and not on the ground.
        const GROUNDED_M: f64 = 0.5;
        let to_base = placing(object, self.site.stand(object.position));
        for (slot, faces) in shape(object).into_iter().enumerate() {
            let finish = self.finish(object, slot);
            let repeats = object.textures[slot].as_ref().map_or(Vec2::ONE, |tiling| tiling.repeats);
            for mut face in faces {
                face.iter_mut().for_each(|corner| corner.uv *= repeats);
                let placed = moved(face, to_base);
                self.builder.add_solid(placed, &finish);
                let is_foot = |edge: &[usize; 2]| edge.iter().all(|&at| face[at].position.z == 0.0);
                let foot = [[0, 1], [1, 2], [2, 0]].into_iter().find(is_foot);
                if let Some(foot) = foot.filter(|_| object.position.z <= GROUNDED_M) {
                    self.add_foundation(foot.map(|at| placed[at].position));
                }
            }
        }
    }

    /// Continues a wall into the ground, which may slope or be drawn a little too low.
    fn add_foundation(&mut self, ends @ [left, right]: [Vec3; 2]) {
        const DEPTH_M: f32 = 2.0;
        const CONCRETE: Material = Material { diffuse: Vec3::splat(0.6), ..Material::WHITE };
        let finish = Finish { material: CONCRETE, ..Finish::plain(None) };
        let [low_left, low_right] =
            ends.map(|end| end.with_z(self.site.ground_z(end.truncate()).min(end.z) - DEPTH_M));
        for face in quad([low_left, low_right, right, left], [0.0; 2], [0.0; 2]) {
            self.builder.add_solid(face, &finish);
        }
    }
}

/// Half the width, half the length, and the height.
fn measures(object: &BaseObject) -> [f32; 3] {
    (object.scale.abs() * vec3(0.5, 0.5, 1.0)).to_array()
}

/// The walls at y = ±c.
fn end_walls(a: f32, c: f32, height: f32, u: [f32; 2], v: [f32; 2]) -> Vec<Face> {
    [1.0, -1.0].map(|side| wall([vec2(a, c) * side, vec2(-a, c) * side], height, u, v)).concat()
}

/// The walls at x = ±a.
fn side_walls(a: f32, c: f32, height: f32, u: [f32; 2], v: [f32; 2]) -> Vec<Face> {
    [1.0, -1.0].map(|side| wall([vec2(a, -c) * side, vec2(a, c) * side], height, u, v)).concat()
}

/// A polygon in the end at `y`, from points that go anticlockwise as seen from outside.
fn gable(points: &[Vec2], y: f32, uv: impl Fn(Vec2) -> Vec2) -> Vec<Face> {
    let point = |&point: &Vec2| (vec3(-point.x * y.signum(), y, point.y), uv(point));
    polygon(&points.iter().map(point).collect::<Vec<_>>())
}

/// A whole profile of x and z, from its half that rises from +x.
fn mirrored(half: &[[f32; 2]], size: Vec2) -> Vec<Vec2> {
    let other = half.iter().rev().filter(|[x, _]| *x != 0.0).map(|&[x, z]| [-x, z]);
    half.iter().copied().chain(other).map(|point| Vec2::from(point) * size).collect()
}

/// A profile drawn out along y. `uv` is given a point's index, and 0 or 1 for the end.
fn roof(profile: &[Vec2], c: f32, uv: impl Fn(f32, f32) -> Vec2) -> Vec<Face> {
    let point = |(index, end): (usize, f32)| {
        (vec3(profile[index].x, c * (2.0 * end - 1.0), profile[index].y), uv(index as f32, end))
    };
    let strip = |next: usize| {
        polygon(&[(next - 1, 0.0), (next - 1, 1.0), (next, 1.0), (next, 0.0)].map(point))
    };
    (1..profile.len()).flat_map(strip).collect()
}

pub(super) fn block(object: &BaseObject) -> Building {
    let [a, c, height] = measures(object);
    let top = [[-a, -c], [a, -c], [a, c], [-a, c]].map(|[x, y]| vec3(x, y, height));
    [
        end_walls(a, c, height, FORWARD, BACKWARD),
        side_walls(a, c, height, FORWARD, BACKWARD),
        quad(top, FORWARD, BACKWARD),
    ]
}

pub(super) fn barrel_hangar(object: &BaseObject) -> Building {
    const DOOR: f32 = 0.72;
    let [a, c, height] = measures(object);
    let profile = mirrored(&[[1.0, 0.5], [DOOR, 0.775], [0.28, 0.975]], vec2(a, height));
    let uv = |point: Vec2| vec2(0.5 + point.x / (2.0 * a), point.y / height);
    let (eaves, v) = (height / 2.0, [0.0, 0.5]);
    let front = |ends: [f32; 2], u, v| wall(ends.map(|x| vec2(x * a, -c)), eaves, u, v);
    let beside_door = |ends: [f32; 2]| front(ends, ends.map(|x| 0.5 + x / 2.0), v);
    let walls = [
        gable(&profile, c, uv),
        gable(&profile, -c, uv),
        wall([vec2(a, c), vec2(-a, c)], eaves, FORWARD, v),
        beside_door([-1.0, -DOOR]),
        beside_door([DOOR, 1.0]),
        side_walls(a, c, eaves, [0.0, c / a], v),
    ];
    let barrel = roof(&profile, c, |index, end| vec2(index / 5.0, end));
    // The profile is near the parabola z = H·(1 − x²/2a²).
    let barrel = rounded(barrel, |point| vec3(point.x * height / (a * a), 0.0, 1.0));
    [walls.concat(), front([-DOOR, DOOR], FORWARD, FORWARD), barrel]
}

pub(super) fn gabled_hangar(object: &BaseObject) -> Building {
    let [a, c, height] = measures(object);
    let rise = object.roof_height_m.filter(|rise| (0.0..=height).contains(rise));
    let eaves = height - rise.unwrap_or(height / 2.0);
    let outline = mirrored(&[[1.0, 0.0], [1.0, eaves], [0.0, height]], vec2(a, 1.0));
    let storey = if eaves > 0.0 { eaves } else { height };
    let uv = |point: Vec2| vec2(0.5 + point.x / (2.0 * a), 1.0 - point.y / storey);
    [
        [c, -c].map(|y| gable(&outline, y, uv)).concat(),
        side_walls(a, c, eaves, FORWARD, BACKWARD),
        roof(&outline[1..4], c, |index, end| vec2(end, (index - 1.0).abs())),
    ]
}

pub(super) fn arched_hangar(object: &BaseObject) -> Building {
    const DOOR_SET_IN_M: f32 = 2.0;
    const ARCH: [[f32; 2]; 4] = [[1.0, 0.0], [0.707, 0.543], [0.366, 0.884], [0.0, 1.0]];
    let [a, c, height] = measures(object);
    let profile = mirrored(&ARCH, vec2(a, height));
    let (jamb, lintel, back) = (profile[2].x, profile[1].y, c - DOOR_SET_IN_M.min(c));
    let end = |points: &[Vec2], y| gable(points, y, |_| Vec2::ZERO);
    let upright = |ends: [[f32; 2]; 2]| wall(ends.map(Vec2::from), lintel, [0.0; 2], [0.0; 2]);
    let soffit = [[jamb, c], [jamb, back], [-jamb, back], [-jamb, c]];
    let ends = [
        end(&profile, -c),
        end(&profile[1..6], c),
        end(&[vec2(jamb, 0.0), profile[0], profile[1], vec2(jamb, lintel)], c),
        end(&[profile[6], vec2(-jamb, 0.0), vec2(-jamb, lintel), profile[5]], c),
        upright([soffit[0], soffit[1]]),
        upright([soffit[2], soffit[3]]),
        quad(soffit.map(|[x, y]| vec3(x, y, lintel)), [0.0; 2], [0.0; 2]),
    ];
    let arch = roof(&profile, c, |index, end| vec2(end, (index / 3.0 - 1.0).abs()));
    // The profile is near the parabola z = H·(1 − x²/a²).
    let arch = rounded(arch, |point| vec3(2.0 * point.x * height / (a * a), 0.0, 1.0));
    [ends.concat(), upright([soffit[1], soffit[2]]), arch]
}

pub(super) fn tank(object: &BaseObject) -> Building {
    let (radii, height, sides) =
        (object.scale.truncate().abs(), object.scale.z.abs(), object.count.max(3));
    let turns = |step: usize| step as f32 / sides as f32;
    let around = |step: usize| Vec2::from_angle(TAU * turns(step % sides));
    let side = |step: usize| {
        let ends = [step, step + 1];
        wall(ends.map(|end| around(end) * radii), height, ends.map(turns), FORWARD)
    };
    let mantle = (0..sides).flat_map(side).collect();
    let top = (0..sides).map(|step| ((around(step) * radii).extend(height), 0.5 + around(step)));
    [
        rounded(mantle, |point| (point.truncate() / (radii * radii)).extend(0.0)),
        polygon(&top.collect::<Vec<_>>()),
        Vec::new(),
    ]
}
