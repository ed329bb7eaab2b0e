//! What the sources under the services show, for the poles and for wherever a service has nothing.

use glam::Vec4;

use super::grid::Points;
use super::{linear, picture};
use crate::error::{Error, Result};
use crate::formats::dds::Dds;
use crate::formats::elv::Elv;
use crate::formats::{HeightGrid, Interpolation, Layer};
use crate::geo::TileId;
use crate::store::{Payload, Presence, Stack, TileData};

pub(super) struct Under(pub Stack);

impl Under {
    pub fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let found = self.0.look_up(layer, tile, |_| Ok(()));
        let presence = Presence { here: found.tile.is_some(), below: found.below };
        found.faults.into_iter().find(Error::is_passing).map_or(Ok(presence), Err)
    }

    /// The nearest address at or above `tile` that has a tile.
    fn supplier(&self, layer: Layer, tile: TileId) -> Result<Option<TileId>> {
        for tile in std::iter::successors(Some(tile), |tile| tile.parent()) {
            if self.presence(layer, tile)?.here {
                return Ok(Some(tile));
            }
        }
        Ok(None)
    }

    fn load<T>(
        &self,
        layer: Layer,
        tile: TileId,
        parse: impl Fn(TileData) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut found = self.0.look_up(layer, tile, |source| parse(source.read(layer, tile)?));
        found.faults.pop_if(|_| found.tile.is_none()).map_or(Ok(found.tile), Err)
    }

    /// In linear light, with alpha. A Mask is read where the Surf is.
    pub fn image(&self, layer: Layer, points: &Points, blank: Vec4) -> Result<Vec<Vec4>> {
        let parse = |data| match data {
            TileData(Payload::Pixels(image)) => Ok(image),
            stored => Ok(Dds::parse(&stored.into_file()?)?.to_rgba()),
        };
        if let Some(tile) = self.supplier(Layer::Surf, points.tile)?
            && let Some(image) = self.load(layer, tile, parse)?
        {
            return Ok(places(points, tile)
                .map(|uv| picture::bilinear(&image, uv, linear))
                .collect());
        }
        Ok(vec![blank; points.len()])
    }

    /// In `x`.
    pub fn heights(&self, points: &Points) -> Result<Vec<Vec4>> {
        let parse = |data| match data {
            TileData(Payload::Heights(heights)) => Ok(HeightGrid::new(heights)),
            stored => Ok(HeightGrid::new(Elv::parse(&stored.into_file()?)?.heights(None))),
        };
        if let Some(tile) = self.supplier(Layer::Elev, points.tile)?
            && let Some(grid) = self.load(Layer::Elev, tile, parse)?
        {
            let height = |uv| Vec4::W.with_x(grid.height_m(uv, Interpolation::Linear) as f32);
            return Ok(places(points, tile).map(height).collect());
        }
        Ok(vec![Vec4::W; points.len()])
    }
}

/// Where each point lies in a tile, from 0 to 1 eastward and southward.
fn places(points: &Points, tile: TileId) -> impl Iterator<Item = [f64; 2]> {
    let bounds = tile.bounds();
    let side_deg = bounds.north_deg - bounds.south_deg;
    points.iter().map(move |(lat, lng)| {
        [lng - bounds.west_deg, bounds.north_deg - lat].map(|deg| deg / side_deg)
    })
}
