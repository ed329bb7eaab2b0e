//! Reading a config's keys so that a bad one costs only itself.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::error::{Result, Warnings};
use crate::formats::cfg::Config;

/// A config, its file's name, and where to report its faults. A faulty key reads as absent.
pub(super) struct Keys<'a> {
    pub config: &'a Config,
    pub file: &'a dyn Display,
    pub warnings: &'a Warnings,
}

impl Keys<'_> {
    fn or_warn<T>(&self, value: Result<Option<T>>) -> Option<T> {
        value.map_err(|fault| self.warnings.report(fault.about(self.file))).ok().flatten()
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.numbers(key).map(|[number]| number)
    }

    pub fn number_in(&self, key: &str, range: RangeInclusive<f64>) -> Option<f64> {
        let number = self.number(key)?;
        let fault =
            || self.config.fault(key, &format!("from {} to {}", range.start(), range.end()));
        self.or_warn(if range.contains(&number) { Ok(Some(number)) } else { Err(fault()) })
    }

    pub fn numbers<const N: usize>(&self, key: &str) -> Option<[f64; N]> {
        self.or_warn(self.config.numbers(key))
    }

    /// Stock colours go a little over 1.
    pub fn colour(&self, key: &str) -> Option<[f32; 3]> {
        self.numbers(key).map(|rgb| rgb.map(|channel| channel.clamp(0.0, 4.0) as f32))
    }

    pub fn boolean(&self, key: &str) -> Option<bool> {
        self.or_warn(self.config.boolean(key))
    }
}
