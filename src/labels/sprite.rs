//! The pixels of symbols, and the halo that sets any ink off from the ground.

use glam::{IVec2, Vec2};

use super::kind::Symbol;
use crate::formats::legend::Shape;

/// The halo is full this far from the ink, and gone at the second distance.
const HALO_PT: [f32; 2] = [1.0, 3.0];
const STROKE_PT: f32 = 1.3;

/// How much of each pixel is ink, in rows from the top.
pub(super) struct Coverage {
    /// Of the first pixel, from the origin of the glyph or the middle of the symbol.
    pub corner: IVec2,
    pub size: IVec2,
    pub values: Vec<f32>,
}

/// Ink and halo for each pixel.
pub(super) struct Sprite {
    pub corner: IVec2,
    pub size: IVec2,
    pub texels: Vec<[u8; 2]>,
}

fn pixels(size: IVec2) -> impl Iterator<Item = IVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| IVec2::new(x, y)))
}

impl Coverage {
    /// Centred on the middle of the pixel at the origin. `scale` is in pixels to the point.
    pub fn of_symbol(Symbol { shape, is_filled, radius_pt }: Symbol, scale: f32) -> Self {
        /// No shape reaches further than this many radii.
        const REACH: f32 = 1.5;
        let (radius, half_stroke) = (radius_pt * scale, STROKE_PT * scale / 2.0);
        let corner = IVec2::splat(-(REACH * radius + half_stroke + 1.0) as i32);
        let size = 1 - 2 * corner;
        let has_inside = !matches!(shape, Shape::Plus | Shape::Cross);
        let values = pixels(size).map(|pixel| {
            let distance = distance_to(shape, radius, (pixel + corner).as_vec2());
            let outside =
                if is_filled && has_inside { distance } else { distance.abs() - half_stroke };
            let sharp = is_filled && shape == Shape::Square;
            (0.5 - outside + if sharp { 0.5 } else { 0.0 }).clamp(0.0, 1.0)
        });
        Self { corner, size, values: values.collect() }
    }

    fn at(&self, pixel: IVec2) -> f32 {
        let is_inside = pixel.cmpge(IVec2::ZERO).all() && pixel.cmplt(self.size).all();
        if is_inside { self.values[(pixel.y * self.size.x + pixel.x) as usize] } else { 0.0 }
    }

    pub fn with_halo(&self, scale: f32) -> Sprite {
        /// A thin stroke that straddles two pixels casts as dark a halo as any.
        const FULL_INK: f32 = 0.55;
        let [full_px, gone_px] = HALO_PT.map(|points| points * scale);
        let reach = gone_px as i32;
        let falloff = |step: IVec2| {
            let left = ((gone_px - step.as_vec2().length()) / (gone_px - full_px)).clamp(0.0, 1.0);
            (step, left * left)
        };
        let kernel: Vec<_> = pixels(IVec2::splat(2 * reach + 1))
            .map(|step| falloff(step - reach))
            .filter(|&(_, weight)| weight > 0.0)
            .collect();
        let size = self.size + 2 * reach;
        let index = |pixel: IVec2| ((pixel.y + reach) * size.x + pixel.x + reach) as usize;
        let byte = |part: f32| (255.0 * part + 0.5) as u8;
        let mut texels = vec![[0; 2]; size.element_product() as usize];
        for (pixel, &ink) in pixels(self.size).zip(&self.values).filter(|(_, ink)| **ink > 0.0) {
            let strength = (ink / FULL_INK).min(1.0);
            let [own_ink, own_halo] = &mut texels[index(pixel)];
            (*own_ink, *own_halo) = (byte(ink), byte(strength).max(*own_halo));
            let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
            if steps.into_iter().any(|step| self.at(pixel + step) < FULL_INK) {
                for &(step, weight) in &kernel {
                    let [_, halo] = &mut texels[index(pixel + step)];
                    *halo = byte(strength * weight).max(*halo);
                }
            }
        }
        Sprite { corner: self.corner - reach, size, texels }
    }
}

/// From a point to a shape's outline; negative inside. The shapes look about equally large.
fn distance_to(shape: Shape, radius: f32, point: Vec2) -> f32 {
    let turned = Vec2::from_angle(std::f32::consts::FRAC_PI_4).rotate(point);
    let triangle =
        |down: f32| down.max(point.x.abs() * 0.75f32.sqrt() - down / 2.0) - 0.66 * radius;
    let arms = |point: Vec2| {
        let point = point.abs();
        Vec2::new((point.max_element() - radius).max(0.0), point.min_element()).length()
    };
    match shape {
        Shape::Circle => point.length() - radius,
        // Its sides are on the middles of pixels.
        Shape::Square => point.abs().max_element() - (0.72 * radius).round(),
        Shape::Diamond => turned.abs().max_element() - 0.85 * radius,
        Shape::TriangleUp => triangle(point.y),
        Shape::TriangleDown => triangle(-point.y),
        Shape::Plus => arms(point),
        Shape::Cross => arms(turned),
    }
}
