//! What a planet already shows at any address, whether from a tile there or from an ancestor.

use glam::Vec4;

use super::lattice::Lattice;
use super::raster::Rect;
use crate::error::{Result, Warnings};
use crate::formats::bc::{self, Format};
use crate::formats::dds::{self, Dds};
use crate::formats::elv::{self, Elv};
use crate::formats::rgba::{Rgba, Srgb};
use crate::formats::{Layer, lab};
use crate::geo::TileId;
use crate::planet::Planet;
use crate::store::{Payload, Stack, TileData, TileSource};

#[derive(Clone)]
pub(crate) struct Stored {
    pub stack: Stack,
    /// The config's `ElevationResolution`.
    pub height_step_m: Option<f64>,
    /// Whether heights include Elev_mod.
    pub with_mods: bool,
    pub warnings: Warnings,
}

/// The tiles whose nodes, padding included, meet a window of nodes, each with the rectangle of its
/// nodes in the window's own numbering of columns.
pub(crate) fn tiles_under(window: &Lattice) -> Vec<(TileId, Rect)> {
    let cells = elv::CELLS as i64;
    let span = |nodes: std::ops::Range<i64>| {
        (nodes.start - 2).div_euclid(cells)..=nodes.end.div_euclid(cells)
    };
    let columns = i64::from(TileId::columns(window.level));
    let tile = |column: i64, row: i64| {
        let tile =
            TileId::new(window.level, row.try_into().ok()?, column.rem_euclid(columns) as u32)?;
        let rect = Rect::new([column * cells - 1, row * cells - 1], [elv::SIDE as i64; 2]);
        // Above the roots a grid holds the whole globe, and not one of a row of tiles.
        (window.level >= TileId::ROOT_LEVEL || column == 0).then_some((tile, rect))
    };
    span(window.rows())
        .flat_map(|row| span(window.columns()).filter_map(move |column| tile(column, row)))
        .collect()
}

/// A tile's loose file, which for a source that makes its tiles is made here.
pub(crate) fn file_of(source: &dyn TileSource, layer: Layer, tile: TileId) -> Result<Vec<u8>> {
    match source.read(layer, tile)? {
        TileData(Payload::Heights(heights)) => Ok(elv::write(tile, &heights)),
        TileData(Payload::Pixels(image)) => {
            let format = if layer == Layer::Cloud { Format::Bc3 } else { Format::Bc1 };
            Ok(dds::write(format, image.width, image.height, &bc::encode(format, &image)))
        }
        stored => stored.into_file(),
    }
}

impl Stored {
    pub fn of(planet: &Planet) -> Self {
        Self {
            stack: planet.stack().clone(),
            height_step_m: planet.body().height_step_m,
            with_mods: true,
            warnings: planet.warnings().clone(),
        }
    }

    pub fn has(&self, layer: Layer, tile: TileId) -> bool {
        self.stack.presence(layer, tile).here
    }

    pub fn has_layer(&self, layer: Layer) -> bool {
        TileId::ROOTS.iter().any(|&root| self.stack.presence(layer, root) != Default::default())
    }

    /// A damaged tile is an error unless another source has one at its address.
    pub fn load<T>(
        &self,
        layer: Layer,
        tile: TileId,
        parse: impl Fn(Vec<u8>) -> Result<T>,
    ) -> Result<Option<T>> {
        let found = self.stack.look_up(layer, tile, |source| parse(file_of(source, layer, tile)?));
        found.strict(&self.warnings)
    }

    pub fn labels(&self, tile: TileId) -> Result<Vec<lab::Label>> {
        Ok(self
            .load(Layer::Label, tile, |file| {
                let labels = lab::parse(&file);
                labels.faults.into_iter().next().map_or(Ok(labels.items), Err)
            })?
            .unwrap_or_default())
    }

    /// The nodes of the Elev tile at exactly this address.
    pub fn grid(&self, tile: TileId) -> Result<Option<Vec<f32>>> {
        let mut grid = self
            .load(Layer::Elev, tile, |file| Ok(Elv::parse(&file)?.heights(self.height_step_m)))?;
        if let Some(heights) = grid.as_mut().filter(|_| self.with_mods) {
            let changes = self.changes(tile)?.into_iter().flatten();
            heights
                .iter_mut()
                .zip(changes)
                .filter(|(_, new)| !new.is_nan())
                .for_each(|(old, new)| *old = new);
        }
        Ok(grid)
    }

    /// The nodes of an Elev_mod tile, with NaN for those that it leaves alone.
    pub fn changes(&self, tile: TileId) -> Result<Option<Vec<f32>>> {
        self.load(Layer::ElevMod, tile, |file| {
            let mut heights = vec![f32::NAN; elv::NODES];
            Elv::parse(&file)?.modify(&mut heights, self.height_step_m);
            Ok(heights)
        })
    }

    /// The heights of a window of nodes. `finish` is applied to those that no tile of its level holds.
    pub fn heights(&self, window: &Lattice, finish: impl Fn(f32) -> f32) -> Result<Vec<f32>> {
        heights_from(&|tile| self.grid(tile), window, &finish)
    }

    /// The nearest address at or above `tile` that has an image. A Mask is read where the Surf is.
    fn supplier(&self, layer: Layer, tile: TileId) -> Option<TileId> {
        let leader = if layer == Layer::Mask { Layer::Surf } else { layer };
        std::iter::successors(Some(tile), |tile| tile.parent()).find(|&tile| self.has(leader, tile))
    }

