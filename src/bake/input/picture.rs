//! PNG, JPEG and BMP. A PNG streams through row by row; the others are decoded whole.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{MAX_PIECE_BYTES, Opened, sidecar};
use crate::bake::raster::{Decoder, Georef, Rect, Role, RowSink, Samples};
use crate::error::{Error, Result};
use crate::formats::hdr::Hdr;
use crate::store::paths::read_text;

impl From<ImageError> for Error {
    fn from(cause: ImageError) -> Self {
        match cause {
            ImageError::IoError(cause) => cause.into(),
            _ => Self::bad_data(cause),
        }
    }
}

impl From<png::DecodingError> for Error {
    fn from(cause: png::DecodingError) -> Self {
        match cause {
            png::DecodingError::IoError(cause) => cause.into(),
            _ => Self::bad_data(cause),
        }
    }
}

pub(super) struct Picture {
    pub path: PathBuf,
    pub role: Role,
    pub size_px: [i64; 2],
    pub to_metres: [f32; 2],
}

fn reader(path: &Path) -> Result<ImageReader<BufReader<File>>> {
    let mut reader = ImageReader::new(BufReader::new(File::open(path)?)).with_guessed_format()?;
    reader.no_limits();
    match reader.format() {
        Some(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Bmp) => Ok(reader),
        _ => Err(Error::bad_data("it is not a PNG, JPEG, BMP, TIFF, .hgt or .ter file")),
    }
}

pub(super) fn size_px(path: &Path) -> Result<[i64; 2]> {
    Ok(<[u32; 2]>::from(reader(path)?.into_dimensions()?).map(i64::from))
}

pub(super) fn channels(path: &Path) -> Result<u16> {
    Ok(reader(path)?.into_decoder()?.color_type().channel_count().into())
}

pub(super) fn open(path: &Path, role: Role) -> Result<Opened> {
    /// Deflate shrinks by 1,032 at most, and a pixel takes at least one bit.
    const MAX_PIXELS_PER_BYTE: u64 = 1 << 14;
    let size_px @ [width, height] = size_px(path)?;
    if width as u64 * height as u64 / MAX_PIXELS_PER_BYTE > std::fs::metadata(path)?.len() {
        return Err(Error::bad_data(format_args!(
            "it is too short for the {width}x{height} pixels that it claims"
        )));
    }
    let mut picture = Picture { path: path.to_owned(), role, size_px, to_metres: [1.0, 0.0] };
    let mut georef = None;
    if let Some(path) = sidecar::beside(path, "png.hdr") {
        let hdr = Hdr::parse(&read_text(&path)?).map_err(|cause| cause.in_file(&path))?;
        georef = Some(Georef::covering(hdr.picture_bounds(size_px)?, size_px));
        if let Some([low_m, high_m]) = hdr.range_m {
            picture.to_metres = [((high_m - low_m) / 65_535.0) as f32, low_m as f32];
        }
    }
    Ok(Opened { size_px, georef, has_no_data: false, decoder: Box::new(picture) })
}

impl Picture {
    fn samples(&self, channels: usize, is_wide: bool) -> Samples {
        let white = if is_wide { 65_535.0 } else { 255.0 };
        Samples { to_metres: self.to_metres, ..Samples::new(self.role, channels, white) }
    }

    /// False if the file has to be decoded whole.
    fn stream_png(&self, sink: &mut RowSink) -> Result<bool> {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(&self.path)?));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info()?;
        let (colour, depth) = reader.output_color_type();
        let is_wide = depth == png::BitDepth::Sixteen;
        let may_be_packed = self.role == Role::Height && colour.samples() >= 3;
        if reader.info().interlaced || may_be_packed {
            return Ok(false);
        }
        let (samples, mut pixels) = (self.samples(colour.samples(), is_wide), Vec::new());
        while let Some(row) = reader.next_row()? {
            if is_wide {
                let words = row.data().as_chunks().0.iter().copied().map(u16::from_be_bytes);
                samples.convert(&words.collect::<Vec<_>>(), &mut pixels);
            } else {
                samples.convert_bytes(row.data(), &mut pixels);
            }
            sink(&pixels)?;
        }
        Ok(true)
    }
}

impl Decoder for Picture {
    fn piece_px(&self) -> [i64; 2] {
        self.size_px
    }

    fn decode(&self, _: Rect, sink: &mut RowSink) -> Result<()> {
        let reader = reader(&self.path)?;
        if reader.format() == Some(ImageFormat::Png) && self.stream_png(sink)? {
            return Ok(());
        }
        let decoder = reader.into_decoder()?;
        // The decoder would end the process if the memory were refused.
        let is_granted = |bytes| Vec::<u8>::new().try_reserve_exact(bytes as usize).is_ok();
        if decoder.total_bytes() > 4 * MAX_PIECE_BYTES as u64 || !is_granted(decoder.total_bytes())
        {
            return Err(Error::bad_data(
                "it is too large to decode whole. Rewrite it with `gdal_translate -co TILED=YES`",
            ));
        }
        let image = image::DynamicImage::from_decoder(decoder)?;
        let channels = usize::from(image.color().channel_count());
        let is_wide = usize::from(image.color().bytes_per_pixel()) > channels;
        let mut samples = self.samples(channels, is_wide);
        // Heights in grey are often saved as RGB.
        let is_coloured = |pixel: &[u8]| matches!(*pixel, [r, g, b, ..] if r != g || g != b);
        samples.packed_heights = !is_wide && image.as_bytes().chunks(channels).any(is_coloured);

        let row_bytes = image.width() as usize * usize::from(image.color().bytes_per_pixel());
        let mut pixels = Vec::new();
        image.as_bytes().chunks(row_bytes.max(1)).try_for_each(|row| {
            if is_wide {
                samples.convert(bytemuck::cast_slice::<u8, u16>(row), &mut pixels);
            } else {
                samples.convert_bytes(row, &mut pixels);
            }
            sink(&pixels)
        })
    }
}
