//! Filling the places where a raster has no data, from its overviews.

use glam::{DVec2, Vec4};

use super::resample::{Sampled, Window};
use super::{Raster, Role, smoothstep};
use crate::error::Result;

/// Heights are carried about one pixel of this overview, 32 of the raster's, into a void. Further
/// in, they fade to what lies under the raster.
const FILL_OVERVIEW: u32 = 5;

impl Raster {
    /// Gives each point in a void the mean of the nearest data, and scales each weight by how much
    /// of the raster should show there.
    pub(super) fn mend_voids(&self, sampled: &mut Sampled, weights: &mut [f32]) -> Result<()> {
        let is_height = self.role == Role::Height;
        let has_collar = self.role == Role::Colour && self.has_no_data && self.blend_px > 0;
        if !is_height && !has_collar {
            for (weight, value) in weights.iter_mut().zip(&sampled.values) {
                *weight *= if value.w > 0.999 { 1.0 } else { value.w };
            }
            return Ok(());
        }
        let trust = |value: &Vec4| smoothstep((value.w - 0.5) / 0.4);
        let shown: Vec<usize> = (0..weights.len()).filter(|&point| weights[point] > 0.0).collect();
        let mut voids = shown.clone();
        voids.retain(|&point| trust(&sampled.values[point]) < 1.0);

        if has_collar {
            // A scene's ragged edge fades inward, as a straight one does.
            let overview = (self.blend_px.ilog2() + 1).max(sampled.overview);
            self.for_each_coarse(overview, sampled, &shown, |point, coarse| {
                weights[point] *= smoothstep((coarse.w - 0.5) / 0.45);
            })?;
        } else if !self.fills_every_void {
            let overview = FILL_OVERVIEW.max(sampled.overview);
            self.for_each_coarse(overview, sampled, &voids, |point, coarse| {
                weights[point] *=
                    smoothstep(coarse.w * 4.0 / 3.0).max(trust(&sampled.values[point]));
            })?;
        }

        let mut mended = std::mem::take(&mut sampled.values);
        for &point in &voids {
            let value = mended[point];
            mended[point] = value * trust(&value) / value.w.max(0.5);
        }
        // Where the fill overview has nothing, the weight is 0. To look further would make a tile at
        // the edge of a void, or of a gap between files, read the input of half the planet.
        let last = match is_height && !self.fills_every_void {
            true => FILL_OVERVIEW.max(sampled.overview).min(self.last_overview()),
            false => self.last_overview(),
        };
        for overview in sampled.overview..=last {
            voids.retain(|&point| weights[point] > 0.0 && mended[point].w < 0.999);
            self.for_each_coarse(overview, sampled, &voids, |point, coarse| {
                let wanted = 1.0 - mended[point].w;
                mended[point] += coarse * wanted;
            })?;
        }
        sampled.values = mended;
        Ok(())
    }

    /// Visits some points with an overview's value there.
    fn for_each_coarse(
        &self,
        overview: u32,
        sampled: &Sampled,
        points: &[usize],
        mut visit: impl FnMut(usize, Vec4),
    ) -> Result<()> {
        let overview = overview.min(self.last_overview());
        let places = points.iter().map(|&point| sampled.places.at(point));
        if let Some(window) = self.window_round(overview, places, 2)? {
            let shrink = f64::from(overview).exp2();
            for &point in points {
                visit(point, bilinear(&window, sampled.places.at(point) / shrink));
            }
        }
        Ok(())
    }
}

fn bilinear(window: &Window, place: DVec2) -> Vec4 {
    let first = (place - 0.5).floor();
    let (along, [x, y]) = ((place - 0.5 - first).as_vec2(), first.to_array().map(|at| at as i64));
    let row = |y| window.at([x, y]).lerp(window.at([x + 1, y]), along.x);
    row(y).lerp(row(y + 1), along.y)
}
