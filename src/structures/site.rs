//! The ground under a base, in the base's frame.

use std::cell::RefCell;

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::faces::Face;
use crate::formats::msh::Corner;
use crate::geo::LatLng;
use crate::model::PAVING_CLEARANCE_M;
use crate::world::Base;

/// An edge of paving is halved until the ground is this near to it, which leaves room for what the
/// samples miss.
const DRAPING_ERROR_M: f32 = PAVING_CLEARANCE_M / 3.0;
const SHORTEST_EDGE_M: f32 = 8.0;
const LONGEST_EDGE_M: f32 = 200.0;
const MOST_HALVINGS: u32 = 20;
/// Once a base has asked for this many heights, its paving is no longer cut up.
const MOST_HEIGHTS: usize = 1 << 20;

pub(super) struct Site<'a> {
    base: &'a Base,
    radius_m: f64,
    /// From the planet's centre.
    pub origin_radius_m: f64,
    height_m: &'a dyn Fn(LatLng) -> f64,
    /// The distances of the ground from the planet's centre that have been looked up.
    known: RefCell<FxHashMap<[u32; 2], f64>>,
}

impl<'a> Site<'a> {
    pub fn new(base: &'a Base, radius_m: f64, height_m: &'a dyn Fn(LatLng) -> f64) -> Self {
        let origin_radius_m = radius_m + height_m(base.location);
        Self { base, radius_m, origin_radius_m, height_m, known: RefCell::default() }
    }

    fn ground_radius_m(&self, place: Vec2) -> f64 {
        *self.known.borrow_mut().entry(place.to_array().map(f32::to_bits)).or_insert_with(|| {
            let below = self.base.below(place.as_dvec2().extend(0.0), self.origin_radius_m);
            self.radius_m + (self.height_m)(below)
        })
    }

    /// The z of the ground, which falls away from the origin with the curve of the body.
    pub fn ground_z(&self, place: Vec2) -> f32 {
        let squared = self.ground_radius_m(place).powi(2) - place.as_dvec2().length_squared();
        (squared.max(0.0).sqrt() - self.origin_radius_m) as f32
    }

    /// The point that is as far above the ground as this one is above z = 0.
    pub fn above_ground(&self, point: Vec3) -> Vec3 {
        point + Vec3::Z * self.ground_z(point.truncate())
    }

    /// Where an object with this `POS` has its origin.
    pub fn stand(&self, position: DVec3) -> Vec3 {
        let point = position.as_vec3();
        if self.base.file.follows_sphere {
            return self.above_ground(point);
        }
        point + Vec3::Z * (self.ground_radius_m(point.truncate()) - self.origin_radius_m) as f32
    }

    fn on_ground(&self, corner: Corner) -> Corner {
        const STEP_M: f32 = 4.0;
        let place = corner.position.truncate();
        let z = self.ground_z(place);
        let [south, east] = [Vec2::X, Vec2::Y].map(|axis| self.ground_z(place + axis * STEP_M) - z);
        let normal = Vec3::new(-south, -east, STEP_M).normalize();
        Corner { position: place.extend(z), normal, ..corner }
    }

    /// Lays a face on the ground, in as many pieces as that takes or until `lay` returns false.
    ///
    /// Whether an edge is halved depends on that edge alone, so neighbours leave no crack.
    pub fn drape(&self, face: Face, mut lay: impl FnMut(Face) -> bool) {
        let mut pending = vec![(face, 0)];
        while let Some((face, halvings)) = pending.pop() {
            let ends = |edge: usize| [edge, (edge + 1) % 3].map(|at| face[at].position.truncate());
            let length = |edge: usize| ends(edge)[0].distance(ends(edge)[1]);
            let may_halve = halvings < MOST_HALVINGS && self.known.borrow().len() < MOST_HEIGHTS;
            let edges = (0..3).filter(|&edge| may_halve && self.strays(ends(edge)));
            if let Some(edge) = edges.max_by(|&a, &b| length(a).total_cmp(&length(b))) {
                let [a, b, c] = [0, 1, 2].map(|step| face[(edge + step) % 3]);
                let middle = Corner {
                    position: a.position.midpoint(b.position),
                    uv: a.uv.midpoint(b.uv),
                    ..a
                };
                pending.extend([[a, middle, c], [middle, b, c]].map(|half| (half, halvings + 1)));
            } else if !lay(face.map(|corner| self.on_ground(corner))) {
                return;
            }
        }
    }

    /// Whether a straight line between two points of the ground may be too far from it.
    fn strays(&self, [a, b]: [Vec2; 2]) -> bool {
        let is_bent = |a: Vec2, b: Vec2| {
            let straight_z = self.ground_z(a).midpoint(self.ground_z(b));
            (self.ground_z(a.midpoint(b)) - straight_z).abs() > DRAPING_ERROR_M
        };
        let (middle, length_m) = (a.midpoint(b), a.distance(b));
        length_m > LONGEST_EDGE_M
            || length_m > SHORTEST_EDGE_M
                && (is_bent(a, b) || is_bent(a, middle) || is_bent(middle, b))
    }
}
