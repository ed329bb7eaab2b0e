//! A patch's 67×67 mesh, and how far it is from the truth.

use std::sync::Arc;

use crate::formats::HeightGrid;
use crate::geo::{HeightRange, PatchId, TileId};

const CELLS: usize = PatchMesh::CELLS;
const SIDE: usize = PatchMesh::SIDE;

/// An Elev tile that is in memory.
pub(crate) type Elevation = (TileId, Arc<HeightGrid>);

/// What selection needs to know of a patch. It is remembered after the mesh has been evicted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The heights in the NW, NE, SW and SE quarter, of the mesh and of the finer data alike.
    pub quarters: [HeightRange; 4],
    /// The farthest that the mesh is from the finer data, at each of the [`PatchMesh::STRIDES`].
    pub height_error_m: [f32; PatchMesh::STRIDES.len()],
}

impl Shape {
    pub fn heights(&self) -> HeightRange {
        self.quarters.into_iter().fold(HeightRange::EMPTY, HeightRange::union)
    }
}

/// The heights of a patch's nodes. Each cell is two triangles that meet along its NW–SE diagonal.
#[derive(Debug)]
pub(crate) struct PatchMesh {
    /// Rows from the north, with one ring of nodes outside the patch.
    nodes: Vec<f32>,
    pub shape: Shape,
    /// The Elev tile that it was cut from.
    pub source: Option<TileId>,
}

impl PatchMesh {
    pub const CELLS: usize = 64;
    pub const SIDE: usize = Self::CELLS + 3;
    pub const BYTES: usize = SIDE * SIDE * size_of::<f32>();
    /// A smooth patch is drawn from every second, fourth or eighth node.
    pub const STRIDES: [usize; 4] = [1, 2, 4, 8];

    /// Cuts the mesh from `source`, which is the grandparent's tile or the nearest above it, and
    /// measures it against `finest`, the patch's own tile or the nearest above that.
    pub fn build(patch: PatchId, source: Option<&Elevation>, finest: Option<&Elevation>) -> Self {
        let _span = tracing::trace_span!("mesh").entered();
        let mut nodes = vec![0.0; SIDE * SIDE];
        if let Some((tile, grid)) = source {
            grid.resample(patch.within(*tile), CELLS, 1, &mut nodes);
        }
        let mesh = Nodes { heights: &nodes[SIDE + 1..], pitch: SIDE, cells: CELLS };
        let mut quarters = mesh.quarters();
        let mut error_m = mesh.twist_m();
        if let Some((tile, grid)) =
            finest.filter(|(tile, _)| source.is_none_or(|(source, _)| source != tile))
        {
            let levels_finer = (tile.level() + 2).saturating_sub(patch.column_level());
            let cells = CELLS << levels_finer;
            let mut heights = Vec::with_capacity((cells + 1) * (cells + 1));
            grid.resample(patch.within(*tile), cells, 0, &mut heights);
            let fine = Nodes { heights: &heights, pitch: cells + 1, cells };
            let fine_quarters = fine.quarters();
            quarters = std::array::from_fn(|k| quarters[k].union(fine_quarters[k]));
            error_m = mesh.distance_m(1, &fine) + fine.twist_m();
        }
        let height_error_m = Self::STRIDES.map(|stride| {
            if stride == 1 { error_m } else { error_m + mesh.distance_m(stride, &mesh) }
        });
        Self {
            shape: Shape { quarters, height_error_m },
            nodes,
            source: source.map(|(tile, _)| *tile),
        }
    }

    pub fn nodes(&self) -> &[f32] {
        &self.nodes
    }

