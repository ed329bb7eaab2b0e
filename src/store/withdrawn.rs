//! A source less some of its layers.

use std::sync::Arc;

use super::source::{Presence, TileData, TileSource};
use crate::error::Result;
use crate::formats::Layer;
use crate::geo::TileId;

pub(super) struct Withdrawn {
    pub source: Arc<dyn TileSource>,
    pub layers: &'static [Layer],
}

impl TileSource for Withdrawn {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        if self.layers.contains(&layer) {
            return Ok(Presence::default());
        }
        self.source.presence(layer, tile)
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        self.source.read(layer, tile)
    }

    fn kind(&self) -> &'static str {
        self.source.kind()
    }

    fn origin(&self, layer: Layer, tile: TileId) -> String {
        self.source.origin(layer, tile)
    }

    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        if self.layers.contains(&layer) { Ok(()) } else { self.source.for_each_tile(layer, visit) }
    }
}
