//! Smoothing away the terraces of heights that were rounded to a coarse step.

use super::{Decoder, Part, Raster, Rect, RowSink, Sheet};
use crate::error::Result;

/// Each pass averages 3×3 pixels, so together they level a terrace some ten pixels wide.
const PASSES: i64 = 16;

impl Raster {
    /// The raster with each height moved toward its neighbours by up to half of `step_m`, which
    /// undoes no more than the rounding did. Height 0, the sea, stays, and so does ground whose
    /// heights are not multiples of the step.
    pub fn without_terraces(self, step_m: f32) -> Result<Self> {
        let (georef, role, cache) = (self.georef.clone(), self.role, self.cache.clone());
        let (blend_px, has_no_data) = (self.blend_px, self.has_no_data);
        let raster = std::sync::Arc::new(self);
        let smoothed = |part: &Part| Part {
            path: part.path.clone(),
            rect: part.rect,
            decoder: Box::new(Smoothed { raster: raster.clone(), origin: part.rect.min, step_m }),
        };
        let parts = raster.mosaic.parts.iter().map(smoothed).collect();
        Self::new(Sheet { georef, parts, has_no_data }, role, blend_px, &cache)
    }
}

struct Smoothed {
    raster: std::sync::Arc<Raster>,
    origin: [i64; 2],
    step_m: f32,
}

impl Decoder for Smoothed {
    fn piece_px(&self) -> [i64; 2] {
        [512, 512]
    }

    fn decode(&self, piece: Rect, sink: &mut RowSink) -> Result<()> {
        let piece = piece.moved(self.origin);
        let around = piece.grown(PASSES);
        let stored: Vec<f32> =
            self.raster.window(0, &around)?.into_iter().map(f32::from_ne_bytes).collect();
        let width = around.width();
        let inner = width + 1..stored.len() - width - 1;
        let nine = |at: usize| [at - width, at, at + width].map(|at| [at - 1, at, at + 1]);
        let on_step: Vec<bool> = stored.iter().map(|height| height % self.step_m == 0.0).collect();
        let free: Vec<usize> = inner
            .filter(|&at| {
                stored[at] != 0.0 && nine(at).as_flattened().iter().all(|&at| on_step[at])
            })
            .collect();

        let (mut heights, mut next) = (stored.clone(), stored.clone());
        for _ in 0..PASSES {
            for &at in &free {
                let mean = nine(at).as_flattened().iter().map(|&at| heights[at]).sum::<f32>() / 9.0;
                next[at] =
                    mean.clamp(stored[at] - self.step_m / 2.0, stored[at] + self.step_m / 2.0);
            }
            std::mem::swap(&mut heights, &mut next);
        }
        (piece.min[1]..piece.max[1]).try_for_each(|y| {
            sink(bytemuck::cast_slice(
                &heights[around.offset([piece.min[0], y])..][..piece.width()],
            ))
        })
    }
}
