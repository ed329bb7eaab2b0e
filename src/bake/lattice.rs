//! The points at which a tile samples the planet.

use crate::formats::elv;
use crate::geo::{LatLng, TileId};

/// The side of an image tile from level 3 down.
pub(crate) const TILE_PX: usize = 512;

/// A rectangle cut from one level's planet-wide grid of pixel centres or height nodes.
///
/// A point's place follows from its planet-wide index alone. Whatever is computed from the place is
/// therefore the same, to the bit, in every tile that shares the point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub level: u8,
    /// The grid's cells round the equator and from pole to pole.
    pub cells: [i64; 2],
    /// The index of the first point, east of 180° W and south of the north pole.
    pub origin: [i64; 2],
    pub size: [usize; 2],
    /// 0.5 for pixel centres and 0 for nodes.
    offset: f64,
}

impl Lattice {
    /// The pixels of an image tile.
    pub fn pixels(tile: TileId) -> Self {
        let side = TILE_PX >> 3u8.saturating_sub(tile.level());
        let scaled = |count: u32| i64::from(count) * side as i64;
        Self {
            level: tile.level(),
            cells: [TileId::columns(tile.level()), TileId::rows(tile.level())].map(scaled),
            origin: [tile.column(), tile.row()].map(scaled),
            size: [side; 2],
            offset: 0.5,
        }
    }

    /// The nodes of an elevation tile, with its padding, in rows from the north.
    pub fn nodes(tile: TileId) -> Self {
        let origin = [tile.column(), tile.row()].map(|at| i64::from(at) * elv::CELLS as i64 - 1);
        Self::node_window(tile.level(), origin, [elv::SIDE; 2])
    }

    pub fn node_window(level: u8, origin: [i64; 2], size: [usize; 2]) -> Self {
        let rows = (elv::CELLS as i64) << level >> TileId::ROOT_LEVEL;
        Self { level, cells: [2 * rows, rows], origin, size, offset: 0.0 }
    }

    /// The same points and `margin` more on every side.
    pub fn grown(self, margin: usize) -> Self {
        Self {
            origin: self.origin.map(|index| index - margin as i64),
            size: self.size.map(|count| count + 2 * margin),
            ..self
        }
    }

    pub fn len(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Degrees from one point to the next, eastward and southward.
    pub fn step_deg(&self) -> [f64; 2] {
        [360.0 / self.cells[0] as f64, 180.0 / self.cells[1] as f64]
    }

    pub fn columns(&self) -> std::ops::Range<i64> {
        self.origin[0]..self.origin[0] + self.size[0] as i64
    }

    pub fn rows(&self) -> std::ops::Range<i64> {
        self.origin[1]..self.origin[1] + self.size[1] as i64
    }

    /// The planet-wide column and row of each point, in rows from the north.
    pub fn indices(&self) -> impl Iterator<Item = [i64; 2]> + use<> {
        let columns = self.columns();
        self.rows().flat_map(move |row| columns.clone().map(move |column| [column, row]))
    }

    pub fn lng_deg(&self, column: i64) -> f64 {
        (column.rem_euclid(self.cells[0]) as f64 + self.offset) * self.step_deg()[0] - 180.0
    }

    /// Rows beyond a pole repeat the pole.
    pub fn lat_deg(&self, row: i64) -> f64 {
        (90.0 - (row as f64 + self.offset) * self.step_deg()[1]).clamp(-90.0, 90.0)
    }

    /// The longitude and latitude of the first point, even if that is past the date line or a pole.
    pub fn first_deg(&self) -> [f64; 2] {
        let [east, south] =
            [0, 1].map(|axis| (self.origin[axis] as f64 + self.offset) * self.step_deg()[axis]);
        [east - 180.0, 90.0 - south]
    }

    pub fn point(&self, [column, row]: [i64; 2]) -> LatLng {
        LatLng::new(self.lat_deg(row), self.lng_deg(column))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_globe_fills_the_north_west_corner_of_a_top_level_grid() {
        for (level, step_deg) in [(1, 5.625), (2, 2.8125), (3, 1.40625), (4, 0.703125)] {
            let nodes = Lattice::nodes(TileId::new(level, 0, 0).unwrap());
            assert_eq!(nodes.step_deg(), [step_deg; 2]);
            assert_eq!(nodes.point([nodes.origin[0] + 1, 0]), LatLng::new(90.0, -180.0));
        }
    }
}
