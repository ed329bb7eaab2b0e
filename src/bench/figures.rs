//! Distributions of times, as the JSON and the tables give them.

use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::Latency;

pub(super) const QUANTILES: [(&str, f64); 4] =
    [("p50", 0.5), ("p95", 0.95), ("p99", 0.99), ("max", 1.0)];

/// Times that are reported in a unit of so many nanoseconds.
#[derive(Clone, Default)]
pub(super) struct Times<const UNIT_NS: u32>(pub Latency);

pub(super) type Micros = Times<1_000>;
pub(super) type Millis = Times<1_000_000>;

impl<const UNIT_NS: u32> Times<UNIT_NS> {
    pub fn at(&self, fraction: f64) -> f64 {
        self.0.quantile(fraction).as_nanos() as f64 / f64::from(UNIT_NS)
    }

    pub fn median(&self) -> f64 {
        self.at(0.5)
    }

    /// The [`QUANTILES`] as the cells of a table.
    pub fn cells(&self) -> [String; 4] {
        QUANTILES.map(|(_, fraction)| rounded(self.at(fraction)))
    }
}

impl<const UNIT_NS: u32> FromIterator<Duration> for Times<UNIT_NS> {
    fn from_iter<I: IntoIterator<Item = Duration>>(times: I) -> Self {
        let mut latency = Latency::default();
        times.into_iter().for_each(|time| latency.record(time));
        Self(latency)
    }
}

impl<const UNIT_NS: u32> Serialize for Times<UNIT_NS> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(QUANTILES.map(|(name, fraction)| (name, self.at(fraction))))
    }
}

/// Three significant digits, which is more than the times repeat to.
pub(super) fn rounded(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 3.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}
