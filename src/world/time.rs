//! Moments in time.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::error::{Error, Result};

pub(crate) const SECONDS_PER_DAY: f64 = 86_400.0;
pub(crate) const J2000_MJD: f64 = 51_544.5;
const UNIX_EPOCH_MJD: f64 = 40_587.0;
/// Orbiter's fixed difference between its uniform time scale and UTC. Its rotation keys are fitted to
/// that scale.
const TDB_MINUS_UTC_S: f64 = 66.184;
/// About 27,000 years. Within it an `f64` date is good to 0.2 ms.
const MAX_DAYS: f64 = 1e7;

/// A moment, which sets the Sun, the stars and the clouds' drift.
///
/// It reads from ISO 8601 (UTC unless the text says otherwise), a Modified Julian Date or `now`, and
/// writes as ISO 8601. The default is noon UTC on the June solstice of 2024.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Time {
    mjd: f64,
}

impl Time {
    /// From a Modified Julian Date on the uniform TDB scale, as Orbiter counts time.
    pub const fn from_mjd(mjd: f64) -> Self {
        Self { mjd }
    }

    /// From seconds since 1970-01-01 00:00 UTC.
    pub const fn from_unix_seconds(seconds: f64) -> Self {
        Self::from_mjd(UNIX_EPOCH_MJD + (seconds + TDB_MINUS_UTC_S) / SECONDS_PER_DAY)
    }

    /// The system clock's time.
    pub fn now() -> Self {
        Self::from_timestamp(Timestamp::now())
    }

    /// The Modified Julian Date on the TDB scale.
    pub const fn mjd(self) -> f64 {
        self.mjd
    }

    /// Seconds since 1970-01-01 00:00 UTC.
    pub const fn unix_seconds(self) -> f64 {
        (self.mjd - UNIX_EPOCH_MJD) * SECONDS_PER_DAY - TDB_MINUS_UTC_S
    }

    fn from_timestamp(timestamp: Timestamp) -> Self {
        Self::from_unix_seconds(timestamp.as_duration().as_secs_f64())
    }

    pub(crate) fn checked(self) -> Result<Self> {
        if self.mjd.abs() <= MAX_DAYS {
            Ok(self)
        } else {
            Err(Error::invalid(format_args!(
                "the date, MJD {}, is not within {MAX_DAYS} days of MJD 0",
                self.mjd
            )))
        }
    }
}

impl Default for Time {
    fn default() -> Self {
        Self::from_unix_seconds(1_718_884_800.0)
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("now") {
            return Ok(Self::now());
        }
        if let Ok(mjd) = text.parse() {
            return Self::from_mjd(mjd).checked();
        }
        let in_utc = |_| TimeZone::UTC.to_timestamp(text.parse::<DateTime>()?);
        text.parse::<Timestamp>().or_else(in_utc).map(Self::from_timestamp).map_err(|_| {
            Error::invalid(format_args!("`{text}` is not a time such as 2024-06-20T12:00:00Z, an MJD such as 60481.5, or `now`"))
        })
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Timestamp::from_millisecond((self.unix_seconds() * 1e3).round() as i64) {
            Ok(timestamp) => timestamp.fmt(f),
            Err(_) => self.mjd.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_moment_agrees() {
        let noon_mjd = 60_481.5 + 66.184 / 86_400.0;
        for text in [
            "2024-06-20T12:00:00Z",
            "2024-06-20 12:00",
            "2024-06-20T14:00+02:00",
            "60481.500766019",
        ] {
            assert!((text.parse::<Time>().unwrap().mjd() - noon_mjd).abs() < 1e-8, "{text}");
        }
        assert_eq!(Time::default().to_string(), "2024-06-20T12:00:00Z");
        assert_eq!("1960-03-01".parse::<Time>().unwrap().to_string(), "1960-03-01T00:00:00Z");
        for text in ["noon", "NaN", "2024-13-01", "1e99"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
