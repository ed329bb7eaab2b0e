//! Files that lie side by side on one pixel grid, read as one picture.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::DVec2;

use super::cache::Cache;
use super::pixel::Pixel;
use super::rect::Rect;
use crate::error::{Error, Result};

/// The most of a decoded piece that is cached as one block.
const BLOCK_PX: [i64; 2] = [512, 256];

/// Takes a decoded piece, row by row from the top.
pub(crate) type RowSink<'a> = dyn FnMut(&[Pixel]) -> Result<()> + 'a;

/// A file's pixels.
pub(crate) trait Decoder: Send + Sync {
    /// The size of the pieces in which the file can be decoded.
    fn piece_px(&self) -> [i64; 2];

    fn decode(&self, piece: Rect, sink: &mut RowSink) -> Result<()>;
}

pub(crate) struct Part {
    pub path: PathBuf,
    pub rect: Rect,
    pub decoder: Box<dyn Decoder>,
}

pub(super) struct Mosaic {
    pub parts: Vec<Part>,
    first_owner: u64,
    /// The parts by the row and column of the bucket that holds their first corner.
    buckets: BTreeMap<[i64; 2], Vec<usize>>,
    bucket_px: [i64; 2],
    /// For each part, the strips of uncovered ground that lie within the blend's reach.
    borders: Vec<Vec<Rect>>,
}

impl Mosaic {
    /// Nothing inside `seamless` but outside `whole` counts as a border: the planet ends there, or
    /// the picture wraps.
    pub fn new(
        parts: Vec<Part>,
        whole: Rect,
        seamless: Rect,
        reach_px: i64,
        cache: &Cache,
    ) -> Self {
        let bucket_px =
            [0, 1].map(|axis| parts.iter().map(|part| part.rect.size()[axis]).fold(1, i64::max));
        let mut buckets = BTreeMap::<_, Vec<_>>::new();
        for (index, part) in parts.iter().enumerate() {
            let key = [1, 0].map(|axis| part.rect.min[axis] / bucket_px[axis]);
            buckets.entry(key).or_default().push(index);
        }
        let first_owner = cache.new_owners(parts.len() as u64);
        let mut mosaic = Self { parts, first_owner, buckets, bucket_px, borders: Vec::new() };

        let beyond = seamless.without(&whole);
        let uncovered = |part: &Part| {
            let reach = part.rect.grown(reach_px + 1);
            let neighbours = mosaic.parts_in(&reach).into_iter().map(|at| &mosaic.parts[at].rect);
            neighbours.chain(&beyond).fold(vec![reach], |gaps, covered| {
                gaps.iter().flat_map(|gap| gap.without(covered)).collect()
            })
        };
        mosaic.borders = mosaic.parts.iter().map(uncovered).collect();
        mosaic
    }

    /// Whether it covers the whole planet.
    pub fn has_no_border(&self) -> bool {
        self.borders.iter().all(Vec::is_empty)
    }

    /// The parts that meet a rectangle, in their order.
    pub fn parts_in(&self, rect: &Rect) -> Vec<usize> {
        let first = |axis: usize| rect.min[axis].div_euclid(self.bucket_px[axis]) - 1;
        let last = |axis: usize| rect.max[axis].div_euclid(self.bucket_px[axis]);
        let mut found: Vec<usize> = (first(1)..=last(1))
            .flat_map(|row| self.buckets.range([row, first(0)]..=[row, last(0)]))
            .flat_map(|(_, parts)| parts.iter().copied())
            .filter(|&part| self.parts[part].rect.intersection(rect).is_some())
            .collect();
        found.sort_unstable();
        found
    }

    /// How far a point is from the nearest border, if it is inside. `hint` remembers the part.
    pub fn depth_px(&self, point: DVec2, hint: &mut usize) -> Option<f64> {
        let holds = |part: &usize| self.parts[*part].rect.distance_squared(point) == 0.0;
        if !holds(hint) {
            let near = Rect::new([point.x as i64, point.y as i64], [1, 1]).grown(1);
            *hint = self.parts_in(&near).into_iter().find(holds)?;
        }
        let distances = self.borders[*hint].iter().map(|gap| gap.distance_squared(point));
        Some(distances.fold(f64::INFINITY, f64::min).sqrt())
    }

    /// Fills in whatever the parts hold of `window`.
    pub fn read(&self, window: &Rect, out: &mut [Pixel], void: Pixel, cache: &Cache) -> Result<()> {
        for index in self.parts_in(window) {
            let (part, owner) = (&self.parts[index], self.first_owner + index as u64);
            for piece in part.rect.cells(part.decoder.piece_px(), window) {
                for block in piece.cells(BLOCK_PX, window) {
                    let fill = || part.decode(piece, owner, cache);
                    let pixels = cache.get((owner, block.min), (owner, piece.min), fill)?;
                    block.copy(&pixels, window, out, void);
                }
            }
        }
        Ok(())
    }
}

impl Part {
    /// Cuts a piece into blocks as its rows arrive, so that a wide or tall one is never held whole.
    fn decode(&self, piece: Rect, owner: u64, cache: &Cache) -> Result<()> {
        let must_spill = piece.size()[0] > BLOCK_PX[0] || piece.size()[1] > 2 * BLOCK_PX[1];
        let wrong_size = || Error::bad_data("its pixels do not fit the size that it should have");
        let mut band: Vec<(Rect, Vec<Pixel>)> = Vec::new();
        let mut y = piece.min[1];
        let mut sink = |row: &[Pixel]| {
            if row.len() != piece.width() || y == piece.max[1] {
                return Err(wrong_size());
            }
            if band.is_empty() {
                let blocks =
                    piece.cells(BLOCK_PX, &Rect::new([piece.min[0], y], [piece.size()[0], 1]));
                band.extend(blocks.map(|block| (block, Vec::with_capacity(block.area()))));
            }
            for ((_, pixels), run) in band.iter_mut().zip(row.chunks(BLOCK_PX[0] as usize)) {
                pixels.extend_from_slice(run);
            }
            y += 1;
            band.extract_if(.., |(block, _)| block.max[1] == y)
                .try_for_each(|(block, pixels)| cache.put((owner, block.min), pixels, must_spill))
        };
        let decoded = self.decoder.decode(piece.moved(self.rect.min.map(|at| -at)), &mut sink);
        decoded
            .and_then(|()| if y == piece.max[1] { Ok(()) } else { Err(wrong_size()) })
            .map_err(|cause| cause.in_file(&self.path))
    }
}
