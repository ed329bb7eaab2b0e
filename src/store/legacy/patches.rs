//! The patches of a legacy surface or cloud layer, from whichever of its files holds each.

use std::path::{Path, PathBuf};

use super::Find;
use super::tex::TexFile;
use crate::error::{Error, Result, Warnings};
use crate::formats::Layer;
use crate::formats::legacy::Cell;
use crate::formats::legacy::lmask::{self, Cover};
use crate::formats::legacy::tile_bin::{Record, Table};
use crate::formats::rgba::Rgba;
use crate::store::paths::read_bytes;

/// Of `_lmask.bin` and `_tile.bin`. A table with every tile down to level 14 is a little smaller.
const MAX_TABLE_BYTES: u64 = 64 << 20;
/// A plain patch is as fine as its neighbours, so that it blends with them over one texel only.
const PATCH_PX: usize = 256;

pub(super) struct Patches {
    colours: TexFile,
    offsets: Vec<u64>,
    /// The last level that covers the globe.
    pub whole_level: u8,
    /// The last level that may be read.
    pub max_level: u8,
    masks: Masks,
    sparse: Option<Sparse>,
}

/// Levels 1 to 8.
#[derive(Default)]
struct Masks {
    /// Each patch's cover, and where its image starts.
    entries: Vec<(Cover, Option<u64>)>,
    images: Option<TexFile>,
}

/// Levels 9 to 14.
struct Sparse {
    table: Table,
    colours: TexFile,
    masks: Option<TexFile>,
}

impl Patches {
    /// Levels 1 to 8 of a `.tex` file. Those before a damaged image still count.
    pub fn open(path: &Path, max_level: u8, warnings: &Warnings) -> Result<Self> {
        let colours = TexFile::open(path)?;
        let (offsets, fault) =
            colours.offsets(Cell::count_through(max_level.min(Cell::ROOT_LEVEL)));
        match fault {
            Some(fault) if offsets.is_empty() => return Err(fault),
            Some(fault) => _ = warnings.report(fault),
            None => {}
        }
        let whole_level = Cell::last_level_of(offsets.len());
        Ok(Self { colours, offsets, whole_level, max_level, masks: Masks::default(), sparse: None })
    }

    /// Adds a surface's optional files. A damaged one costs only itself.
    pub fn with_companions(mut self, name: &str, find: Find, warnings: &Warnings) -> Self {
        let find = |suffix: &str| find(&format!("{name}{suffix}"));
        if let Some(flags) = find("_lmask.bin") {
            let wanted = Cell::count_through(self.whole_level);
            let masks = Masks::open(&flags, find("_lmask.tex"), wanted);
            self.masks = warnings.unless_faulty(masks).unwrap_or_default();
        }
        if self.whole_level == Cell::ROOT_LEVEL
            && self.max_level > Cell::ROOT_LEVEL
            && let Some(table) = find("_tile.bin")
        {
            let [colours, masks] = ["_tile.tex", "_tile_lmask.tex"].map(find);
            self.sparse = warnings.unless_faulty(Sparse::open(&table, colours, masks, warnings));
        }
        self
    }

    fn record(&self, cell: Cell) -> Option<&Record> {
        self.sparse.as_ref()?.table.record(cell)
    }

    /// Whether a cell of level 8 or deeper has finer ones.
    pub fn has_children(&self, cell: Cell) -> bool {
        cell.level < self.max_level && self.record(cell).is_some_and(Record::has_children)
    }

    /// The cell itself if it has an image, else its nearest ancestor that has.
    pub fn supplier(&self, cell: Cell) -> Cell {
        let has_image =
            |&cell: &Cell| self.record(cell).is_some_and(|found| found.colour.is_some());
        let sparse = (Cell::ROOT_LEVEL + 1..=cell.level).rev().map(|level| cell.ancestor(level));
        sparse
            .into_iter()
            .find(has_image)
            .unwrap_or(cell.ancestor(cell.level.min(Cell::ROOT_LEVEL)))
    }