    /// The tile's pixels in linear light, with their alpha.
    pub fn image(&self, layer: Layer, tile: TileId) -> Result<Option<Vec<Vec4>>> {
        let lattice = Lattice::pixels(tile);
        let load = |tile| self.load(layer, tile, |file| Ok(Dds::parse(&file)?.to_rgba()));
        let supplier = self.supplier(layer, tile);
        self.stack.check_answered()?;
        let Some(supplier) = supplier else {
            return if tile.level() < TileId::ROOT_LEVEL {
                self.squeezed(layer, &lattice)
            } else {
                Ok(None)
            };
        };
        let Some(image) = load(supplier)? else { return Ok(None) };
        let side = lattice.size[0] << (tile.level() - supplier.level());
        let image = if image.width.max(image.height) > side { image.resized(side) } else { image };
        let srgb = Srgb::tables();
        if supplier == tile && [image.width, image.height] == lattice.size {
            return Ok(Some(image.pixels.into_iter().map(|pixel| srgb.decode(pixel)).collect()));
        }
        let taps = |index: i64, pixels: usize| {
            let place =
                (((index % side as i64) as f64 + 0.5) * pixels as f64 / side as f64 - 0.5).max(0.0);
            (place as usize, place.fract() as f32)
        };
        let texel = |x, y| srgb.decode(image.pixel(x, y));
        let sample = |[column, row]: [i64; 2]| {
            let ((x, east), (y, south)) = (taps(column, image.width), taps(row, image.height));
            let along = |y| texel(x, y).lerp(texel(x + 1, y), east);
            along(y).lerp(along(y + 1), south)
        };
        Ok(Some(lattice.indices().map(sample).collect()))
    }

    /// The two roots side by side in one square.
    fn squeezed(&self, layer: Layer, lattice: &Lattice) -> Result<Option<Vec<Vec4>>> {
        let ([west, east], half) =
            (TileId::ROOTS.map(|root| self.image(layer, root)), lattice.size[0] / 2);
        let (Some(west), Some(east)) = (west?, east?) else { return Ok(None) };
        let (side, step) = (super::lattice::TILE_PX, super::lattice::TILE_PX / half);
        let pixel =
            |[x, y]: [usize; 2]| [&west, &east][x / half][y * step / 2 * side + x % half * step];
        Ok(Some(lattice.indices().map(|at| pixel(at.map(|index| index as usize))).collect()))
    }
}

/// A square of pixels from linear light and alpha.
pub(crate) fn picture(values: impl Iterator<Item = Vec4>) -> Rgba {
    let srgb = Srgb::tables();
    let pixels: Vec<_> = values.map(|value| srgb.encode(value)).collect();
    Rgba { width: pixels.len().isqrt(), height: pixels.len().isqrt(), pixels }
}

/// Each node comes from a tile of the window's level that holds it, if only as padding, and is
/// otherwise bilinear in the level above. A new tile thus meets its neighbours without a seam.
pub(crate) fn heights_from<Grid: AsRef<[f32]>>(
    grid: &dyn Fn(TileId) -> Result<Option<Grid>>,
    window: &Lattice,
    finish: &dyn Fn(f32) -> f32,
) -> Result<Vec<f32>> {
    let rect = Rect::new(window.origin, window.size.map(|count| count as i64));
    let mut heights = vec![f32::NAN; window.len()];
    let mut tiles = tiles_under(window);
    // The tile that the window overlaps most has the say, and often makes the others needless.
    tiles.sort_by_key(|(_, nodes)| {
        std::cmp::Reverse(nodes.intersection(&rect).map(|both| both.area()))
    });
    for (tile, nodes) in tiles {
        let Some(both) = nodes.intersection(&rect) else { continue };
        let wanted: Vec<_> =
            both.pixels().filter(|&node| heights[rect.offset(node)].is_nan()).collect();
        if !wanted.is_empty()
            && let Some(grid) = grid(tile)?
        {
            wanted
                .into_iter()
                .for_each(|node| heights[rect.offset(node)] = grid.as_ref()[nodes.offset(node)]);
        }
    }
    if !heights.iter().any(|height| height.is_nan()) {
        return Ok(heights);
    }
    let inherited: Vec<f32> = match window.level {
        TileId::ROOT_LEVEL => vec![0.0; window.len()],
        level @ ..TileId::ROOT_LEVEL => {
            let globe =
                Lattice::node_window(TileId::ROOT_LEVEL, [0, 0], [2 * elv::CELLS, elv::CELLS + 1]);
            let (roots, stride) =
                (heights_from(grid, &globe, finish)?, 1 << (TileId::ROOT_LEVEL - level));
            let [width, height] = globe.cells;
            let at = |[x, y]: [i64; 2]| {
                (y * stride).clamp(0, height) * width + (x * stride).rem_euclid(width)
            };
            window.indices().map(|node| roots[at(node) as usize]).collect()
        }
        level => {
            let coarse =
                Rect { min: rect.min.map(|at| at >> 1), max: rect.max.map(|at| (at >> 1) + 1) };
            let above = Lattice::node_window(
                level - 1,
                coarse.min,
                coarse.size().map(|count| count as usize),
            );
            let above = heights_from(grid, &above, &|height| height)?;
            let at = |x: i64, y: i64| above[coarse.offset([x >> 1, y >> 1])];
            let between = |[x, y]: [i64; 2]| {
                (at(x, y) + at(x + 1, y) + (at(x, y + 1) + at(x + 1, y + 1))) / 4.0
            };
            window.indices().map(between).collect()
        }
    };
    let missing = heights.iter_mut().zip(inherited).filter(|(height, _)| height.is_nan());
    missing.for_each(|(height, inherited)| *height = finish(inherited));
    Ok(heights)
}
