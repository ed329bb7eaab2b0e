//! DirectDraw Surface files, which hold Surf, Mask and Cloud tiles.

use super::bc::{self, Format};
use super::bytes::{Fields, section};
use super::rgba::Rgba;
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"DDS ";
pub(crate) const HEADER_BYTES: usize = 128;
const MAX_SIDE_PX: u32 = 16_384;
const FOUR_CCS: [(&[u8; 4], Format); 3] =
    [(b"DXT1", Format::Bc1), (b"DXT3", Format::Bc2), (b"DXT5", Format::Bc3)];

mod offset {
    pub const HEADER_SIZE: usize = 4;
    pub const FLAGS: usize = 8;
    pub const HEIGHT: usize = 12;
    pub const WIDTH: usize = 16;
    pub const LINEAR_SIZE: usize = 20;
    pub const MIP_COUNT: usize = 28;
    pub const FORMAT_SIZE: usize = 76;
    pub const FORMAT_FLAGS: usize = 80;
    pub const FOUR_CC: usize = 84;
    pub const BIT_COUNT: usize = 88;
    pub const MASKS: usize = 92;
    pub const CAPS: usize = 108;
}

const HAS_ALPHA: u32 = 0x1;
const HAS_FOUR_CC: u32 = 0x4;
const HAS_RGB: u32 = 0x40;

/// How the pixels are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Blocks(Format),
    /// Uncompressed, with the bits of red, green, blue and alpha picked out by masks.
    Packed {
        bytes_per_pixel: usize,
        masks: [u32; 4],
    },
}

/// The top image of a DDS file. Stored mip levels are passed over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dds<'a> {
    pub width: usize,
    pub height: usize,
    pub encoding: Encoding,
    pub data: &'a [u8],
}

/// What a header says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub width: usize,
    pub height: usize,
    pub encoding: Encoding,
    /// The images that the file claims, the top one included.
    pub levels: u32,
}

impl Shape {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let header = Fields::<HEADER_BYTES>::header(file, MAGIC, "a DDS file")?;
        let (width, height) = (header.u32(offset::WIDTH), header.u32(offset::HEIGHT));
        if ![width, height].iter().all(|side| (1..=MAX_SIDE_PX).contains(side)) {
            return Err(Error::bad_data(format_args!(
                "its size, {width}x{height}, is not from 1 to {MAX_SIDE_PX} pixels a side"
            )));
        }
        let levels = header.u32(offset::MIP_COUNT).clamp(1, width.max(height).ilog2() + 1);
        let encoding = encoding(&header)?;
        Ok(Self { width: width as usize, height: height as usize, encoding, levels })
    }

    /// The bytes of the header and so many images.
    pub fn file_bytes(&self, levels: u32) -> usize {
        let image_bytes = |level| {
            let [width, height] =
                [self.width, self.height].map(|side| usize::max(side >> level, 1));
            match self.encoding {
                Encoding::Blocks(format) => format.compressed_size(width, height),
                Encoding::Packed { bytes_per_pixel, .. } => width * height * bytes_per_pixel,
            }
        };
        HEADER_BYTES + (0..levels).map(image_bytes).sum::<usize>()
    }
}

impl<'a> Dds<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let shape @ Shape { width, height, encoding, .. } = Shape::parse(file)?;
        let data = section(file, HEADER_BYTES, shape.file_bytes(1) - HEADER_BYTES)?;
        Ok(Self { width, height, encoding, data })
    }

    pub fn to_rgba(self) -> Rgba {
        match self.encoding {
            Encoding::Blocks(format) => bc::decode(format, self.data, self.width, self.height),
            Encoding::Packed { bytes_per_pixel, masks } => {
                let unpack = |bytes: &[u8]| {
                    let bits =
                        bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
                    masks.map(|mask| {
                        (u64::from(bits & mask) * 255).checked_div(mask.into()).unwrap_or(255) as u8
                    })
                };
                let pixels = self.data.chunks_exact(bytes_per_pixel).map(unpack).collect();
                Rgba { width: self.width, height: self.height, pixels }
            }
        }
    }
}

