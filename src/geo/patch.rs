//! Addresses of the pieces in which the ground is drawn.
//!
//! A patch normally covers one tile. Near a pole tiles are slivers, and quartering them would double
//! the number that meet there at every level. So once there are no finer tiles to fetch, a sliver is
//! cut into a northern and a southern half only, and a patch has a level for each direction.

use super::tile::grid_cell_bounds;
use super::{Bounds, TileId};

/// A cell of the grid that has the rows of one level and the columns of the same or a coarser one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PatchId {
    level: u8,
    column_level: u8,
    row: u32,
    column: u32,
}

/// The part of a tile or patch that a smaller one covers, with u eastward and v southward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct UvRect {
    pub origin: [f64; 2],
    pub size: [f64; 2],
}

impl UvRect {
    /// Turns a place in the small cell into the same place in the large one.
    pub fn outer(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        [self.origin[0] + u * self.size[0], self.origin[1] + v * self.size[1]]
    }

    /// The inverse of [`Self::outer`].
    pub fn inner(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        [(u - self.origin[0]) / self.size[0], (v - self.origin[1]) / self.size[1]]
    }
}

impl From<TileId> for PatchId {
    fn from(tile: TileId) -> Self {
        Self {
            level: tile.level(),
            column_level: tile.level(),
            row: tile.row(),
            column: tile.column(),
        }
    }
}

impl PatchId {
    /// The deepest Elev tiles shape patches two levels below themselves.
    pub const MAX_LEVEL: u8 = TileId::MAX_LEVEL + 2;

    pub fn level(self) -> u8 {
        self.level
    }

    pub fn column_level(self) -> u8 {
        self.column_level
    }

    /// The tile with exactly this outline, if there can be one.
    pub fn tile(self) -> Option<TileId> {
        TileId::new(self.level, self.row, self.column).filter(|_| self.level == self.column_level)
    }

    pub fn bounds(self) -> Bounds {
        grid_cell_bounds(
            self.row,
            TileId::rows(self.level),
            self.column,
            TileId::columns(self.column_level),
        )
    }

    /// The part of the whole map that the patch covers.
    pub fn map_rect(self) -> UvRect {
        let size = [TileId::columns(self.column_level), TileId::rows(self.level)]
            .map(|n| f64::from(n).recip());
        UvRect { origin: [f64::from(self.column) * size[0], f64::from(self.row) * size[1]], size }
    }

    /// The part of `outer`, a patch or tile that holds this one, which this one covers.
    pub fn within(self, outer: impl Into<Self>) -> UvRect {
        let outer = outer.into();
        let axis = |index: u32, depth: u8| {
            let size = f64::from(1u32 << depth).recip();
            (f64::from(index & ((1 << depth) - 1)) * size, size)
        };
        let (u, width) = axis(self.column, self.column_level - outer.column_level);
        let (v, height) = axis(self.row, self.level - outer.level);
        UvRect { origin: [u, v], size: [width, height] }
    }

    /// The quarters in the order NW, NE, SW, SE.
    pub fn quarters(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|k| Self {
            level: self.level + 1,
            column_level: self.column_level + 1,
            row: 2 * self.row + k / 2,
            column: 2 * self.column + k % 2,
        })
    }

    /// The northern and the southern half.
    pub fn halves(self) -> [Self; 2] {
        [0, 1].map(|k| Self { level: self.level + 1, row: 2 * self.row + k, ..self })
    }

    /// The angles that the patch spans, in radians of longitude and of latitude.
    pub fn span_rad(self) -> [f64; 2] {
        let size = self.map_rect().size;
        [size[0] * std::f64::consts::TAU, size[1] * std::f64::consts::PI]
    }

    /// The cosine of the latitude at which the patch is widest.
    pub fn widest_cos_lat(self) -> f64 {
        let bounds = self.bounds();
        0f64.clamp(bounds.south_deg, bounds.north_deg).to_radians().cos()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tile(level: u8, row: u32, column: u32) -> TileId {
        TileId::new(level, row, column).unwrap()
    }

    #[test]
    fn a_patch_inherits_the_right_part_of_its_ancestor() {
        let rect = PatchId::from(tile(10, 21, 30)).within(tile(8, 5, 7));
        assert_eq!(rect, UvRect { origin: [0.5, 0.25], size: [0.25, 0.25] });
    }

    #[test]
    fn halves_keep_their_longitudes() {
        let polar = tile(7, 0, 3);
        let south = PatchId::from(polar).halves()[1];
        assert_eq!(south.bounds(), Bounds { north_deg: 78.75, ..polar.bounds() });
        assert_eq!(south.tile(), None);
        assert_eq!(
            south.quarters()[3].within(polar),
            UvRect { origin: [0.5, 0.75], size: [0.5, 0.25] }
        );
    }
}
