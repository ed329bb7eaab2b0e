//! TIFF, BigTIFF and GeoTIFF, read a few strips or a tile at a time.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};
use parking_lot::Mutex;
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::crs::{self, GeoKeys};
use super::{MAX_PIECE_BYTES, Opened, sidecar};
use crate::bake::raster::{Decoder, Georef, Rect, Role, RowSink, Samples};
use crate::error::{Error, Result};

type Reader = tiff::decoder::Decoder<BufReader<File>>;

/// Thin strips are decoded together, up to this many rows.
const BAND_ROWS: i64 = 64;
/// Opening a file reads the offsets of all its chunks, so one with more than this stays open.
const MANY_CHUNKS: usize = 1024;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

impl From<TiffError> for Error {
    fn from(cause: TiffError) -> Self {
        match cause {
            TiffError::IoError(cause) => cause.into(),
            TiffError::UnsupportedError(_) | TiffError::LimitsExceeded => {
                Self::bad_data(format_args!(
                    "{cause}. Rewrite it with `gdal_translate -co TILED=YES -co COMPRESS=DEFLATE`, \
                 adding `-expand rgb` if it has a palette"
                ))
            }
            _ => Self::bad_data(cause),
        }
    }
}

struct Tiff {
    path: PathBuf,
    whole: Rect,
    chunk_px: [i64; 2],
    piece_px: [i64; 2],
    /// The file's samples for each pixel, and whether each has chunks of its own.
    bands: usize,
    is_planar: bool,
    bits: u8,
    is_ycbcr: bool,
    /// GDAL's sparse files leave out the chunks that hold nothing.
    is_stored: Vec<bool>,
    samples: Samples,
    idle_readers: Mutex<Vec<Reader>>,
}

fn reader(path: &Path) -> Result<Reader> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MAX_PIECE_BYTES;
    limits.intermediate_buffer_size = MAX_PIECE_BYTES;
    Ok(Reader::new(BufReader::new(File::open(path)?))?.with_limits(limits))
}

pub(super) fn channels(path: &Path) -> Result<u16> {
    Ok(reader(path)?.colortype()?.num_samples())
}

pub(super) fn open(path: &Path, role: Role) -> Result<Opened> {
    let mut reader = reader(path)?;
    let size_px = <[u32; 2]>::from(reader.dimensions()?).map(i64::from);
    let chunk_px = <[u32; 2]>::from(reader.chunk_dimensions()).map(|px| i64::from(px).max(1));
    let (piece_px, byte_counts) = match reader.get_chunk_type() {
        ChunkType::Tile => (chunk_px, Tag::TileByteCounts),
        ChunkType::Strip => {
            ([chunk_px[0], chunk_px[1] * (BAND_ROWS / chunk_px[1]).max(1)], Tag::StripByteCounts)
        }
    };
    let colour = reader.colortype()?;
    let extra = reader.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let channels = match colour {
        ColorType::Multiband { num_samples: 2, .. } if matches!(extra[..], [1 | 2]) => 2,
        ColorType::Multiband { num_samples: 3.., .. } if role != Role::Height => 3,
        ColorType::Gray(_) | ColorType::Multiband { .. } => 1,
        ColorType::RGB(_) | ColorType::YCbCr(8) => 3,
        ColorType::RGBA(_) => 4,
        _ => {
            return Err(Error::bad_data(format_args!(
                "its colours, {colour:?}, are not grey or RGB"
            )));
        }
    };
    let bits = colour.bit_depth();
    let white = match reader.get_tag_u16_vec(Tag::SampleFormat).as_deref() {
        Ok([3, ..]) => 1.0,
        Ok([2, ..]) => f32::from(bits - 1).exp2() - 1.0,
        _ => f32::from(bits).exp2() - 1.0,
    };
    let keys = GeoKeys {
        directory: reader.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        doubles: reader.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
    };
    let mut text = |tag| reader.get_tag_ascii_string(tag).unwrap_or_default();
    let (no_data, metadata) = (text(Tag::GdalNodata), text(GDAL_METADATA));
    let term = |role: &str, default: f64| {
        let item = metadata.split_once(&format!("role=\"{role}\">"));
        let value = item.and_then(|(_, rest)| rest.split('<').next()?.parse().ok());
        (value.unwrap_or(default) * keys.height_unit_m()) as f32
    };
    let samples = Samples {
        no_data: no_data.trim().parse::<f64>().ok().map(|value| value as f32),
        to_metres: [term("scale", 1.0), term("offset", 0.0)],
        packed_heights: channels >= 3 && bits == 8,
        ..Samples::new(role, channels, white)
    };
    let tiff = Tiff {
        path: path.to_owned(),
        whole: Rect::new([0, 0], size_px),
        chunk_px,
        piece_px,
        bands: colour.num_samples().into(),
        is_planar: reader.find_tag_unsigned::<u16>(Tag::PlanarConfiguration)? == Some(2),
        bits,
        is_ycbcr: matches!(colour, ColorType::YCbCr(_)),
        is_stored: reader.get_tag_u64_vec(byte_counts)?.iter().map(|&bytes| bytes > 0).collect(),
        samples,
        idle_readers: Mutex::default(),
    };
    let georef = georef(&mut reader, &keys, path)?;
    Ok(Opened { size_px, georef, has_no_data: samples.no_data.is_some(), decoder: Box::new(tiff) })
}

