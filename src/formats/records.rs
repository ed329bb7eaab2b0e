//! Text whose lines are words and numbers, with `;` before a comment: meshes, bases and flattening.

use std::fmt::Display;

use super::text::leading_number;
use crate::error::Error;

/// No number in these formats has a use beyond this, and products of a few still fit an `f32`.
pub(crate) const MAX_MAGNITUDE: f64 = 1e9;

/// A line or the rest of one, trimmed and without its comment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    pub text: &'a str,
    /// From 1.
    pub line: usize,
}

/// The lines that are not blank.
pub(crate) fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    let lines = text.lines().zip(1..).map(|(text, line)| Record::new(text, line));
    lines.filter(|record| !record.text.is_empty())
}

impl<'a> Record<'a> {
    pub fn new(text: &'a str, line: usize) -> Self {
        Self { text: text.split(';').next().unwrap_or_default().trim(), line }
    }

    pub fn word(self) -> &'a str {
        self.text.split_whitespace().next().unwrap_or_default()
    }

    /// What follows the first word.
    pub fn rest(self) -> Self {
        Self { text: self.text[self.word().len()..].trim_start(), ..self }
    }

    /// What follows a prefix, which matches in any case.
    pub fn after(self, prefix: &str) -> Option<Self> {
        let (start, rest) = self.text.split_at_checked(prefix.len())?;
        start.eq_ignore_ascii_case(prefix).then(|| Self { text: rest.trim_start(), ..self })
    }

    /// The numbers that it starts with, then zeros, and how many of them were written.
    pub fn padded<const N: usize>(self) -> ([f64; N], usize) {
        let written = self.text.split_whitespace().map_while(|field| {
            leading_number(field).map(|(number, _)| number).filter(|n| n.abs() <= MAX_MAGNITUDE)
        });
        let mut numbers = [0.0; N];
        let count = numbers.iter_mut().zip(written).map(|(slot, number)| *slot = number).count();
        (numbers, count)
    }

    pub fn numbers<const N: usize>(self) -> Option<[f64; N]> {
        let (numbers, count) = self.padded();
        (count == N).then_some(numbers)
    }

    /// Numbers that are not negative, without their fractions.
    pub fn counts<const N: usize>(self) -> Option<[usize; N]> {
        let numbers = self.numbers().filter(|numbers| numbers.iter().all(|&n| n >= 0.0))?;
        Some(numbers.map(|number| number as usize))
    }

    pub fn fault(self, cause: impl Display) -> Error {
        Error::bad_data(format_args!("line {}: {cause}", self.line))
    }
}
