//! Rectangles of whole pixels.

use glam::DVec2;

use super::pixel::Pixel;

/// From `min` up to but not including `max`, x then y.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Rect {
    pub min: [i64; 2],
    pub max: [i64; 2],
}

impl Rect {
    pub fn new(min: [i64; 2], size: [i64; 2]) -> Self {
        Self { min, max: [min[0] + size[0], min[1] + size[1]] }
    }

    pub fn size(&self) -> [i64; 2] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1]]
    }

    pub fn width(&self) -> usize {
        self.size()[0] as usize
    }

    pub fn area(&self) -> usize {
        self.width() * self.size()[1] as usize
    }

    pub fn moved(&self, [x, y]: [i64; 2]) -> Self {
        Self::new([self.min[0] + x, self.min[1] + y], self.size())
    }

    pub fn grown(&self, margin: i64) -> Self {
        Self { min: self.min.map(|at| at - margin), max: self.max.map(|at| at + margin) }
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let min = [0, 1].map(|axis| self.min[axis].max(other.min[axis]));
        let max = [0, 1].map(|axis| self.max[axis].min(other.max[axis]));
        (min[0] < max[0] && min[1] < max[1]).then_some(Self { min, max })
    }

    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// What is left, in up to four pieces, when `hole` is cut out.
    pub fn without(&self, hole: &Self) -> Vec<Self> {
        let Some(hole) = self.intersection(hole) else { return vec![*self] };
        let pieces = [
            Self { min: self.min, max: [self.max[0], hole.min[1]] },
            Self { min: [self.min[0], hole.max[1]], max: self.max },
            Self { min: [self.min[0], hole.min[1]], max: [hole.min[0], hole.max[1]] },
            Self { min: [hole.max[0], hole.min[1]], max: [self.max[0], hole.max[1]] },
        ];
        pieces.into_iter().filter(|piece| piece.area() > 0).collect()
    }

    /// The square of the distance to a point; 0 inside and on the edge.
    pub fn distance_squared(&self, point: DVec2) -> f64 {
        let corner = |at: [i64; 2]| DVec2::new(at[0] as f64, at[1] as f64);
        point.distance_squared(point.max(corner(self.min)).min(corner(self.max)))
    }

    /// The cells that meet `wanted`, when this rectangle is cut up from its first corner.
    pub fn cells(self, cell: [i64; 2], wanted: &Self) -> impl Iterator<Item = Self> + use<> {
        let wanted = self.intersection(wanted).unwrap_or(Self::new(self.min, [0, 0]));
        let starts = move |axis: usize| {
            let first = wanted.min[axis] - (wanted.min[axis] - self.min[axis]) % cell[axis];
            (first..wanted.max[axis]).step_by(cell[axis] as usize)
        };
        starts(1)
            .flat_map(move |y| starts(0).map(move |x| Self::new([x, y], cell)))
            .filter_map(move |cell| cell.intersection(&self))
    }

    /// In rows from the top.
    pub fn pixels(self) -> impl Iterator<Item = [i64; 2]> {
        (self.min[1]..self.max[1])
            .flat_map(move |y| (self.min[0]..self.max[0]).map(move |x| [x, y]))
    }

    /// Where a pixel inside the rectangle is kept in a row-major array of them.
    pub fn offset(&self, [x, y]: [i64; 2]) -> usize {
        (y - self.min[1]) as usize * self.width() + (x - self.min[0]) as usize
    }

    /// Copies those of this rectangle's pixels that `target` also has, except voids.
    pub fn copy(&self, pixels: &[Pixel], target: &Self, out: &mut [Pixel], void: Pixel) {
        let Some(both) = self.intersection(target) else { return };
        for y in both.min[1]..both.max[1] {
            let from = &pixels[self.offset([both.min[0], y])..][..both.width()];
            for (to, &from) in out[target.offset([both.min[0], y])..].iter_mut().zip(from) {
                *to = if from == void { *to } else { from };
            }
        }
    }
}
