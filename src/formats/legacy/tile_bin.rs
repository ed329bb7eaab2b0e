//! `_tile.bin`, the table of a legacy planet's sparse levels 9 to 14.

use super::Cell;
use super::lmask::Cover;
use crate::error::{Error, Result};
use crate::formats::bytes::{Fields, section};

const RECORD_BYTES: usize = 32;
const ROOTS: usize = Cell::count_through(8) - Cell::count_through(7);
const NO_IMAGE: u32 = u32::MAX;
/// The older form counts images of this size, where the newer counts bytes.
const IMAGE_BYTES: u64 = 32_896;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    /// Where the image starts in `_tile.tex`.
    pub colour: Option<u64>,
    /// Where the image starts in `_tile_lmask.tex`.
    pub mask: Option<u64>,
    pub cover: Cover,
    /// 0 for none.
    children: [u32; 4],
}

impl Record {
    pub fn has_children(&self) -> bool {
        self.children != [0; 4]
    }
}

#[derive(Debug)]
pub(crate) struct Table {
    records: Vec<Record>,
    /// Links that led outside the table or to a record that has another parent, and were cut.
    pub bad_links: usize,
}

impl Table {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let (start, unit) = if file.starts_with(b"PLTS") { (8, 1) } else { (0, IMAGE_BYTES) };
        let count = Fields::<4>::header(section(file, start, 4)?, b"", "a table")?.u32(0) as usize;
        if count < ROOTS {
            return Err(Error::bad_data(format_args!(
                "it has {count} records, and level 8 alone needs {ROOTS}"
            )));
        }
        let bytes = section(file, start + 4, count.saturating_mul(RECORD_BYTES))?;
        let mut is_linked: Vec<bool> = (0..count).map(|index| index < ROOTS).collect();
        let mut bad_links = 0;
        let mut link = |child: u32| match is_linked.get_mut(child as usize) {
            Some(is_linked @ false) => {
                *is_linked = true;
                child
            }
            _ => {
                bad_links += usize::from(child != 0);
                0
            }
        };
        let records = bytes.as_chunks::<RECORD_BYTES>().0.iter().map(Fields).map(|fields| {
            let image =
                |at| Some(fields.u32(at)).filter(|&n| n != NO_IMAGE).map(|n| u64::from(n) * unit);
            Record {
                colour: image(0),
                mask: image(4),
                cover: Cover(fields.u32(12) as u8),
                children: [16, 20, 24, 28].map(|at| link(fields.u32(at))),
            }
        });
        Ok(Self { records: records.collect(), bad_links })
    }

    /// The record of a cell of level 8 or deeper. At level 8 only its children count.
    pub fn record(&self, cell: Cell) -> Option<&Record> {
        let (root, mut path) = cell.path();
        path.try_fold(&self.records[root], |record, child| {
            let index = record.children[child] as usize;
            (index != 0).then(|| &self.records[index])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LatLng;

    fn table(magic: &[u8], child_of_last: u32) -> Vec<u8> {
        let mut records = vec![[NO_IMAGE, NO_IMAGE, NO_IMAGE, 0, 0, 0, 0, 0]; 365];
        records[244][6] = 364;
        records[364] = [2, NO_IMAGE, 0, 1, child_of_last, 0, 0, 0];
        [magic, &365u32.to_le_bytes(), bytemuck::cast_slice(&records)].concat()
    }

    #[test]
    fn the_older_form_counts_images_and_the_newer_bytes() {
        let sydney = Cell::containing(9, LatLng::new(-33.9, 151.2).map_uv().into());
        for (magic, offset) in [(&b"PLTS0101"[..], 2), (b"", 2 * 32_896)] {
            let record = *Table::parse(&table(magic, 0)).unwrap().record(sydney).unwrap();
            assert_eq!((record.colour, record.mask), (Some(offset), None));
        }
    }

    #[test]
    fn loops_and_wild_links_are_cut() {
        for child in [364, 5, 9999] {
            assert_eq!(Table::parse(&table(b"PLTS0101", child)).unwrap().bad_links, 1);
        }
        let huge = [&b"PLTS0101"[..], &[0xff; 4]].concat();
        assert!(Table::parse(&huge).unwrap_err().to_string().contains("cut short"));
    }
}
