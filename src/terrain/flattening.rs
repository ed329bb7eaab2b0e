//! `Flat/*.flt`, as a source of tiles over all the others, so that drawing and queries agree.
//!
//! It has an Elev_mod for every tile that a shape touches. Where the stored heights are too coarse to
//! show the shape, it also makes the deeper Elev tiles that those apply to.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::Survey;
use crate::error::{Error, Result, Warnings};
use crate::formats::Faults;
use crate::formats::flt::{self, Flat, MAX_FLATS};
use crate::formats::{Interpolation, Layer, elv};
use crate::geo::{PatchId, TileId, wrap_lng_deg};
use crate::store::paths::{find_ignoring_case, read_text};
use crate::store::{Presence, Stack, TileData, TileSource};
use crate::world::Body;

/// Tiles are made until this many cells span the way from a shape's middle to its nearest edge...
const CELLS_TO_EDGE: f64 = 32.0;
/// ...or a cell is this small.
const FINEST_CELL_M: f64 = 1.0;

struct Shape {
    flat: Flat,
    /// Gives metres east, north and up from a planet-fixed unit vector.
    to_local: DMat3,
    /// From its middle, in latitude and in longitude.
    reach_deg: [f64; 2],
    deepest_level: u8,
}

pub(crate) struct Flattening {
    /// Later ones win.
    shapes: Vec<Shape>,
    stored: Stack,
    survey: Survey,
}

impl Flattening {
    /// The `.flt` files of a planet folder, by name.
    pub fn files(folder: &Path) -> Vec<PathBuf> {
        let entries = find_ignoring_case(folder, "Flat").into_iter().flat_map(std::fs::read_dir);
        let mut files: Vec<_> = entries.flatten().flatten().map(|entry| entry.path()).collect();
        files.retain(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("flt")));
        files.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
        files
    }

    /// The stored tiles, with these files' shapes levelled.
    pub fn over(stored: &Stack, files: &[PathBuf], body: &Body, warnings: &Warnings) -> Stack {
        let mut shapes = Vec::new();
        for path in files {
            let Some(text) = warnings.unless_faulty(read_text(path)) else { continue };
            let mut faults = Faults::default();
            let (flats, room) = (flt::parse(&text, &mut faults), MAX_FLATS - shapes.len());
            if flats.len() > room {
                faults.push(Error::bad_data(format_args!("a planet may have {MAX_FLATS} flats")));
            }
            shapes.extend(flats.into_iter().take(room).map(|flat| Shape::new(flat, body.radius_m)));
            warnings.report_all(faults.0, &path.display());
        }
        let mut stack = stored.clone();
        if !shapes.is_empty() {
            let survey = Survey::new(stored.clone(), body.height_step_m, warnings.clone());
            stack.lay_over(Arc::new(Self { shapes, stored: stored.clone(), survey }));
        }
        stack
    }

    fn touching(&self, tile: TileId) -> impl Iterator<Item = &Shape> {
        let bounds = tile.bounds();
        let middle = bounds.point(0.5, 0.5);
        // With the ring of nodes outside the tile.
        let half_deg = (bounds.north_deg - bounds.south_deg) * (0.5 + 1.0 / elv::CELLS as f64);
        self.shapes.iter().filter(move |Shape { flat, reach_deg, .. }| {
            tile.level() >= TileId::ROOT_LEVEL
                && (flat.middle.lat_deg - middle.lat_deg).abs() <= half_deg + reach_deg[0]
                && wrap_lng_deg(flat.middle.lng_deg - middle.lng_deg).abs()
                    <= half_deg + reach_deg[1]
        })
    }
}

impl Shape {
    fn new(flat: Flat, radius_m: f64) -> Self {
        let reach_rad = (flat.half_size_m.length() / radius_m).min(1.0).asin();
        let across = reach_rad.sin() / flat.middle.lat_deg.to_radians().cos();
        let across_rad = if across < 1.0 { across.asin() } else { PI };
        let wanted_m = (flat.half_size_m.min_element() / CELLS_TO_EDGE).max(FINEST_CELL_M);
        let cell_m = |level| PI * radius_m / f64::from(TileId::rows(level)) / elv::CELLS as f64;
        let mut levels = TileId::ROOT_LEVEL..TileId::MAX_LEVEL;
        Self {
            flat,
            to_local: flat.middle.east_north_up().transpose() * radius_m,
            reach_deg: [reach_rad, across_rad].map(f64::to_degrees),
            deepest_level: levels.find(|&level| cell_m(level) <= wanted_m).unwrap_or(levels.end),
        }
    }

    fn levelled_m(&self, height_m: f64, up: DVec3) -> f64 {
        let local = self.to_local * up;
        let strength = if local.z > 0.0 { self.flat.strength(local.truncate()) } else { 0.0 };
        height_m + (self.flat.height_m - height_m) * strength
    }
}

impl TileSource for Flattening {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let deepest = || self.touching(tile).map(|shape| shape.deepest_level).max();
        Ok(match layer {
            Layer::Elev => deepest().map_or_else(Presence::default, |deepest| Presence {
                here: tile.level() <= deepest && !self.stored.presence(layer, tile).here,
                below: tile.level() < deepest,
            }),
            Layer::ElevMod => Presence { here: deepest().is_some(), below: false },
            _ => Presence::default(),
        })
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let shapes: Vec<_> = self.touching(tile).filter(|_| layer == Layer::ElevMod).collect();
        let (bounds, stored) = (tile.bounds(), self.survey.deepest(tile));
        Ok(TileData::heights(|u, v| {
            let point = bounds.point(u, v);
            let stored_m = stored.as_ref().map_or(0.0, |(source, grid)| {
                let place = PatchId::from(tile).within(*source).outer([u, v]);
                grid.height_m(place, Interpolation::Linear)
            });
            let up = point.up();
            shapes.iter().fold(stored_m, |height_m, shape| shape.levelled_m(height_m, up)) as f32
        }))
    }

    fn kind(&self) -> &'static str {
        "flattening"
    }
}
