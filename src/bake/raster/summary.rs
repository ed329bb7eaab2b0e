//! A raster reduced to one of its overviews, from which coarse tiles come out exactly as they would
//! from its files.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec3};
use serde::{Deserialize, Serialize};

use super::pixel::Pixel;
use super::{
    Cache, Crs, Decoder, Georef, MAX_BLEND_PX, OVERVIEW_BLOCK_PX, Part, Raster, Rect, Role,
    RowSink, Sheet,
};
use crate::error::{Error, Result};
use crate::geo::LatLng;

/// All of a raster but its pixels. Floats are kept as their bits, which text would not quite preserve.
#[derive(Serialize, Deserialize)]
pub(crate) struct Outline {
    role: Role,
    crs: CrsName,
    map_from_pixel: [u64; 6],
    parts: Vec<Rect>,
    blend_px: u32,
    has_no_data: bool,
    fills_every_void: bool,
    gain: [u32; 3],
    overview: u32,
}

impl Outline {
    fn is_sound(&self) -> bool {
        /// A mosaic of XYZ tiles at the deepest zoom.
        const WIDEST_PX: i64 = 1 << 36;
        let is_part = |Rect { min, max }: &Rect| {
            (0..2).all(|axis| (0..max[axis]).contains(&min[axis]) && max[axis] <= WIDEST_PX)
        };
        !self.parts.is_empty()
            && self.parts.iter().all(is_part)
            && self.blend_px <= MAX_BLEND_PX
            && self.overview <= WIDEST_PX.ilog2()
    }
}

#[derive(Serialize, Deserialize)]
enum CrsName {
    Geographic,
    WebMercator,
    Projected(String),
}

/// Gives the bytes of a block's pixels.
pub(crate) type BlockReader = Box<dyn Fn(Rect) -> Result<Vec<u8>> + Send + Sync>;

/// The finest overview that a raster without files has.
pub(super) struct Summary {
    overview: u32,
    read: BlockReader,
}

impl Summary {
    /// None for a coarser overview, which is made from this one as usual.
    pub fn block(&self, overview: u32, block: Rect) -> Option<Result<Vec<Pixel>>> {
        let read = || match (self.read)(block)?.as_chunks().0 {
            pixels if overview == self.overview && pixels.len() == block.area() => {
                Ok(pixels.to_vec())
            }
            _ => Err(not_summarised()),
        };
        (overview <= self.overview).then(read)
    }
}

fn not_summarised() -> Error {
    Error::bad_data("the shards do not hold all that the coarse tiles are made from")
}

struct NoFile;

impl Decoder for NoFile {
    fn piece_px(&self) -> [i64; 2] {
        [OVERVIEW_BLOCK_PX; 2]
    }

    fn decode(&self, _: Rect, _: &mut RowSink) -> Result<()> {
        Err(not_summarised())
    }
}

impl Raster {
    /// The blocks of an overview that have any of the raster in them, from the north, each with the
    /// place of its middle.
    pub fn blocks(&self, overview: u32) -> impl Iterator<Item = (Rect, LatLng)> {
        let whole = self.overview_rect(overview);
        let blocks = self.mosaic.parts.iter().flat_map(|Part { rect, .. }| {
            let (min, max) =
                (rect.min.map(|at| at >> overview), rect.max.map(|at| ((at - 1) >> overview) + 1));
            Vec::from_iter(whole.cells([OVERVIEW_BLOCK_PX; 2], &Rect { min, max }))
        });
        let sorted = BTreeSet::from_iter(blocks.map(|Rect { min: [x, y], max }| (y, x, max)));
        sorted.into_iter().map(move |(y, x, max)| {
            let middle = DVec2::new((x + max[0]) as f64, (y + max[1]) as f64) / 2.0;
            (Rect { min: [x, y], max }, self.georef.point(middle * f64::from(overview).exp2()))
        })
    }

    pub fn block_bytes(&self, overview: u32, block: &Rect) -> Result<Vec<u8>> {
        Ok(self.window(overview, block)?.into_flattened())
    }

    pub fn outline(&self, overview: u32) -> Outline {
        Outline {
            role: self.role,
            crs: match &self.georef.crs {
                Crs::Geographic => CrsName::Geographic,
                Crs::WebMercator => CrsName::WebMercator,
                Crs::Projected(projection) => CrsName::Projected(projection.definition.clone()),
            },
            map_from_pixel: self.georef.map_from_pixel.to_cols_array().map(f64::to_bits),
            parts: self.mosaic.parts.iter().map(|part| part.rect).collect(),
            blend_px: self.blend_px,
            has_no_data: self.has_no_data,
            fills_every_void: self.fills_every_void,
            gain: self.gain.to_array().map(f32::to_bits),
            overview,
        }
    }

    pub fn summarised(outline: &Outline, read: BlockReader, cache: &Arc<Cache>) -> Result<Self> {
        if !outline.is_sound() {
            return Err(Error::bad_data("the plan gives a raster an impossible size"));
        }
        let crs = match &outline.crs {
            CrsName::Geographic => Crs::Geographic,
            CrsName::WebMercator => Crs::WebMercator,
            CrsName::Projected(definition) => Crs::projected(definition.clone())?,
        };
        let map_from_pixel = DAffine2::from_cols_array(&outline.map_from_pixel.map(f64::from_bits));
        let part = |&rect| Part { path: PathBuf::new(), rect, decoder: Box::new(NoFile) };
        let sheet = Sheet {
            georef: Georef { crs, map_from_pixel },
            parts: outline.parts.iter().map(part).collect(),
            has_no_data: outline.has_no_data,
        };
        Ok(Self {
            fills_every_void: outline.fills_every_void,
            gain: Vec3::from(outline.gain.map(f32::from_bits)),
            summary: Some(Summary { overview: outline.overview, read }),
            ..Self::new(sheet, outline.role, outline.blend_px, cache)?
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bake::lattice::Lattice;
    use crate::geo::TileId;

    #[test]
    fn a_plan_that_claims_more_than_the_shards_hold_ends_at_the_first_missing_block() {
        let outline = Outline {
            role: Role::Height,
            crs: CrsName::Geographic,
            map_from_pixel: [1e-8, 0.0, 0.0, -1e-8, 0.0, 60.0].map(f64::to_bits),
            parts: vec![Rect::new([0, 0], [6_000_000_000; 2])],
            blend_px: 16,
            has_no_data: false,
            fills_every_void: false,
            gain: [1f32.to_bits(); 3],
            overview: 0,
        };
        let cache = Cache::new(1 << 20, &std::env::temp_dir());
        let raster = Raster::summarised(&outline, Box::new(|_| Ok(Vec::new())), &cache).unwrap();
        let lattice = Lattice::pixels(TileId::new(1, 0, 0).unwrap());
        let painted = raster.paint_under(&lattice, &mut vec![Default::default(); lattice.len()]);
        assert_eq!(painted.unwrap_err().to_string(), not_summarised().to_string());
    }
}
