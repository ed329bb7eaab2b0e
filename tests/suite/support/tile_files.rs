//! Loose tiles written byte by byte from the format's description, apart from the product's writers.

use std::path::{Path, PathBuf};

/// A square DDS file of one colour. `four_cc` is `DXT1`, `DXT3`, `DXT5`, or empty for 32-bit pixels.
pub fn solid_dds(
    four_cc: &str,
    side: u32,
    with_mips: bool,
    [red, green, blue]: [u8; 3],
) -> Vec<u8> {
    let mut header = [0; 32];
    header[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x8_1007, side, side]);
    let levels = if with_mips { side.ilog2() + 1 } else { 1 };
    (header[7], header[19], header[27]) = (levels, 32, 0x1000);
    let packed = (u16::from(red >> 3) << 11 | u16::from(green >> 2) << 5 | u16::from(blue >> 3))
        .to_le_bytes();
    // The colour is the second endpoint, and every index picks it.
    let colour_block = [0, 0, packed[0], packed[1], 0x55, 0x55, 0x55, 0x55];
    let (unit, unit_side) = match four_cc {
        "" => (vec![blue, green, red, 0], 1),
        "DXT1" => (colour_block.to_vec(), 4),
        _ => ([[0; 8], colour_block].concat(), 4),
    };
    match four_cc.as_bytes().try_into() {
        Ok(name) => header[20..22].copy_from_slice(&[4, u32::from_le_bytes(name)]),
        Err(_) => {
            header[20..27].copy_from_slice(&[0x41, 0, 32, 0xff_0000, 0xff00, 0xff, 0xff00_0000])
        }
    }
    let units = (0..levels).map(|level| (side >> level).div_ceil(unit_side).pow(2) as usize).sum();
    [header.map(u32::to_le_bytes).concat(), unit.repeat(units)].concat()
}

/// An `.elv` file of 8-bit nodes. `raw` takes the column and the row from the south.
pub fn elv_u8(scale_m: f64, offset_m: f64, raw: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let mut file = b"ELE\x01".to_vec();
    file.extend([100, 8, 259, 259, 1, 1].map(i32::to_le_bytes).concat());
    file.extend([scale_m, offset_m].map(f64::to_le_bytes).concat());
    file.resize(100, 0);
    file.extend((0..259 * 259).map(|node| raw(node % 259, node / 259)));
    file
}

/// Writes a file under a folder, making the folders on the way.
pub fn put(folder: &Path, relative: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(relative);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    path
}
