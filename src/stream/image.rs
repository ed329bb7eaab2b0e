//! Bringing an image tile of any size or encoding into the one form that its layer has on the GPU.

use std::ops::Range;

use super::buffers::Buffer;
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::formats::bc::{self, Format};
use crate::formats::dds::{self, Dds, Encoding};
use crate::formats::rgba::Rgba;

/// The form in which the device takes image tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageForm {
    /// The top level as DXT1, or DXT5 for clouds. The GPU makes the mip levels.
    Blocks,
    /// Every mip level as RGBA, for devices without block compression.
    Pixels,
}

impl ImageForm {
    /// The bytes that one tile takes on the GPU, with its mip levels.
    pub fn resident_bytes(self, layer: Layer) -> usize {
        let sides = (0..TileImage::MIP_LEVELS).map(|mip| TileImage::SIDE_PX >> mip);
        match self {
            Self::Blocks => {
                sides.map(|side| TileImage::block_format(layer).compressed_size(side, side)).sum()
            }
            Self::Pixels => sides.map(|side| 4 * side * side).sum(),
        }
    }
}

/// A Surf, Mask or Cloud tile that is ready to upload.
pub(crate) struct TileImage {
    buffer: Buffer,
    range: Range<usize>,
}

impl TileImage {
    pub const SIDE_PX: usize = 512;
    /// Down to one block of 4×4.
    pub const MIP_LEVELS: usize = 8;

    pub fn block_format(layer: Layer) -> Format {
        if layer == Layer::Cloud { Format::Bc3 } else { Format::Bc1 }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }

    pub(super) fn from_file(file: Buffer, layer: Layer, form: ImageForm) -> Result<Self> {
        const MAX_SIDE_PX: usize = 4096;
        let dds = Dds::parse(&file)?;
        let (width, height) = (dds.width, dds.height);
        if width.max(height) > MAX_SIDE_PX {
            return Err(Error::bad_data(format_args!(
                "it is {width}x{height}, and the limit for a tile is {MAX_SIDE_PX} pixels a side"
            )));
        }
        let fits = form == ImageForm::Blocks && [width, height] == [Self::SIDE_PX; 2];
        Ok(match dds.encoding {
            Encoding::Blocks(format) if fits && format == Self::block_format(layer) => {
                let range = dds::HEADER_BYTES..dds::HEADER_BYTES + dds.data.len();
                Self { buffer: file, range }
            }
            Encoding::Blocks(_) if fits && layer == Layer::Surf => {
                Self::from_bytes(bc::drop_alpha(dds.data))
            }
            _ => Self::from_pixels(dds.to_rgba(), layer, form),
        })
    }

    pub(super) fn from_pixels(image: Rgba, layer: Layer, form: ImageForm) -> Self {
        let mut image = image.resized(Self::SIDE_PX);
        if layer == Layer::Surf {
            image.pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        Self::from_bytes(match form {
            ImageForm::Blocks => bc::encode(Self::block_format(layer), &image),
            ImageForm::Pixels => {
                let mut bytes = Vec::with_capacity(form.resident_bytes(layer));
                for _ in 0..Self::MIP_LEVELS {
                    bytes.extend(image.bytes());
                    image = image.halved();
                }
                bytes
            }
        })
    }

    fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { range: 0..bytes.len(), buffer: bytes.into() }
    }
}
