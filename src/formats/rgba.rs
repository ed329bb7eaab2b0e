//! Plain 8-bit sRGB pictures, and resizing them in linear light.

use std::sync::LazyLock;

/// Pixels in rows from the top, with alpha that is not premultiplied.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rgba {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

static LINEAR_OF_SRGB: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| match code as f32 / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    })
});

/// Fine enough that every code survives the round trip.
const LINEAR_STEPS: usize = 1 << 13;

static SRGB_OF_LINEAR: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let encoded = |linear: f32| match linear {
        ..=0.003_130_8 => linear * 12.92,
        _ => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
    };
    (0..=LINEAR_STEPS)
        .map(|step| (encoded(step as f32 / LINEAR_STEPS as f32) * 255.0).round() as u8)
        .collect()
});

pub(crate) fn linear_of_srgb(code: u8) -> f32 {
    LINEAR_OF_SRGB[usize::from(code)]
}

pub(crate) fn srgb_of_linear(linear: f32) -> u8 {
    SRGB_OF_LINEAR[((linear * LINEAR_STEPS as f32 + 0.5) as usize).min(LINEAR_STEPS)]
}

/// Converts whole pixels, for loops that should look the tables up only once. Alpha is linear.
#[cfg(feature = "cli")]
#[derive(Clone, Copy)]
pub(crate) struct Srgb {
    linear: &'static [f32; 256],
    codes: &'static [u8],
}

#[cfg(feature = "cli")]
impl Srgb {
    pub fn tables() -> Self {
        Self { linear: &LINEAR_OF_SRGB, codes: &SRGB_OF_LINEAR[..=LINEAR_STEPS] }
    }

    #[inline(always)]
    pub fn decode(self, [red, green, blue, alpha]: [u8; 4]) -> glam::Vec4 {
        let linear = |code: u8| self.linear[usize::from(code)];
        let alpha = if alpha == u8::MAX { 1.0 } else { f32::from(alpha) / 255.0 };
        glam::Vec4::new(linear(red), linear(green), linear(blue), alpha)
    }

    #[inline(always)]
    pub fn encode(self, value: glam::Vec4) -> [u8; 4] {
        /// Adding this leaves a number's whole part, rounded, in the low bits of the float.
        const ROUNDER: f32 = (1 << 23) as f32;
        let top = glam::Vec4::splat(LINEAR_STEPS as f32).with_w(255.0);
        let rounded = (value * top).max(glam::Vec4::ZERO).min(top) + ROUNDER;
        let [red, green, blue, alpha]: [u32; 4] = bytemuck::cast(rounded);
        let code = |bits: u32| self.codes[usize::from(bits as u16)];
        [code(red), code(green), code(blue), alpha as u8]
    }
}

/// The weighted mean of four pixels.
pub(crate) fn blend(taps: [([u8; 4], f32); 4]) -> [u8; 4] {
    let mean = |channel: usize, decode: fn(u8) -> f32| -> f32 {
        taps.iter().map(|(pixel, weight)| decode(pixel[channel]) * weight).sum()
    };
    let [red, green, blue] = [0, 1, 2].map(|channel| srgb_of_linear(mean(channel, linear_of_srgb)));
    [red, green, blue, (mean(3, f32::from) + 0.5) as u8]
}

impl Rgba {
    pub fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> [u8; 4],
    ) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            pixels.extend((0..width).map(|x| pixel(x, y)));
        }
        Self { width, height, pixels }
    }

    /// The pixel at a place, or the nearest one if that is off the right or bottom edge.
    pub fn pixel(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y.min(self.height - 1) * self.width + x.min(self.width - 1)]
    }

    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// The next mip level.
    pub fn halved(&self) -> Self {
        Self::from_fn((self.width / 2).max(1), (self.height / 2).max(1), |x, y| {
            blend([0, 1, 2, 3].map(|k| (self.pixel(2 * x + k % 2, 2 * y + k / 2), 0.25)))
        })
    }

    /// The same picture with `side` pixels each way.
    pub fn resized(mut self, side: usize) -> Self {
        while self.width.min(self.height) >= 2 * side {
            self = self.halved();
        }
        if (self.width, self.height) == (side, side) {
            return self;
        }
        let source = |index: usize, count: usize| {
            let position = ((index as f32 + 0.5) * count as f32 / side as f32 - 0.5).max(0.0);
            (position as usize, [1.0 - position.fract(), position.fract()])
        };
        Self::from_fn(side, side, |x, y| {
            let ((x, across), (y, down)) = (source(x, self.width), source(y, self.height));
            blend(
                [0, 1, 2, 3]
                    .map(|k| (self.pixel(x + k % 2, y + k / 2), across[k % 2] * down[k / 2])),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_survives_linear_light() {
        for code in 0..=255 {
            assert_eq!(srgb_of_linear(linear_of_srgb(code)), code);
        }
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let chequer = Rgba::from_fn(2, 2, |x, y| [if x == y { 255 } else { 0 }; 4]);
        assert_eq!(chequer.halved().pixels, [[188, 188, 188, 128]]);
    }
}
