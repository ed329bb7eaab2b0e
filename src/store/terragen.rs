//! A Terragen terrain as a planet: centred at 0° N 0° E, on a plain as high as its lowest point.

use std::path::Path;

use glam::DVec2;

use super::paths::read_bytes;
use super::relief;
use super::source::{Presence, TileData, TileSource};
use crate::error::{Error, Result};
use crate::formats::ter::{self, Terrain};
use crate::formats::{Layer, catmull_rom_weights, elv};
use crate::geo::{Bounds, LatLng, TileId};

/// The edge falls to the plain over this part of the terrain's shorter side.
const APRON: f64 = 0.25;
/// A tile's nodes never coincide with the terrain's points, and would cut off its peaks. So tiles
/// go on, made only where someone comes close, until this many cells fit in one of the terrain's.
const CELLS_PER_POINT: f64 = 256.0;
const PIXELS_PER_POINT: f64 = 2.0;

pub(crate) struct Terragen {
    name: String,
    terrain: Terrain,
    bounds: Bounds,
    range_m: [f64; 2],
    /// In the terrain's cells.
    apron: f64,
}

impl Terragen {
    pub fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ter"))
            && !path.is_dir()
    }

    pub fn open(path: &Path) -> Result<Self> {
        let file = read_bytes(path, ter::MAX_FILE_BYTES)?;
        let terrain = Terrain::parse(&file).map_err(|cause| cause.in_file(path))?;
        let bounds = terrain.bounds(terrain.radius_m);
        if bounds.east_deg > 180.0 || bounds.north_deg > 90.0 {
            return Err(Error::bad_data("the terrain is larger than its planet").in_file(path));
        }
        let [width, height] = terrain.size;
        let heights =
            (0..width * height).map(|at| f64::from(terrain.height_m(at % width, at / width)));
        let range_m =
            heights.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        let apron = APRON * width.min(height) as f64;
        Ok(Self { name: path.display().to_string(), terrain, bounds, range_m, apron })
    }

    pub fn radius_m(&self) -> f64 {
        self.terrain.radius_m
    }

    fn last_point(&self) -> DVec2 {
        DVec2::from(self.terrain.size.map(|points| points as f64 - 1.0))
    }

    /// Cells east and south of the terrain's north-west corner.
    fn place(&self, point: LatLng) -> DVec2 {
        let from_centre = DVec2::new(
            point.lng_deg / self.bounds.east_deg,
            -point.lat_deg / self.bounds.north_deg,
        );
        (from_centre + 1.0) / 2.0 * self.last_point()
    }

    /// Catmull-Rom through the points, since flat facets would show in the shading.
    fn inner_height_m(&self, place: DVec2) -> f64 {
        let taps = |axis: usize| {
            let at = place[axis].clamp(0.0, self.last_point()[axis]);
            let point = move |step: usize| {
                (at as usize + step).saturating_sub(1).min(self.terrain.size[axis] - 1)
            };
            [0, 1, 2, 3].map(point).into_iter().zip(catmull_rom_weights(at.fract()))
        };
        let across = taps(0);
        let row = |y| {
            across
                .clone()
                .map(|(x, weight)| f64::from(self.terrain.height_m(x, y)) * weight)
                .sum::<f64>()
        };
        taps(1).map(|(y, weight)| row(y) * weight).sum()
    }

    fn height_m(&self, place: DVec2) -> f64 {
        let edge = place.clamp(DVec2::ZERO, self.last_point());
        match place.distance(edge) / self.apron {
            0.0 => self.inner_height_m(place),
            1.0.. => self.range_m[0],
            out => {
                // Ever more of the edge is averaged, so that its bumps do not run out as streaks.
                let along = (place - edge).perp();
                let spread = [-0.9, -0.5, -0.2, 0.0, 0.15, 0.45, 1.0]
                    .map(|share| self.inner_height_m(edge + along * share));
                let mean_m = spread.iter().sum::<f64>() / spread.len() as f64;
                mean_m + (self.range_m[0] - mean_m) * out * out * (3.0 - 2.0 * out)
            }
        }
    }

    fn colour(&self, place: DVec2) -> [u8; 4] {
        let [west, east, north, south] =
            [-DVec2::X, DVec2::X, -DVec2::Y, DVec2::Y].map(|way| self.height_m(place + way * 0.5));
        let gradient = DVec2::new(east - west, south - north) / DVec2::from(self.terrain.spacing_m);
        let [low_m, high_m] = self.range_m;
        let level = ((west + east + north + south) / 4.0 - low_m) / (high_m - low_m).max(1.0);
        relief::colour(level as f32, gradient.length() as f32)
    }
}

impl TileSource for Terragen {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let wanted_cells = match layer {
            Layer::Surf => 2.0 * elv::CELLS as f64 / PIXELS_PER_POINT,
            Layer::Elev => elv::CELLS as f64 / CELLS_PER_POINT,
            _ => return Ok(Presence::default()),
        };
        let [first, last] =
            [0.0, 1.0].map(|corner| self.place(tile.bounds().point(corner, corner)));
        let is_near = first.cmple(self.last_point() + self.apron).all()
            && last.cmpge(DVec2::splat(-self.apron)).all();
        let cells = (last - first).max_element();
        let is_root = tile.level() == TileId::ROOT_LEVEL;
        Ok(Presence {
            here: is_root || is_near && tile.parent().is_some() && 2.0 * cells > wanted_cells,
            below: is_near && tile.children().is_some() && cells > wanted_cells,
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let bounds = tile.bounds();
        let place = |u, v| self.place(bounds.point(u, v));
        Ok(match layer {
            Layer::Surf => TileData::image(|u, v| self.colour(place(u, v))),
            _ => TileData::heights(|u, v| self.height_m(place(u, v)) as f32),
        })
    }

    fn kind(&self) -> &'static str {
        "terragen"
    }

    fn origin(&self, _: Layer, _: TileId) -> String {
        self.name.clone()
    }

    /// Lists the levels down to the terrain's own resolution. Those below hold nothing new.
    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        let cell_deg = 2.0 * self.bounds.north_deg / self.last_point().y;
        let mut pending = TileId::ROOTS.to_vec();
        while let Some(tile) = pending.pop() {
            if self.presence(layer, tile)?.here {
                visit(tile, 0);
                let Bounds { north_deg, south_deg, .. } = tile.bounds();
                let is_coarse = north_deg - south_deg > cell_deg * elv::CELLS as f64;
                pending.extend(tile.children().filter(|_| is_coarse).into_iter().flatten());
            }
        }
        Ok(())
    }
}