    /// The height of the triangles that use every `stride`-th node. `mesh_height` in `patch.wgsl` is
    /// the same function.
    pub fn height_m(&self, uv: [f64; 2], stride: usize) -> f32 {
        let cells = CELLS / stride;
        let [(column, east), (row, south)] = uv.map(|fraction| {
            let position = fraction.clamp(0.0, 1.0) * cells as f64;
            let cell = (position as usize).min(cells - 1);
            (cell, (position - cell as f64) as f32)
        });
        let node = |right: usize, down: usize| {
            self.nodes[(1 + (row + down) * stride) * SIDE + 1 + (column + right) * stride]
        };
        let corner = if east > south { node(1, 0) } else { node(0, 1) };
        node(0, 0)
            + (corner - node(0, 0)) * east.max(south)
            + (node(1, 1) - corner) * east.min(south)
    }

    /// Adds `weight` times the heights along a line to `out`. This is [`Self::height_m`], with all
    /// that stays the same taken out of the loop.
    pub fn add_profile(&self, line: Line, stride: usize, weight: f32, out: &mut [f32]) {
        let cells = (CELLS / stride) as u32;
        let locate = |position: f32| {
            let cell = (position as u32).min(cells - 1);
            (cell as usize, position - cell as f32)
        };
        let [start, across, step] = [line.start[line.axis], line.start[1 - line.axis], line.step]
            .map(|fraction| (fraction * f64::from(cells)) as f32);
        let (lane, aside) = locate(across);
        // The diagonal runs the same way whichever axis comes first.
        let pitches = [stride, stride * SIDE];
        let (next, beside) = (pitches[line.axis], pitches[1 - line.axis]);
        let nodes = &self.nodes[SIDE + 1 + lane * beside..];
        // Most lines are edges, and are asked for at their own vertices.
        if step == 1.0 && start.fract() == 0.0 && aside.fract() == 0.0 {
            let edge =
                nodes[start as usize * next + aside as usize * beside..].iter().step_by(next);
            return out
                .iter_mut()
                .zip(edge)
                .for_each(|(height_m, node)| *height_m += weight * node);
        }
        for (index, height_m) in (0u16..).zip(out) {
            let (cell, ahead) = locate(start + step * f32::from(index));
            let (turn, far, near) =
                if ahead > aside { (next, ahead, aside) } else { (beside, aside, ahead) };
            let [first, corner, last] = [0, turn, next + beside].map(|to| nodes[cell * next + to]);
            *height_m += weight * (first + (corner - first) * far + (last - corner) * near);
        }
    }
}

/// Evenly spaced places in a patch, eastward (axis 0) or southward (axis 1) from the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub start: [f64; 2],
    pub axis: usize,
    pub step: f64,
}

/// A square of `cells + 1` heights a side, inside rows that are `pitch` apart.
struct Nodes<'a> {
    heights: &'a [f32],
    pitch: usize,
    cells: usize,
}

