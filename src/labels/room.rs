//! The parts of a picture that labels have taken.

use glam::Vec2;

/// In points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

impl Rect {
    pub fn around(middle: Vec2, half_size: Vec2) -> Self {
        Self { min: middle - half_size, max: middle + half_size }
    }

    pub fn padded(self, padding: Vec2) -> Self {
        Self { min: self.min - padding, max: self.max + padding }
    }

    fn meets(&self, other: &Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }
}

/// Rectangles by the cells that they touch, so that a test looks at only a few.
pub(super) struct Room {
    cell_pt: f32,
    last_cell: [usize; 2],
    /// For each cell, one more than the index of its latest link.
    heads: Vec<u32>,
    /// A rectangle, and the head that it replaced.
    links: Vec<(Rect, u32)>,
}

impl Room {
    pub fn new(size_pt: Vec2) -> Self {
        const CELL_PT: f32 = 48.0;
        const MOST_CELLS_A_SIDE: f32 = 128.0;
        let cell_pt = CELL_PT.max(size_pt.max_element() / MOST_CELLS_A_SIDE);
        let last_cell @ [x, y] = size_pt.to_array().map(|side| (side / cell_pt) as usize);
        Self { cell_pt, last_cell, heads: vec![0; (x + 1) * (y + 1)], links: Vec::new() }
    }

    /// The outer cells stretch for ever.
    fn cells(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let [[left, top], [right, bottom]] = [rect.min, rect.max].map(|corner| {
            [0, 1].map(|axis| ((corner[axis] / self.cell_pt) as usize).min(self.last_cell[axis]))
        });
        let columns = self.last_cell[0] + 1;
        (top..bottom + 1).flat_map(move |row| row * columns + left..row * columns + right + 1)
    }

    pub fn is_free(&self, rect: Rect) -> bool {
        self.cells(rect).all(|cell| {
            let link = |head: u32| self.links.get((head as usize).checked_sub(1)?);
            let mut links = std::iter::successors(link(self.heads[cell]), |&&(_, next)| link(next));
            !links.any(|(taken, _)| taken.meets(&rect))
        })
    }

    pub fn take(&mut self, rect: Rect) {
        for cell in self.cells(rect) {
            self.links.push((rect, self.heads[cell]));
            self.heads[cell] = self.links.len() as u32;
        }
    }
}
