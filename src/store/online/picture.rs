//! A service's tile as pixels, and pixels as heights.

use std::io::Cursor;

use glam::Vec4;
use image::{ImageReader, Limits};

use crate::error::{Error, Result};
use crate::formats::rgba::Rgba;

pub(super) const MAX_SIDE_PX: u32 = 2048;

/// PNG, JPEG or WebP, with no gamma or colour profile applied.
pub(super) fn decode(file: &[u8]) -> Result<Rgba> {
    let (bytes, [width, height]) =
        if file.starts_with(b"RIFF") { webp(file)? } else { png_or_jpeg(file)? };
    let (width, height) = (width as usize, height as usize);
    if width == 0 || height == 0 {
        return Err(Error::bad_data("the picture has no pixels"));
    }
    let pixels = match bytes.len() / (width * height) {
        4 => bytes.as_chunks().0.to_vec(),
        _ => bytes
            .as_chunks()
            .0
            .iter()
            .map(|&[red, green, blue]| [red, green, blue, u8::MAX])
            .collect(),
    };
    Ok(Rgba { width, height, pixels })
}

fn png_or_jpeg(file: &[u8]) -> Result<(Vec<u8>, [u32; 2])> {
    // The decoder would fill the rest of a JPEG that is cut short with grey.
    let last = |marker: [u8; 2]| file.windows(2).rposition(|pair| pair == marker);
    let [scan_start, end] = [[0xff, 0xda], [0xff, 0xd9]];
    if file.starts_with(b"\xff\xd8") && last(end) <= last(scan_start) {
        return Err(Error::bad_data("the picture is cut short"));
    }
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE_PX), Some(MAX_SIDE_PX));
    let mut reader = ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    reader.limits(limits);
    let image = reader.decode().map_err(Error::bad_data)?.into_rgba8();
    let size = [image.width(), image.height()];
    Ok((image.into_raw(), size))
}

fn webp(file: &[u8]) -> Result<(Vec<u8>, [u32; 2])> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(file)).map_err(Error::bad_data)?;
    let (width, height) = decoder.dimensions();
    let length = decoder.output_buffer_size().filter(|_| width.max(height) <= MAX_SIDE_PX);
    let too_large = || Error::bad_data(format_args!("it is over {MAX_SIDE_PX} pixels a side"));
    let mut bytes = vec![0; length.ok_or_else(too_large)?];
    decoder.read_image(&mut bytes).map_err(Error::bad_data)?;
    Ok((bytes, [width, height]))
}

/// The value at the fraction `u` of the way east and `v` of the way south.
pub(super) fn bilinear(picture: &Rgba, [u, v]: [f64; 2], decode: impl Fn([u8; 4]) -> Vec4) -> Vec4 {
    let [(x, east), (y, south)] =
        [(u, picture.width), (v, picture.height)].map(|(fraction, pixels)| {
            let place = (fraction * pixels as f64 - 0.5).max(0.0);
            (place as usize, place.fract() as f32)
        });
    let along = |y| mix(decode(picture.pixel(x, y)), decode(picture.pixel(x + 1, y)), east);
    mix(along(y), along(y + 1), south)
}

/// Exact where the two are equal, so that whole coverage stays whole and flat ground flat.
pub(super) fn mix(from: Vec4, to: Vec4, fraction: f32) -> Vec4 {
    from + (to - from) * fraction
}

/// How a height is written as a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Encoding {
    #[default]
    Terrarium,
    Mapbox,
}

impl Encoding {
    /// None for black or transparent, which is no data.
    pub fn height_m(self, pixel: [u8; 4]) -> Option<f32> {
        let code = u32::from_be_bytes(pixel) >> 8;
        let height_m = match self {
            Self::Terrarium => f64::from(code) / 256.0 - 32768.0,
            Self::Mapbox => f64::from(code) / 10.0 - 10000.0,
        };
        (code != 0 && pixel[3] != 0).then_some(height_m as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_give_the_published_heights() {
        let terrarium = [[128, 0, 0, 255], [162, 144, 128, 255], [126, 82, 0, 255], [0, 0, 0, 255]];
        assert_eq!(
            terrarium.map(|pixel| Encoding::Terrarium.height_m(pixel)),
            [Some(0.0), Some(8848.5), Some(-430.0), None]
        );
        let mapbox = [[1, 134, 160, 255], [2, 224, 69, 255]];
        assert_eq!(mapbox.map(|pixel| Encoding::Mapbox.height_m(pixel)), [Some(0.0), Some(8848.5)]);
    }
}
