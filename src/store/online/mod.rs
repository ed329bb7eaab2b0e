//! Tiles made from those of map services, with whatever lies under them filling the gaps.

mod grid;
mod picture;
mod sea;
mod service;
mod services;
mod template;
mod under;

use std::sync::Arc;

use glam::{Vec3, Vec4};
pub use services::Services;

use self::grid::Points;
use self::service::Service;
use self::under::Under;
use super::http::Client;
use super::{Payload, Presence, Stack, TileData, TileSource};
use crate::error::{Result, Warnings};
use crate::formats::Layer;
use crate::formats::rgba::{Rgba, linear_of_srgb, srgb_of_linear};
use crate::geo::TileId;

const WATER: [u8; 4] = [0; 4];

pub(crate) struct Online {
    imagery: Option<Service>,
    heights: Option<Service>,
    water: Option<Service>,
    lights: Option<Service>,
    under: Under,
}

impl Online {
    pub fn new(
        services: &Services,
        client: &Arc<Client>,
        under: Stack,
        warnings: &Warnings,
    ) -> Result<Self> {
        let [imagery, heights, water, lights] = services.templates().map(|(role, template)| {
            template.map(|text| Service::new(role, text, client, warnings)).transpose()
        });
        Ok(Self {
            imagery: imagery?,
            heights: heights?,
            water: water?,
            lights: lights?,
            under: Under(under),
        })
    }

    /// The service that decides which of a layer's tiles there are.
    fn leader(&self, layer: Layer) -> Option<&Service> {
        match layer {
            Layer::Surf | Layer::Mask => self.imagery.as_ref(),
            Layer::Elev => self.heights.as_ref(),
            _ => None,
        }
    }

    fn surface(&self, tile: TileId) -> Result<Payload> {
        let points = Points::pixels(tile);
        let colours = sample(&self.imagery, &points, premultiplied)?;
        let colours = over(colours, || self.under.image(Layer::Surf, &points, Vec4::W))?;
        Ok(image(&points, colours.into_iter().map(|colour| encoded(colour.truncate()))))
    }

    fn mask(&self, tile: TileId) -> Result<Payload> {
        let points = Points::pixels(tile);
        // On a worker, this asks for both before either can interrupt.
        let (water, lights) = (self.water(&points), sample(&self.lights, &points, emitted));
        let (water, lights) =
            (water?, over(lights?, || self.under.image(Layer::Mask, &points, Vec4::W))?);
        let pixel = |(water, lights): (Vec4, Vec4)| match water.x {
            0.5.. => WATER,
            _ => encoded(lights.truncate()),
        };
        Ok(image(&points, water.into_iter().zip(lights).map(pixel)))
    }

    /// In `x`, how much of each point is water.
    fn water(&self, points: &Points) -> Result<Vec<Vec4>> {
        let opacity = |[.., alpha]: [u8; 4]| Vec4::W.with_x(f32::from(alpha) / 255.0);
        over(sample(&self.water, points, opacity)?, || {
            let mask = self.under.image(Layer::Mask, points, Vec4::W)?;
            Ok(mask.into_iter().map(|mask| Vec4::W.with_x(1.0 - mask.w)).collect())
        })
    }

    fn heights(&self, tile: TileId) -> Result<Payload> {
        let points = Points::nodes(tile);
        let encoding = self.heights.as_ref().map(Service::encoding).unwrap_or_default();
        let height =
            |pixel| encoding.height_m(pixel).map_or(Vec4::ZERO, |height| Vec4::W.with_x(height));
        let mut heights = sample(&self.heights, &points, height)?;
        if heights.iter().any(|height| height.x < 0.0) {
            sea::flatten(&mut heights, &self.water(&points)?, &points);
        }
        let heights = over(heights, || self.under.heights(&points))?;
        Ok(Payload::Heights(heights.into_iter().map(|height| height.x).collect()))
    }
}

/// Each point's value, premultiplied by the service's coverage in `w`.
fn sample(
    service: &Option<Service>,
    points: &Points,
    decode: impl Fn([u8; 4]) -> Vec4,
) -> Result<Vec<Vec4>> {
    match service {
        Some(service) => service.sample(points, decode),
        None => Ok(vec![Vec4::ZERO; points.len()]),
    }
}

/// Lays premultiplied values over a ground that is only asked for if it shows.
fn over(mut values: Vec<Vec4>, ground: impl FnOnce() -> Result<Vec<Vec4>>) -> Result<Vec<Vec4>> {
    if values.iter().any(|value| value.w < 1.0) {
        for (value, ground) in values.iter_mut().zip(ground()?) {
            *value += ground.with_w(1.0) * (1.0 - value.w);
        }
    }
    Ok(values)
}

/// In linear light, with its alpha.
fn linear([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    Vec3::from([red, green, blue].map(linear_of_srgb)).extend(f32::from(alpha) / 255.0)
}

fn premultiplied(pixel: [u8; 4]) -> Vec4 {
    let colour = linear(pixel);
    colour.with_w(1.0) * colour.w
}

/// Maps of the night paint unlit ground blue, whereas lamps are warm or white.
fn emitted(pixel @ [red, _, blue, _]: [u8; 4]) -> Vec4 {
    /// Red as a part of blue: ground up to the first, and lamps from the second.
    const WARMTH: [f32; 2] = [0.6, 0.9];
    let warmth = f32::from(red) / f32::from(blue.max(1));
    let share = ((warmth - WARMTH[0]) / (WARMTH[1] - WARMTH[0])).clamp(0.0, 1.0);
    (premultiplied(pixel) * share).with_w(1.0)
}

fn encoded(colour: Vec3) -> [u8; 4] {
    let [red, green, blue] = colour.to_array().map(srgb_of_linear);
    [red, green, blue, u8::MAX]
}

fn image(points: &Points, pixels: impl Iterator<Item = [u8; 4]>) -> Payload {
    let side = points.lats_deg.len();
    Payload::Pixels(Rgba { width: side, height: side, pixels: pixels.collect() })
}

impl TileSource for Online {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let has_mask = layer == Layer::Mask && (self.water.is_some() || self.lights.is_some());
        let leader = self.leader(layer).filter(|service| service.reaches(tile));
        if tile.level() < TileId::ROOT_LEVEL || leader.is_none() && !has_mask {
            return Ok(Presence::default());
        }
        let deepest = leader.map_or(0, |service| service.deepest_level(layer));
        // Where finer tiles lie under the service, it must have them too, or they would hide it.
        let under =
            self.under.presence(if layer == Layer::Mask { Layer::Surf } else { layer }, tile)?;
        Ok(Presence {
            here: tile.level() <= deepest || under.here,
            below: tile.level() < deepest || under.below,
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        match layer {
            Layer::Surf => self.surface(tile),
            Layer::Mask => self.mask(tile),
            _ => self.heights(tile),
        }
        .map(TileData)
    }

    fn kind(&self) -> &'static str {
        "online"
    }

    fn origin(&self, _: Layer, _: TileId) -> String {
        "online".to_owned()
    }

    /// It stores no tiles, and to make them all would be a bulk download.
    fn for_each_tile(&self, _: Layer, _: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        Ok(())
    }
}
