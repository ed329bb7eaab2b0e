//! Orbiter's `star.bin`: records of 14 bytes, with no header.

use crate::error::{Error, Result};

/// The stock file has 117,955 stars in 1.7 MB.
pub(crate) const MAX_FILE_BYTES: u64 = 64 << 20;
const RECORD_BYTES: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    /// Both in the ecliptic of J2000.
    pub longitude_rad: f32,
    pub latitude_rad: f32,
    pub magnitude: f32,
    /// Ten for each of the classes O, B, A, F, G, K and M.
    pub spectral_index: u16,
}

pub(crate) fn parse(file: &[u8]) -> Result<Vec<Record>> {
    let (records, rest) = file.as_chunks::<RECORD_BYTES>();
    if records.is_empty() || !rest.is_empty() {
        return Err(Error::bad_data(format_args!(
            "its {} bytes are not stars of {RECORD_BYTES} bytes each",
            file.len()
        )));
    }
    let record = |(index, &[ref floats @ .., low, high]): (usize, &[u8; RECORD_BYTES])| {
        let floats: [[u8; 4]; 3] = bytemuck::cast(*floats);
        let [longitude_rad, latitude_rad, magnitude] = floats.map(f32::from_le_bytes);
        if !(longitude_rad + latitude_rad + magnitude).is_finite() {
            return Err(Error::bad_data(format_args!("star {} is not finite", index + 1)));
        }
        let spectral_index = u16::from_le_bytes([low, high]);
        Ok(Record { longitude_rad, latitude_rad, magnitude, spectral_index })
    };
    records.iter().enumerate().map(record).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::shared;

    #[test]
    fn the_stock_catalogue_has_its_known_stars() {
        let Some(path) = shared("corpus/orbiter/Config/CSphere/Data/star.bin") else { return };
        let stars = parse(&std::fs::read(path).unwrap()).unwrap();
        let brighter_than = |limit| stars.iter().filter(|star| star.magnitude < limit).count();
        assert_eq!([stars.len(), brighter_than(6.0), brighter_than(8.0)], [117_955, 4992, 41_057]);
        let sirius = stars[0];
        assert!((sirius.longitude_rad.to_degrees() - 104.0817).abs() < 1e-4);
        assert!((sirius.latitude_rad.to_degrees() + 39.6052).abs() < 1e-4);
        assert_eq!((sirius.magnitude, sirius.spectral_index), (-1.44, 20));
    }

    #[test]
    fn a_damaged_catalogue_is_refused() {
        assert!(parse(&[0; 15]).unwrap_err().to_string().contains("15 bytes"));
        assert_eq!(parse(&[0xff; 14]).unwrap_err().to_string(), "star 1 is not finite");
    }
}
