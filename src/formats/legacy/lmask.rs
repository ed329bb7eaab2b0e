//! `_lmask.bin`, which says where a legacy planet has water and lights.

use super::Cell;
use crate::error::{Error, Result};
use crate::formats::bytes::{Fields, section};

const MAGIC: &[u8] = b"PLTA0100";
const HEADER_BYTES: usize = 22;

/// What one patch holds. The default is unlit land.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cover(pub u8);

impl Cover {
    const LAND: u8 = 1;
    const WATER: u8 = 2;
    const LIGHTS: u8 = 4;

    fn has(self, bits: u8) -> bool {
        self.0 & bits == bits
    }

    pub fn is_unlit_land(self) -> bool {
        !self.has(Self::WATER) && !self.has(Self::LIGHTS)
    }

    pub fn has_image(self) -> bool {
        self.has(Self::LAND | Self::WATER) || self.has(Self::LIGHTS)
    }

    /// A Mask texel from the stored one, of which the flags say how much counts.
    pub fn texel(self, [red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
        /// A Mask cannot hold a light on water, so one this bright stands on a speck of land.
        const DIMMEST_LIGHT: u8 = 32;
        let [red, green, blue] = if self.has(Self::LIGHTS) { [red, green, blue] } else { [0; 3] };
        let alpha = match (self.has(Self::WATER), self.has(Self::LAND)) {
            (true, true) => alpha,
            (true, false) if red.max(green).max(blue) < DIMMEST_LIGHT => 0,
            _ => u8::MAX,
        };
        [red, green, blue, alpha]
    }
}

/// The cover of each patch of levels 1 to 8, in the order of a `.tex` file.
pub(crate) fn parse(file: &[u8]) -> Result<Vec<Cover>> {
    let (levels, start, entry_bytes) = if file.starts_with(&MAGIC[..4]) {
        let header = Fields::<HEADER_BYTES>::header(file, MAGIC, "a list of mask flags")?;
        (header.bytes(20), HEADER_BYTES, 2)
    } else {
        (Fields::<2>::header(file, b"", "a list of mask flags")?.bytes(0), 2, 1)
    };
    let [first, last] = levels;
    if !(1..=last).contains(&first) || last > Cell::ROOT_LEVEL {
        return Err(Error::bad_data(format_args!(
            "its levels, {first} to {last}, are not within 1 to {}",
            Cell::ROOT_LEVEL
        )));
    }
    let covered = Cell::count_through(first - 1)..Cell::count_through(last);
    let entries = section(file, start, covered.len() * entry_bytes)?;
    let mut covers = vec![Cover::default(); covered.start];
    covers.extend(entries.iter().step_by(entry_bytes).map(|&flags| Cover(flags)));
    Ok(covers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bytes::from_hex;

    #[test]
    fn the_flags_of_a_real_earth_call_for_318_images() {
        let mut file = from_hex("504C5441 30313030 16000000 07000000 F5010000 01 08");
        for (flags, count) in [(1, 26), (2, 157), (3, 92), (5, 4), (6, 3), (7, 219)] {
            file.extend([flags, 0].repeat(count));
        }
        assert_eq!(file.len(), 1024);
        let covers = parse(&file).unwrap();
        assert_eq!((covers.len(), covers.iter().filter(|c| c.has_image()).count()), (501, 318));
        assert!(parse(&file[..1000]).unwrap_err().to_string().contains("cut short"));
    }

    #[test]
    fn the_older_form_has_a_byte_a_patch_from_its_first_level() {
        assert_eq!(parse(&[3, 4, 7, 2, 1]).unwrap(), [0, 0, 7, 2, 1].map(Cover));
        assert!(parse(&[0, 200]).unwrap_err().to_string().contains("0 to 200"));
    }
}