fn georef(reader: &mut Reader, keys: &GeoKeys, path: &Path) -> Result<Option<Georef>> {
    let [matrix, ties, scale] =
        [Tag::ModelTransformationTag, Tag::ModelTiepointTag, Tag::ModelPixelScaleTag]
            .map(|tag| reader.get_tag_f64_vec(tag).unwrap_or_default());
    let mut map_from_pixel = match (&matrix[..], &ties[..], &scale[..]) {
        (&[xx, xy, _, east, yx, yy, _, north, ..], ..) => {
            DAffine2::from_cols_array(&[xx, yx, xy, yy, east, north])
        }
        (_, &[x, y, _, east, north, ..], &[dx, dy, ..]) => {
            DAffine2::from_cols_array(&[dx, 0.0, 0.0, -dy, east - x * dx, north + y * dy])
        }
        (_, [], _) => return Ok(None),
        _ => return Err(crs::unknown("ground control points", path)),
    };
    if keys.pixels_are_points() {
        map_from_pixel *= DAffine2::from_translation(DVec2::splat(-0.5));
    }
    let crs = keys.crs(path)?.map_or_else(|| sidecar::crs_beside(path, &map_from_pixel), Ok)?;
    Ok(Some(Georef { crs, map_from_pixel }))
}

impl Tiff {
    /// Sends on the rows of one strip or tile.
    fn decode_chunk(&self, reader: &mut Reader, chunk: Rect, sink: &mut RowSink) -> Result<()> {
        let [across, down] =
            [0, 1].map(|axis| (self.whole.max[axis] - 1) / self.chunk_px[axis] + 1);
        let index = chunk.min[1] / self.chunk_px[1] * across + chunk.min[0] / self.chunk_px[0];
        let channels = self.samples.channels;
        let (planes, per_pixel) = if self.is_planar { (channels, 1) } else { (1, self.bands) };
        let stride = self.chunk_px[0] as usize * per_pixel;
        let row_bytes = (stride * usize::from(self.bits)).div_ceil(8);
        let mut read = |plane: usize| -> Result<_> {
            let index = (index + plane as i64 * across * down) as usize;
            let is_stored = self.is_stored.get(index) != Some(&false);
            let mut chunk = DecodingResult::U8(Vec::new());
            // With its padding a tile is read in one go. Read row by row, LZW can stop short.
            let read = || reader.read_chunk_to_buffer(&mut chunk, index as u32, row_bytes);
            Ok(is_stored.then(read).transpose()?.map(|()| chunk))
        };
        let planes = (0..planes).map(&mut read).collect::<Result<Vec<_>>>()?;

        let (mut stored, mut pixels) = (Vec::new(), Vec::new());
        let mut row = vec![self.samples.no_data.unwrap_or(0.0); chunk.width() * channels];
        for y in 0..chunk.size()[1] as usize {
            if let [Some(DecodingResult::U8(bytes))] = &planes[..]
                && self.bits == 8
                && per_pixel == channels
                && !self.is_ycbcr
                && let Some(bytes) = bytes.get(y * stride..y * stride + row.len())
            {
                self.samples.convert_bytes(bytes, &mut pixels);
                sink(&pixels)?;
                continue;
            }
            for (first, plane) in planes.iter().enumerate() {
                let Some(plane) = plane else { continue };
                self.read_row(plane, y, stride, &mut stored)
                    .ok_or_else(|| Error::bad_data("a strip or tile is too short"))?;
                if per_pixel == channels {
                    stored.truncate(row.len());
                    std::mem::swap(&mut row, &mut stored);
                    continue;
                }
                for (to, from) in row.chunks_exact_mut(channels).zip(stored.chunks(per_pixel)) {
                    to[first..].iter_mut().zip(from).for_each(|(to, from)| *to = *from);
                }
            }
            if self.is_ycbcr {
                row.as_chunks_mut().0.iter_mut().for_each(rgb_of_ycbcr);
            }
            self.samples.convert(&row, &mut pixels);
            sink(&pixels)?;
        }
        Ok(())
    }

