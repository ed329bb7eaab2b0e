//! Planets whose tiles come from formulas, so that the right picture is a formula too.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use terrella::{Bounds, LatLng, Layer, Planet, Presence, Result, TileData, TileId, TileSource};

pub const RADIUS_M: f64 = 6_371_010.0;
pub const METRES_PER_DEG: f64 = RADIUS_M * std::f64::consts::PI / 180.0;

type Rule<T> = Arc<dyn Fn(TileId) -> T + Send + Sync>;

#[derive(Clone, Default)]
pub struct Synthetic {
    layers: HashMap<Layer, (RangeInclusive<u8>, Rule<TileData>)>,
    /// From this level on, tiles exist only where they touch these bounds.
    site: Option<(u8, Bounds)>,
    is_absent: Option<Rule<bool>>,
    delay: Option<Rule<Duration>>,
}

impl Synthetic {
    /// A planet of one colour, with nothing below the roots.
    pub fn plain(colour: [u8; 3]) -> Self {
        Self::default()
            .image(Layer::Surf, 4..=4, move |_, _| [colour[0], colour[1], colour[2], 255])
    }

    /// `pixel` is given a texel's centre and its tile's level.
    pub fn image(
        self,
        layer: Layer,
        levels: RangeInclusive<u8>,
        pixel: impl Fn(LatLng, u8) -> [u8; 4] + Send + Sync + 'static,
    ) -> Self {
        self.layer(layer, levels, move |tile| {
            let bounds = tile.bounds();
            TileData::image(|u, v| pixel(bounds.point(u, v), tile.level()))
        })
    }

    pub fn heights(
        self,
        levels: RangeInclusive<u8>,
        height_m: impl Fn(LatLng, u8) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.layer(Layer::Elev, levels, move |tile| {
            let bounds = tile.bounds();
            TileData::heights(|u, v| height_m(bounds.point(u, v), tile.level()) as f32)
        })
    }

    pub fn layer(
        mut self,
        layer: Layer,
        levels: RangeInclusive<u8>,
        tile: impl Fn(TileId) -> TileData + Send + Sync + 'static,
    ) -> Self {
        self.layers.insert(layer, (levels, Arc::new(tile)));
        self
    }

    /// Keeps tiles of `level` and deeper to those within `reach_deg` of a point.
    pub fn deep_only_near(
        self,
        level: u8,
        LatLng { lat_deg, lng_deg }: LatLng,
        reach_deg: f64,
    ) -> Self {
        let bounds = Bounds {
            west_deg: lng_deg - reach_deg,
            south_deg: lat_deg - reach_deg,
            east_deg: lng_deg + reach_deg,
            north_deg: lat_deg + reach_deg,
        };
        Self { site: Some((level, bounds)), ..self }
    }

    /// Leaves gaps in every layer. Tiles beneath them stay.
    pub fn without(self, is_absent: impl Fn(TileId) -> bool + Send + Sync + 'static) -> Self {
        Self { is_absent: Some(Arc::new(is_absent)), ..self }
    }

    pub fn slow(self, delay: impl Fn(TileId) -> Duration + Send + Sync + 'static) -> Self {
        Self { delay: Some(Arc::new(delay)), ..self }
    }

    /// An airless planet of Earth's radius, unless the config says otherwise.
    pub fn planet(self, config: &str) -> Planet {
        Planet::builder()
            .config(config)
            .source(self)
            .on_warning(|warning| panic!("{warning}"))
            .build()
            .unwrap()
    }

    fn reaches(&self, level: u8, tile: TileId) -> bool {
        let Bounds { west_deg, south_deg, east_deg, north_deg } = tile.bounds();
        self.site.is_none_or(|(first, site)| {
            level < first
                || west_deg < site.east_deg
                    && east_deg > site.west_deg
                    && south_deg < site.north_deg
                    && north_deg > site.south_deg
        })
    }
}

impl TileSource for Synthetic {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let level = tile.level();
        Ok(self.layers.get(&layer).map_or_else(Presence::default, |(levels, _)| Presence {
            here: levels.contains(&level)
                && self.reaches(level, tile)
                && !self.is_absent.as_ref().is_some_and(|is_absent| is_absent(tile)),
            below: level < *levels.end() && self.reaches(level + 1, tile),
        }))
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        if let Some(delay) = &self.delay {
            std::thread::sleep(delay(tile));
        }
        Ok(self.layers[&layer].1(tile))
    }
}
