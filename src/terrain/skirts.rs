//! How deep each patch's skirt must be.
//!
//! No fixed depth will do: neighbours can be many levels apart while tiles load, and real data has
//! steps of hundreds of metres between tiles. Skirts deep enough for any case would cost more to
//! rasterise than the ground, so the gap along each edge is measured.

use super::drawing::Drawing;
use super::mesh::{Line, PatchMesh};
use crate::geo::HeightRange;

/// For the north, south, west and east edge: the axis across it, and where on that axis it lies.
const EDGES: [(usize, f64); 4] = [(1, 0.0), (1, 1.0), (0, 0.0), (0, 1.0)];
/// Less than any patch's share of the map, and more than its rounding.
const JUST_ACROSS: f64 = 1e-10;

pub(super) fn measure(drawing: &mut Drawing) {
    for index in 0..drawing.patches.len() {
        if !drawing.patches[index].is_visible {
            continue;
        }
        for edge in EDGES {
            if let Some((neighbour, [drop_m, rise_m])) = gap(drawing, index, edge) {
                for (higher, gap_m) in [(index, drop_m), (neighbour, rise_m)] {
                    let skirt_m = &mut drawing.patches[higher].skirt_m;
                    *skirt_m = skirt_m.max(gap_m);
                }
            }
        }
    }
}

/// The patch across an edge, and how far it lies below and above this one there. None if that edge is
/// the other side's to measure.
fn gap(drawing: &Drawing, index: usize, (across, side): (usize, f64)) -> Option<(usize, [f32; 2])> {
    let along = 1 - across;
    let on_edge = |fraction: f64| if across == 0 { [side, fraction] } else { [fraction, side] };
    let patch = &drawing.patches[index];
    let rect = patch.id.map_rect();
    let mut beyond = rect.outer(on_edge(0.5));
    beyond[across] += if side == 0.0 { -JUST_ACROSS } else { JUST_ACROSS };
    if !(0.0..1.0).contains(&beyond[1]) {
        return None;
    }
    let other = drawing.locate([beyond[0].rem_euclid(1.0), beyond[1]])?;
    let neighbour = &drawing.patches[other];
    let its_rect = neighbour.id.map_rect();
    let is_shared_whole = its_rect.size[along] == rect.size[along];
    if !neighbour.is_visible
        || its_rect.size[along] < rect.size[along]
        || is_shared_whole && side == 0.0
    {
        return None;
    }
    // The gap is greatest at a vertex of one side or the other.
    let scale = rect.size[along] / its_rect.size[along];
    let its_stride = (neighbour.stride as f64 / scale) as usize;
    let cells = PatchMesh::CELLS / patch.stride.min(its_stride);
    let here = Line { start: on_edge(0.0), axis: along, step: (cells as f64).recip() };
    let mut there = Line { start: its_rect.inner(rect.outer(here.start)), ..here };
    (there.start[across], there.step) = (1.0 - side, here.step * scale);
    let steps_m = &mut [0.0; PatchMesh::CELLS + 1][..=cells];
    patch.add_profile(here, 1.0, steps_m);
    neighbour.add_profile(there, -1.0, steps_m);
    let HeightRange { low_m, high_m } = HeightRange::of(steps_m);
    let (drop_m, rise_m) = (high_m.max(0.0), (-low_m).max(0.0));
    Some((other, [drop_m + neighbour.sag_m, rise_m + patch.sag_m]))
}
