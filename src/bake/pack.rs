//! Loose tiles to archives and back. Neither direction deletes or loses anything.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Progress;
use super::change::FolderLock;
use super::output::{Written, open_archive, open_folder, read_stored, stage_archive, stage_loose};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::Layer;
use crate::formats::dds::Dds;
use crate::formats::elv::Elv;
use crate::formats::zlib::Effort;
use crate::geo::TileId;
use crate::store::{Stack, TileData, TileFiles};

pub(crate) struct Packing<'a> {
    pub folder: &'a Path,
    /// None for every layer.
    pub layer: Option<Layer>,
    pub max_level: u8,
    pub warnings: Warnings,
}

impl Packing<'_> {
    fn each_layer(
        &self,
        wanted: &str,
        job: impl Fn(Layer) -> Result<Option<Written>>,
    ) -> Result<Vec<Written>> {
        let layers =
            Layer::ALL.into_iter().filter(|&layer| self.layer.is_none_or(|only| only == layer));
        let written: Vec<_> =
            layers.filter_map(|layer| job(layer).transpose()).collect::<Result<_>>()?;
        if written.is_empty() {
            let of_layer = self.layer.map_or_else(String::new, |layer| format!(" for {layer}"));
            let fault = format_args!("there are no {wanted}{of_layer}");
            return Err(Error::new(ErrorKind::NotFound, fault).in_file(self.folder));
        }
        Ok(written)
    }

    fn chosen(&self, stack: &Stack, layer: Layer) -> Result<BTreeSet<TileId>> {
        let mut tiles = stack.tiles(layer)?;
        tiles.retain(|tile| tile.level() <= self.max_level);
        Ok(tiles)
    }

    /// Adds the loose tiles to what each archive already holds.
    pub fn pack(&self, effort: Effort) -> Result<Vec<Written>> {
        let _lock = FolderLock::take(self.folder)?;
        let loose = open_folder(self.folder, TileFiles::Loose)?;
        self.each_layer("tiles to pack", |layer| {
            let (archived, mut new) =
                (open_archive(self.folder, layer)?, self.chosen(&loose, layer)?);
            // To an archive, a tile of no bytes is a dummy node.
            for source in loose.sources() {
                source.for_each_tile(layer, &mut |tile, bytes| {
                    if bytes == 0 && new.remove(&tile) {
                        let fault = format!(
                            "{}: {layer} {tile} is empty, and was left out",
                            source.origin(layer, tile)
                        );
                        self.warnings.report(Error::bad_data(fault));
                    }
                })?;
            }
            let old = archived.tiles(layer)?;
            let tiles = &old | &new;
            if !new.is_empty() {
                stage_archive(self.folder, layer, &tiles, effort, |tile| {
                    match (new.contains(&tile), old.contains(&tile)) {
                        (true, true) => self
                            .sound_replacement(&loose, layer, tile)
                            .map_or_else(|| read_stored(&archived, layer, tile), Ok),
                        (true, false) => read_stored(&loose, layer, tile),
                        (false, _) => read_stored(&archived, layer, tile),
                    }
                })?
                .commit()?;
            }
            Ok(Written::of(layer, &tiles))
        })
    }

    /// A loose tile, unless it is damaged and so must not take the place of an archived one.
    fn sound_replacement(&self, loose: &Stack, layer: Layer, tile: TileId) -> Option<TileData> {
        let found = loose.look_up(layer, tile, |source| {
            let file = source.read(layer, tile)?.into_file()?;
            match layer {
                Layer::Label => {}
                Layer::Elev | Layer::ElevMod => drop(Elv::parse(&file)?),
                _ => drop(Dds::parse(&file)?),
            }
            Ok(TileData::file(file))
        });
        for fault in found.faults {
            self.warnings
                .report(Error::bad_data(format_args!("{fault}; the archive keeps its own tile")));
        }
        found.tile
    }

    /// Writes every tile that can be read. A loose tile that differs from the archive's is someone's
    /// work, and stays unless `overwrite` is set.
    pub fn unpack(&self, overwrite: bool) -> Result<Vec<Written>> {
        let _lock = FolderLock::take(self.folder)?;
        let (loose, damaged) = (open_folder(self.folder, TileFiles::Loose)?, AtomicUsize::new(0));
        let written = self.each_layer("archived tiles", |layer| {
            let archived = open_archive(self.folder, layer)?;
            let (tiles, kept) = (self.chosen(&archived, layer)?, AtomicUsize::new(0));
            let progress = Progress::new(format_args!("unpacking {layer}"), tiles.len());
            tiles.par_iter().try_for_each(|&tile| {
                progress.advance();
                match archived.read_file(layer, tile).strict(&self.warnings) {
                    Ok(file) => match (file, loose.read_file(layer, tile).tile.filter(|old| !old.is_empty())) {
                        (Some(file), Some(old)) if !overwrite || old == file => {
                            kept.fetch_add(usize::from(old != file), Ordering::Relaxed);
                        }
                        (file, _) => {
                            stage_loose(self.folder, layer, tile, &file.unwrap_or_default())?.commit()?
                        }
                    },
                    Err(fault) => {
                        self.warnings.report(fault);
                        damaged.fetch_add(1, Ordering::Relaxed);
                    }
                }
                Ok::<_, Error>(())
            })?;
            if let kept @ 1.. = kept.into_inner() {
                let note = format!("{kept} loose {layer} tiles differ from the archive's and were kept; --force overwrites them");
                self.warnings.report(Error::invalid(note).in_file(self.folder));
            }
            Ok(Written::of(layer, &tiles))
        })?;
        match damaged.into_inner() {
            0 => Ok(written),
            count => Err(Error::bad_data(format_args!(
                "{count} tiles are damaged; the rest were unpacked"
            ))
            .in_file(self.folder)),
        }
    }
}
