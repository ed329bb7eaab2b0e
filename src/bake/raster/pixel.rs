//! From a file's samples to stored pixels, and from those to values that can be filtered.

use glam::Vec4;

use crate::formats::elv::MAX_HEIGHT_M;
use crate::formats::rgba::Srgb;

/// sRGB and coverage for a colour; otherwise the bytes of an `f32`, which is NaN in a void.
pub(crate) type Pixel = [u8; 4];

/// What a raster is read for.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Role {
    /// Surface colour or night lights. Alpha is coverage.
    Colour,
    /// Colour alone, because the alpha serves as [`Role::Opacity`].
    CloudColour,
    /// From 0 for land to 1 for water.
    Water,
    /// From 0 to 1: the alpha where there is one, else the brightness.
    Opacity,
    /// Metres.
    Height,
}

impl Role {
    pub fn is_colour(self) -> bool {
        matches!(self, Self::Colour | Self::CloudColour)
    }

    pub fn void(self) -> Pixel {
        if self.is_colour() { [0; 4] } else { f32::NAN.to_ne_bytes() }
    }

    /// Appends each pixel's linear light or scalar, premultiplied by its coverage in `w`.
    pub fn decode(self, pixels: &[Pixel], values: &mut Vec<Vec4>) {
        if self.is_colour() {
            let srgb = Srgb::tables();
            values.extend(pixels.iter().map(|&pixel| match srgb.decode(pixel) {
                opaque if pixel[3] == u8::MAX => opaque,
                value => value.with_w(1.0) * value.w,
            }));
        } else {
            values.extend(pixels.iter().map(|&pixel| match f32::from_ne_bytes(pixel) {
                void if void.is_nan() => Vec4::ZERO,
                scalar => Vec4::new(scalar, 0.0, 0.0, 1.0),
            }));
        }
    }

    /// The inverse of [`Self::decode`]. A scalar that is covered at all is covered fully.
    pub fn encode(self, values: impl Iterator<Item = Vec4>, pixels: &mut Vec<Pixel>) {
        let srgb = Srgb::tables();
        pixels.extend(values.map(|value| match value / value.w {
            _ if value.w <= 0.0 => self.void(),
            straight if self.is_colour() => srgb.encode(straight.with_w(value.w)),
            straight => straight.x.to_ne_bytes(),
        }));
    }
}

/// How to read a file's samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Samples {
    pub role: Role,
    /// Grey, grey and alpha, RGB, or RGB and alpha: 1 to 4.
    pub channels: usize,
    /// The value of white, and of opaque.
    pub white: f32,
    pub no_data: Option<f32>,
    /// Metres are the sample times the first, plus the second.
    pub to_metres: [f32; 2],
    /// Heights are packed into red, green and blue.
    pub packed_heights: bool,
}

impl Samples {
    pub fn new(role: Role, channels: usize, white: f32) -> Self {
        Self { role, channels, white, no_data: None, to_metres: [1.0, 0.0], packed_heights: false }
    }

    /// As [`Self::convert`], but much faster for plain 8-bit colour.
    pub fn convert_bytes(&self, row: &[u8], out: &mut Vec<Pixel>) {
        if self.role.is_colour() && self.channels == 3 && self.no_data.is_none() {
            out.clear();
            out.extend(
                row.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, u8::MAX]),
            );
        } else {
            self.convert(row, out);
        }
    }

    pub fn convert<T: Copy + Into<f32>>(&self, row: &[T], out: &mut Vec<Pixel>) {
        out.clear();
        let white = self.white;
        match self.channels {
            1 => self.extend(row, out, |[grey]| [grey, grey, grey, white]),
            2 => self.extend(row, out, |[grey, alpha]| [grey, grey, grey, alpha]),
            3 => self.extend(row, out, |[red, green, blue]| [red, green, blue, white]),
            _ => self.extend(row, out, |rgba| rgba),
        }
    }

    fn extend<T: Copy + Into<f32>, const N: usize>(
        &self,
        row: &[T],
        out: &mut Vec<Pixel>,
        rgba: impl Fn([f32; N]) -> [f32; 4],
    ) {
        out.extend(row.as_chunks().0.iter().map(|pixel| self.pixel(rgba(pixel.map(T::into)))));
    }

    #[inline(always)]
    fn pixel(&self, rgba @ [red, green, blue, alpha]: [f32; 4]) -> Pixel {
        if red.is_nan() || self.no_data.is_some_and(|void| [red, green, blue] == [void; 3]) {
            return self.role.void();
        }
        let code = |sample: f32| (sample * (255.0 / self.white) + 0.5) as u8;
        let scalar = match self.role {
            Role::Colour => return rgba.map(code),
            Role::CloudColour => return [red, green, blue, self.white].map(code),
            Role::Opacity if self.channels.is_multiple_of(2) => alpha / self.white,
            _ if alpha == 0.0 => f32::NAN,
            Role::Water | Role::Opacity => (red + green + blue) / (3.0 * self.white),
            Role::Height if self.packed_heights => unpack_height(red, green, blue),
            Role::Height => red * self.to_metres[0] + self.to_metres[1],
        };
        // Some files mark voids with the largest float and do not say so.
        if scalar.abs() < MAX_HEIGHT_M as f32 { scalar } else { f32::NAN }.to_ne_bytes()
    }
}

/// Reads Terrarium and Mapbox Terrain-RGB. Real heights have a red of 0 to 3 in Terrain-RGB and
/// of 85 to 163 in Terrarium, so the pixel itself says which it is.
fn unpack_height(red: f32, green: f32, blue: f32) -> f32 {
    if red < 16.0 {
        (red * 65_536.0 + green * 256.0 + blue - 100_000.0) / 10.0
    } else {
        red * 256.0 + green + blue / 256.0 - 32_768.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_packings_of_height_are_told_apart() {
        assert_eq!(unpack_height(135.0, 4.0, 32.0), 1796.125);
        assert_eq!(unpack_height(1.0, 154.0, 18.0), 497.8);
    }
}