    pub fn may_have_masks(&self) -> bool {
        !self.masks.entries.is_empty() || self.sparse.is_some()
    }

    /// The cover of a supplier, and where its image starts.
    pub fn mask(&self, cell: Cell) -> (Cover, Option<u64>) {
        if cell.level <= Cell::ROOT_LEVEL {
            return self.masks.entries.get(cell.index()).copied().unwrap_or_default();
        }
        self.record(cell).map(|record| (record.cover, record.mask)).unwrap_or_default()
    }

    /// The file that holds a layer's images at a level.
    pub fn file(&self, layer: Layer, level: u8) -> Option<&TexFile> {
        match (layer, self.sparse.as_ref().filter(|_| level > Cell::ROOT_LEVEL)) {
            (Layer::Mask, Some(sparse)) => sparse.masks.as_ref(),
            (Layer::Mask, None) => self.masks.images.as_ref(),
            (_, Some(sparse)) => Some(&sparse.colours),
            (_, None) => Some(&self.colours),
        }
    }

    /// A supplier's image, with north at the top.
    pub fn image(&self, layer: Layer, cell: Cell) -> Result<Rgba> {
        let (cover, mask) = self.mask(cell);
        let offset = match layer {
            Layer::Mask => mask.filter(|_| cover.has_image()),
            _ if cell.level <= Cell::ROOT_LEVEL => Some(self.offsets[cell.index()]),
            _ => self.record(cell).and_then(|record| record.colour),
        };
        let mut image = match self.file(layer, cell.level).zip(offset) {
            Some((file, offset)) => file.image(offset)?,
            None => Rgba::from_fn(PATCH_PX, PATCH_PX, |_, _| [0, 0, 0, u8::MAX]),
        };
        match layer {
            Layer::Mask => image.pixels.iter_mut().for_each(|texel| *texel = cover.texel(*texel)),
            Layer::Surf => image.pixels.iter_mut().for_each(|texel| texel[3] = u8::MAX),
            _ => {}
        }
        if cell.is_turned() {
            image.pixels.reverse();
        }
        Ok(image)
    }
}

impl Masks {
    fn open(flags: &Path, images: Option<PathBuf>, wanted: usize) -> Result<Self> {
        let mut covers = lmask::parse(&read_bytes(flags, MAX_TABLE_BYTES)?)
            .map_err(|cause| cause.in_file(flags))?;
        covers.truncate(wanted);
        let needed = covers.iter().filter(|cover| cover.has_image()).count();
        let images = images.as_deref().map(TexFile::open).transpose()?;
        let (offsets, fault) = images.as_ref().map(|file| file.offsets(needed)).unwrap_or_default();
        if offsets.len() < needed {
            return Err(fault.unwrap_or_else(|| {
                let found = offsets.len();
                Error::bad_data(format_args!(
                    "it calls for {needed} images and its _lmask.tex has {found}, so there is no water and no light"
                ))
                .in_file(flags)
            }));
        }
        let mut offsets = offsets.into_iter();
        let entry = |cover: Cover| (cover, cover.has_image().then(|| offsets.next()).flatten());
        Ok(Self { entries: covers.into_iter().map(entry).collect(), images })
    }
}

impl Sparse {
    fn open(
        path: &Path,
        colours: Option<PathBuf>,
        masks: Option<PathBuf>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let table = Table::parse(&read_bytes(path, MAX_TABLE_BYTES)?)
            .map_err(|cause| cause.in_file(path))?;
        if table.bad_links > 0 {
            let fault = format!("{} of its links lead nowhere, or in a loop", table.bad_links);
            warnings.report(Error::bad_data(fault).in_file(path));
        }
        let colours =
            colours.ok_or_else(|| Error::bad_data("its _tile.tex is missing").in_file(path))?;
        Ok(Self {
            table,
            colours: TexFile::open(&colours)?,
            masks: masks.as_deref().map(TexFile::open).transpose()?,
        })
    }
}
