//! What the shards leave for the merge, so that it can make the coarse tiles without the inputs.
//!
//! Each shard leaves its part of one overview of each raster. The first also leaves the plan, and the
//! tiles of the base that lie under the coarse ones.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Division;
use crate::bake::files;
use crate::bake::lattice::Lattice;
use crate::bake::output::Output;
use crate::bake::raster::{Cache, Outline, Raster, Rect};
use crate::bake::recipe::{Look, Recipe};
use crate::bake::run::{Baker, CACHE_BYTES};
use crate::bake::stored::Stored;
use crate::error::{Error, Result, Warnings};
use crate::formats::zlib::{self, Effort, Inflater};
use crate::formats::{Layer, tree};
use crate::geo::TileId;
use crate::store::archive::ReadAt;
use crate::store::{Presence, Stack, TileData, TileSource};

/// The pieces' zlib streams, end to end.
const FILE: &str = "coarse.bin";
const MAX_PIECE_BYTES: usize = 256 << 20;
/// So many pieces are made at once, and then written.
const BATCH: usize = 64;

/// A layer's name, and a tile's level, row and column.
type Address = (String, u8, u32, u32);

fn address(layer: Layer, tile: TileId) -> Address {
    (layer.name().to_owned(), tile.level(), tile.row(), tile.column())
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Name {
    Plan,
    /// The raster's number in the plan, and the block's first pixel.
    Block(usize, [i64; 2]),
    BaseTile(Address),
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::bake) struct Piece {
    name: Name,
    offset: u64,
    stored_bytes: usize,
    inflated_bytes: usize,
}

/// Floats are kept as their bits.
#[derive(Serialize, Deserialize)]
struct Plan {
    tiles: Vec<Address>,
    /// Each with the number of its pile.
    rasters: Vec<(usize, Outline)>,
    look: Look,
    radius_m: u64,
    height_step_m: u32,
    base_height_step_m: Option<u64>,
}

type Maker<'a> = Box<dyn Fn() -> Result<Vec<u8>> + Sync + 'a>;

impl Baker<'_> {
    /// Writes this shard's pieces, and returns where each is.
    pub(in crate::bake) fn leave_for_merge(
        &self,
        division: &Division,
        is_first: bool,
    ) -> Result<Vec<Piece>> {
        let mut makers: Vec<(Name, Maker)> = Vec::new();
        let mut rasters = Vec::new();
        for (pile, (layer, rasters_of_pile)) in self.piles().into_iter().enumerate() {
            let step_deg = self.finest_step_deg(layer, &division.coarse);
            for raster in &rasters_of_pile.0 {
                let overview = raster.overview_for(step_deg);
                for (block, _) in
                    raster.blocks(overview).filter(|&(_, place)| division.is_own(layer, place))
                {
                    let make = move || raster.block_bytes(overview, &block);
                    makers.push((Name::Block(rasters.len(), block.min), Box::new(make)));
                }
                rasters.push((pile, raster.outline(overview)));
            }
        }
        if is_first {
            let plan = Plan {
                tiles: division.coarse.iter().map(|&(layer, tile)| address(layer, tile)).collect(),
                rasters,
                look: self.recipe.look.without_paths(),
                radius_m: self.radius_m.to_bits(),
                height_step_m: self.height_step_m.to_bits(),
                base_height_step_m: self.under.height_step_m.map(f64::to_bits),
            };
            makers.push((
                Name::Plan,
                Box::new(move || serde_json::to_vec(&plan).map_err(Error::invalid)),
            ));
            for (layer, tile) in read_of_base(&division.coarse) {
                let make = move || Ok(self.under.load(layer, tile, Ok)?.unwrap_or_default());
                if self.under.has(layer, tile) {
                    makers.push((Name::BaseTile(address(layer, tile)), Box::new(make)));
                }
            }
        }
        self.under.stack.check_answered()?;
        write(&self.recipe.output.join(FILE), &makers)
    }

    /// Between the closest points at which the coarse tiles sample the rasters of a layer.
    fn finest_step_deg(&self, layer: Layer, coarse: &[(Layer, TileId)]) -> DVec2 {
        let steps = coarse.iter().filter_map(|&(made, tile)| match made {
            Layer::Elev if layer == made => Some(Lattice::nodes(tile).step_deg()),
            _ if layer == made => Some(Lattice::pixels(tile).step_deg()),
            // Relief is coloured from the heights.
            Layer::Surf if layer == Layer::Elev && !self.under.has_layer(Layer::Surf) => {
                Some(Lattice::pixels(tile).step_deg())
            }
            _ => None,
        });
        DVec2::splat(steps.flatten().fold(f64::MAX, f64::min))
    }
}

/// Every tile of the base that making these may read.
fn read_of_base(coarse: &[(Layer, TileId)]) -> BTreeSet<(Layer, TileId)> {
    let mut read = BTreeSet::new();
    for &(layer, tile) in coarse {
        // The tiles above the roots may be squeezed from them.
        for tile in tree::top_tiles().chain([tile]) {
            read.insert((layer, tile));
            read.extend((layer == Layer::Surf).then_some((Layer::Mask, tile)));
        }
        // Heights have padding, and relief is coloured from those of the next level.
        let finer = tile.children().into_iter().flatten().filter(|_| layer == Layer::Surf);
        for tile in tree::top_tiles().chain([tile]).chain(finer).filter(|_| layer != Layer::Cloud) {
            let around = (0..9).filter_map(|k| tile.neighbour(k % 3 - 1, k / 3 - 1));
            read.extend(around.flat_map(|tile| [(Layer::Elev, tile), (Layer::ElevMod, tile)]));
        }
    }
    read
}