impl Nodes<'_> {
    fn row(&self, row: usize) -> &[f32] {
        &self.heights[row * self.pitch..][..=self.cells]
    }

    fn quarters(&self) -> [HeightRange; 4] {
        let half = self.cells / 2;
        let [[nw, ne], [sw, se]] = [0, half].map(|first| {
            let (mut low, mut high) = (self.row(first).to_vec(), self.row(first).to_vec());
            for row in first + 1..=first + half {
                for ((low, high), &height) in low.iter_mut().zip(&mut high).zip(self.row(row)) {
                    *low = if height < *low { height } else { *low };
                    *high = if height > *high { height } else { *high };
                }
            }
            [0..=half, half..=self.cells]
                .map(|part| HeightRange::of(&low[part.clone()]).union(HeightRange::of(&high[part])))
        });
        [nw, ne, sw, se]
    }

    /// The farthest that a cell's two triangles are from the bilinear surface through its corners.
    fn twist_m(&self) -> f32 {
        let mut worst = vec![0.0; self.cells];
        for row in 0..self.cells {
            let (north, south) = (self.row(row), self.row(row + 1));
            let diagonals = north.iter().zip(&south[1..]).zip(north[1..].iter().zip(south));
            keep_largest(&mut worst, diagonals.map(|((nw, se), (ne, sw))| nw + se - ne - sw));
        }
        HeightRange::of(&worst).high_m / 4.0
    }

    /// The farthest that `fine`'s nodes are from the triangles on every `stride`-th node of these.
    fn distance_m(&self, stride: usize, fine: &Self) -> f32 {
        match fine.cells * stride / self.cells {
            1 => self.distance_in_steps_m::<1>(stride, fine),
            2 => self.distance_in_steps_m::<2>(stride, fine),
            4 => self.distance_in_steps_m::<4>(stride, fine),
            8 => self.distance_in_steps_m::<8>(stride, fine),
            steps => unreachable!("no grid is {steps} times finer than a mesh"),
        }
    }

    /// Each cell spans `STEPS` of the fine ones. A row of cells is spread over its fine columns, so
    /// that the rows within it are plain loops over slices, which vectorise.
    fn distance_in_steps_m<const STEPS: usize>(&self, stride: usize, fine: &Self) -> f32 {
        let fraction = |step: usize| (step % STEPS) as f32 / STEPS as f32;
        let count = fine.cells + 1;
        let spread = |row: usize, edge: &mut [f32], rise: &mut [f32]| {
            let row = self.row(row * stride);
            let cells = edge.as_chunks_mut::<STEPS>().0.iter_mut().zip(rise.as_chunks_mut().0);
            for (cell, (edge, rise)) in cells.take(self.cells / stride).enumerate() {
                let (west, east) = (row[cell * stride], row[(cell + 1) * stride]);
                *edge = std::array::from_fn(|step| west + (east - west) * fraction(step));
                *rise = [east - west; STEPS];
            }
            edge[fine.cells] = row[self.cells];
        };
        let mut rows = vec![0.0; (5 + STEPS) * count];
        let mut rows = rows.chunks_exact_mut(count);
        let [mut north, mut north_rise, mut south, mut south_rise, worst] =
            std::array::from_fn(|_| rows.next().unwrap_or_default());
        // How far the triangles are above the bilinear surface, for each metre of the cell's twist.
        let folds: [&[f32]; STEPS] = std::array::from_fn(|step| {
            let (fold, down) = (rows.next().unwrap_or_default(), fraction(step));
            for (column, fold) in fold.iter_mut().enumerate() {
                *fold = fraction(column).min(down) - fraction(column) * down;
            }
            &*fold
        });
        spread(0, north, north_rise);
        for row in 0..self.cells / stride {
            spread(row + 1, south, south_rise);
            for (step, fold) in folds.into_iter().enumerate() {
                let [north, south, north_rise, south_rise, fold, truth] =
                    [&*north, south, north_rise, south_rise, fold, fine.row(row * STEPS + step)]
                        .map(|row| &row[..count]);
                let errors = (0..count).map(|x| {
                    let bilinear = north[x] + (south[x] - north[x]) * fraction(step);
                    bilinear + (south_rise[x] - north_rise[x]) * fold[x] - truth[x]
                });
                keep_largest(worst, errors);
            }
            (north, north_rise, south, south_rise) = (south, south_rise, north, north_rise);
        }
        keep_largest(
            worst,
            north.iter().zip(fine.row(fine.cells)).map(|(edge, truth)| edge - truth),
        );
        HeightRange::of(worst).high_m
    }
}

fn keep_largest(worst: &mut [f32], errors: impl Iterator<Item = f32>) {
    for (worst, error) in worst.iter_mut().zip(errors) {
        *worst = if error.abs() > *worst { error.abs() } else { *worst };
    }
}

