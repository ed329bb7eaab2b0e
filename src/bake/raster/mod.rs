//! An input picture of any size, placed on the planet and read in bounded memory.
//!
//! Every level of tiles is resampled from the raster or from one of its overviews, and not from
//! the level below. A tile then depends on no other, so tiles can be made in any order, on any
//! number of threads or machines, and come out the same.

mod cache;
mod georef;
mod mosaic;
mod pixel;
mod rect;
mod resample;
mod summary;
mod terraces;
mod voids;

use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec3, Vec4};

pub(crate) use cache::Cache;
pub(crate) use georef::{Crs, Georef, MERCATOR_RADIUS_M, lng_near};
use mosaic::Mosaic;
pub(crate) use mosaic::{Decoder, Part, RowSink};
pub(crate) use pixel::{Role, Samples};
pub(crate) use rect::Rect;
pub(crate) use summary::Outline;
use summary::Summary;

use super::lattice::Lattice;
use crate::error::Result;
use crate::geo::Bounds;
use pixel::Pixel;

/// A tile reads the input under every block that it touches, so small blocks keep a shard to its ground.
const OVERVIEW_BLOCK_PX: i64 = 128;
pub(crate) const MAX_BLEND_PX: u32 = 4096;

/// One or more files on one pixel grid, opened but not yet read.
pub(crate) struct Sheet {
    pub georef: Georef,
    pub parts: Vec<Part>,
    /// Some value stands for "no data", as opposed to an alpha that the author painted.
    pub has_no_data: bool,
}

pub(crate) struct Raster {
    role: Role,
    georef: Georef,
    /// Its first corner is at 0, 0.
    whole: Rect,
    pub bounds: Bounds,
    /// The pixels that go once round the planet, if the raster does.
    period_px: Option<i64>,
    /// The rows between the poles, or those and more where the raster ends at a pole.
    seamless: Rect,
    mosaic: Mosaic,
    blend_px: u32,
    has_no_data: bool,
    /// Even the largest voids are filled, because nothing lies under the raster to show instead.
    pub fills_every_void: bool,
    /// What its colours are multiplied by, in linear light.
    pub gain: Vec3,
    cache: Arc<Cache>,
    first_overview_owner: u64,
    /// What stands for its files, when shards are merged.
    summary: Option<Summary>,
}

impl Raster {
    pub fn new(sheet: Sheet, role: Role, blend_px: u32, cache: &Arc<Cache>) -> Result<Self> {
        let Sheet { mut georef, mut parts, has_no_data } = sheet;
        let extent = parts.iter().fold(parts[0].rect, |all, part| all.union(&part.rect));
        for part in &mut parts {
            part.rect = part.rect.moved(extent.min.map(|at| -at));
        }
        georef.map_from_pixel *=
            DAffine2::from_translation(DVec2::from(extent.min.map(|at| at as f64)));
        let whole = Rect::new([0, 0], extent.size());
        let bounds = georef.bounds(&whole).map_err(|cause| cause.in_file(&parts[0].path))?;

        let round_px = (360.0 / georef.pixel_deg().x).round() as i64;
        let period_px =
            Some(round_px).filter(|px| georef.is_separable() && (1..=whole.max[0]).contains(px));
        let reach_px = i64::from(blend_px);
        let (mut seamless, far) = (whole, whole.grown(reach_px + 2));
        if period_px.is_some() {
            (seamless.min[0], seamless.max[0]) = (far.min[0], far.max[0]);
        }
        let is_pole = |y: i64| {
            let lat_deg = georef.point(DVec2::new(0.0, y as f64)).lat_deg;
            georef.crs == Crs::Geographic && 90.0 - lat_deg.abs() < 0.75 * georef.pixel_deg().y
        };
        seamless.min[1] = if is_pole(0) { far.min[1] } else { 0 };
        seamless.max[1] = if is_pole(whole.max[1]) { far.max[1] } else { whole.max[1] };

        Ok(Self {
            role,
            georef,
            whole,
            bounds,
            period_px,
            seamless,
            mosaic: Mosaic::new(parts, whole, seamless, reach_px, cache),
            blend_px,
            has_no_data,
            fills_every_void: false,
            gain: Vec3::ONE,
            cache: cache.clone(),
            first_overview_owner: cache.new_owners(i64::BITS.into()),
            summary: None,
        })
    }

    pub fn is_regional(&self) -> bool {
        self.period_px.is_none()
    }

    /// The ground that each of its files covers.
    pub fn part_bounds(&self) -> impl Iterator<Item = Bounds> {
        self.mosaic.parts.iter().map(|part| self.georef.bounds(&part.rect).unwrap_or(self.bounds))
    }

