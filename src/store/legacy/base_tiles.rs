//! The pictures that old bases lay on the ground, blended into the Surf tiles beneath them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::TILE_PX;
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::formats::dds::{Dds, HEADER_BYTES, Shape};
use crate::formats::legacy::base_tile;
use crate::formats::rgba::{Rgba, blend};
use crate::geo::TileId;
use crate::store::Stack;
use crate::store::paths::read_bytes;
use crate::store::source::{MAX_TILE_BYTES, Payload, Presence, TileData, TileSource};

/// A larger picture is an error.
const MAX_SIDE_PX: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct BaseTile {
    pub path: PathBuf,
    pub is_blended: bool,
}

struct Index {
    tiles: BTreeMap<TileId, BaseTile>,
    /// The addresses at which a picture shows all of its detail, or on the way there.
    covered: FxHashSet<TileId>,
    ancestors: FxHashSet<TileId>,
}

pub(crate) struct BaseTiles {
    under: Stack,
    /// The planet's own tiles are newer than the bases', and win at their addresses.
    yields: bool,
    index: LazyLock<Index, Box<dyn FnOnce() -> Index + Send>>,
}

fn lineage(tile: TileId) -> impl Iterator<Item = TileId> {
    std::iter::successors(Some(tile), |tile| tile.parent())
}

impl Index {
    fn new(tiles: BTreeMap<TileId, BaseTile>) -> Self {
        let mut covered = FxHashSet::default();
        for (&tile, BaseTile { path, .. }) in &tiles {
            let mut header = [0; HEADER_BYTES];
            let read = std::fs::File::open(path)
                .and_then(|mut file| std::io::Read::read_exact(&mut file, &mut header));
            // A fault is reported when the tile is read.
            let side_px =
                read.ok().and_then(|()| Shape::parse(&header).ok()).map_or(0, |shape| shape.width);
            let mut pending = vec![(tile, side_px.min(MAX_SIDE_PX))];
            while let Some((tile, side_px)) = pending.pop() {
                covered.insert(tile);
                let children = tile.children().filter(|_| side_px > TILE_PX).into_iter().flatten();
                pending.extend(children.map(|child| (child, side_px / 2)));
            }
        }
        let ancestors = covered.iter().flat_map(|&tile| lineage(tile).skip(1)).collect();
        Self { tiles, covered, ancestors }
    }
}

impl BaseTiles {
    /// `list` is called once, by whichever thread first asks for a tile.
    pub fn new(
        under: Stack,
        yields: bool,
        list: impl FnOnce() -> BTreeMap<TileId, BaseTile> + Send + 'static,
    ) -> Self {
        Self { under, yields, index: LazyLock::new(Box::new(|| Index::new(list()))) }
    }

    /// The pictures that lie over an address, the finest first.
    fn over(&self, tile: TileId) -> impl Iterator<Item = (TileId, &BaseTile)> {
        lineage(tile).filter_map(|tile| Some((tile, self.index.tiles.get(&tile)?)))
    }

    /// The address of the Surf tile that shows the ground there, and so of its Mask.
    fn ground(&self, tile: TileId) -> Option<TileId> {
        lineage(tile).find(|&tile| self.under.presence(Layer::Surf, tile).here)
    }

    /// What the planet shows at an address. A damaged tile of its own is reported when that is drawn.
    fn beneath(&self, layer: Layer, tile: TileId) -> Option<Rgba> {
        let ground = self.ground(tile)?;
        let found =
            self.under.look_up(layer, ground, |source| match source.read(layer, ground)? {
                TileData(Payload::Pixels(image)) => Ok(image),
                stored => Ok(Dds::parse(&stored.into_file()?)?.to_rgba()),
            });
        Some(part(found.tile?, ground, tile))
    }
}

impl BaseTile {
    fn picture(&self, address: TileId) -> Result<Rgba> {
        let file = read_bytes(&self.path, MAX_TILE_BYTES)?;
        let Shape { width, height, .. } = Shape::parse(&file)?;
        if width.max(height) > MAX_SIDE_PX {
            return Err(Error::bad_data(format_args!(
                "it is {width}x{height}, and the limit is {MAX_SIDE_PX} pixels a side"
            )));
        }
        let mut picture = base_tile::decode(&file, address)?;
        if !self.is_blended {
            picture.pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        Ok(picture)
    }
}

/// The part of the picture of `whole` that a tile within it covers.
fn part(mut picture: Rgba, whole: TileId, tile: TileId) -> Rgba {
    let scale = 1u64 << (tile.level() - whole.level());
    let side = scale as f64 * TILE_PX as f64;
    while picture.width.min(picture.height) as f64 >= 2.0 * side {
        picture = picture.halved();
    }
    let taps = |index: u32, pixel: usize, count: usize| {
        let within = (u64::from(index) % scale) as f64 * TILE_PX as f64 + pixel as f64;
        let place = ((within + 0.5) / side * count as f64 - 0.5).max(0.0);
        (place as usize, [1.0 - place.fract() as f32, place.fract() as f32])
    };
    Rgba::from_fn(TILE_PX, TILE_PX, |x, y| {
        let (x, across) = taps(tile.column(), x, picture.width);
        let (y, down) = taps(tile.row(), y, picture.height);
        blend(
            [0, 1, 2, 3]
                .map(|k| (picture.pixel(x + k % 2, y + k / 2), across[k % 2] * down[k / 2])),
        )
    })
}

impl TileSource for BaseTiles {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        if !matches!(layer, Layer::Surf | Layer::Mask) {
            return Ok(Presence::default());
        }
        let has_own = || self.under.presence(Layer::Surf, tile).here;
        let has_surf = self.over(tile).next().is_some()
            && if has_own() { !self.yields } else { self.index.covered.contains(&tile) };
        let has_mask = || self.ground(tile).is_some_and(|at| self.under.presence(layer, at).here);
        let here = has_surf && (layer == Layer::Surf || has_mask());
        Ok(Presence { here, below: self.index.ancestors.contains(&tile) })
    }

    /// In a Mask, whatever a picture covers becomes land and keeps its lights.
    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let mut layers = Vec::new();
        let mut is_opaque = false;
        for (address, base_tile) in self.over(tile) {
            let picture = part(base_tile.picture(address)?, address, tile);
            is_opaque = picture.pixels.iter().all(|pixel| pixel[3] == u8::MAX);
            layers.push(picture);
            if is_opaque {
                break;
            }
        }
        let beneath =
            (layer == Layer::Mask || !is_opaque).then(|| self.beneath(layer, tile)).flatten();
        let mut image = beneath
            .or_else(|| layers.pop())
            .ok_or_else(|| Error::invalid("there is no such tile"))?;
        for picture in layers.iter().rev() {
            for (pixel, &over) in image.pixels.iter_mut().zip(&picture.pixels) {
                let cover = f32::from(over[3]) / 255.0;
                *pixel = match layer {
                    Layer::Mask => [pixel[0], pixel[1], pixel[2], pixel[3].max(over[3])],
                    _ => blend([(*pixel, 1.0 - cover), (over, cover), (over, 0.0), (over, 0.0)]),
                };
            }
        }
        if layer == Layer::Surf {
            image.pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        Ok(TileData(Payload::Pixels(image)))
    }

    fn kind(&self) -> &'static str {
        "legacy"
    }

    fn origin(&self, _: Layer, tile: TileId) -> String {
        self.over(tile)
            .next()
            .map(|(_, found)| found.path.display().to_string())
            .unwrap_or_default()
    }
}
