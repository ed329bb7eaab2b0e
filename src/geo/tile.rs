//! Addresses in the tile quadtree.

use std::fmt;

use super::LatLng;

/// A tile's address: its level, its row from the north and its column from 180° W.
///
/// The quadtree's roots are the two hemispheres of level 4, and each level halves the tiles' side.
/// Levels 1 to 3 hold one picture of the whole globe each and are never drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TileId {
    level: u8,
    row: u32,
    column: u32,
}

/// A rectangle of latitude and longitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The western edge, in degrees east.
    pub west_deg: f64,
    /// The southern edge, in degrees north.
    pub south_deg: f64,
    /// The eastern edge, in degrees east.
    pub east_deg: f64,
    /// The northern edge, in degrees north.
    pub north_deg: f64,
}

impl Bounds {
    /// The point at the fraction `u` of the way east and `v` of the way south.
    pub fn point(&self, u: f64, v: f64) -> LatLng {
        LatLng::new(
            self.north_deg + v * (self.south_deg - self.north_deg),
            self.west_deg + u * (self.east_deg - self.west_deg),
        )
    }
}

impl TileId {
    pub(crate) const ROOT_LEVEL: u8 = 4;
    pub(crate) const MAX_LEVEL: u8 = 25;
    pub(crate) const ROOTS: [Self; 2] = [Self::of(4, 0, 0), Self::of(4, 0, 1)];

    const fn of(level: u8, row: u32, column: u32) -> Self {
        Self { level, row, column }
    }

    /// The address, if the level is from 1 to 25 and has such a row and column.
    pub fn new(level: u8, row: u32, column: u32) -> Option<Self> {
        let exists = (1..=Self::MAX_LEVEL).contains(&level)
            && row < Self::rows(level)
            && column < Self::columns(level);
        exists.then_some(Self::of(level, row, column))
    }

    /// The tile that holds a point. The level is clamped to 1..=25.
    pub fn containing(level: u8, point: LatLng) -> Self {
        let level = level.clamp(1, Self::MAX_LEVEL);
        let [u, v] = point.map_uv();
        let index =
            |fraction: f64, count: u32| ((fraction * f64::from(count)) as u32).min(count - 1);
        Self::of(level, index(v, Self::rows(level)), index(u, Self::columns(level)))
    }

    /// The level, from 1 to 25.
    pub fn level(self) -> u8 {
        self.level
    }

    /// The row, counted from the north. Orbiter calls it `ilat`.
    pub fn row(self) -> u32 {
        self.row
    }

    /// The column, counted eastward from 180° W. Orbiter calls it `ilng`.
    pub fn column(self) -> u32 {
        self.column
    }

    /// The ground that the tile covers.
    pub fn bounds(self) -> Bounds {
        grid_cell_bounds(self.row, Self::rows(self.level), self.column, Self::columns(self.level))
    }

    pub(crate) fn rows(level: u8) -> u32 {
        1 << level.saturating_sub(Self::ROOT_LEVEL)
    }

    pub(crate) fn columns(level: u8) -> u32 {
        1 << level.saturating_sub(Self::ROOT_LEVEL - 1)
    }

    /// Where a point lies in the tile: 0 to 1 eastward, and 0 to 1 southward.
    pub(crate) fn uv(self, point: LatLng) -> [f64; 2] {
        let [u, v] = point.map_uv();
        [
            u * f64::from(Self::columns(self.level)) - f64::from(self.column),
            v * f64::from(Self::rows(self.level)) - f64::from(self.row),
        ]
    }

    /// The tile of a quadtree level, this one's or above, that holds this one.
    pub(crate) fn ancestor(self, level: u8) -> Self {
        debug_assert!((Self::ROOT_LEVEL..=self.level).contains(&level));
        let depth = self.level - level;
        Self::of(level, self.row >> depth, self.column >> depth)
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.level > Self::ROOT_LEVEL).then(|| self.ancestor(self.level - 1))
    }

    /// The children in the order NW, NE, SW, SE; none above the roots or at the last level.
    pub(crate) fn children(self) -> Option<[Self; 4]> {
        (Self::ROOT_LEVEL..Self::MAX_LEVEL).contains(&self.level).then(|| {
            [0, 1, 2, 3]
                .map(|k| Self::of(self.level + 1, 2 * self.row + k / 2, 2 * self.column + k % 2))
        })
    }

    /// Which of its parent's children this is.
    pub(crate) fn quadrant(self) -> usize {
        (2 * (self.row & 1) + (self.column & 1)) as usize
    }

    /// The tile so many steps east and south. Columns wrap; there is nothing beyond a pole.
    pub(crate) fn neighbour(self, east: i32, south: i32) -> Option<Self> {
        let column = self.column.wrapping_add_signed(east) % Self::columns(self.level);
        Self::new(self.level, self.row.checked_add_signed(south)?, column)
    }
}

pub(super) fn grid_cell_bounds(row: u32, rows: u32, column: u32, columns: u32) -> Bounds {
    let (height_deg, width_deg) = (180.0 / f64::from(rows), 360.0 / f64::from(columns));
    let north_deg = 90.0 - height_deg * f64::from(row);
    let west_deg = -180.0 + width_deg * f64::from(column);
    Bounds {
        west_deg,
        south_deg: north_deg - height_deg,
        east_deg: west_deg + width_deg,
        north_deg,
    }
}

/// Writes `level/row/column`.
impl fmt::Display for TileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.level, self.row, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_fall_in_the_tiles_that_the_format_gives() {
        let vectors = [
            (4, 10.0, -10.0, 0, 0, 0.944444, 0.444444),
            (8, 28.5, -95.0, 5, 7, 0.555556, 0.466667),
            (12, -33.9, 151.2, 176, 471, 0.04, 0.213333),
            (15, 28.608, -80.604, 698, 1130, 0.9056, 0.504533),
            (21, 48.8584, 2.2945, 29958, 132742, 0.803911, 0.398862),
        ];
        for (level, lat, lng, row, column, u, v) in vectors {
            let point = LatLng::new(lat, lng);
            let tile = TileId::containing(level, point);
            assert_eq!(tile, TileId::of(level, row, column));
            let uv = tile.uv(point);
            assert!((uv[0] - u).abs() < 1e-6 && (uv[1] - v).abs() < 1e-6, "{tile}: {uv:?}");
        }
        let bounds = TileId::of(8, 5, 7).bounds();
        assert_eq!(
            bounds,
            Bounds { west_deg: -101.25, south_deg: 22.5, east_deg: -90.0, north_deg: 33.75 }
        );
    }

    #[test]
    fn the_south_pole_clamps_and_the_date_line_wraps() {
        assert_eq!(TileId::containing(6, LatLng::new(-90.0, 180.0)), TileId::of(6, 3, 0));
        assert_eq!(TileId::of(6, 0, 0).neighbour(-1, 0), Some(TileId::of(6, 0, 7)));
        assert_eq!(TileId::of(6, 0, 0).neighbour(0, -1), None);
        assert_eq!(TileId::of(6, 3, 0).neighbour(0, 1), None);
    }
}
