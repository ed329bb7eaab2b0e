//! One `KEY values` line.

use glam::DVec3;

use crate::error::{Error, Result};
use crate::formats::records::Record;
use crate::formats::text::leading_number;
use crate::geo::LatLng;

/// Far beyond any distance or angle in a planetary system, and safe to cube.
const MAX_NUMBER: f64 = 1e15;

/// The right-handed form of one of Orbiter's left-handed vectors.
pub(crate) fn unswapped([x, y, z]: [f64; 3]) -> DVec3 {
    DVec3::new(x, z, y)
}

#[derive(Clone)]
pub(super) struct Line<'a> {
    /// In upper case.
    pub key: String,
    pub values: &'a str,
    pub whole: &'a str,
    pub number: usize,
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

impl<'a> Line<'a> {
    pub fn new(record: Record<'a>) -> Self {
        let (key, values) = (record.word().to_uppercase(), record.rest().text);
        Self { key, values, whole: record.text, number: record.line }
    }

    /// The first value in upper case, and the line without it.
    pub fn shifted(&self) -> (String, Self) {
        let (word, values) = first_word(self.values);
        (word.to_uppercase(), Self { values, ..self.clone() })
    }

    pub fn name(&self) -> Option<String> {
        (!self.values.is_empty()).then(|| self.values.to_owned())
    }

    pub fn fault(&self, expected: &str) -> Error {
        let (Self { number, key, .. }, (_, values)) = (self, first_word(self.whole));
        Error::bad_data(format_args!("line {number}: {key} should be {expected}, not `{values}`"))
    }

    pub fn numbers<const N: usize>(&self) -> Result<[f64; N]> {
        let mut fields = self.values.split_whitespace();
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = match fields.next().and_then(leading_number) {
                Some((value, _)) if value.abs() < MAX_NUMBER => value,
                _ if N == 1 => return Err(self.fault("a number")),
                _ => return Err(self.fault(&format!("{N} numbers"))),
            };
        }
        Ok(numbers)
    }

    /// From the first two values, which give the longitude first.
    pub fn place(&self) -> Result<LatLng> {
        let [lng, lat] = self.numbers()?;
        LatLng::new(lat, lng).checked().map_err(|_| self.fault("a longitude and a latitude"))
    }
}