    fn read_row(
        &self,
        chunk: &DecodingResult,
        y: usize,
        count: usize,
        out: &mut Vec<f32>,
    ) -> Option<()> {
        out.clear();
        let range = y * count..(y + 1) * count;
        macro_rules! extend {
            ($samples:expr) => {
                out.extend($samples.get(range)?.iter().map(|&sample| sample as f32))
            };
        }
        match chunk {
            DecodingResult::U8(bytes) if self.bits < 8 => {
                let bits = usize::from(self.bits);
                let stride = (count * bits).div_ceil(8);
                let row = bytes.get(y * stride..(y + 1) * stride)?;
                let sample = |x: usize| row[x * bits / 8] << (x * bits % 8) >> (8 - bits);
                out.extend((0..count).map(|x| f32::from(sample(x))));
            }
            DecodingResult::U8(samples) => extend!(samples),
            DecodingResult::U16(samples) => extend!(samples),
            DecodingResult::U32(samples) => extend!(samples),
            DecodingResult::U64(samples) => extend!(samples),
            DecodingResult::I8(samples) => extend!(samples),
            DecodingResult::I16(samples) => extend!(samples),
            DecodingResult::I32(samples) => extend!(samples),
            DecodingResult::I64(samples) => extend!(samples),
            DecodingResult::F16(samples) => {
                out.extend(samples.get(range)?.iter().map(|s| s.to_f32()))
            }
            DecodingResult::F32(samples) => out.extend(samples.get(range)?),
            DecodingResult::F64(samples) => extend!(samples),
        }
        Some(())
    }
}

/// JPEG's conversion.
fn rgb_of_ycbcr(pixel: &mut [f32; 3]) {
    let (luma, blue, red) = (pixel[0], pixel[1] - 128.0, pixel[2] - 128.0);
    *pixel = [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue];
}

impl Decoder for Tiff {
    fn piece_px(&self) -> [i64; 2] {
        self.piece_px
    }

    fn decode(&self, piece: Rect, sink: &mut RowSink) -> Result<()> {
        let idle = self.idle_readers.lock().pop();
        let mut reader = idle.map_or_else(|| reader(&self.path), Ok)?;
        for chunk in self.whole.cells(self.chunk_px, &piece) {
            self.decode_chunk(&mut reader, chunk, sink)?;
        }
        if self.is_stored.len() > MANY_CHUNKS {
            self.idle_readers.lock().push(reader);
        }
        Ok(())
    }
}
