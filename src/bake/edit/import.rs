//! Heights that were edited in another program, brought back as Elev_mod.

use std::collections::BTreeMap;
use std::path::Path;

use glam::Vec4;

use super::{DraftTile, Session};
use crate::bake::heights::round_to;
use crate::bake::input::{self, Placement};
use crate::bake::lattice::Lattice;
use crate::bake::pile::Pile;
use crate::bake::plan::level_for;
use crate::bake::raster::{Cache, Raster, Rect, Role};
use crate::bake::stored::heights_from;
use crate::error::Result;
use crate::formats::{Layer, elv};
use crate::geo::{Bounds, TileId};

const CACHE_BYTES: usize = 256 << 20;

/// How far each node of some tiles has moved.
type Shifts = BTreeMap<TileId, Vec<f32>>;

impl Session {
    /// Replaces the heights at the raster's own level. Other levels move as that level did, so finer
    /// ones keep their detail, and a file that is unchanged changes nothing.
    pub fn import(&mut self, path: &Path) -> Result<()> {
        let sheet = input::open(
            path,
            Role::Height,
            Placement { bounds: None, default: None, radius_m: self.radius_m },
        )?;
        let raster =
            Raster::new(sheet, Role::Height, 0, &Cache::new(CACHE_BYTES, &std::env::temp_dir()))?;
        let (bounds, level) = (raster.bounds, level_for(Layer::Elev, raster.resolution_deg()));
        let (pile, step_m) = (Pile(vec![raster]), self.draft.step_m);
        let moved = |(old, shift): (f32, f32)| {
            if shift.abs() < 0.51 * step_m { old } else { round_to(old + shift, step_m) }
        };

        let replace = |nodes: &Lattice, tile: &DraftTile| {
            let new = pile.sample(nodes)?;
            let shift = |(old, new): (f32, Vec4)| (old, new.x - old * new.w);
            Ok(tile.heights().into_iter().zip(new).map(shift).map(moved).collect())
        };
        let mut changed = self.reshaped(bounds, level, |nodes, tile| {
            (nodes.level == level).then(|| replace(nodes, tile)).transpose()
        })?;
        let mut shifts = Shifts::new();
        for (tile, new) in &changed {
            let old = self.draft.tile(*tile)?.map_or_else(|| self.draft.resampled(*tile), Ok)?;
            shifts.insert(
                *tile,
                new.heights().iter().zip(old.heights()).map(|(new, old)| new - old).collect(),
            );
        }
        for level in (1..level).rev() {
            add_coarser(&mut shifts, level)?;
        }
        let reach = shifts.keys().filter(|tile| tile.level() == level).map(|tile| tile.bounds());
        let Some(area) = reach.reduce(|all, more| Bounds {
            west_deg: all.west_deg.min(more.west_deg),
            south_deg: all.south_deg.min(more.south_deg),
            east_deg: all.east_deg.max(more.east_deg),
            north_deg: all.north_deg.max(more.north_deg),
        }) else {
            return Ok(());
        };
        changed.extend(self.reshaped(area, level, |nodes, tile| {
            let shift = || shifts_at(&shifts, nodes, nodes.level.min(level));
            let follow =
                |shift: Vec<f32>| tile.heights().into_iter().zip(shift).map(moved).collect();
            (nodes.level != level).then(|| shift().map(follow)).transpose()
        })?);
        self.keep(changed);
        Ok(())
    }
}

/// The shifts that tiles of `level` hold, at nodes of that level or a deeper one.
fn shifts_at(shifts: &Shifts, nodes: &Lattice, level: u8) -> Result<Vec<f32>> {
    let grid = |tile: TileId| Ok(shifts.get(&tile).filter(|_| tile.level() == level));
    heights_from(&grid, nodes, &|shift| shift)
}

/// Adds a level's shifts, from those of the level below under a 1-2-1 filter.
fn add_coarser(shifts: &mut Shifts, level: u8) -> Result<()> {
    let finer = shifts.keys().filter(|tile| tile.level() == level + 1);
    let around = |tile: &TileId| {
        let centre = TileId::containing(level, tile.bounds().point(0.5, 0.5));
        Rect::new([-1, -1], [3, 3])
            .pixels()
            .filter_map(move |[x, y]| centre.neighbour(x as i32, y as i32))
    };
    for tile in finer.flat_map(around).collect::<std::collections::BTreeSet<_>>() {
        let nodes = Lattice::nodes(tile);
        let window = Rect::new(nodes.origin.map(|at| 2 * at - 1), [2 * elv::SIDE as i64 + 1; 2]);
        let fine = Lattice::node_window(level + 1, window.min, [window.width(); 2]);
        let fine = shifts_at(shifts, &fine, level + 1)?;
        let tent = |at: &dyn Fn(i64) -> f32| (at(-1) + at(1)) / 4.0 + at(0) / 2.0;
        let filtered = |[x, y]: [i64; 2]| {
            tent(&|dy| tent(&|dx| fine[window.offset([2 * x + dx, 2 * y + dy])]))
        };
        if fine.iter().any(|&shift| shift != 0.0) {
            shifts.insert(tile, nodes.indices().map(filtered).collect());
        }
    }
    Ok(())
}
