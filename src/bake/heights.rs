//! Elev tiles.
//!
//! Each node's height depends only on its place and that of the nodes within [`MARGIN`], never on
//! the tile, so neighbouring tiles agree exactly.

use glam::{Vec2, Vec3};

use super::lattice::Lattice;
use super::run::Baker;
use crate::error::Result;
use crate::formats::{Layer, elv};
use crate::geo::TileId;
use crate::store::relief;

/// How far the sea reaches for water to flatten, and how far relief is measured, in nodes.
const MARGIN: usize = 2;
/// A compact bake rounds to steps of up to these parts of the distance between nodes on a plain, and
/// of the differences between neighbours in the mountains.
const COMPACT_GRADIENT: f32 = 0.002;
const COMPACT_RELIEF: f32 = 0.31;
const COMPACT_MAX_STEP_M: f32 = 32.0;
/// The height at which a planet with no colours of its own is under snow.
const SUMMIT_M: f32 = 4500.0;

pub(crate) fn round_to(height_m: f32, step_m: f32) -> f32 {
    (height_m / step_m).round() * step_m + 0.0
}

impl Baker<'_> {
    /// Each node's height, and whether a raster has any part in it.
    fn raw_heights(&self, lattice: &Lattice) -> Result<(Vec<f32>, Vec<bool>)> {
        let under = || self.under.heights(lattice, |height| round_to(height, self.height_step_m));
        let blended = self.heights.over(lattice, || Ok(under()?.into_iter().map(Vec3::splat)))?;
        Ok(blended.into_iter().map(|value| (value.x, value.w > 0.0)).unzip())
    }

    fn spacing_m(&self, lattice: &Lattice) -> f32 {
        (lattice.step_deg()[1].to_radians() * self.radius_m) as f32
    }

    pub(super) fn bake_heights(&self, tile: TileId) -> Result<()> {
        let look = &self.recipe.look;
        let margin = if look.flat_sea.is_some() || look.compact { MARGIN } else { 0 };
        let lattice = Lattice::nodes(tile).grown(margin);
        let (raw, is_new) = self.raw_heights(&lattice)?;
        let sea = self.sea.sample(&lattice)?;
        let (width, spacing_m) = (lattice.size[0], self.spacing_m(&lattice));

        let height = |node: usize| {
            let (x, y) = (node % elv::SIDE, node / elv::SIDE);
            let at = (y + margin) * width + x + margin;
            let around = || (y..=y + 2 * margin).flat_map(|y| &raw[y * width + x..][..=2 * margin]);
            if !is_new[at] {
                raw[at]
            } else if sea[at].x >= 0.5 && around().any(|&height| height < 0.5) {
                0.0
            } else if look.compact {
                let (total, count) = around().fold((0.0, 0.0), |(total, count), height| {
                    (total + (height - raw[at]).abs(), count + 1.0)
                });
                let loose_m = (COMPACT_GRADIENT * spacing_m)
                    .max(COMPACT_RELIEF * total / count)
                    .min(COMPACT_MAX_STEP_M);
                round_to(raw[at], loose_m.log2().floor().exp2().max(self.height_step_m))
            } else {
                round_to(raw[at], self.height_step_m)
            }
        };
        let heights: Vec<f32> = (0..elv::NODES).map(height).collect();
        let [low, high] = elv::range(&heights);
        self.tallest_m.fetch_max(high.max(-low) as u64, std::sync::atomic::Ordering::Relaxed);
        self.output.put(Layer::Elev, tile, elv::write(tile, &heights))
    }

    /// An image tile's pixels, coloured by height and slope.
    pub(super) fn relief_colours(&self, tile: TileId) -> Result<Vec<[u8; 4]>> {
        let pixels = Lattice::pixels(tile);
        // The nodes of the next level are the pixels' corners. Above the roots, where the globe is
        // squeezed, there are two rows of pixels to each of nodes.
        let (level, squeeze) = if tile.level() < TileId::ROOT_LEVEL {
            (tile.level() + 1, 2)
        } else {
            (tile.level() + 1, 1)
        };
        let corners = Lattice::node_window(
            level,
            pixels.origin,
            [pixels.size[0] + 1, pixels.size[1] / squeeze + 1],
        );
        let (heights, _) = self.raw_heights(&corners)?;
        let (width, spacing_m) = (corners.size[0], self.spacing_m(&corners));
        let row = |(y, row): (usize, i64)| {
            let run_m = Vec2::new(pixels.lat_deg(row).to_radians().cos() as f32, 1.0) * spacing_m;
            let [north, south] =
                [0, 1].map(|step| heights[(y / squeeze + step) * width..][..width].windows(2));
            north.zip(south).map(move |(north, south)| {
                let rise = Vec2::new(
                    north[1] - north[0] + south[1] - south[0],
                    south[0] - north[0] + south[1] - north[1],
                );
                let mean_m = (north[0] + north[1] + south[0] + south[1]) / 4.0;
                relief::colour(mean_m / SUMMIT_M, (rise / 2.0 / run_m).length())
            })
        };
        Ok(pixels.rows().enumerate().flat_map(row).collect())
    }
}