fn write(path: &Path, makers: &[(Name, Maker)]) -> Result<Vec<Piece>> {
    let (mut pieces, mut offset) = (Vec::new(), 0);
    let staged = files::Staged::new(path, |file| {
        for batch in makers.chunks(BATCH) {
            let compressed = batch.par_iter().map(|(name, make)| {
                let bytes = make()?;
                Ok((name.clone(), zlib::deflate(&bytes, Effort::Usual)?, bytes.len()))
            });
            for (name, stream, inflated_bytes) in compressed.collect::<Result<Vec<_>>>()? {
                file.write_all(&stream).map_err(|cause| Error::io(path, cause))?;
                pieces.push(Piece { name, offset, stored_bytes: stream.len(), inflated_bytes });
                offset += stream.len() as u64;
            }
        }
        Ok(())
    });
    staged?.commit().map(|()| pieces)
}

/// The pieces of all the shards. As a source, it is the base.
#[derive(Clone)]
pub(super) struct Pieces(Arc<BTreeMap<Name, (Arc<PathBuf>, Piece)>>);

impl Pieces {
    pub fn gather<'a>(shards: impl Iterator<Item = (&'a Path, &'a [Piece])>) -> Self {
        let located = shards.flat_map(|(folder, pieces)| {
            let path = Arc::new(folder.join(FILE));
            pieces.iter().map(move |piece| (piece.name.clone(), (path.clone(), piece.clone())))
        });
        Self(Arc::new(located.collect()))
    }

    /// The file is opened each time, because there may be more shards than a process can have open.
    fn bytes(&self, name: &Name) -> Result<Vec<u8>> {
        let missing =
            || Error::bad_data("a shard's list lacks part of what the coarse tiles are made from");
        let (path, piece) = self.0.get(name).ok_or_else(missing)?;
        let read = || {
            if piece.stored_bytes.max(piece.inflated_bytes) > MAX_PIECE_BYTES {
                return Err(Error::bad_data(format_args!(
                    "a piece is over {MAX_PIECE_BYTES} bytes"
                )));
            }
            let (mut stream, mut bytes) =
                (vec![0; piece.stored_bytes], vec![0; piece.inflated_bytes]);
            File::open(&**path)?.read_exact_at(&mut stream, piece.offset)?;
            Inflater::default().inflate(&stream, &mut bytes).map(|()| bytes)
        };
        read().map_err(|cause| cause.in_file(path))
    }

    /// Makes the coarse tiles, and returns the output that holds them and their greatest height.
    pub fn bake(
        &self,
        target: &Path,
        create: impl FnOnce(Effort) -> Result<Output>,
        warnings: &Warnings,
    ) -> Result<(Output, f64)> {
        let plan: Plan =
            serde_json::from_slice(&self.bytes(&Name::Plan)?).map_err(Error::bad_data)?;
        let job = |(layer, level, row, column): &Address| {
            let tile = TileId::new(*level, *row, *column);
            Ok((
                layer.parse()?,
                tile.ok_or_else(|| Error::bad_data("the plan names no such tile"))?,
            ))
        };
        let jobs = plan.tiles.iter().map(job).collect::<Result<Vec<_>>>()?;
        let output = create(plan.look.effort())?;
        let mut stack = Stack::default();
        stack.lay_over(Arc::new(self.clone()));
        let height_step_m = plan.base_height_step_m.map(f64::from_bits);
        let under = Stored { stack, height_step_m, with_mods: true, warnings: warnings.clone() };
        let recipe = Recipe { look: plan.look, ..Recipe::default() };
        let (radius_m, step_m) =
            (f64::from_bits(plan.radius_m), f32::from_bits(plan.height_step_m));
        let mut baker =
            Baker::without_inputs(&recipe, radius_m, step_m, under, Stack::default(), output);

        let cache = Cache::new(CACHE_BYTES, target);
        for (number, (pile, outline)) in plan.rasters.iter().enumerate() {
            let pieces = self.clone();
            let read = move |block: Rect| pieces.bytes(&Name::Block(number, block.min));
            let pile = baker.piles_mut().into_iter().nth(*pile);
            let pile = pile.ok_or_else(|| Error::bad_data("the plan names no such input"))?;
            pile.0.push(Raster::summarised(outline, Box::new(read), &cache)?);
        }
        baker.make(&jobs)?;
        Ok((baker.output, baker.tallest_m.into_inner() as f64))
    }
}

impl TileSource for Pieces {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        Ok(Presence {
            here: self.0.contains_key(&Name::BaseTile(address(layer, tile))),
            below: false,
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        self.bytes(&Name::BaseTile(address(layer, tile))).map(TileData::file)
    }

    fn kind(&self) -> &'static str {
        "base"
    }
}
