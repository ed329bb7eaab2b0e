//! Block compression: DXT1, DXT3 and DXT5, which GPUs call BC1, BC2 and BC3.

pub(crate) use texpresso::Format;

use super::bc_encode::{Block, alpha_block, colour_block};
use super::rgba::Rgba;

/// `blocks` must hold `format.compressed_size(width, height)` bytes.
pub(crate) fn decode(format: Format, blocks: &[u8], width: usize, height: usize) -> Rgba {
    let mut image = Rgba { width, height, pixels: vec![[0; 4]; width * height] };
    let blocks_across = width.div_ceil(4);
    for (index, block) in blocks.chunks_exact(format.block_size()).enumerate() {
        let (left, top) = (index % blocks_across * 4, index / blocks_across * 4);
        for (texel, colour) in format.decompress_block(block).into_iter().enumerate() {
            let (x, y) = (left + texel % 4, top + texel / 4);
            if x < width && y < height {
                image.pixels[y * width + x] = colour;
            }
        }
    }
    image
}

/// In DXT1, pixels whose alpha is under 128 become transparent black.
pub(crate) fn encode(format: Format, image: &Rgba) -> Vec<u8> {
    encode_with(format, image, false)
}

/// As [`encode`]. With `loose_alpha`, DXT5's alpha is rounded by a few per cent to deflate better.
pub(crate) fn encode_with(format: Format, image: &Rgba, loose_alpha: bool) -> Vec<u8> {
    let mut blocks = Vec::with_capacity(format.compressed_size(image.width, image.height));
    // Seas and skies are long runs of one colour.
    let mut previous = None;
    for top in (0..image.height).step_by(4) {
        for left in (0..image.width).step_by(4) {
            let mut block: Block = std::array::from_fn(|k| image.pixel(left + k % 4, top + k / 4));
            if format != Format::Bc1 {
                blocks.extend(match format {
                    Format::Bc2 => std::array::from_fn(|k| {
                        (block[2 * k][3] >> 4) | (block[2 * k + 1][3] & 0xf0)
                    }),
                    _ => alpha_block(&block, loose_alpha),
                });
                block.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
            }
            let same = previous.filter(|&(known, _)| known == block);
            let colours = same.map_or_else(|| colour_block(&block), |(_, colours)| colours);
            previous = Some((block, colours));
            blocks.extend(colours);
        }
    }
    blocks
}

/// The colours of DXT3 or DXT5 blocks as opaque DXT1, without loss.
pub(crate) fn drop_alpha(blocks: &[u8]) -> Vec<u8> {
    /// Exchanges the two endpoints, and the two blends, in all sixteen indices.
    const SWAP_INDICES: u32 = 0x5555_5555;
    let opaque = |&[.., a0, a1, b0, b1, i0, i1, i2, i3]: &[u8; 16]| {
        let indices = u32::from_le_bytes([i0, i1, i2, i3]);
        // DXT1 has four colours only while the first endpoint is the greater.
        let (endpoints, indices) = match [a1, a0].cmp(&[b1, b0]) {
            std::cmp::Ordering::Greater => ([a0, a1, b0, b1], indices),
            std::cmp::Ordering::Less => ([b0, b1, a0, a1], indices ^ SWAP_INDICES),
            std::cmp::Ordering::Equal => ([a0, a1, b0, b1], 0),
        };
        [endpoints, indices.to_le_bytes()]
    };
    blocks.as_chunks().0.iter().map(opaque).collect::<Vec<_>>().into_flattened().into_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn index_three_of_a_three_colour_block_is_transparent() {
        let block = [0x00, 0x00, 0xff, 0xff, 0b1101_0100, 0, 0, 0];
        let image = decode(Format::Bc1, &block, 4, 1);
        assert_eq!(image.pixels, [[0, 0, 0, 255], [255; 4], [255; 4], [0; 4]]);
    }

    #[test]
    fn dropping_alpha_keeps_the_colours_whichever_endpoint_is_greater() {
        for endpoints in
            [[0x1f, 0x00, 0x00, 0xf8], [0x00, 0xf8, 0x1f, 0x00], [0x34, 0x12, 0x34, 0x12]]
        {
            let block = [&[0xff; 8][..], &endpoints, &[0b1110_0100; 4]].concat();
            assert_eq!(
                decode(Format::Bc1, &drop_alpha(&block), 4, 4),
                decode(Format::Bc2, &block, 4, 4)
            );
        }
    }
}
