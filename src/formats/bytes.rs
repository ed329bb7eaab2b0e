//! Little-endian fields of a header whose length has been checked.

use crate::error::{Error, Result};

/// The first `N` bytes of a file.
pub(super) struct Fields<'a, const N: usize>(pub &'a [u8; N]);

impl<'a, const N: usize> Fields<'a, N> {
    /// Checks that `file` starts with `magic` and is long enough to be `what`.
    pub fn header(file: &'a [u8], magic: &[u8], what: &str) -> Result<Self> {
        match file.first_chunk() {
            _ if file.is_empty() => Err(Error::bad_data("the file is empty")),
            _ if !file.starts_with(magic) => Err(Error::bad_data(format_args!("it is not {what}"))),
            Some(header) => Ok(Self(header)),
            None => Err(cut_short(file.len(), N)),
        }
    }

    pub fn bytes<const LEN: usize>(&self, offset: usize) -> [u8; LEN] {
        std::array::from_fn(|index| self.0[offset + index])
    }

    pub fn u32(&self, offset: usize) -> u32 {
        u32::from_le_bytes(self.bytes(offset))
    }

    pub fn i32(&self, offset: usize) -> i32 {
        i32::from_le_bytes(self.bytes(offset))
    }

    pub fn u64(&self, offset: usize) -> u64 {
        u64::from_le_bytes(self.bytes(offset))
    }

    pub fn f64(&self, offset: usize) -> f64 {
        f64::from_le_bytes(self.bytes(offset))
    }
}

/// The `len` bytes at `start`, or an error that says how much is missing.
pub(super) fn section(file: &[u8], start: usize, len: usize) -> Result<&[u8]> {
    let end = start.saturating_add(len);
    file.get(start..end).ok_or_else(|| cut_short(file.len(), end))
}

fn cut_short(has: usize, needs: usize) -> Error {
    Error::bad_data(format_args!("the file is cut short: it has {has} bytes of {needs}"))
}

#[cfg(test)]
pub(super) fn from_hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> =
        text.chars().filter_map(|c| c.to_digit(16)).map(|digit| digit as u8).collect();
    digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect()
}
