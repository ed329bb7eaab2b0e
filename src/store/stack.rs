//! A planet's sources in order of precedence.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use super::archive::Archive;
use super::errand;
use super::loose::LooseFiles;
use super::paths::find_ignoring_case;
use super::source::{Presence, TileData, TileSource};
use super::withdrawn::Withdrawn;
use crate::error::{Error, Result, Warnings};
use crate::formats::Layer;
use crate::geo::TileId;

/// Which of a planet folder's tiles to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TileFiles {
    /// Loose files only.
    Loose,
    /// `.tree` archives only.
    Archives,
    /// The loose file where there is one that can be read, else the archive.
    #[default]
    Both,
}

/// What all the sources together hold at one address.
pub(crate) struct Lookup<T> {
    /// The tile from the first source that could supply it.
    pub tile: Option<T>,
    /// Some source has a tile beneath the address.
    pub below: bool,
    /// The errors of the sources that were passed over, each naming its file and the tile.
    pub faults: Vec<Error>,
}

impl<T> Lookup<T> {
    /// The tile, with each fault that another source made up for as a warning. It is an error if
    /// none did.
    pub fn strict(mut self, warnings: &Warnings) -> Result<Option<T>> {
        let fatal = self.faults.pop_if(|_| self.tile.is_none());
        for fault in self.faults {
            warnings.report(fault);
        }
        fatal.map_or(Ok(self.tile), Err)
    }
}

/// Where a `Label.cfg` that comes with some tiles may be.
#[derive(Clone)]
pub(crate) enum Legend {
    #[cfg_attr(not(feature = "builtin-earth"), allow(dead_code))]
    BuiltIn(&'static str),
    InFolder(PathBuf),
    #[cfg(feature = "http")]
    OnServer(Arc<super::http::Site>),
}

#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// The winner last.
    pub legends: Vec<Legend>,
    /// The winner first.
    sources: Vec<Arc<dyn TileSource>>,
    hidden: &'static [Layer],
    /// One for each set of sources whose files may be replaced while they are read.
    revisions: Vec<Arc<AtomicU64>>,
    /// A passing fault for which `presence` has said that there is nothing.
    unanswered: Arc<Mutex<Option<Error>>>,
}

impl Stack {
    /// Lays a source over all the present ones.
    pub fn lay_over(&mut self, source: Arc<dyn TileSource>) {
        self.sources.insert(0, source);
    }

    pub fn lay_under(&mut self, source: Arc<dyn TileSource>) {
        self.sources.push(source);
    }

    /// Takes these layers from the present sources, but not from later ones.
    pub fn withdraw(&mut self, layers: &'static [Layer]) {
        for source in &mut self.sources {
            *source = Arc::new(Withdrawn { source: source.clone(), layers });
        }
    }

    pub fn lay_stack_over(&mut self, upper: Self) {
        self.sources.splice(..0, upper.sources);
        self.legends.extend(upper.legends);
        self.revisions.extend(upper.revisions);
    }

    #[cfg(feature = "http")]
    pub fn follow(&mut self, revision: Arc<AtomicU64>) {
        self.revisions.push(revision);
    }

    /// Changes when a source finds that its files were replaced. What was read before is then stale.
    pub fn revision(&self) -> u64 {
        self.revisions.iter().map(|revision| revision.load(Ordering::Acquire)).sum()
    }

    /// Has look-ups find nothing in these layers.
    pub fn hide(&mut self, layers: &'static [Layer]) {
        self.hidden = layers;
    }

    /// Lays a planet folder's archives, and then its loose files, over the present sources. Returns
    /// the errors of archives that could not be opened.
    pub fn lay_folder_over(&mut self, folder: &Path, files: TileFiles) -> Vec<Error> {
        self.legends.push(Legend::InFolder(folder.to_owned()));
        let mut faults = Vec::new();
        for layer in Layer::ALL.into_iter().filter(|_| files != TileFiles::Loose) {
            match find_ignoring_case(folder, layer.archive_path())
                .map(|path| Archive::open(&path, layer))
            {
                Some(Ok(archive)) => self.lay_over(Arc::new(archive)),
                Some(Err(fault)) => faults.push(fault),
                None => {}
            }
        }
        if let Some(loose) = LooseFiles::open(folder).filter(|_| files != TileFiles::Archives) {
            self.lay_over(Arc::new(loose));
        }
        faults
    }

