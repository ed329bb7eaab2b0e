//! Reading a config's keys so that a bad one costs only itself.

use std::ops::RangeInclusive;
use std::path::Path;

use super::time::{J2000_MJD, Time};
use crate::error::{Result, Warnings};
use crate::formats::cfg::Config;
use crate::formats::text;
use crate::store::paths::read_bytes;

/// Its keys take many times their own length in memory. Real files have a few hundred kilobytes.
const MAX_FILE_BYTES: u64 = 16 << 20;

/// A `key = value` file.
#[derive(Clone, Debug)]
pub(crate) struct ConfigFile {
    /// For messages: its path, if it has one.
    pub name: String,
    /// For its blocks.
    pub text: String,
    pub config: Config,
}

impl ConfigFile {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::of_text(&path.display().to_string(), &Self::read_text(path)?))
    }

    /// For the other files whose lines may be keys: bases and scenarios.
    pub fn read_text(path: &Path) -> Result<String> {
        Ok(text::decode(&read_bytes(path, MAX_FILE_BYTES)?))
    }

    pub fn of_text(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), config: Config::parse(text) }
    }

    pub fn keys<'a>(&'a self, warnings: &'a Warnings) -> Keys<'a> {
        Keys { config: &self.config, file: &self.name, warnings }
    }
}

/// A config, its file's name, and where to report its faults. A faulty key reads as absent.
pub(crate) struct Keys<'a> {
    pub config: &'a Config,
    pub file: &'a str,
    pub warnings: &'a Warnings,
}

impl Keys<'_> {
    fn or_warn<T>(&self, value: Result<Option<T>>) -> Option<T> {
        value.map_err(|fault| self.warnings.report(fault.about(self.file))).ok().flatten()
    }

    /// Reports that a key's value is not what it should be.
    pub fn warn(&self, key: &str, expected: &str) {
        self.warnings.report(self.config.fault(key, expected).about(self.file));
    }

    /// The `Name`, with a warning if it seems to be in another code page.
    pub fn name(&self) -> Option<&str> {
        self.warnings.report_all(Vec::from_iter(self.config.encoding_fault("Name")), &self.file);
        self.config.text("Name")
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

    /// 0 if it is not given.
    pub fn mass_kg(&self) -> f64 {
        self.number_in("Mass", 0.0..=1e40).unwrap_or(0.0)
    }

    /// The moment to which a body's elements and its spin refer.
    pub fn epoch(&self) -> Time {
        const DAYS_PER_JULIAN_YEAR: f64 = 365.25;
        let has_elements = self.boolean("HasElements") == Some(true);
        let year = has_elements.then(|| self.number_in("Epoch", -1e5..=1e5)).flatten();
        Time::from_mjd(J2000_MJD + year.map_or(0.0, |year| DAYS_PER_JULIAN_YEAR * (year - 2000.0)))
    }
}
