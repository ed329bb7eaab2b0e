//! Cloud tiles.

use glam::{Vec3, Vec4};

use super::lattice::Lattice;
use super::run::Baker;
use super::stored::picture;
use crate::error::Result;
use crate::formats::bc::{self, Format};
use crate::formats::{Layer, dds};
use crate::geo::TileId;

/// A compact bake clears this much haze, which costs as many bytes as cloud does.
const COMPACT_HAZE: f32 = 0.03;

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
        let is_compact = self.recipe.look.compact;
        let cleared = |opacity: Vec4| match is_compact && opacity.w > 0.0 {
            true => (opacity.x - COMPACT_HAZE) / (1.0 - COMPACT_HAZE),
            false => opacity.x,
        };
        let pixel = |(colour, opacity): (Vec4, Vec4)| {
            if is_solid { colour } else { colour.with_w(cleared(opacity)) }
        };
        let image = picture(colours.into_iter().zip(opacities).map(pixel));

        let is_opaque = image.pixels.iter().all(|pixel| pixel[3] == u8::MAX);
        let format = if is_solid && is_opaque { Format::Bc1 } else { Format::Bc3 };
        let blocks = bc::encode_with(format, &image, is_compact);
        self.output.put(Layer::Cloud, tile, dds::write(format, image.width, image.height, &blocks))
    }
}
