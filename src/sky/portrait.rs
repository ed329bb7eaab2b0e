//! Small maps of a whole body, for when it is seen from another.

use super::Figure;
use crate::error::Warnings;
use crate::formats::rgba::Rgba;
use crate::formats::{Interpolation, Layer};
use crate::geo::TileId;
use crate::object::Image;
use crate::stream::{ImageForm, TileImage, TileLoader};

/// Each is transparent or absent where the body has no such data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Portrait {
    /// The two level-4 tiles of Surf, Mask and Cloud, side by side.
    pub maps: [Option<Image>; 3],
    /// One row, from the inner edge to the outer.
    pub rings: Option<Image>,
    pub figure: Option<Figure>,
}

impl Portrait {
    pub fn read_maps(loader: &mut TileLoader, warnings: &Warnings) -> [Option<Image>; 3] {
        const SIDE: usize = TileImage::SIDE_PX;
        [Layer::Surf, Layer::Mask, Layer::Cloud].map(|layer| {
            let halves = TileId::ROOTS.map(|tile| {
                let found = loader.image(layer, tile, ImageForm::Pixels).found;
                warnings.unless_faulty(found.strict(warnings)).flatten()
            });
            let pixel = |x: usize, y: usize| {
                let half = halves[x / SIDE].as_ref();
                half.map_or([0; 4], |half| half.bytes().as_chunks().0[y * SIDE + x % SIDE])
            };
            halves
                .iter()
                .any(Option::is_some)
                .then(|| Image::of(Rgba::from_fn(2 * SIDE, SIDE, pixel)))
        })
    }

    pub fn read_figure(
        loader: &mut TileLoader,
        radius_m: f64,
        warnings: &Warnings,
    ) -> Option<Figure> {
        let halves = TileId::ROOTS.map(|tile| {
            warnings.unless_faulty(loader.heights(tile).found.strict(warnings)).flatten()
        });
        Figure::of_ground(|point| {
            let [across, down] = point.map_uv();
            let place = [(2.0 * across).fract(), down];
            let half = halves[usize::from(across >= 0.5)].as_ref();
            1.0 + half.map_or(0.0, |grid| grid.height_m(place, Interpolation::Linear)) / radius_m
        })
    }

    /// Rings with no texture are an even haze.
    pub fn ring_image(profile: Option<Vec<[u8; 4]>>) -> Image {
        const HAZE: [u8; 4] = [150, 145, 140, 60];
        let pixels = profile.filter(|row| !row.is_empty()).unwrap_or_else(|| vec![HAZE]);
        Image::of(Rgba { width: pixels.len(), height: 1, pixels })
    }
}
