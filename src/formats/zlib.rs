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
