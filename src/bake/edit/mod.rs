//! Editing heights, with undo. Edits are saved as loose Elev_mod tiles at every level that they reach.
//!
//! An Elev tile that exists is never changed. Where an edit is finer than the data, finer Elev tiles
//! are resampled for it to act on.

mod brush;
mod draft;
mod import;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use brush::Dab;
pub(crate) use brush::{Brush, Tool};
use draft::{Draft, DraftTile};

use super::change::FolderLock;
use super::files::{self, Staged};
use super::heights::round_to;
use super::lattice::Lattice;
use super::output::Written;
use super::plan::Planner;
use super::stored::Stored;
use crate::error::{Error, Result};
use crate::formats::{Layer, elv};
use crate::geo::{Bounds, TileId};
use crate::planet::Planet;

/// The most tiles that one touch may reach. Each takes half a megabyte.
const MAX_TILES: usize = 2048;
const UNDO_DEPTH: usize = 64;
/// For a planet whose config has no `ElevationResolution`.
const FINE_STEP_M: f64 = 0.125;

/// It reads the planet as it was opened and remembers every change itself, so it stays right after
/// saving, whether or not the caller opens the planet again.
pub(crate) struct Session {
    folder: PathBuf,
    radius_m: f64,
    draft: Draft,
    /// The draft's tiles before each stroke, and when last saved.
    history: Vec<BTreeMap<TileId, DraftTile>>,
    saved: BTreeMap<TileId, DraftTile>,
}

impl Session {
    /// `folder` is the planet folder to save in: the planet's own, or that of an add-on over it.
    pub fn new(planet: &Planet, folder: &Path) -> Self {
        let stored = Stored { with_mods: false, ..Stored::of(planet) };
        let step_m = stored.height_step_m.unwrap_or(FINE_STEP_M) as f32;
        Self {
            folder: folder.to_owned(),
            radius_m: planet.radius_m(),
            draft: Draft { planet: stored, step_m, tiles: BTreeMap::new() },
            history: Vec::new(),
            saved: BTreeMap::new(),
        }
    }

    /// Marks the state to which [`undo`](Self::undo) goes back. A stroke may have many touches.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "for the viewer"))]
    pub fn begin_stroke(&mut self) {
        self.history.drain(..self.history.len().saturating_sub(UNDO_DEPTH - 1));
        self.history.push(self.draft.tiles.clone());
    }

    /// Returns the tiles that changed. On an error nothing has.
    pub fn apply(&mut self, brush: &Brush) -> Result<Vec<TileId>> {
        let dab = Dab::new(brush, self.radius_m)?;
        let new_to_level = if dab.tool == Tool::Erase { 0 } else { dab.level() };
        let draft = &self.draft;
        let changed = self.reshaped(dab.bounds(), new_to_level, |nodes, tile| {
            let Some(weights) = dab.weights(nodes) else { return Ok(None) };
            let mut heights = tile.heights();
            let targets = dab.targets(nodes, [&heights, &tile.elev], |around| {
                draft.heights(around, nodes.level)
            })?;
            for ((height, target), weight) in heights.iter_mut().zip(targets).zip(weights) {
                if weight == 1.0 && dab.tool == Tool::Erase {
                    *height = target;
                } else if weight > 0.0 {
                    *height = round_to(*height * (1.0 - weight) + target * weight, draft.step_m);
                }
            }
            Ok(Some(heights))
        })?;
        Ok(self.keep(changed))
    }

    /// Takes back the last stroke and returns the tiles that changed; none if there was no stroke.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "for the viewer"))]
    pub fn undo(&mut self) -> Option<Vec<TileId>> {
        let undone = std::mem::replace(&mut self.draft.tiles, self.history.pop()?);
        Some(differences(&undone, &self.draft.tiles).into_iter().collect())
    }

    /// The tiles that differ from what was last saved.
    pub fn unsaved(&self) -> BTreeSet<TileId> {
        differences(&self.saved, &self.draft.tiles)
    }