fn encoding(header: &Fields<HEADER_BYTES>) -> Result<Encoding> {
    // The FourCC decides: some real DXT1 files also carry a bit count and masks.
    let four_cc = header.bytes(offset::FOUR_CC);
    if let Some((_, format)) = FOUR_CCS.into_iter().find(|(name, _)| **name == four_cc) {
        return Ok(Encoding::Blocks(format));
    }
    let flags = header.u32(offset::FORMAT_FLAGS);
    let bit_count = header.u32(offset::BIT_COUNT);
    if flags & (HAS_RGB | HAS_FOUR_CC) == HAS_RGB && matches!(bit_count, 16 | 24 | 32) {
        let mut masks = [0, 1, 2, 3].map(|channel| header.u32(offset::MASKS + 4 * channel));
        if flags & HAS_ALPHA == 0 {
            masks[3] = 0;
        }
        return Ok(Encoding::Packed { bytes_per_pixel: bit_count as usize / 8, masks });
    }
    let found = match flags & HAS_FOUR_CC {
        0 => format!("{bit_count} bits a pixel"),
        _ => four_cc.escape_ascii().to_string(),
    };
    Err(Error::bad_data(format_args!(
        "its encoding ({found}) is not DXT1, DXT3, DXT5 or plain RGB"
    )))
}

/// A file of one block-compressed image, with the header that Orbiter's tools write.
pub(crate) fn write(format: Format, width: usize, height: usize, blocks: &[u8]) -> Vec<u8> {
    const SINGLE_COMPRESSED_IMAGE: u32 = 0x0008_1007;
    const IS_TEXTURE: u32 = 0x1000;
    let four_cc =
        FOUR_CCS.into_iter().find(|(_, known)| *known == format).map_or([0; 4], |(name, _)| *name);
    let mut file = Vec::with_capacity(HEADER_BYTES + blocks.len());
    file.extend(MAGIC);
    file.resize(HEADER_BYTES, 0);
    for (offset, value) in [
        (offset::HEADER_SIZE, 124),
        (offset::FLAGS, SINGLE_COMPRESSED_IMAGE),
        (offset::HEIGHT, height as u32),
        (offset::WIDTH, width as u32),
        (offset::LINEAR_SIZE, blocks.len() as u32),
        (offset::FORMAT_SIZE, 32),
        (offset::FORMAT_FLAGS, HAS_FOUR_CC),
        (offset::FOUR_CC, u32::from_le_bytes(four_cc)),
        (offset::CAPS, IS_TEXTURE),
    ] {
        file[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
    }
    file.extend(blocks);
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patched(mut file: Vec<u8>, fields: &[(usize, u32)]) -> Vec<u8> {
        for &(offset, value) in fields {
            file[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
        }
        file
    }

    #[test]
    fn a_four_cc_wins_over_stray_masks() {
        let red = [0x00, 0xf8, 0, 0, 0, 0, 0, 0];
        let file = patched(
            write(Format::Bc1, 4, 4, &red),
            &[(88, 24), (92, 0xff_0000), (96, 0xff00), (100, 0xff)],
        );
        assert_eq!(Dds::parse(&file).unwrap().to_rgba().pixels, [[255, 0, 0, 255]; 16]);
    }

    #[test]
    fn uncompressed_pixels_follow_their_masks() {
        let bgra = [
            (80, 0x41),
            (84, 0),
            (88, 32),
            (92, 0xff_0000),
            (96, 0xff00),
            (100, 0xff),
            (104, 0xff00_0000),
        ];
        let file = patched(write(Format::Bc1, 1, 1, &[1, 2, 3, 4]), &bgra);
        assert_eq!(Dds::parse(&file).unwrap().to_rgba().pixels, [[3, 2, 1, 4]]);
        let without_alpha = patched(file, &[(80, 0x40)]);
        assert_eq!(Dds::parse(&without_alpha).unwrap().to_rgba().pixels, [[3, 2, 1, 255]]);
    }

    #[test]
    fn damage_is_named() {
        let file = write(Format::Bc3, 8, 8, &[0; 64]);
        let cause = |file: &[u8]| Dds::parse(file).unwrap_err().to_string();
        assert_eq!(cause(&[]), "the file is empty");
        assert_eq!(cause(b"GIF89a"), "it is not a DDS file");
        assert_eq!(cause(&file[..150]), "the file is cut short: it has 150 bytes of 192");
        assert!(cause(&patched(file.clone(), &[(16, u32::MAX)])).contains("4294967295x8"));
        assert!(cause(&patched(file, &[(84, u32::from_le_bytes(*b"DX10"))])).contains("DX10"));
    }
}