/// The farthest that the flat triangles of a patch are from the curved grid that they stand for.
pub(crate) fn sag_m(patch: PatchId, radius_m: f64, cos_lat: f64) -> f64 {
    let [lng_rad, lat_rad] = patch.span_rad().map(|span| span / CELLS as f64);
    let sin_lat = ((1.0 - cos_lat * cos_lat).sqrt() + lat_rad * CELLS as f64).min(1.0);
    // A cell's taper toward the pole only shifts texels sideways. In a sliver that has been halved,
    // which has no finer tile, the shift is a small part of one.
    let taper =
        if patch.level() == patch.column_level() { 2.0 * sin_lat * lat_rad * lng_rad } else { 0.0 };
    radius_m * (cos_lat * lng_rad * lng_rad + lat_rad * lat_rad + taper) / 8.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::elv;

    fn elevation(level: u8, row: u32, column: u32, height: impl Fn(usize) -> f32) -> Elevation {
        (
            TileId::new(level, row, column).unwrap(),
            Arc::new(HeightGrid::new((0..elv::NODES).map(height).collect())),
        )
    }

    #[test]
    fn the_nodes_are_the_grandparents_sub_grid() {
        // Each node holds its index in the file, whose rows start in the south.
        let file_index = |node: usize| ((258 - node / 259) * 259 + node % 259) as f32;
        for ((level, row, column), first) in [((10, 21, 30), 33_280.0), ((15, 700, 1124), 49_728.0)]
        {
            let source = elevation(level - 2, row / 4, column / 4, file_index);
            let mesh = PatchMesh::build(
                TileId::new(level, row, column).unwrap().into(),
                Some(&source),
                None,
            );
            assert_eq!(mesh.nodes()[66 * 67], first);
            assert_eq!(mesh.nodes()[66], first + 66.0 * 259.0 + 66.0);
        }
    }

    #[test]
    fn a_spike_that_the_mesh_misses_sets_its_error_and_bounds() {
        let source = elevation(8, 5, 7, |_| 100.0);
        let own = elevation(10, 21, 30, |node| if node == 200 * 259 + 10 { 140.0 } else { 100.0 });
        let shape = PatchMesh::build(own.0.into(), Some(&source), Some(&own)).shape;
        // The spike, and a quarter of it for the twist of the cells around it.
        assert_eq!(shape.height_error_m, [50.0; 4]);
        assert_eq!(shape.quarters.map(|range| range.high_m), [100.0, 100.0, 140.0, 100.0]);
    }

    #[test]
    fn a_profile_has_the_height_of_each_of_its_places() {
        let source = elevation(8, 5, 7, |node| (node * node % 977) as f32);
        let mesh = PatchMesh::build(TileId::new(10, 21, 30).unwrap().into(), Some(&source), None);
        for (start, axis) in [([0.5, 1.0], 0), ([0.5, 0.3], 0), ([0.0, 0.5], 1), ([0.7, 0.25], 1)] {
            // Between the vertices, and at them.
            let steps = PatchMesh::STRIDES.map(|stride| [(stride, 128), (stride, 64 / stride)]);
            for (stride, places) in steps.into_iter().flatten() {
                let (mut profile, step) = (vec![0.0; places / 2 + 1], 1.0 / places as f64);
                mesh.add_profile(Line { start, axis, step }, stride, 1.0, &mut profile);
                for (index, height_m) in (0..).zip(profile) {
                    let mut uv = start;
                    uv[axis] += f64::from(index) * step;
                    assert!((height_m - mesh.height_m(uv, stride)).abs() < 0.01, "{uv:?} {stride}");
                }
            }
        }
    }

    #[test]
    fn the_error_of_a_stride_is_the_largest_difference_in_height() {
        let source = elevation(8, 5, 7, |node| (node * node % 977) as f32);
        let mesh =
            PatchMesh::build(TileId::new(10, 21, 30).unwrap().into(), Some(&source), Some(&source));
        for (stride, error_m) in PatchMesh::STRIDES.into_iter().zip(mesh.shape.height_error_m) {
            let places =
                (0..65 * 65).map(|node| [f64::from(node % 65) / 64.0, f64::from(node / 65) / 64.0]);
            let largest = places
                .map(|uv| (mesh.height_m(uv, stride) - mesh.height_m(uv, 1)).abs())
                .fold(0.0, f32::max);
            assert!(
                (error_m - mesh.shape.height_error_m[0] - largest).abs() < 1e-3,
                "stride {stride}"
            );
        }
    }
}
