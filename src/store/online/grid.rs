//! How a service cuts the world into pixels and tiles, and the points at which our tiles sample it.

use std::f64::consts::PI;

use crate::formats::{Layer, elv};
use crate::geo::TileId;

/// Where Web Mercator's square ends.
pub(super) const MERCATOR_EDGE_DEG: f64 = 85.051_128_779_806_59;
/// Its data fades out over this much before the edge, so that there is no cliff.
const FADE_DEG: f64 = 0.5;
/// Pixels serve for points that are this much closer, since the next zoom has four times as many.
const ALLOWED_COARSENING: f64 = 1.1;
const IMAGE_SIDE_PX: usize = 512;

/// The pixel centres or the nodes of one of our tiles.
pub(super) struct Points {
    pub tile: TileId,
    /// From the west. Those of a tile's padding may be past the date line.
    pub lngs_deg: Vec<f64>,
    /// From the north.
    pub lats_deg: Vec<f64>,
    pub step_deg: f64,
}

impl Points {
    pub fn pixels(tile: TileId) -> Self {
        Self::new(tile, step_deg(Layer::Surf, tile.level()), 0.5, IMAGE_SIDE_PX)
    }

    pub fn nodes(tile: TileId) -> Self {
        Self::new(tile, step_deg(Layer::Elev, tile.level()), -1.0, elv::SIDE)
    }

    fn new(tile: TileId, step_deg: f64, first_step: f64, count: usize) -> Self {
        let bounds = tile.bounds();
        let offsets = (0..count).map(|index| (index as f64 + first_step) * step_deg);
        let lngs_deg = offsets.clone().map(|offset| bounds.west_deg + offset).collect();
        let lats_deg =
            offsets.map(|offset| (bounds.north_deg - offset).clamp(-90.0, 90.0)).collect();
        Self { tile, lngs_deg, lats_deg, step_deg }
    }

    pub fn len(&self) -> usize {
        self.lngs_deg.len() * self.lats_deg.len()
    }

    /// Each latitude and longitude, in rows from the north.
    pub fn iter(&self) -> impl Iterator<Item = (f64, f64)> {
        self.lats_deg.iter().flat_map(|&lat| self.lngs_deg.iter().map(move |&lng| (lat, lng)))
    }
}

fn step_deg(layer: Layer, level: u8) -> f64 {
    let cells = if layer == Layer::Elev { elv::CELLS } else { IMAGE_SIDE_PX };
    180.0 / f64::from(TileId::rows(level)) / cells as f64
}

/// One of a service's tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Address {
    pub zoom: u8,
    pub row: i64,
    pub column: i64,
}

impl Address {
    pub fn parent(self) -> Option<Self> {
        Some(Self { zoom: self.zoom.checked_sub(1)?, row: self.row / 2, column: self.column / 2 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Projection {
    Mercator,
    /// Square tiles of latitude and longitude, which at zoom 0 have this side.
    Geographic {
        top_span_deg: f64,
    },
}

/// Pixels and tiles count from 180° W and from the northern edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub projection: Projection,
    pub tile_px: i64,
}

impl Grid {
    /// The longitude that one tile spans.
    pub fn span_deg(&self, zoom: u8) -> f64 {
        let top_deg = match self.projection {
            Projection::Mercator => 360.0,
            Projection::Geographic { top_span_deg } => top_span_deg,
        };
        top_deg / f64::from(zoom).exp2()
    }

    fn pixel_deg(&self, zoom: u8) -> f64 {
        self.span_deg(zoom) / self.tile_px as f64
    }

    /// Of the world, which may end inside the last tiles.
    pub fn size_px(&self, zoom: u8) -> [i64; 2] {
        let width = (360.0 / self.pixel_deg(zoom)).round() as i64;
        [width, if self.projection == Projection::Mercator { width } else { width / 2 }]
    }

    pub fn x_px(&self, zoom: u8, lng_deg: f64) -> f64 {
        (lng_deg + 180.0) / self.pixel_deg(zoom)
    }

    pub fn y_px(&self, zoom: u8, lat_deg: f64) -> f64 {
        let south_deg = match self.projection {
            Projection::Mercator => 180.0 * (1.0 - lat_deg.to_radians().tan().asinh() / PI),
            Projection::Geographic { .. } => 90.0 - lat_deg,
        };
        south_deg / self.pixel_deg(zoom)
    }

    /// How much the service counts at a latitude, from 0 to 1.
    pub fn weight(&self, lat_deg: f64) -> f32 {
        match self.projection {
            Projection::Mercator => {
                ((MERCATOR_EDGE_DEG - lat_deg.abs()) / FADE_DEG).clamp(0.0, 1.0) as f32
            }
            Projection::Geographic { .. } => 1.0,
        }
    }

    /// The first zoom whose rows are about as close as `step_deg`. It depends on the latitude and not
    /// on the tile, so neighbouring tiles agree.
    pub fn zoom_for(&self, step_deg: f64, lat_deg: f64) -> u8 {
        let squeeze =
            if self.projection == Projection::Mercator { lat_deg.to_radians().cos() } else { 1.0 };
        (self.pixel_deg(0) * squeeze / (step_deg * ALLOWED_COARSENING)).log2().ceil() as u8
    }

    /// The first of our levels that shows all of a zoom.
    pub fn level_for(&self, layer: Layer, zoom: u8) -> u8 {
        let shows_all =
            |&level: &u8| step_deg(layer, level) <= self.pixel_deg(zoom) * ALLOWED_COARSENING;
        (TileId::ROOT_LEVEL..TileId::MAX_LEVEL).find(shows_all).unwrap_or(TileId::MAX_LEVEL)
    }
}
