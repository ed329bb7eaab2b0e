//! Filtering a raster at the points of a lattice.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::ops::Range;

use glam::{DVec2, Vec4};

use super::{Raster, Rect, lng_near};
use crate::bake::lattice::Lattice;
use crate::error::Result;
use crate::geo::LatLng;

/// Bounds the work where a raster's pixels are far finer one way than the other.
const MAX_STRETCH: f64 = 32.0;
/// With fewer pixels than this between points, Lanczos ripples would be large enough to see.
const MAGNIFIED: f64 = 0.75;
/// The projection is worked out at every so many points, and interpolated between them, once
/// points are closer than [`NEARLY_FLAT_DEG`]. That is right to a twentieth of a point.
const CONTROL_SPACING: i64 = 16;
const NEARLY_FLAT_DEG: f64 = 0.05;

pub(super) struct Sampled {
    /// Premultiplied by coverage.
    pub values: Vec<Vec4>,
    pub places: Places,
    /// The pixels from one point to the next.
    pub stride_px: DVec2,
    pub overview: u32,
}

/// Where each point lies in the raster, in pixels; NaN if far outside.
pub(super) enum Places {
    Grid { xs: Vec<f64>, ys: Vec<f64> },
    Each(Vec<DVec2>),
}

impl Places {
    pub fn at(&self, point: usize) -> DVec2 {
        match self {
            Self::Grid { xs, ys } => DVec2::new(xs[point % xs.len()], ys[point / xs.len()]),
            Self::Each(places) => places[point],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = DVec2> {
        let (xs, ys, each): (&[f64], &[f64], &[DVec2]) = match self {
            Self::Grid { xs, ys } => (xs, ys, &[]),
            Self::Each(places) => (&[], &[], places),
        };
        ys.iter()
            .flat_map(move |&y| xs.iter().map(move |&x| DVec2::new(x, y)))
            .chain(each.iter().copied())
    }
}

#[derive(Clone, Copy)]
enum Kernel {
    /// For colours, which it keeps sharp through a change of scale near 1:1.
    Lanczos3,
    /// For heights and for magnifying, where longer ripples would show.
    CatmullRom,
}

impl Kernel {
    fn at(self, distance: f32) -> f32 {
        let x = distance.abs();
        match self {
            Self::Lanczos3 if x < 1e-4 => 1.0,
            Self::Lanczos3 => 3.0 * (PI * x).sin() * (PI * x / 3.0).sin() / (PI * x).powi(2),
            Self::CatmullRom if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
            Self::CatmullRom => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
        }
    }

    /// Appends the weights of the pixels round `place`, and returns those pixels.
    fn taps(self, place: f64, stride: f64, weights: &mut Vec<f32>) -> Range<i64> {
        let stretch = stride.clamp(1.0, MAX_STRETCH);
        let reach = stretch * if matches!(self, Self::Lanczos3) { 3.0 } else { 2.0 };
        let pixels = (place - reach + 0.5).floor() as i64..(place + reach + 0.5).floor() as i64;
        let start = weights.len();
        weights
            .extend(pixels.clone().map(|at| self.at(((at as f64 + 0.5 - place) / stretch) as f32)));
        let sum: f32 = weights[start..].iter().sum();
        weights[start..].iter_mut().for_each(|weight| *weight /= sum);
        pixels
    }
}

/// The weighted sum, but never less than the least value: an undershoot would dig a moat along a
/// coast and draw a black line round snow.
#[inline(always)]
fn filter(values: impl Iterator<Item = Vec4>, weights: &[f32]) -> Vec4 {
    let (mut sum, mut least) = (Vec4::ZERO, Vec4::INFINITY);
    for (value, &weight) in values.zip(weights) {
        sum += value * weight;
        least = least.min(value);
    }
    // Beside a void the values are premultiplied differently, and cannot be compared.
    if least.w > 0.9999 && sum.w < 1.0001 { sum.max(least) } else { sum }
}

/// The filters along one axis of a separable raster.
#[derive(Default)]
struct Axis {
    /// The pixels that are needed, with repeats where the raster ends.
    pixels: Vec<i64>,
    weights: Vec<f32>,
    /// For each point, where its taps start in `pixels` and lie in `weights`.
    taps: Vec<(usize, Range<usize>)>,
}

impl Axis {
    /// `points` are places and strides; `resolve` brings a pixel's index inside the raster.
    fn new(
        kernel: Kernel,
        points: impl Iterator<Item = (f64, f64)>,
        resolve: impl Fn(i64) -> i64,
    ) -> Self {
        let (mut axis, mut run) = (Self::default(), 0..0);
        for (place, stride) in points {
            let first_weight = axis.weights.len();
            let wanted = kernel.taps(place, stride, &mut axis.weights);
            if !run.contains(&wanted.start) {
                run = wanted.start..wanted.start;
            }
            axis.pixels.extend((run.end..wanted.end).map(&resolve));
            run.end = run.end.max(wanted.end);
            let first_pixel = axis.pixels.len() - (run.end - wanted.start) as usize;
            axis.taps.push((first_pixel, first_weight..axis.weights.len()));
        }
        axis
    }

    fn filters(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.taps.iter().map(|(first, weights)| (*first, &self.weights[weights.clone()]))
    }
}

fn span(indices: &[i64]) -> [i64; 2] {
    indices.iter().fold([i64::MAX, 0], |[min, end], &at| [min.min(at), end.max(at + 1)])
}

impl Raster {
    /// The overview that is sampled at points this far apart.
    pub fn overview_for(&self, step_deg: DVec2) -> u32 {
        let stride_px = (step_deg / self.georef.pixel_deg()).min_element();
        (stride_px.log2().floor() as u32).min(self.last_overview())
    }

    /// None if the lattice misses the raster.
    pub(super) fn resample(&self, lattice: &Lattice) -> Result<Option<Sampled>> {
        let is_near = |margin_deg: f64| {
            let (bounds, centre_deg) = (self.bounds, self.bounds.point(0.5, 0.5).lng_deg);
            let lats = bounds.south_deg - margin_deg..=bounds.north_deg + margin_deg;
            let lngs = bounds.west_deg - margin_deg..=bounds.east_deg + margin_deg;
            (
                move |lat_deg| lats.contains(&lat_deg),
                move |lng_deg| Some(lng_near(lng_deg, centre_deg)).filter(|lng| lngs.contains(lng)),
            )
        };
        let (has_lat, own_lng) = is_near(self.georef.pixel_deg().max_element());
        if !lattice.rows().any(|row| has_lat(lattice.lat_deg(row)))
            || !lattice.columns().any(|column| own_lng(lattice.lng_deg(column)).is_some())
        {
            return Ok(None);
        }
        let stride_px = DVec2::from(lattice.step_deg()) / self.georef.pixel_deg();
        let overview = self.overview_for(lattice.step_deg().into());
        let mut sampled =
            Sampled { values: Vec::new(), places: Places::Each(Vec::new()), stride_px, overview };
        if self.georef.is_separable() {
            self.filter_rows_then_columns(lattice, &mut sampled)?;
        } else {
            // Far from its own ground a projection gives nonsense, which may land in the raster.
            let spacing = if lattice.step_deg()[0] < NEARLY_FLAT_DEG { CONTROL_SPACING } else { 1 };
            let (has_lat, own_lng) = is_near((spacing + 1) as f64 * lattice.step_deg()[0]);
            let places = interpolated(lattice, spacing, |point| match own_lng(point.lng_deg) {
                Some(lng_deg) if has_lat(point.lat_deg) => {
                    self.georef.pixel(LatLng { lng_deg, ..point })
                }
                _ => DVec2::NAN,
            });
            sampled.values = self.filter_each_point(&places, &sampled)?;
            sampled.places = Places::Each(places);
        }
        Ok(Some(sampled))
    }

    fn filter_rows_then_columns(&self, lattice: &Lattice, sampled: &mut Sampled) -> Result<()> {
        let centre = self.bounds.point(0.5, 0.5);
        let x_of =
            |lng_deg| self.georef.pixel(LatLng::new(0.0, lng_near(lng_deg, centre.lng_deg))).x;
        let y_of = |lat_deg: f64| self.georef.pixel(LatLng::new(lat_deg.clamp(-90.0, 90.0), 0.0)).y;
        let xs: Vec<f64> = lattice.columns().map(|column| x_of(lattice.lng_deg(column))).collect();
        let ys: Vec<f64> = lattice.rows().map(|row| y_of(lattice.lat_deg(row))).collect();

        let (overview, shrink) = (sampled.overview, f64::from(sampled.overview).exp2());
        let [width, height] = self.overview_rect(overview).max;
        let kernel =
            if self.role == super::Role::Height || sampled.stride_px.max_element() < MAGNIFIED {
                Kernel::CatmullRom
            } else {
                Kernel::Lanczos3
            };
        let period = self.period_px.map(|px| ((px - 1) >> overview) + 1);
        let across = xs
            .iter()
            .map(|x| ((x / shrink).clamp(0.0, width as f64), sampled.stride_px.x / shrink));
        let across = Axis::new(kernel, across, |x| {
            period.map_or(x.clamp(0, width - 1), |period| x.rem_euclid(period))
        });
        let down = ys.iter().zip(lattice.rows()).map(|(y, row)| {
            // Mercator's rows crowd together toward the poles.
            let lat_deg = lattice.lat_deg(row).clamp(self.bounds.south_deg, self.bounds.north_deg);
            let half_step_deg = lattice.step_deg()[1] / 2.0;
            let stride = (y_of(lat_deg - half_step_deg) - y_of(lat_deg + half_step_deg)).abs();
            ((y / shrink).clamp(0.0, height as f64), stride / shrink)
        });
        let down = Axis::new(kernel, down, |y| y.clamp(0, height - 1));

        let [top, bottom] = span(&down.pixels);
        let runs = across.pixels.chunk_by(|one, next| (one - next).abs() <= 1).map(|run| {
            let [left, right] = span(run);
            let rect = Rect { min: [left, top], max: [right, bottom] };
            Ok((run, rect, self.window(overview, &rect)?))
        });
        let runs = runs.collect::<Result<Vec<_>>>()?;

        // Only the rows that one output row needs are kept, filtered across, so they stay in cache.
        let (mut gathered, mut source) = (Vec::new(), Vec::new());
        let (mut rows, mut first_row) = (VecDeque::<Vec<Vec4>>::new(), 0);
        sampled.values.reserve(lattice.len());
        for (first, weights) in down.filters() {
            if !(first_row..=first_row + rows.len()).contains(&first) {
                rows.clear();
                first_row = first;
            }
            rows.drain(..first - std::mem::replace(&mut first_row, first));
            while rows.len() < weights.len() {
                let y = down.pixels[first + rows.len()];
                gathered.clear();
                for (run, rect, pixels) in &runs {
                    let row = &pixels[rect.offset([rect.min[0], y])..];
                    gathered.extend(run.iter().map(|x| row[(x - rect.min[0]) as usize]));
                }
                source.clear();
                self.role.decode(&gathered, &mut source);
                let along =
                    |(first, weights): (usize, _)| filter(source[first..].iter().copied(), weights);
                rows.push_back(across.filters().map(along).collect());
            }
            let rows = rows.make_contiguous();
            sampled
                .values
                .extend((0..xs.len()).map(|x| filter(rows.iter().map(|row| row[x]), weights)));
        }
        sampled.places = Places::Grid { xs, ys };
        Ok(())
    }

    fn filter_each_point(&self, places: &[DVec2], sampled: &Sampled) -> Result<Vec<Vec4>> {
        let shrink = f64::from(sampled.overview).exp2();
        let stride = (sampled.stride_px / shrink).min(DVec2::splat(MAX_STRETCH));
        let is_inside =
            |place: &DVec2| !place.is_nan() && self.whole.distance_squared(*place) == 0.0;
        let inside = places.iter().copied().filter(is_inside);
        let reach = (2.0 * stride.max_element()).ceil() as i64 + 2;
        let Some(window) = self.window_round(sampled.overview, inside, reach)? else {
            return Ok(vec![Vec4::ZERO; places.len()]);
        };
        let (mut across, mut down) = (Vec::new(), Vec::new());
        let mut value = |place: &DVec2| {
            if !is_inside(place) {
                return Vec4::ZERO;
            }
            across.clear();
            down.clear();
            let xs = Kernel::CatmullRom.taps(place.x / shrink, stride.x, &mut across);
            let ys = Kernel::CatmullRom.taps(place.y / shrink, stride.y, &mut down);
            filter(ys.map(|y| filter(xs.clone().map(|x| window.at([x, y])), &across)), &down)
        };
        Ok(places.iter().map(&mut value).collect())
    }

    /// The part of an overview that lies within `reach` of its pixels from some places.
    pub(super) fn window_round(
        &self,
        overview: u32,
        places: impl Iterator<Item = DVec2>,
        reach: i64,
    ) -> Result<Option<Window>> {
        let pixel =
            |place: DVec2| Rect::new(place.to_array().map(|at| at as i64 >> overview), [1, 1]);
        let needed = places.map(pixel).reduce(|all, pixel| all.union(&pixel));
        let Some(rect) =
            needed.and_then(|rect| rect.grown(reach).intersection(&self.overview_rect(overview)))
        else {
            return Ok(None);
        };
        let mut values = Vec::new();
        self.role.decode(&self.window(overview, &rect)?, &mut values);
        Ok(Some(Window { rect, values }))
    }
}

pub(super) struct Window {
    rect: Rect,
    values: Vec<Vec4>,
}

impl Window {
    /// The nearest pixel that the window has.
    #[inline]
    pub fn at(&self, pixel: [i64; 2]) -> Vec4 {
        let Rect { min, max } = self.rect;
        self.values
            [self.rect.offset([0, 1].map(|axis| pixel[axis].max(min[axis]).min(max[axis] - 1)))]
    }
}

/// `place` at every point, from its values at the planet-wide multiples of `spacing`.
fn interpolated(lattice: &Lattice, spacing: i64, place: impl Fn(LatLng) -> DVec2) -> Vec<DVec2> {
    let controls = Rect {
        min: lattice.origin.map(|index| index.div_euclid(spacing)),
        max: [lattice.columns().end, lattice.rows().end].map(|end| end.div_euclid(spacing) + 2),
    };
    let exact: Vec<DVec2> = controls
        .pixels()
        .map(|control| place(lattice.point(control.map(|index| index * spacing))))
        .collect();
    let between = |one: DVec2, next: DVec2, index: i64| match index.rem_euclid(spacing) {
        0 => one,
        steps => one.lerp(next, steps as f64 / spacing as f64),
    };
    let at = |[column, row]: [i64; 2]| {
        let first = controls.offset([column, row].map(|index| index.div_euclid(spacing)));
        let along = |first: usize| between(exact[first], exact[first + 1], column);
        between(along(first), along(first + controls.width()), row)
    };
    lattice.indices().map(at).collect()
}
