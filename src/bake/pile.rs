//! The rasters of one kind, each over those before it.

use glam::{Vec3, Vec4};

use super::lattice::Lattice;
use super::raster::Raster;
use crate::error::Result;
use crate::geo::TileId;

#[derive(Default)]
pub(super) struct Pile(pub Vec<Raster>);

fn is_covered(canvas: &[Vec4]) -> bool {
    canvas.iter().all(|value| value.w >= 1.0)
}

impl Pile {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The rasters at each point, premultiplied by their coverage in `w`. Those that are hidden are
    /// not read.
    pub fn sample(&self, lattice: &Lattice) -> Result<Vec<Vec4>> {
        let mut canvas = vec![Vec4::ZERO; lattice.len()];
        for raster in self.0.iter().rev() {
            if !is_covered(&canvas) {
                raster.paint_under(lattice, &mut canvas)?;
            }
        }
        Ok(canvas)
    }

    /// The rasters over a ground that is only asked for if it shows. `w` is still their coverage.
    pub fn over<Ground: IntoIterator<Item = Vec3>>(
        &self,
        lattice: &Lattice,
        ground: impl FnOnce() -> Result<Ground>,
    ) -> Result<Vec<Vec4>> {
        let mut canvas = self.sample(lattice)?;
        if !is_covered(&canvas) {
            for (value, ground) in canvas.iter_mut().zip(ground()?) {
                *value += ground.extend(0.0) * (1.0 - value.w);
            }
        }
        Ok(canvas)
    }

    /// Adds a raster on top, with its colours scaled so that their geometric mean is that of what
    /// it covers. Unlike the plain mean, that is not ruled by a few bright clouds.
    pub fn push_matched(
        &mut self,
        mut raster: Raster,
        ground: impl Fn(TileId) -> Result<Option<Vec<Vec4>>>,
    ) -> Result<()> {
        /// Keeps black out of the logarithm.
        const DARKEST: Vec3 = Vec3::splat(0.002);
        let span_deg = raster.bounds.north_deg - raster.bounds.south_deg;
        let level = TileId::ROOT_LEVEL + ((180.0 / span_deg).log2() as u8).min(17);
        let corners = [[0.0, 0.0], [0.0, 1.0], [0.5, 0.5], [1.0, 0.0], [1.0, 1.0]];
        let tiles = corners.map(|[u, v]| TileId::containing(level, raster.bounds.point(u, v)));
        let mut total = Vec4::ZERO;
        for tile in std::collections::BTreeSet::from(tiles) {
            let lattice = Lattice::pixels(tile);
            let mut own = vec![Vec4::ZERO; lattice.len()];
            raster.paint_under(&lattice, &mut own)?;
            let mut under = self.sample(&lattice)?;
            for (under, ground) in under.iter_mut().zip(ground(tile)?.into_iter().flatten()) {
                *under += ground.with_w(1.0) * (1.0 - under.w);
            }
            for (own, under) in
                own.into_iter().zip(under).filter(|(own, under)| own.w * under.w > 0.5)
            {
                let [own, under] =
                    [own, under].map(|value| (value.truncate() / value.w).max(DARKEST));
                total += (under / own).map(f32::ln).extend(1.0);
            }
        }
        raster.gain = (total.truncate() / total.w.max(1.0)).exp();
        self.0.push(raster);
        Ok(())
    }
}
