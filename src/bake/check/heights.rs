//! Checks of heights: seams between tiles, and lone spikes.

use super::{Checker, Finding};
use crate::bake::lattice::Lattice;
use crate::error::Result;
use crate::formats::Layer;
use crate::formats::elv::{self, CELLS, SIDE};
use crate::geo::{LatLng, TileId};

const SEAM_M: f32 = 0.01;
/// A spike stands clear of all its neighbours by this many times their own spread, and by this part
/// of the distance between nodes. The limits keep out boulders, and volcanic islands at top levels.
const SPIKE_SPREADS: f32 = 4.0;
const SPIKE_GRADIENT: f32 = 0.25;
const SPIKE_LIMITS_M: [f32; 2] = [30.0, 2500.0];

impl Checker {
    pub(super) fn check_heights(&self, tile: TileId) -> Result<()> {
        let Some(grid) = self.stored.grid(tile)?.filter(|_| tile.level() >= TileId::ROOT_LEVEL)
        else {
            return Ok(());
        };
        let [low, high] = elv::range(&grid);
        let mut tallest_m = self.tallest_m.lock();
        *tallest_m = tallest_m.max(high.max(-low));
        drop(tallest_m);
        self.check_spikes(tile, &grid)?;
        self.check_seam(tile, &grid, true).and(self.check_seam(tile, &grid, false))
    }

    /// The layer whose file gives a node its height.
    fn supplier(&self, tile: TileId, node: usize) -> Result<Layer> {
        let is_changed = self.stored.changes(tile)?.is_some_and(|changes| !changes[node].is_nan());
        Ok(if is_changed { Layer::ElevMod } else { Layer::Elev })
    }

    /// Compares the three lines that the tile shares with the one to its east, or to its south.
    fn check_seam(&self, tile: TileId, grid: &[f32], is_east: bool) -> Result<()> {
        let Some(next) = tile.neighbour(is_east.into(), (!is_east).into()) else { return Ok(()) };
        let Some(next_grid) = self.stored.grid(next)? else { return Ok(()) };
        let (across, along) = if is_east { (1, SIDE) } else { (SIDE, 1) };
        let worst = |line: usize| {
            let pairs =
                (1..SIDE - 1).map(|k| [CELLS + line, line].map(|line| line * across + k * along));
            let steps = pairs.map(|nodes| ((grid[nodes[0]] - next_grid[nodes[1]]).abs(), nodes));
            steps.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(step_m, _)| *step_m > SEAM_M)
        };
        let on_edge = worst(1);
        let Some((step_m, [node, next_node])) = on_edge.or_else(|| worst(0)).or_else(|| worst(2))
        else {
            return Ok(());
        };
        let mut sides =
            [(self.supplier(tile, node)?, tile), (self.supplier(next, next_node)?, next)];
        sides.sort_by_key(|&(layer, _)| layer != Layer::ElevMod);
        let [(layer, blamed), (other_layer, other)] = sides;
        let message = match on_edge {
            Some(_) => format!(
                "there is a seam: a step of {step_m:.1} m along its edge with {other_layer} {other}"
            ),
            None => format!(
                "there is a seam in the shading: its padding and that of {other_layer} {other} differ by {step_m:.1} m"
            ),
        };
        let advice = "Neighbours share three lines of nodes. Redo the edit with `terrella edit`, or bake both tiles together.";
        self.report_at(
            layer,
            blamed,
            Some(place(tile, node)),
            Finding::warning("seam", message, advice),
        );
        Ok(())
    }

    fn check_spikes(&self, tile: TileId, grid: &[f32]) -> Result<()> {
        let spacing_m = (Lattice::nodes(tile).step_deg()[1].to_radians() * self.radius_m) as f32;
        let least_m = (SPIKE_GRADIENT * spacing_m).clamp(SPIKE_LIMITS_M[0], SPIKE_LIMITS_M[1]);
        let spike = |node: usize| {
            let ring =
                [1, SIDE - 1, SIDE, SIDE + 1].map(|step| [grid[node - step], grid[node + step]]);
            let [low, high] = elv::range(ring.as_flattened());
            let clear_m = (grid[node] - high).max(low - grid[node]);
            (clear_m > least_m.max(SPIKE_SPREADS * (high - low))).then_some((clear_m, node))
        };
        let nodes = (1..=CELLS).flat_map(|row| (1..=CELLS).map(move |column| row * SIDE + column));
        let spikes: Vec<_> = nodes
            .filter(|&node| (grid[node] - grid[node + 1]).abs() > least_m)
            .filter_map(spike)
            .collect();
        let Some(&(clear_m, node)) = spikes.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(());
        };
        let message = format!(
            "a lone spike at {} m stands {clear_m:.0} m clear of its neighbours ({} in this tile)",
            grid[node],
            spikes.len()
        );
        let at = place(tile, node);
        let advice = format!(
            "It may be a void in the source. Level it with `terrella edit DIR flatten --at {:.6},{:.6} --radius {:.0} --height {}`.",
            at.lat_deg,
            at.lng_deg,
            spacing_m.ceil(),
            grid[node + 1]
        );
        self.report_at(
            self.supplier(tile, node)?,
            tile,
            Some(at),
            Finding::warning("spike", message, advice),
        );
        Ok(())
    }
}

fn place(tile: TileId, node: usize) -> LatLng {
    let nodes = Lattice::nodes(tile);
    nodes.point([nodes.origin[0] + (node % SIDE) as i64, nodes.origin[1] + (node / SIDE) as i64])
}
