//! Questions about the deepest data, answered on the caller's thread.

use std::f64::consts::PI;

use glam::DVec3;

use super::Planet;
use crate::error::{Error, Result};
use crate::formats::Interpolation;
use crate::geo::{Bounds, LatLng, TileId};
use crate::terrain::{Hit, Patch, PatchMesh, Ray, normal};

impl Planet {
    /// The planet-fixed unit normal of the surface that [`height_m`](Self::height_m) describes. It
    /// blocks while tiles load.
    pub fn normal(&self, point: LatLng, interpolation: Interpolation) -> Result<DVec3> {
        /// Less than a cell of the deepest level.
        const STEP_M: f64 = 0.01;
        Ok(normal(point.checked()?, self.radius_m(), STEP_M, |near| {
            self.height_m(near, interpolation).unwrap_or(0.0)
        }))
    }

    /// Where a planet-fixed ray first meets the deepest data, within `reach_m`, which may be infinite.
    /// A ray that starts under the ground meets it at once. It blocks while tiles load.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Option<Hit>> {
        // The highest ground is not known without reading it all, but no body is that far from round.
        let ceiling_m = self.radius_m();
        Ok(Ray::new(origin, direction, reach_m)?.cast(self.radius_m(), ceiling_m, |point| {
            self.height_m(point, Interpolation::Linear).unwrap_or(0.0)
        }))
    }

    /// The patches that cover a region, all of the first level whose vertices are at most `spacing_m`
    /// apart. Each blocks while its tile loads.
    ///
    /// A region that crosses 180° has its eastern edge less than its western one.
    pub fn patches(
        &self,
        region: Bounds,
        spacing_m: f64,
    ) -> Result<impl Iterator<Item = Patch> + use<>> {
        let spacing_at =
            |level| PI * self.radius_m() / f64::from(TileId::rows(level)) / PatchMesh::CELLS as f64;
        let level = (TileId::ROOT_LEVEL..=TileId::MAX_LEVEL)
            .find(|&level| spacing_at(level) <= spacing_m)
            .ok_or_else(|| {
                let least_m = spacing_at(TileId::MAX_LEVEL);
                Error::invalid(format_args!("the spacing must be at least {least_m} m"))
            })?;
        let planet = self.clone();
        Ok(tiles_over(region, level)?.map(move |tile| {
            let grandparent = tile.ancestor((level - 2).max(TileId::ROOT_LEVEL));
            let source = planet.survey().deepest(grandparent);
            Patch::new(
                tile.into(),
                PatchMesh::build(tile.into(), source.as_ref(), None),
                planet.radius_m(),
            )
        }))
    }
}

/// In rows from the north. A tile that only touches the region's edge is left out.
fn tiles_over(region: Bounds, level: u8) -> Result<impl Iterator<Item = TileId>> {
    let Bounds { west_deg, south_deg, east_deg, north_deg } = region;
    let north_west = LatLng::new(north_deg, west_deg).checked()?;
    let [_, south] = LatLng::new(south_deg, east_deg).checked()?.map_uv();
    if south_deg > north_deg {
        return Err(Error::invalid("the region's southern edge is north of its northern edge"));
    }
    let turns = (east_deg - west_deg) / 360.0;
    let east = north_west.map_uv()[0] + if turns < 0.0 { turns.rem_euclid(1.0) } else { turns };
    let (first, columns) = (TileId::containing(level, north_west), TileId::columns(level));
    let end = |first: u32, edge: f64, count: u32| {
        ((edge * f64::from(count)).ceil() as u32).clamp(first + 1, first + count)
    };
    let across = first.column()..end(first.column(), east, columns);
    Ok((first.row()..end(first.row(), south, TileId::rows(level))).flat_map(move |row| {
        across.clone().filter_map(move |column| TileId::new(level, row, column % columns))
    }))
}
