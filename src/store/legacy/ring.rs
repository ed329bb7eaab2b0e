//! Finding the best of a body's ring textures.

use super::Find;
use super::tex::TexFile;
use crate::error::{Error, Warnings};
use crate::formats::dds::Dds;
use crate::formats::legacy::ring::{self, SECTORS};
use crate::store::paths::read_bytes;
use crate::store::source::MAX_TILE_BYTES;

const STRIP_WIDTHS_PX: [u32; 3] = [8192, 4096, 2048];

/// sRGB and opacity in even steps from a ring's inner edge to its outer, whose `radii` are in any
/// one unit. A file that cannot be read is a warning, and the next best stands in.
pub(crate) fn ring_profile(
    body: &str,
    radii: [f64; 2],
    find: Find,
    warnings: &Warnings,
) -> Option<Vec<[u8; 4]>> {
    let strip = |width| {
        let path = find(&format!("{body}_ring_{width}.dds"))?;
        warnings.unless_faulty(read_bytes(&path, MAX_TILE_BYTES).and_then(|file| {
            let strip = Dds::parse(&file).map_err(|cause| cause.in_file(&path))?;
            Ok(ring::from_strip(&strip.to_rgba()))
        }))
    };
    STRIP_WIDTHS_PX.into_iter().find_map(strip).or_else(|| {
        let path = find(&format!("{body}_ring.tex"))?;
        warnings.unless_faulty(TexFile::open(&path).and_then(|file| {
            let (offsets, fault) = file.offsets(SECTORS.len());
            let Some((&offset, sectors)) = offsets.iter().zip(SECTORS).next_back() else {
                return Err(fault.unwrap_or_else(|| Error::bad_data("it is empty").in_file(&path)));
            };
            let sector = file.image(offset).map_err(|cause| cause.in_file(&path))?;
            Ok(ring::from_sector(&sector, sectors, radii))
        }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_data::shared;

    #[test]
    fn saturns_strip_and_its_sectors_both_have_the_cassini_division() {
        let Some(textures) = shared("corpus/orbiter/Textures") else { return };
        let radii_km = [1.278, 2.407].map(|radii| radii * 58_232.0);
        let warnings = Warnings::new(|warning| panic!("{warning}"));
        for (ending, steps) in [("", 8192), (".tex", 256)] {
            let find = |name: &str| name.ends_with(ending).then(|| textures.join(name));
            let profile = ring_profile("Saturn", radii_km, &find, &warnings).unwrap();
            assert_eq!(profile.len(), steps);
            let opacity = |km: f64| {
                let part = (km - radii_km[0]) / (radii_km[1] - radii_km[0]);
                profile[(part * steps as f64) as usize][3]
            };
            // The division runs from 117,600 to 122,200 km, between the B and A rings.
            let [b, division, a] = [112e3, 119e3, 126e3].map(opacity);
            assert!(division < b / 3 * 2 && division < a / 3 * 2, "{ending}: {b} {division} {a}");
        }
    }
}
