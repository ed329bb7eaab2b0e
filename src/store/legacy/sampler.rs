//! Reading legacy patches as one picture, with filtering that crosses from each into the next.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::patches::Patches;
use crate::error::Result;
use crate::formats::Layer;
use crate::formats::legacy::Cell;
use crate::formats::rgba::{Rgba, blend};

/// A decoded patch and its place on the map.
struct Sheet {
    level: u8,
    image: Rgba,
    corner: DVec2,
    texels_per_unit: DVec2,
}

impl Sheet {
    fn texel_place(&self, place: DVec2) -> DVec2 {
        (place - self.corner) * self.texels_per_unit
    }
}

pub(super) struct Sampler<'a> {
    patches: &'a Patches,
    layer: Layer,
    sheets: FxHashMap<Cell, Rc<Sheet>>,
}

impl<'a> Sampler<'a> {
    pub fn new(patches: &'a Patches, layer: Layer) -> Self {
        Self { patches, layer, sheets: FxHashMap::default() }
    }

    /// A rectangle of the map as a square picture, from a level and the ancestors that fill its gaps.
    pub fn picture(&mut self, level: u8, [first, last]: [DVec2; 2], side: usize) -> Result<Rgba> {
        let step = (last - first) / side as f64;
        let mut pixels = Vec::with_capacity(side * side);
        while pixels.len() < side * side {
            let (mut x, y) = (pixels.len() % side, pixels.len() / side);
            let place = |x: usize| first + step * DVec2::new(x as f64 + 0.5, y as f64 + 0.5);
            let cell = Cell::containing(level, place(x));
            let (sheet, [corner, size]) = (self.sheet(cell)?, cell.extent());
            loop {
                pixels.push(self.sample(&sheet, place(x))?);
                x += 1;
                if x == side || place(x).x >= corner.x + size.x {
                    break;
                }
            }
        }
        Ok(Rgba { width: side, height: side, pixels })
    }

    fn sheet(&mut self, cell: Cell) -> Result<Rc<Sheet>> {
        let cell = self.patches.supplier(cell);
        Ok(match self.sheets.entry(cell) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let (image, [corner, size]) =
                    (self.patches.image(self.layer, cell)?, cell.extent());
                let texels_per_unit = DVec2::new(image.width as f64, image.height as f64) / size;
                new.insert(Rc::new(Sheet { level: cell.level, image, corner, texels_per_unit }))
                    .clone()
            }
        })
    }

    fn sample(&mut self, sheet: &Sheet, place: DVec2) -> Result<[u8; 4]> {
        /// Most pixels fall on a row of texels, and many on a column, but for rounding.
        const SNAP: f64 = 1e-4;
        // One more than the texel before the place, so that a cast rounds it down.
        let next = sheet.texel_place(place) + (0.5 + SNAP);
        let [x, y] = [next.x as usize, next.y as usize];
        let weights = |past: f64| {
            if past < 2.0 * SNAP { [1.0, 0.0] } else { [1.0 - past as f32, past as f32] }
        };
        let (across, down) = (weights(next.x - x as f64), weights(next.y - y as f64));
        let mut taps = [([0; 4], 0.0); 4];
        for (corner, tap) in taps.iter_mut().enumerate() {
            let weight = across[corner % 2] * down[corner / 2];
            if weight > 0.0 {
                let at = [x + corner % 2, y + corner / 2].map(|index| index as isize - 1);
                *tap = (self.texel(sheet, at)?, weight);
            }
        }
        Ok(if taps[0].1 == 1.0 { taps[0].0 } else { blend(taps) })
    }

    /// A texel of a sheet, or of its neighbour if it is over the edge.
    fn texel(&mut self, sheet: &Sheet, [x, y]: [isize; 2]) -> Result<[u8; 4]> {
        let Rgba { width, height, pixels } = &sheet.image;
        if (x as usize) < *width && (y as usize) < *height {
            return Ok(pixels[y as usize * width + x as usize]);
        }
        let centre =
            sheet.corner + DVec2::new(x as f64 + 0.5, y as f64 + 0.5) / sheet.texels_per_unit;
        let place = DVec2::new(centre.x.rem_euclid(1.0), centre.y.clamp(0.0, 1.0));
        let neighbour = self.sheet(Cell::containing(sheet.level, place))?;
        let at = neighbour.texel_place(place);
        Ok(neighbour.image.pixel(at.x as usize, at.y as usize))
    }
}
