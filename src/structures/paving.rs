//! Landing pads and runways.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{Affine3A, Vec2, Vec3, vec2, vec3};

use super::Works;
use super::faces::{Face, moved, placing, polygon, quad};
use crate::formats::base::{BaseObject, Kind};
use crate::formats::msh::{Corner, flag};
use crate::model::Finish;

/// Half the width of a pad at a scale of 1, and half a side of the octagonal one.
const PAD_M: f32 = 40.0;
const OCTAGON_SIDE_M: f32 = 16.57;
/// What is no higher than this lies on the ground.
pub(super) const LYING_M: f32 = 0.5;

impl Works<'_> {
    pub(super) fn drape(&mut self, face: Face, finish: &Finish) {
        if self.builder.is_full() {
            return;
        }
        self.site.drape(face, |piece| {
            self.builder.add_paving(piece, finish);
            !self.builder.is_full()
        });
    }

    /// Keeps each corner as far above the ground as it is above z = 0.
    pub(super) fn add_following_ground(&mut self, face: Face, finish: &Finish) {
        let lift =
            |corner: Corner| Corner { position: self.site.above_ground(corner.position), ..corner };
        self.builder.add_solid(face.map(lift), finish);
    }

    pub(super) fn add_runway(&mut self, object: &BaseObject) {
        let finish = self.finish(object, 0);
        let [start, end] = object.ends.map(|end| end.with_z(0.0));
        let right = (end - start).cross(glam::DVec3::Z).normalize_or_zero() * object.width_m / 2.0;
        let mut done = 0.0;
        for segment in &object.segments {
            let point = |line: usize, side: f64| {
                let part = done + segment.part_of_length * line as f64 / segment.quads as f64;
                (start.lerp(end, part) + right * side).as_vec3()
            };
            for line in 0..segment.quads {
                let corners = [(line, -1.0), (line, 1.0), (line + 1, 1.0), (line + 1, -1.0)];
                let ([u_right, u_left], v) =
                    (segment.u, [line, line + 1].map(|n| segment.v[n % 2]));
                for face in
                    quad(corners.map(|(line, side)| point(line, side)), [u_left, u_right], v)
                {
                    self.drape(face, &finish);
                }
            }
            done += segment.part_of_length;
        }
    }

    pub(super) fn add_pad(&mut self, object: &BaseObject, number: usize) {
        let finish = Finish { flags: flag::NO_SHADOW, ..self.finish(object, 0) };
        let [deck, digits, rim] = match object.kind {
            Kind::Pad1 => octagonal_pad(number),
            Kind::Pad2 => square_pad(number),
            _ => quartered_pad(number),
        };
        let sized = Affine3A::from_scale(Vec3::splat(object.scale.x.abs()));
        if object.position.z as f32 > LYING_M {
            let to_base = placing(object, self.site.stand(object.position)) * sized;
            for (depth_bias, faces) in [(1, deck), (3, digits), (0, rim)] {
                let finish = Finish { depth_bias, ..finish.clone() };
                faces.into_iter().for_each(|f| self.builder.add_solid(moved(f, to_base), &finish));
            }
            return;
        }
        let to_base = placing(object, object.position.as_vec3().with_z(0.0)) * sized;
        for face in [deck, digits].concat() {
            self.drape(moved(face, to_base), &finish);
        }
        for face in rim {
            self.add_following_ground(moved(face, to_base), &finish);
        }
    }
}

/// A pad's deck, its number and its rim.
type Pad = [Vec<Face>; 3];

fn turned(faces: &[Face], angle_rad: f32) -> impl Iterator<Item = Face> {
    faces.iter().map(move |&face| moved(face, Affine3A::from_rotation_z(angle_rad)))
}

/// A level polygon, and the same turned half round.
fn twice(half: &[[f32; 2]], uv: impl Fn(Vec2) -> Vec2) -> Vec<Face> {
    let side = |sign: f32| {
        let points = half.iter().map(|&point| Vec2::from(point) * sign);
        polygon(&points.map(|point| (point.extend(0.0), uv(point))).collect::<Vec<_>>())
    };
    [side(1.0), side(-1.0)].concat()
}

fn mirrored_uv(point: Vec2) -> Vec2 {
    vec2(PAD_M + point.x, PAD_M - point.y.abs()) / (2.0 * PAD_M)
}

