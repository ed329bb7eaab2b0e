//! A file of DDS images laid end to end.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::dds::{self, Dds, Shape};
use crate::formats::rgba::Rgba;
use crate::store::archive::ReadAt;

/// Real ones have 256. A tile is made from a dozen or so, all decoded at once.
const MAX_SIDE_PX: usize = 2048;

pub(super) struct TexFile {
    pub path: PathBuf,
    file: File,
    bytes: u64,
}

impl TexFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        let bytes = file.metadata().map_err(|cause| Error::io(path, cause))?.len();
        Ok(Self { path: path.to_owned(), file, bytes })
    }

    fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.bytes.saturating_sub(offset).min(length as u64) as usize];
        self.file.read_exact_at(&mut bytes, offset)?;
        Ok(bytes)
    }

    fn shape(&self, offset: u64) -> Result<Shape> {
        let cut_short = || Error::bad_data("the file is cut short");
        if offset >= self.bytes && offset > 0 {
            return Err(cut_short());
        }
        let shape = Shape::parse(&self.read(offset, dds::HEADER_BYTES)?)?;
        if shape.width.max(shape.height) > MAX_SIDE_PX {
            return Err(Error::bad_data(format_args!(
                "it is {}x{}, and the limit is {MAX_SIDE_PX} pixels a side",
                shape.width, shape.height
            )));
        }
        (offset + shape.file_bytes(1) as u64 <= self.bytes).then_some(shape).ok_or_else(cut_short)
    }

    /// Where each of the first `limit` images starts, and the fault that hid the rest, if any.
    pub fn offsets(&self, limit: usize) -> (Vec<u64>, Option<Error>) {
        let (mut offsets, mut offset) = (Vec::new(), 0);
        while offsets.len() < limit && (offset < self.bytes || offset == 0) {
            let shape = match self.shape(offset) {
                Ok(shape) => shape,
                Err(cause) => {
                    let fault = cause.about(format_args!("image {}", offsets.len()));
                    return (offsets, Some(fault.in_file(&self.path)));
                }
            };
            offsets.push(offset);
            // Orbiter ignores the count of mip levels, so a file may claim some that it lacks.
            let [bare, whole] = [1, shape.levels].map(|n| offset + shape.file_bytes(n) as u64);
            offset = if bare == whole || self.shape(bare).is_ok() { bare } else { whole };
        }
        (offsets, None)
    }

    pub fn image(&self, offset: u64) -> Result<Rgba> {
        let read =
            || Ok(Dds::parse(&self.read(offset, self.shape(offset)?.file_bytes(1))?)?.to_rgba());
        read().map_err(|cause: Error| cause.about(format_args!("the image at byte {offset}")))
    }
}
