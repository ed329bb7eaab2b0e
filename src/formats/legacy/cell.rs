//! How a `.tex` file cuts up the globe, and in what order it stores the pieces.

use glam::DVec2;

/// The patches in each band of levels 5 to 8, from the pole to the equator.
const BANDS: [&[u32]; 4] = [&[4], &[4, 8], &[6, 12, 16, 16], &[6, 12, 18, 24, 28, 30, 32, 32]];
const FIRST_BANDED_LEVEL: u8 = 5;
/// The number of images in a file that ends with each level from 0 to 8.
const IMAGES_THROUGH: [usize; 9] = [0, 1, 2, 3, 5, 13, 37, 137, 501];

/// The ground of one legacy patch. Rows count from the north and columns from 180° W in both
/// hemispheres; only [`Cell::index`] and [`Cell::path`] know that the files turn the southern one.
///
/// Places are on the map: 0 to 1 eastward from 180° W, and 0 to 1 southward from the north pole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub level: u8,
    row: u32,
    column: u32,
}

impl Cell {
    /// The last level of a `.tex` file. Each of its cells is the root of a sparse quadtree.
    pub const ROOT_LEVEL: u8 = 8;
    pub const MAX_LEVEL: u8 = 14;

    /// The number of images in a file that ends with a level from 0 to 8.
    pub const fn count_through(level: u8) -> usize {
        IMAGES_THROUGH[level as usize]
    }

    /// The last level that so many images complete, or 0.
    pub fn last_level_of(images: usize) -> u8 {
        IMAGES_THROUGH.partition_point(|&needed| needed <= images) as u8 - 1
    }

    fn rows(level: u8) -> u32 {
        1 << (level + 1).saturating_sub(FIRST_BANDED_LEVEL)
    }

    fn columns(level: u8, row: u32) -> u32 {
        let Some(banded) = level.min(Self::ROOT_LEVEL).checked_sub(FIRST_BANDED_LEVEL) else {
            return if level == FIRST_BANDED_LEVEL - 1 { 2 } else { 1 };
        };
        let depth = level.saturating_sub(Self::ROOT_LEVEL);
        let band = row.min(Self::rows(level) - 1 - row) >> depth;
        BANDS[usize::from(banded)][band as usize] << depth
    }

    pub fn containing(level: u8, place: DVec2) -> Self {
        let index =
            |fraction: f64, count: u32| ((fraction * f64::from(count)) as u32).min(count - 1);
        let row = index(place.y, Self::rows(level));
        Self { level, row, column: index(place.x, Self::columns(level, row)) }
    }

    /// The cells that share some area with a rectangle, given by its first and last corner.
    pub fn overlapping(level: u8, [first, last]: [DVec2; 2]) -> impl Iterator<Item = Self> {
        let span = |from: f64, to: f64, count: u32| {
            (from * f64::from(count)) as u32..(to * f64::from(count)).ceil() as u32
        };
        span(first.y, last.y, Self::rows(level)).flat_map(move |row| {
            span(first.x, last.x, Self::columns(level, row)).map(move |column| Self {
                level,
                row,
                column,
            })
        })
    }

    /// The north-west corner and the size.
    pub fn extent(self) -> [DVec2; 2] {
        let size = 1.0
            / DVec2::new(Self::columns(self.level, self.row).into(), Self::rows(self.level).into());
        [size * DVec2::new(self.column.into(), self.row.into()), size]
    }

    /// Whether its image is stored turned by 180°.
    pub fn is_turned(self) -> bool {
        2 * self.row >= Self::rows(self.level)
    }

    /// The cell that holds this one at a level from 8 to its own.
    pub fn ancestor(self, level: u8) -> Self {
        let depth = self.level - level;
        Self { level, row: self.row >> depth, column: self.column >> depth }
    }

    /// The number of its image in a `.tex` file, for a level up to 8.
    pub fn index(self) -> usize {
        let first = Self::count_through(self.level - 1);
        let before = |row: u32| (0..row).map(|row| Self::columns(self.level, row)).sum::<u32>();
        let rows = Self::rows(self.level);
        let within = if self.is_turned() {
            let westward = Self::columns(self.level, self.row) - 1 - self.column;
            before(rows / 2) + before(rows - 1 - self.row) + westward
        } else {
            before(self.row) + self.column
        };
        first + within as usize
    }

    /// For a level from 8: the record of its root in `_tile.bin`, and the children that lead to it.
    pub fn path(self) -> (usize, impl Iterator<Item = usize>) {
        let root =
            self.ancestor(Self::ROOT_LEVEL).index() - Self::count_through(Self::ROOT_LEVEL - 1);
        let child = move |level| {
            let cell = self.ancestor(level);
            let quadrant = (2 * (cell.row & 1) + (cell.column & 1)) as usize;
            if self.is_turned() { 3 - quadrant } else { quadrant }
        };
        (root, (Self::ROOT_LEVEL + 1..=self.level).map(child))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LatLng;

    #[test]
    fn points_fall_in_the_patches_that_the_format_gives() {
        for (level, lat, lng, index, u, v) in [
            (5, 45.0, -135.0, 5, 0.5, 0.5),
            (5, -45.0, 135.0, 9, 0.5, 0.5),
            (6, 60.0, 10.0, 15, 0.1111, 0.6667),
            (6, -10.0, -100.0, 35, 0.2222, 0.7778),
            (7, 28.5, -80.6, 59, 0.4178, 0.7333),
            (8, 28.5, -80.6, 233, 0.2833, 0.4667),
            (8, -33.9, 151.2, 381, 0.24, 0.9867),
            (8, -85.0, -179.0, 324, 0.9833, 0.4444),
        ] {
            let place = DVec2::from(LatLng::new(lat, lng).map_uv());
            let cell = Cell::containing(level, place);
            let [corner, size] = cell.extent();
            let upright = (place - corner) / size;
            let stored = if cell.is_turned() { 1.0 - upright } else { upright };
            assert_eq!(cell.index(), index);
            assert!(stored.abs_diff_eq(DVec2::new(u, v), 1e-4), "{cell:?}: {stored}");
        }
    }

    #[test]
    fn southern_children_are_turned() {
        let sydney = Cell::containing(9, LatLng::new(-33.9, 151.2).map_uv().into());
        let (record, children) = sydney.path();
        assert_eq!((record, Vec::from_iter(children)), (244, vec![2]));
    }

    #[test]
    fn the_levels_use_every_index_once() {
        let globe = [DVec2::ZERO, DVec2::ONE];
        let mut indices: Vec<_> =
            (1..=8).flat_map(|level| Cell::overlapping(level, globe)).map(Cell::index).collect();
        indices.sort_unstable();
        assert_eq!(indices, Vec::from_iter(0..501));
        assert_eq!([0, 4, 5, 37, 600].map(Cell::last_level_of), [0, 3, 4, 6, 8]);
    }
}