    /// The shorter side of the middle pixel, in degrees.
    pub fn resolution_deg(&self) -> f64 {
        let shortest = self.georef.pixel_deg().min_element();
        match self.georef.crs {
            Crs::WebMercator => shortest * self.bounds.point(0.5, 0.5).lat_deg.to_radians().cos(),
            _ => shortest,
        }
    }

    /// Adds the raster under what `canvas` already holds, whose values are premultiplied by the
    /// coverage in `w`.
    pub fn paint_under(&self, lattice: &Lattice, canvas: &mut [Vec4]) -> Result<()> {
        let Some(mut sampled) = self.resample(lattice)? else { return Ok(()) };
        // A raster that is smaller than a cell must not colour all of it.
        let extent = DVec2::from(self.whole.max.map(|px| px as f64)) / sampled.stride_px;
        let share = if self.is_regional() { extent.min(DVec2::ONE).element_product() } else { 1.0 };

        let (mut hint, blend_px) = (0, f64::from(self.blend_px));
        let corner = DVec2::from(self.whole.max.map(|px| px as f64));
        let mut weight = |place: DVec2| {
            if place.is_nan() || self.seamless.distance_squared(place) > 0.0 {
                return 0.0;
            }
            match self.mosaic.depth_px(place.clamp(DVec2::ZERO, corner), &mut hint) {
                None => 0.0,
                Some(depth_px) if depth_px >= blend_px => share as f32,
                Some(depth_px) => share as f32 * smoothstep((depth_px / blend_px) as f32),
            }
        };
        let mut weights = match self.mosaic.has_no_border() {
            true => vec![1.0; lattice.len()],
            false => sampled.places.iter().map(&mut weight).collect(),
        };
        self.mend_voids(&mut sampled, &mut weights)?;

        let gain = self.gain.extend(1.0);
        for ((above, value), weight) in canvas.iter_mut().zip(sampled.values).zip(weights) {
            if weight > 0.0 && value.w > 0.0 {
                *above += value / value.w * gain * (weight * (1.0 - above.w));
            }
        }
        Ok(())
    }

    /// The overview that is one pixel. Overview 0 is the raster, and each next one is half as wide.
    fn last_overview(&self) -> u32 {
        (self.whole.max[0].max(self.whole.max[1]) as u64).next_power_of_two().ilog2()
    }

    fn overview_rect(&self, overview: u32) -> Rect {
        Rect::new([0, 0], self.whole.max.map(|px| ((px - 1) >> overview) + 1))
    }

    /// The pixels of an overview, which are void outside it.
    fn window(&self, overview: u32, window: &Rect) -> Result<Vec<Pixel>> {
        let void = self.role.void();
        let mut out = vec![void; window.area()];
        if overview == 0 && self.summary.is_none() {
            self.mosaic.read(window, &mut out, void, &self.cache)?;
            return Ok(out);
        }
        for block in self.overview_rect(overview).cells([OVERVIEW_BLOCK_PX; 2], window) {
            let enlarged = |by: u32| Rect {
                min: block.min.map(|at| at << by),
                max: block.max.map(|at| at << by),
            };
            let key = (self.first_overview_owner + u64::from(overview), block.min);
            let fill = || {
                if let Some(pixels) = self.summary.as_ref().and_then(|it| it.block(overview, block))
                {
                    return self.cache.put(key, pixels?, false);
                }
                let finer = self.window(overview - 1, &enlarged(1))?;
                self.cache.put(key, self.halved(&finer, &enlarged(1), overview - 1), true)
            };
            if !self.mosaic.parts_in(&enlarged(overview)).is_empty() {
                block.copy(&self.cache.get(key, key, fill)?, window, &mut out, void);
            }
        }
        Ok(out)
    }

    fn halved(&self, pixels: &[Pixel], rect: &Rect, overview: u32) -> Vec<Pixel> {
        // An odd last row or column pairs with itself.
        let last = self.overview_rect(overview).max.map(|px| px - 1);
        let (mut out, mut values) = (Vec::with_capacity(rect.area() / 4), Vec::new());
        let width = rect.width().min((last[0] + 1 - rect.min[0]) as usize);
        for y in (rect.min[1]..rect.max[1]).step_by(2) {
            values.clear();
            for y in [y, (y + 1).min(last[1])] {
                self.role.decode(&pixels[rect.offset([rect.min[0], y])..][..width], &mut values);
                values.extend_from_within(values.len() - width % 2..);
            }
            let (north, south) = values.as_chunks().0.split_at(values.len() / 4);
            let mean = |([a, b], [c, d]): (&[Vec4; 2], &[Vec4; 2])| (a + b + c + d) / 4.0;
            self.role.encode(north.iter().zip(south).map(mean), &mut out);
        }
        out
    }
}

/// Rises smoothly from 0 at 0 to 1 at 1.
pub(crate) fn smoothstep(fraction: f32) -> f32 {
    let t = fraction.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
