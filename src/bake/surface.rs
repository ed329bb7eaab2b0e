//! Surf tiles, and the Mask that must go with each that has water or lights.

use glam::{Vec3, Vec4};

use super::lattice::Lattice;
use super::raster::smoothstep;
use super::run::Baker;
use super::stored::picture;
use crate::error::Result;
use crate::formats::bc::{self, Format};
use crate::formats::rgba::{Rgba, Srgb};
use crate::formats::{Layer, dds};
use crate::geo::TileId;

const DARK_LAND: [u8; 4] = [0, 0, 0, 255];
const WATER: [u8; 4] = [0; 4];

fn dxt1(pixels: Vec<[u8; 4]>) -> Vec<u8> {
    let side = pixels.len().isqrt();
    dds::write(
        Format::Bc1,
        side,
        side,
        &bc::encode(Format::Bc1, &Rgba { width: side, height: side, pixels }),
    )
}

impl Baker<'_> {
    pub(super) fn bake_surface(&self, tile: TileId) -> Result<()> {
        let (lattice, srgb) = (Lattice::pixels(tile), Srgb::tables());
        let linear = |pixel| srgb.decode(pixel).truncate();
        let mut colours = self.surf.over(&lattice, || {
            Ok(match self.under.image(Layer::Surf, tile)? {
                Some(under) => under.into_iter().map(Vec4::truncate).collect::<Vec<_>>(),
                None => self.relief_colours(tile)?.into_iter().map(linear).collect(),
            })
        })?;
        let mask = self.mask(tile, &lattice)?;
        if let (Some([red, green, blue]), Some(mask)) = (self.recipe.look.sea_colour, &mask) {
            mend_coasts(&mut colours, mask, linear([red, green, blue, 0]));
        }
        let is_unchanged =
            self.recipe.look.sea_colour.is_none() && colours.iter().all(|colour| colour.w == 0.0);
        let unchanged = if is_unchanged { self.under.load(Layer::Surf, tile, Ok)? } else { None };
        let encode = || dxt1(picture(colours.iter().map(|colour| colour.with_w(1.0))).pixels);
        self.output.put(Layer::Surf, tile, unchanged.unwrap_or_else(encode))?;

        // An empty Mask is still needed to hide an older one.
        let hides_another =
            self.under.has(Layer::Mask, tile) || self.folder.presence(Layer::Mask, tile).here;
        let mask = mask.filter(|mask| mask.iter().any(|&pixel| pixel != DARK_LAND));
        match mask.or_else(|| hides_another.then(|| vec![DARK_LAND; lattice.len()])) {
            Some(mask) => self.output.put(Layer::Mask, tile, dxt1(mask)),
            None => Ok(()),
        }
    }

    fn mask(&self, tile: TileId, lattice: &Lattice) -> Result<Option<Vec<[u8; 4]>>> {
        let under = self.under.image(Layer::Mask, tile)?;
        if under.is_none() && self.water.is_empty() && self.lights.is_empty() {
            return Ok(None);
        }
        let under = under.unwrap_or_else(|| vec![Vec4::W; lattice.len()]);
        let water = self
            .water
            .over(lattice, || Ok(under.iter().map(|under| Vec3::splat(1.0 - under.w))))?;
        let lights = self.lights.sample(lattice)?;
        let (look, srgb) = (&self.recipe.look, Srgb::tables());
        let pixel = |((water, lights), under): ((Vec4, Vec4), Vec4)| {
            let new = if look.warm_lights { warm(lights.y) } else { lights.truncate() };
            match srgb.encode((new + under.truncate() * (1.0 - lights.w)).extend(1.0)) {
                _ if water.x >= 0.5 => WATER,
                [0..FAINT, 0..FAINT, 0..FAINT, _] if look.compact => DARK_LAND,
                lit => lit,
            }
        };
        Ok(Some(water.into_iter().zip(lights).zip(under).map(pixel).collect()))
    }
}

/// Lights below this sRGB code give under a hundredth of a city's light.
const FAINT: u8 = 20;

/// Sodium lamps in the suburbs, and whiter light where it is brightest.
fn warm(brightness: f32) -> Vec3 {
    const SODIUM: Vec3 = Vec3::new(1.0, 0.46, 0.13);
    const CITY_CENTRE: Vec3 = Vec3::new(1.0, 0.84, 0.60);
    SODIUM.lerp(CITY_CENTRE, smoothstep((brightness - 0.15) / 0.85)) * brightness
}

/// Land pixels beside water are partly water in most imagery. They are lifted to the colour of the
/// land next to them, so that no dark line follows the coast.
fn mend_coasts(colours: &mut [Vec4], mask: &[[u8; 4]], sea: Vec3) {
    let side = colours.len().isqrt();
    let around = |at: usize, reach: usize| {
        let span =
            move |centre: usize| centre.saturating_sub(reach)..(centre + reach + 1).min(side);
        span(at / side).flat_map(move |y| span(at % side).map(move |x| y * side + x))
    };
    let is_water = |at: usize| mask[at] == WATER;
    let is_shore: Vec<bool> =
        (0..mask.len()).map(|at| !is_water(at) && around(at, 1).any(is_water)).collect();
    let before = colours.to_vec();
    for (at, colour) in colours.iter_mut().enumerate() {
        if is_water(at) {
            // Near the shore the water is partly land; bright water is a reef or ice, and stays.
            let own = colour.truncate();
            *colour =
                sea.lerp(own.max(sea), smoothstep(own.y / sea.y.max(1e-4) / 3.0 - 0.3)).extend(1.0);
        } else if is_shore[at] {
            let weighted =
                |at: usize| before[at].with_w(1.0) * if is_shore[at] { 0.1 } else { 1.0 };
            let total: Vec4 = around(at, 2).filter(|&at| !is_water(at)).map(weighted).sum();
            let land = total / total.w;
            *colour = colour.lerp(land, smoothstep(2.0 * (1.0 - colour.y / land.y.max(1e-6))));
        }
    }
}
