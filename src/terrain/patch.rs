//! Pieces of the ground as plain triangles, for a physics engine or another renderer.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::DVec3;

use super::drawing::DrawnPatch;
use super::mesh::PatchMesh;
use crate::geo::{Bounds, PatchId};
use crate::object::Vertex;

/// A piece of the ground, of 64×64 cells.
///
/// It is cheap to clone and to keep. Equal patches of one planet have the same mesh, so a host can use
/// them as the keys of its own copies.
#[derive(Clone)]
pub struct Patch {
    id: PatchId,
    /// The patch that `heights` are of: this one, or the ancestor that stands in.
    source: PatchId,
    heights: Arc<PatchMesh>,
    radius_m: f64,
}

/// The triangles of a [`Patch`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundMesh {
    /// The planet-fixed middle of the patch, which the vertices' positions are relative to.
    pub origin: DVec3,
    /// 65 rows from the north of 65 vertices from the west, and then those of any skirt. The axes are
    /// the planet's, and `uv` runs from 0 to 1 eastward and southward.
    pub vertices: Vec<Vertex>,
    /// Anticlockwise as seen from above.
    pub triangles: Vec<[u32; 3]>,
}

impl Patch {
    pub(crate) fn new(id: PatchId, heights: PatchMesh, radius_m: f64) -> Self {
        Self { id, source: id, heights: Arc::new(heights), radius_m }
    }

    /// With every node, where the GPU may skip some.
    pub(crate) fn drawn(patch: &DrawnPatch, radius_m: f64) -> Self {
        let look = &patch.to.look;
        Self { id: patch.id, source: look.patch, heights: look.mesh.clone(), radius_m }
    }

    /// The ground that it covers.
    pub fn bounds(&self) -> Bounds {
        self.id.bounds()
    }

    /// Its level in the quadtree. Each level halves the spacing of the vertices.
    pub fn level(&self) -> u8 {
        self.id.level()
    }

    /// Builds its triangles. With `skirt_m` above 0, a wall of that depth hangs from its edges, to hide
    /// the cracks beside patches of other levels.
    pub fn mesh(&self, skirt_m: f32) -> GroundMesh {
        const CELLS: u32 = PatchMesh::CELLS as u32;
        const SIDE: u32 = CELLS + 1;
        const RINGED: usize = PatchMesh::SIDE;
        let positions = self.ringed_positions();
        let origin = positions[RINGED * RINGED / 2];
        let vertex = |index: u32, drop_m: f32| {
            let (column, row) = (index % SIDE, index / SIDE);
            let node = (row as usize + 1) * RINGED + column as usize + 1;
            let up = positions[node].normalize();
            let east = positions[node + 1] - positions[node - 1];
            let north = positions[node - RINGED] - positions[node + RINGED];
            // At a pole, a whole row is one point.
            let is_pole = up.z.abs() == 1.0;
            let normal = if is_pole { up } else { east.cross(north).normalize_or(up) };
            Vertex {
                position: (positions[node] - origin - up * f64::from(drop_m)).as_vec3().into(),
                normal: normal.as_vec3().into(),
                uv: [column, row].map(|place| place as f32 / CELLS as f32),
            }
        };
        let mut vertices: Vec<_> = (0..SIDE * SIDE).map(|index| vertex(index, 0.0)).collect();
        let mut triangles = Vec::new();
        let mut add_cell = |[north_west, north_east, south_west, south_east]: [u32; 4]| {
            triangles.push([north_west, south_west, south_east]);
            triangles.push([north_west, south_east, north_east]);
        };
        for corner in (0..CELLS * CELLS).map(|cell| cell / CELLS * SIDE + cell % CELLS) {
            add_cell([corner, corner + 1, corner + SIDE, corner + SIDE + 1]);
        }
        if skirt_m > 0.0 {
            // Anticlockwise from the north-west corner.
            let rim: Vec<u32> = (0..CELLS)
                .map(|row| row * SIDE)
                .chain((0..CELLS).map(|column| CELLS * SIDE + column))
                .chain((1..SIDE).rev().map(|row| row * SIDE + CELLS))
                .chain((1..SIDE).rev())
                .collect();
            vertices.extend(rim.iter().map(|&index| vertex(index, skirt_m)));
            for here in 0..rim.len() {
                let next = (here + 1) % rim.len();
                let [below_here, below_next] = [here, next].map(|step| SIDE * SIDE + step as u32);
                add_cell([rim[here], rim[next], below_here, below_next]);
            }
        }
        GroundMesh { origin, vertices, triangles }
    }

    /// The nodes with one more ring around them, so that neighbours agree on their normals.
    fn ringed_positions(&self) -> Vec<DVec3> {
        let (bounds, rect) = (self.bounds(), self.id.within(self.source));
        let position = |(node, &own_m): (usize, &f32)| {
            let uv = [node % PatchMesh::SIDE, node / PatchMesh::SIDE]
                .map(|place| (place as f64 - 1.0) / PatchMesh::CELLS as f64);
            let height_m = if self.id == self.source {
                own_m
            } else {
                self.heights.height_m(rect.outer(uv), 1)
            };
            bounds.point(uv[0], uv[1]).up() * (self.radius_m + f64::from(height_m))
        };
        self.heights.nodes().iter().enumerate().map(position).collect()
    }
}

impl PartialEq for Patch {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.source) == (other.id, other.source)
    }
}

impl Eq for Patch {}

impl Hash for Patch {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id, self.source).hash(state);
    }
}

impl fmt::Debug for Patch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Patch").field("bounds", &self.bounds()).finish_non_exhaustive()
    }
}