    /// On an error no file has changed.
    pub fn save(&mut self) -> Result<Vec<Written>> {
        std::fs::create_dir_all(&self.folder).map_err(|cause| Error::io(&self.folder, cause))?;
        let lock = FolderLock::take(&self.folder)?;
        let archived = super::output::open_archive(&self.folder, Layer::ElevMod)?;
        let path = |layer: Layer, tile| files::destination(&self.folder, layer.loose_path(tile));
        let (mut staged, mut obsolete) = (Vec::new(), Vec::new());
        let (mut mods, mut elevs) = (BTreeSet::new(), BTreeSet::new());
        for tile in self.unsaved() {
            let (mod_path, was_saved) =
                (path(Layer::ElevMod, tile)?, self.saved.contains_key(&tile));
            let Some(edited) = self.draft.tile(tile)? else {
                // The stroke that made this tile was saved, and then undone.
                obsolete.extend([path(Layer::Elev, tile)?, mod_path]);
                continue;
            };
            let holders = self.draft.planet.stack.sources().filter(|source| {
                source.presence(Layer::ElevMod, tile).is_ok_and(|presence| presence.here)
            });
            let hides_another = archived.presence(Layer::ElevMod, tile).here
                || holders
                    .into_iter()
                    .any(|source| Path::new(&source.origin(Layer::ElevMod, tile)) != mod_path);
            if hides_another || edited.changes.iter().any(|change| !change.is_nan()) {
                staged.push(Staged::bytes(&mod_path, &elv::write(tile, &edited.changes))?);
            } else {
                obsolete.push(mod_path);
            }
            mods.insert(tile);
            if edited.is_new && !was_saved {
                staged.push(Staged::bytes(
                    &path(Layer::Elev, tile)?,
                    &elv::write(tile, &edited.elev),
                )?);
                elevs.insert(tile);
            }
        }
        lock.change(staged, &obsolete, || Ok(()))?;
        self.saved = self.draft.tiles.clone();
        Ok([Written::of(Layer::Elev, &elevs), Written::of(Layer::ElevMod, &mods)]
            .into_iter()
            .flatten()
            .collect())
    }

    /// Has `reshape` give new heights to each tile in an area, and to new ones down to a level.
    fn reshaped(
        &self,
        area: Bounds,
        new_to_level: u8,
        reshape: impl Fn(&Lattice, &DraftTile) -> Result<Option<Vec<f32>>> + Sync,
    ) -> Result<Vec<(TileId, DraftTile)>> {
        let mut stack = self.draft.planet.stack.clone();
        stack.lay_over(Arc::new(self.draft.clone()));
        let planner = Planner {
            max_level: TileId::MAX_LEVEL,
            only: None,
            folder: &stack,
            under: &stack,
            limit: MAX_TILES,
        };
        let tiles = planner.tiles(Layer::Elev, &[(area, new_to_level)])?;
        let edit = |tile: TileId| {
            let old = match self.draft.tile(tile)? {
                Some(old) => old,
                None if tile.level() <= new_to_level => self.draft.resampled(tile)?,
                None => return Ok(None),
            };
            let heights =
                reshape(&Lattice::nodes(tile), &old)?.filter(|heights| *heights != old.heights());
            Ok(match heights {
                Some(heights) => Some((tile, old.with_heights(heights.into_iter()))),
                // A planet that gains its first heights needs all of levels 1 to 4.
                None if tile.level() <= TileId::ROOT_LEVEL
                    && !stack.presence(Layer::Elev, tile).here =>
                {
                    Some((tile, old))
                }
                None => None,
            })
        };
        tiles.into_par_iter().filter_map(|tile| edit(tile).transpose()).collect()
    }

    fn keep(&mut self, changed: Vec<(TileId, DraftTile)>) -> Vec<TileId> {
        let tiles = changed.iter().map(|(tile, _)| *tile).collect();
        self.draft.tiles.extend(changed);
        tiles
    }
}

fn differences(
    one: &BTreeMap<TileId, DraftTile>,
    other: &BTreeMap<TileId, DraftTile>,
) -> BTreeSet<TileId> {
    let is_same = |tile: &TileId| {
        one.get(tile).zip(other.get(tile)).is_some_and(|(a, b)| Arc::ptr_eq(&a.changes, &b.changes))
    };
    one.keys().chain(other.keys()).filter(|tile| !is_same(tile)).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Interpolation, LatLng};

    #[test]
    fn strokes_are_previewed_saved_and_undone() {
        let (folder, centre) = (tempfile::tempdir().unwrap(), LatLng::new(10.0, 180.0));
        let mut session = Session::new(&Planet::builder().build().unwrap(), folder.path());
        let height = |planet: crate::PlanetBuilder| {
            planet.build().unwrap().height_m(centre, Interpolation::Linear).unwrap()
        };
        let drafted = |session: &Session| height(Planet::builder().source(session.draft.clone()));
        let saved = |session: &mut Session| {
            session.save().unwrap();
            assert!(session.unsaved().is_empty());
            height(Planet::builder().folder(folder.path()))
        };
        let brush = |tool| Brush { tool, centre, radius_m: 50e3, falloff_m: 20e3 };

        session.begin_stroke();
        session.apply(&brush(Tool::Set(100.0))).unwrap();
        session.begin_stroke();
        session.apply(&brush(Tool::Raise(10.0))).unwrap();
        session.apply(&brush(Tool::Raise(10.0))).unwrap();
        assert_eq!([drafted(&session), saved(&mut session)], [120.0; 2]);
        assert!(!session.undo().unwrap().is_empty());
        assert_eq!([drafted(&session), saved(&mut session)], [100.0; 2]);
        session.undo().unwrap();
        assert_eq!([drafted(&session), saved(&mut session)], [0.0; 2]);
        assert!(session.undo().is_none());
    }
}