    pub fn sources(&self) -> impl Iterator<Item = &dyn TileSource> {
        self.sources.iter().map(Arc::as_ref)
    }

    /// Asks each source in turn, and has `load` read the tile from each that holds it until one works.
    pub fn look_up<T>(
        &self,
        layer: Layer,
        tile: TileId,
        mut load: impl FnMut(&dyn TileSource) -> Result<T>,
    ) -> Lookup<T> {
        let mut found = Lookup { tile: None, below: false, faults: Vec::new() };
        for source in self.sources().filter(|_| !self.hidden.contains(&layer)) {
            let ask = AssertUnwindSafe(|| {
                let presence = source.presence(layer, tile)?;
                found.below |= presence.below;
                if presence.here && found.tile.is_none() {
                    found.tile = Some(load(source)?);
                }
                Ok(())
            });
            // A host's source may panic, and must not take a worker with it.
            let answer =
                catch_unwind(ask).unwrap_or_else(|_| Err(Error::bad_data("the source panicked")));
            // It will all be asked again, so no other source need stand in and nothing is at fault.
            if errand::is_interrupted() {
                break;
            }
            if let Err(cause) = answer {
                // An outage reads the same for every tile, and so is reported once.
                found.faults.push(match cause.is_outage() {
                    true => cause,
                    false => {
                        cause.about(format_args!("{}: {layer} {tile}", source.origin(layer, tile)))
                    }
                });
            }
            if found.tile.is_some() && found.below {
                break;
            }
        }
        found
    }

    /// What the sources hold at an address. One that cannot tell holds nothing.
    pub fn presence(&self, layer: Layer, tile: TileId) -> Presence {
        let found = self.look_up(layer, tile, |_| Ok(()));
        if let Some(fault) = found.faults.into_iter().find(Error::is_passing) {
            *self.unanswered.lock() = Some(fault);
        }
        Presence { here: found.tile.is_some(), below: found.below }
    }

    /// An error if, since the last call, `presence` has taken a server's silence for an absent tile.
    /// For those who would write the conclusion down.
    pub fn check_answered(&self) -> Result<()> {
        self.unanswered.lock().take().map_or(Ok(()), Err)
    }

    /// The bytes of a tile's loose file, wherever it is stored.
    pub fn read_file(&self, layer: Layer, tile: TileId) -> Lookup<Vec<u8>> {
        self.look_up(layer, tile, |source| source.read(layer, tile).and_then(TileData::into_file))
    }

    /// Every address at which some source has a tile, from the top level down.
    pub fn tiles(&self, layer: Layer) -> Result<BTreeSet<TileId>> {
        let mut tiles = BTreeSet::new();
        for source in self.sources() {
            source.for_each_tile(layer, &mut |tile, _| {
                tiles.insert(tile);
            })?;
        }
        Ok(tiles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::shared;

    #[test]
    fn every_reference_tile_has_its_listed_crc() {
        let Some(earth) = shared("reference-earth") else { return };
        let mut stack = Stack::default();
        assert!(stack.lay_folder_over(&earth.join("Textures/Earth"), TileFiles::Both).is_empty());
        let table = std::fs::read_to_string(earth.join("tiles.csv")).unwrap();
        let rows: Vec<Vec<&str>> =
            table.lines().skip(1).map(|line| line.split(',').collect()).collect();
        for row in &rows {
            let [level, ilat, ilng, bytes] =
                [1, 2, 3, 4].map(|column| row[column].parse::<u32>().unwrap());
            let tile = TileId::new(level as u8, ilat, ilng).unwrap();
            let file = stack.read_file(row[0].parse().unwrap(), tile).tile.unwrap();
            assert_eq!(file.len(), bytes as usize, "{row:?}");
            assert_eq!(
                libdeflater::crc32(&file),
                u32::from_str_radix(row[5], 16).unwrap(),
                "{row:?}"
            );
        }
        let listed: usize = Layer::ALL.iter().map(|&layer| stack.tiles(layer).unwrap().len()).sum();
        assert_eq!(listed, rows.len());
    }
}
