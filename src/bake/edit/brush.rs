//! What one touch of a height brush does to the nodes of a tile.
//!
//! A brush is worked out afresh at each level from the nodes' places, so that it comes out the same in
//! every tile that shares a node.

use std::hash::BuildHasher;

use crate::bake::lattice::Lattice;
use crate::bake::plan::level_for;
use crate::bake::raster::{Rect, smoothstep};
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::geo::{Bounds, LatLng};

/// Finer tiles are made until a brush's radius spans this many cells, or the second number if it
/// takes that many to give its falloff four.
const CELLS_PER_RADIUS: [f64; 2] = [24.0, 96.0];
/// Smoothing reaches, and roughness varies over, this part of the radius.
const GRAIN: f64 = 0.125;
const MAX_SMOOTHING_CELLS: f64 = 32.0;
/// Far above any planet's relief, and still exact to a fraction of a metre in `f32`.
const MAX_HEIGHT_M: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tool {
    /// Flattens to this height.
    Set(f64),
    /// Adds these metres, which may be negative.
    Raise(f64),
    AtLeast(f64),
    AtMost(f64),
    /// Adds smooth noise with this standard deviation.
    Roughen(f64),
    Smooth,
    /// Goes back to the Elev tiles' own heights.
    Erase,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Brush {
    pub tool: Tool,
    pub centre: LatLng,
    /// The effect is full this far along the ground.
    pub radius_m: f64,
    /// It fades to nothing over this much further.
    pub falloff_m: f64,
}

/// A brush on a planet of a known size. Its lengths are angles, in radians.
pub(super) struct Dab {
    pub tool: Tool,
    centre: LatLng,
    radius: f64,
    falloff: f64,
}

impl Dab {
    pub fn new(brush: &Brush, planet_radius_m: f64) -> Result<Self> {
        use Tool::*;
        if let Set(metres) | Raise(metres) | AtLeast(metres) | AtMost(metres) | Roughen(metres) =
            brush.tool
            && !(-MAX_HEIGHT_M..=MAX_HEIGHT_M).contains(&metres)
        {
            return Err(Error::invalid(format_args!(
                "the height must be within {MAX_HEIGHT_M} m of 0"
            )));
        }
        let [radius, falloff] =
            [brush.radius_m, brush.falloff_m].map(|metres| metres / planet_radius_m);
        if !(radius > 0.0 && falloff >= 0.0 && (radius + falloff).is_finite()) {
            return Err(Error::invalid("the radius must be positive and the falloff not negative"));
        }
        Ok(Self { tool: brush.tool, centre: brush.centre.checked()?, radius, falloff })
    }

    fn reach(&self) -> f64 {
        (self.radius + self.falloff).min(std::f64::consts::PI)
    }

    pub fn bounds(&self) -> Bounds {
        let (LatLng { lat_deg, lng_deg }, reach_deg) = (self.centre, self.reach().to_degrees());
        let half_width_deg = match lat_deg.abs() + reach_deg {
            90.0.. => 180.0,
            _ => (self.reach().sin() / lat_deg.to_radians().cos()).asin().to_degrees(),
        };
        Bounds {
            west_deg: lng_deg - half_width_deg,
            south_deg: lat_deg - reach_deg,
            east_deg: lng_deg + half_width_deg,
            north_deg: lat_deg + reach_deg,
        }
    }

    /// The level down to which tiles must exist for the brush to keep its shape.
    pub fn level(&self) -> u8 {
        let [coarsest, finest] =
            CELLS_PER_RADIUS.map(|cells| self.radius.max(self.falloff) / cells);

        level_for(Layer::Elev, (self.falloff / 4.0).clamp(finest, coarsest).to_degrees())
    }

    /// How strongly it acts on each node, from 0 to 1; none if on no node.
    pub fn weights(&self, nodes: &Lattice) -> Option<Vec<f32>> {
        let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
        // A node stands for a whole cell, of which a small brush changes only a part.
        let cells = (self.radius + self.falloff / 2.0) / nodes.step_deg()[1].to_radians();
        let share = if self.tool == Tool::Erase { 1.0 } else { cells.min(1.0).powi(2) as f32 };
        let (inner, outer) = (haversine(self.radius.min(self.reach())), haversine(self.reach()));
        let across: Vec<f64> = nodes
            .columns()
            .map(|column| haversine((nodes.lng_deg(column) - self.centre.lng_deg).to_radians()))
            .collect();
        let mut weights = Vec::with_capacity(nodes.len());
        for lat in nodes.rows().map(|row| nodes.lat_deg(row).to_radians()) {
            let centre_lat = self.centre.lat_deg.to_radians();
            let (down, squeeze) = (haversine(lat - centre_lat), lat.cos() * centre_lat.cos());
            weights.extend(across.iter().map(|across| match down + squeeze * across {
                near if near <= inner => share,
                far if far >= outer => 0.0,
                between => {
                    share
                        * smoothstep(
                            ((self.reach() - 2.0 * between.sqrt().asin()) / self.falloff) as f32,
                        )
                }
            }));
        }
        weights.iter().any(|&weight| weight > 0.0).then_some(weights)
    }

    /// The heights that the tool aims for. `window` reads the present heights of any nodes.
    pub fn targets(
        &self,
        nodes: &Lattice,
        [present, unedited]: [&[f32]; 2],
        window: impl Fn(&Lattice) -> Result<Vec<f32>>,
    ) -> Result<Vec<f32>> {
        let each = |target: &dyn Fn(f32) -> f32| present.iter().copied().map(target).collect();
        let grain_cells = GRAIN * self.radius / nodes.step_deg()[1].to_radians();
        Ok(match self.tool {
            Tool::Set(metres) => each(&|_| metres as f32),
            Tool::Raise(metres) => each(&|height| height + metres as f32),
            Tool::AtLeast(metres) => each(&|height| height.max(metres as f32)),
            Tool::AtMost(metres) => each(&|height| height.min(metres as f32)),
            Tool::Erase => unedited.to_vec(),
            Tool::Roughen(_) | Tool::Smooth if grain_cells < 0.5 => present.to_vec(),
            Tool::Roughen(metres) => {
                let bump =
                    |node| metres as f32 * noise(nodes.point(node).up() / (GRAIN * self.radius));
                nodes.indices().zip(present).map(|(node, height)| height + bump(node)).collect()
            }
            Tool::Smooth => {
                let reach = grain_cells.ceil().min(MAX_SMOOTHING_CELLS) as usize;
                let around = nodes.grown(reach);
                blurred(&window(&around)?, around.size[0], reach)
            }
        })
    }
}

/// A square's inner part under a tent filter of this reach.
fn blurred(square: &[f32], side: usize, reach: usize) -> Vec<f32> {
    let weight = |tap: usize| (reach + 1 - tap.abs_diff(reach)) as f64 / (reach + 1).pow(2) as f64;
    let inner = side - 2 * reach;
    // Each pass filters along the rows and writes them out as columns.
    let pass = |from: &[f32]| -> Vec<f32> {
        let mean = |taps: &[f32]| {
            taps.iter().enumerate().map(|(tap, &at)| f64::from(at) * weight(tap)).sum::<f64>()
        };
        (0..inner)
            .flat_map(|x| from.chunks(side).map(move |row| mean(&row[x..=x + 2 * reach]) as f32))
            .collect()
    };
    pass(&pass(square))
}

/// Value noise with a mean of 0, a standard deviation near 1 and features one unit apart.
fn noise(place: glam::DVec3) -> f32 {
    /// That of uniform values from −0.5 to 0.5, after this interpolation along three axes.
    const DEVIATION: f32 = 0.185;
    let (corner, along) = (place.floor(), (place - place.floor()).as_vec3().map(smoothstep));
    let layer = |z: i64| -> f32 {
        let corners = Rect::new([0, 0], [2, 2]).pixels().map(|[x, y]| {
            let step = glam::DVec3::new(x as f64, y as f64, z as f64);
            let hash =
                rustc_hash::FxBuildHasher.hash_one((corner + step).to_array().map(|at| at as i64));
            let value = (hash.wrapping_mul(hash | 1) >> 40) as f32 / (1 << 24) as f32 - 0.5;
            value * (1.0 - (step.as_vec3() - along).abs()).element_product()
        });
        corners.sum()
    };
    (layer(0) + layer(1)) / DEVIATION
}
