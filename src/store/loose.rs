//! Tiles from loose files, which Orbiter calls the cache.
//!
//! Each folder is listed once, when a look-up first needs it. The listings say what lies beneath an
//! address across gaps, and give each file's real name, whatever its letter case.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::paths::{find_ignoring_case, is_special};
use super::source::{Presence, TileData, TileSource, check_tile_size};
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::geo::TileId;

/// A file, or a folder whose entries have numbers for names.
struct Entry {
    path: PathBuf,
    listing: OnceLock<Result<BTreeMap<u32, Entry>>>,
}

impl Entry {
    fn new(path: PathBuf) -> Self {
        Self { path, listing: OnceLock::new() }
    }

    /// The subfolders, or with an extension the files, by number.
    fn list(&self, extension: Option<&str>) -> Result<&BTreeMap<u32, Entry>> {
        let list = || {
            let paths = fs::read_dir(&self.path)?.map(|entry| Ok(entry?.path()));
            let mut paths = paths.collect::<std::io::Result<Vec<_>>>()?;
            // Of names that differ only in case or padding, the same one must win on every system.
            paths.sort();
            let numbered = paths
                .into_iter()
                .filter_map(|path| Some((number(&path, extension)?, Self::new(path))));
            Ok(numbered.collect())
        };
        let listing =
            self.listing.get_or_init(|| list().map_err(|cause| Error::io(&self.path, cause)));
        listing.as_ref().map_err(Error::clone)
    }
}

fn number(path: &Path, extension: Option<&str>) -> Option<u32> {
    let found = path.extension().unwrap_or(OsStr::new(""));
    found
        .eq_ignore_ascii_case(extension.unwrap_or(""))
        .then(|| path.file_stem()?.to_str()?.parse().ok())?
}

pub(crate) struct LooseFiles {
    folder: PathBuf,
    layers: BTreeMap<Layer, Entry>,
}

impl LooseFiles {
    /// None if the planet folder has no folder of loose tiles.
    pub fn open(folder: &Path) -> Option<Self> {
        let found =
            |layer: Layer| Some((layer, Entry::new(find_ignoring_case(folder, layer.name())?)));
        let layers: BTreeMap<_, _> = Layer::ALL.into_iter().filter_map(found).collect();
        (!layers.is_empty()).then(|| Self { folder: folder.to_owned(), layers })
    }

    fn levels(&self, layer: Layer) -> Result<impl Iterator<Item = (u8, &Entry)>> {
        let levels = self.layers.get(&layer).map(|folder| folder.list(None)).transpose()?;
        let known =
            levels.into_iter().flat_map(|levels| levels.range(1..=u32::from(TileId::MAX_LEVEL)));
        Ok(known.map(|(&level, folder)| (level as u8, folder)))
    }

    fn file(&self, layer: Layer, tile: TileId) -> Result<Option<&Path>> {
        let Some((_, level)) = self.levels(layer)?.find(|&(level, _)| level == tile.level()) else {
            return Ok(None);
        };
        let Some(row) = level.list(None)?.get(&tile.row()) else { return Ok(None) };
        Ok(row.list(Some(layer.extension()))?.get(&tile.column()).map(|file| file.path.as_path()))
    }

    /// A folder that cannot be listed counts as holding a tile, so that the loader gets to it and
    /// reports it, and the tiles above it are not lost with it.
    fn has_below(&self, layer: Layer, tile: TileId) -> Result<bool> {
        let mut deeper = self
            .levels(layer)?
            .filter(|&(level, _)| level > tile.level() && tile.children().is_some());
        Ok(deeper.any(|(level, folder)| {
            let depth = level - tile.level();
            let beneath = |index: u32| index << depth..(index + 1) << depth;
            let has_file = |row: &Entry| {
                let files = row.list(Some(layer.extension()));
                files.map_or(true, |files| files.range(beneath(tile.column())).next().is_some())
            };
            folder
                .list(None)
                .map_or(true, |rows| rows.range(beneath(tile.row())).any(|(_, row)| has_file(row)))
        }))
    }
}

impl TileSource for LooseFiles {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        Ok(Presence {
            here: self.file(layer, tile)?.is_some(),
            below: self.has_below(layer, tile)?,
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let path =
            self.file(layer, tile)?.ok_or_else(|| Error::bad_data("there is no such file"))?;
        if is_special(path) {
            return Err(Error::bad_data("it is not a file"));
        }
        let mut file = File::open(path)?;
        let mut bytes = vec![0; check_tile_size(file.metadata()?.len())?];
        file.read_exact(&mut bytes)?;
        Ok(TileData::file(bytes))
    }

    fn kind(&self) -> &'static str {
        "loose"
    }

    fn origin(&self, layer: Layer, tile: TileId) -> String {
        match self.file(layer, tile) {
            Ok(Some(path)) => path.display().to_string(),
            _ => self.folder.join(layer.loose_path(tile)).display().to_string(),
        }
    }

    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        for (level, folder) in self.levels(layer)? {
            for (&row, folder) in folder.list(None)? {
                for (&column, file) in folder.list(Some(layer.extension()))? {
                    if let Some(tile) = TileId::new(level, row, column) {
                        visit(tile, fs::metadata(&file.path).map_or(0, |file| file.len()));
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deep_tile_in_any_letter_case_is_seen_from_far_above() {
        let folder = tempfile::tempdir().unwrap();
        let row = folder.path().join("SURF/25/2097151");
        fs::create_dir_all(&row).unwrap();
        fs::write(row.join("4194303.DDS"), b"tile").unwrap();
        fs::write(row.join("0000000.dds.bak"), b"not a tile").unwrap();
        let files = LooseFiles::open(folder.path()).unwrap();

        let deep = TileId::new(25, 2_097_151, 4_194_303).unwrap();
        let presence = |tile| files.presence(Layer::Surf, tile).unwrap();
        assert_eq!(presence(deep), Presence { here: true, below: false });
        assert_eq!(TileId::ROOTS.map(|root| presence(root).below), [false, true]);
        assert!(presence(deep.ancestor(17)).below);
        assert!(!presence(deep.ancestor(17).neighbour(-1, 0).unwrap()).below);
        assert_eq!(files.read(Layer::Surf, deep).unwrap().into_file().unwrap(), b"tile");
    }
}