/// Where a digit is in a pad's texture.
struct Cell {
    top_left: Vec2,
    across: Vec2,
    down: Vec2,
}

impl Cell {
    const WIDTH: f32 = 0.1875;

    fn upright(top_left: Vec2, height: f32) -> Self {
        Self { top_left, across: Vec2::X * Self::WIDTH, down: Vec2::Y * height }
    }

    /// In the two rows of five that fill the lower half.
    fn in_rows(digit: usize, height: f32) -> Self {
        Self::upright(
            vec2(Self::WIDTH * (digit % 5) as f32, 0.5 + height * (digit / 5) as f32),
            height,
        )
    }

    /// On a rectangle of the deck, with its top toward +y.
    fn paint(&self, low: Vec2, high: Vec2) -> Vec<Face> {
        polygon(&[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]].map(|[right, down]| {
            let point = low + (high - low) * vec2(right, 1.0 - down);
            (point.extend(0.0), self.top_left + self.across * right + self.down * down)
        }))
    }
}

/// Two digits that are upright from the edge at −y, and again from the edge at +y.
fn two_digits(number: usize, width: f32, y: [f32; 2], cell: impl Fn(usize) -> Cell) -> Vec<Face> {
    let digit = |(digit, left): (usize, f32)| {
        cell(digit % 10).paint(vec2(left, y[0]), vec2(left + width, y[1]))
    };
    let near = [(number / 10, -width), (number, 0.0)].map(digit).concat();
    turned(&near, 0.0).chain(turned(&near, PI)).collect()
}

fn octagonal_pad(number: usize) -> Pad {
    /// Distances from the middle, and heights.
    const RIM: [[f32; 2]; 3] = [[PAD_M, 0.0], [40.9, 1.0], [41.85, 0.0]];
    let (long, short) = (PAD_M, OCTAGON_SIDE_M);
    let half =
        [[long, 0.0], [long, short], [short, long], [-short, long], [-long, short], [-long, 0.0]];
    let slope = |inner: usize| {
        let point = |[x, z]: [f32; 2], side: f32| vec3(x, side * x * short / long, z);
        let [a, b] = [RIM[inner], RIM[inner + 1]];
        let u = [inner, inner + 1].map(|step| 0.9375 + 0.03125 * step as f32);
        quad([point(a, -1.0), point(b, -1.0), point(b, 1.0), point(a, 1.0)], u, [1.0, 0.5])
    };
    let side = [slope(0), slope(1)].concat();
    [
        twice(&half, mirrored_uv),
        Cell::in_rows(number % 10, 0.25).paint(vec2(-7.5, -10.0), vec2(7.5, 10.0)),
        (0..8u8).flat_map(|step| turned(&side, FRAC_PI_4 * f32::from(step))).collect(),
    ]
}

fn square_pad(number: usize) -> Pad {
    let half = [[PAD_M, 0.0], [PAD_M, PAD_M], [-PAD_M, PAD_M], [-PAD_M, 0.0]];
    let digits = two_digits(number, 15.0, [-17.5, 0.0], |digit| Cell::in_rows(digit, 0.21875));
    [twice(&half, mirrored_uv), digits, Vec::new()]
}

fn quartered_pad(number: usize) -> Pad {
    const HEIGHT: f32 = 0.2344;
    const EDGE: f32 = 0.761;
    let cell = |digit: usize| match digit {
        0 => Cell::upright(vec2(0.0, 0.058), HEIGHT),
        1..=5 => Cell::upright(vec2(Cell::WIDTH * (digit - 1) as f32, EDGE), HEIGHT),
        _ => Cell {
            top_left: vec2(EDGE, Cell::WIDTH * (digit - 5) as f32),
            across: Vec2::NEG_Y * Cell::WIDTH,
            down: Vec2::X * HEIGHT,
        },
    };
    let quarter = |left: f32| {
        let corners = [[left, 0.0], [left + PAD_M, 0.0], [left + PAD_M, PAD_M], [left, PAD_M]];
        twice(&corners, |point| 0.75 * point.abs() / PAD_M)
    };
    let digits = two_digits(number, 10.0, [-15.417, -2.917], cell);
    [[quarter(0.0), quarter(-PAD_M)].concat(), digits, Vec::new()]
}
