//! The zlib streams inside archives.

use libdeflater::{DecompressionError, Decompressor};

use crate::error::{Error, Result};

/// A reusable decompressor. It always verifies the stream's checksum.
#[derive(Default)]
pub(crate) struct Inflater(Decompressor);

impl Inflater {
    /// Fills `out`, which must be exactly as long as the inflated data.
    pub fn inflate(&mut self, stream: &[u8], out: &mut [u8]) -> Result<()> {
        let stated = out.len();
        match self.0.zlib_decompress(stream, out) {
            Ok(length) if length == stated => Ok(()),
            Ok(length) => Err(Error::bad_data(format_args!(
                "it inflates to {length} bytes, not the stated {stated}"
            ))),
            Err(DecompressionError::InsufficientSpace) => Err(Error::bad_data(format_args!(
                "it inflates to more than the stated {stated} bytes"
            ))),
            Err(DecompressionError::BadData) => {
                Err(Error::bad_data("its compressed data is damaged"))
            }
        }
    }
}

/// How long to search for a shorter stream.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, Debug)]
pub(crate) enum Effort {
    /// A little smaller than zlib's default, and much faster.
    Usual,
    Greatest,
}

#[cfg(feature = "cli")]
pub(crate) fn deflate(bytes: &[u8], effort: Effort) -> Result<Vec<u8>> {
    use libdeflater::{CompressionLvl, Compressor};
    let mut compressor = Compressor::new(match effort {
        Effort::Usual => CompressionLvl::default(),
        Effort::Greatest => CompressionLvl::best(),
    });
    let mut stream = vec![0; compressor.zlib_compress_bound(bytes.len())];
    let length = compressor.zlib_compress(bytes, &mut stream).map_err(Error::invalid)?;
    stream.truncate(length);
    Ok(stream)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bytes::from_hex;

    #[test]
    fn wrong_lengths_and_checksums_are_errors() {
        let mut stream = from_hex("789C73563000C3082E0009C201B6");
        let mut inflater = Inflater::default();
        assert!(inflater.inflate(&stream, &mut [0; 10]).is_ok());
        assert!(inflater.inflate(&stream, &mut [0; 9]).is_err());
        assert!(inflater.inflate(&stream, &mut [0; 11]).is_err());
        stream[13] ^= 1;
        assert!(inflater.inflate(&stream, &mut [0; 10]).is_err());
    }
}
