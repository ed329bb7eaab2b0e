//! The heights of one Elev tile in metres, and interpolation between them.

use super::elv::{CELLS, NODES, SIDE};
use crate::geo::UvRect;

/// How a height between nodes is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// Bilinear over the four nodes around the point. The drawn ground converges on this.
    #[default]
    Linear,
    /// Catmull-Rom over sixteen nodes, as Orbiter's ground physics has by default. It can overshoot.
    Cubic,
}

/// 259×259 nodes in rows from the north. Rows and columns 1 and 257 lie on the tile's edges.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct HeightGrid {
    nodes: Vec<f32>,
}

/// The node before a place given as a fraction of the tile, and how far it is to the next.
fn cell(fraction: f64) -> (usize, f64) {
    let position = (fraction * CELLS as f64 + 1.0).clamp(0.0, (SIDE - 1) as f64);
    let node = (position as usize).min(SIDE - 2);
    (node, position - node as f64)
}

pub(crate) fn catmull_rom_weights(t: f64) -> [f64; 4] {
    let (square, cube) = (t * t, t * t * t);
    [
        -cube + 2.0 * square - t,
        3.0 * cube - 5.0 * square + 2.0,
        -3.0 * cube + 4.0 * square + t,
        cube - square,
    ]
    .map(|weight| weight / 2.0)
}

impl HeightGrid {
    pub const BYTES: usize = NODES * size_of::<f32>();

    pub fn new(nodes: Vec<f32>) -> Self {
        assert_eq!(nodes.len(), NODES);
        Self { nodes }
    }

    pub fn nodes(&self) -> &[f32] {
        &self.nodes
    }

    fn row(&self, row: usize) -> &[f32; SIDE] {
        &self.nodes.as_chunks().0[row]
    }

    /// The height at the fraction `u` of the way east and `v` of the way south.
    pub fn height_m(&self, [u, v]: [f64; 2], interpolation: Interpolation) -> f64 {
        let ((column, east), (row, south)) = (cell(u), cell(v));
        let weights = |t: f64| match interpolation {
            Interpolation::Linear => [0.0, 1.0 - t, t, 0.0],
            Interpolation::Cubic => catmull_rom_weights(t),
        };
        let around = |node: usize, t: f64| {
            (0..4).map(move |step| (node + step).saturating_sub(1).min(SIDE - 1)).zip(weights(t))
        };
        let along = |row: usize| -> f64 {
            around(column, east)
                .map(|(column, weight)| f64::from(self.row(row)[column]) * weight)
                .sum()
        };
        around(row, south).map(|(row, weight)| along(row) * weight).sum()
    }

    /// The nodes of a grid of `cells` squared over `rect`, with `ring` more nodes outside each edge.
    ///
    /// Where they coincide with this grid's nodes they are copies; elsewhere they are bilinear.
    pub fn resample(&self, rect: UvRect, cells: usize, ring: usize, out: &mut Vec<f32>) {
        let side = cells + 1 + 2 * ring;
        let places = |axis: usize| -> Vec<(usize, f32)> {
            let fraction = |node: usize| {
                rect.origin[axis] + rect.size[axis] * (node as f64 - ring as f64) / cells as f64
            };
            (0..side).map(|node| cell(fraction(node))).map(|(node, t)| (node, t as f32)).collect()
        };
        let mix = |a: f32, b: f32, t: f32| a + (b - a) * t;
        let columns = places(0);
        let (first, first_t) = columns[0];
        let columns_coincide = first_t == 0.0 && rect.size[0] * CELLS as f64 == cells as f64;
        out.clear();
        for (row, south) in places(1) {
            let (above, below) = (self.row(row), self.row(row + 1));
            if columns_coincide {
                let pairs = above[first..].iter().zip(&below[first..]).take(side);
                out.extend(pairs.map(|(&above, &below)| mix(above, below, south)));
            } else {
                let at = |column: usize| mix(above[column], below[column], south);
                out.extend(
                    columns.iter().map(|&(column, east)| mix(at(column), at(column + 1), east)),
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(height: impl Fn(usize, usize) -> f32) -> HeightGrid {
        HeightGrid::new((0..NODES).map(|node| height(node % SIDE, node / SIDE)).collect())
    }

    #[test]
    fn both_interpolations_match_the_formats_vector() {
        let grid = grid(|column, _| [0.0, 10.0, 30.0, 20.0][column % 4]);
        let place = [0.5 / 256.0, 0.3];
        assert!((grid.height_m(place, Interpolation::Linear) - 20.0).abs() < 1e-9);
        assert!((grid.height_m(place, Interpolation::Cubic) - 21.25).abs() < 1e-9);
    }

    #[test]
    fn resampling_reproduces_a_plane_at_any_scale() {
        let grid = grid(|column, row| (3 * column + 7 * row) as f32);
        let mut out = Vec::new();
        for (origin, size) in [([0.75, 0.75], 0.25), ([0.0, 0.5], 0.125), ([0.5, 0.0], 0.5)] {
            grid.resample(UvRect { origin, size: [size; 2] }, 64, 1, &mut out);
            assert_eq!(out.len(), 67 * 67);
            for (x, y) in [(1, 1), (65, 1), (20, 65), (33, 34)] {
                let node = |axis: usize, index: usize| {
                    1.0 + 256.0 * (origin[axis] + size * (index as f64 - 1.0) / 64.0)
                };
                assert_eq!(f64::from(out[y * 67 + x]), 3.0 * node(0, x) + 7.0 * node(1, y));
            }
        }
    }
}
