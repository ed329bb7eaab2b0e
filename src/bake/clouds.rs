//! Cloud tiles.

use glam::{Vec3, Vec4};

use super::lattice::Lattice;
use super::run::Baker;
use super::stored::picture;
use crate::error::Result;
use crate::formats::bc::{self, Format};
use crate::formats::{Layer, dds};
use crate::geo::TileId;

/// How far a compact bake may move the opacity, in 255ths.
const COMPACT_TOLERANCE: u8 = 7;

impl Baker<'_> {
    pub(super) fn bake_clouds(&self, tile: TileId) -> Result<()> {
        let lattice = Lattice::pixels(tile);
        let under = self.under.image(Layer::Cloud, tile)?;
        let is_solid = under.is_none() && self.clouds.is_empty();
        let under = under.unwrap_or_else(|| vec![Vec4::ONE.with_w(0.0); lattice.len()]);
        let colours =
            self.cloud_colours.over(&lattice, || Ok(under.iter().map(|under| under.truncate())))?;
        let opacities =
            self.clouds.over(&lattice, || Ok(under.iter().map(|under| Vec3::splat(under.w))))?;
        let pixel = |(colour, opacity): (Vec4, Vec4)| {
            if is_solid { colour } else { colour.with_w(opacity.x) }
        };
        let image = picture(colours.into_iter().zip(opacities).map(pixel));

        let is_opaque = image.pixels.iter().all(|pixel| pixel[3] == u8::MAX);
        let format = if is_solid && is_opaque { Format::Bc1 } else { Format::Bc3 };
        let tolerance = if self.recipe.look.compact { COMPACT_TOLERANCE } else { 0 };
        let blocks = bc::encode_loosely(format, &image, tolerance);
        self.output.put(Layer::Cloud, tile, dds::write(format, image.width, image.height, &blocks))
    }
}
