//! Where a tile's time goes.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;

use crate::formats::Layer;

/// A step on a tile's way from its source to the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// From the first request until a worker takes it up.
    Queue,
    /// Finding the tile and reading its stored bytes.
    Read,
    /// Decompressing an archived tile and verifying its checksum.
    Inflate,
    /// Parsing it and bringing it into the form that is uploaded.
    Decode,
    /// Copying it into staging memory and recording its commands, on the caller's thread.
    Upload,
    /// From the first request until the tile is resident, waits included.
    Total,
}

impl Stage {
    pub(crate) const ALL: [Self; 6] =
        [Self::Queue, Self::Read, Self::Inflate, Self::Decode, Self::Upload, Self::Total];

    /// The stage's name in lower case.
    #[cfg(feature = "cli")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Queue => "queue",
            Self::Read => "read",
            Self::Inflate => "inflate",
            Self::Decode => "decode",
            Self::Upload => "upload",
            Self::Total => "total",
        }
    }
}

/// The time that one tile spent in each stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing([Duration; Stage::ALL.len()]);

impl Timing {
    pub fn get(&self, stage: Stage) -> Duration {
        self.0[stage as usize]
    }

    pub fn add(&mut self, stage: Stage, time: Duration) {
        self.0[stage as usize] += time;
    }

    /// Runs one stage inside a `tracing` span of its name, and adds its time.
    pub fn measure<T>(&mut self, stage: Stage, work: impl FnOnce() -> T) -> T {
        let span = match stage {
            Stage::Read => tracing::trace_span!("read"),
            Stage::Inflate => tracing::trace_span!("inflate"),
            Stage::Decode => tracing::trace_span!("decode"),
            Stage::Upload => tracing::trace_span!("upload"),
            Stage::Queue | Stage::Total => tracing::Span::none(),
        };
        let start = Instant::now();
        let result = span.in_scope(work);
        self.add(stage, start.elapsed());
        result
    }
}

/// A distribution of times, each known to within 1%.
#[derive(Clone, Debug)]
pub struct Latency(Histogram<u64>);

impl Default for Latency {
    fn default() -> Self {
        const LONGEST_NS: u64 = 3_600_000_000_000;
        const SIGNIFICANT_DIGITS: u8 = 2;
        Self(Histogram::new_with_max(LONGEST_NS, SIGNIFICANT_DIGITS).expect("the bounds are valid"))
    }
}

impl Latency {
    /// How many times were measured.
    pub fn count(&self) -> u64 {
        self.0.len()
    }

    /// The time that this fraction of them did not exceed: 0.5 gives the median and 1 the longest.
    pub fn quantile(&self, fraction: f64) -> Duration {
        Duration::from_nanos(self.0.value_at_quantile(fraction))
    }

    pub(crate) fn record(&mut self, time: Duration) {
        self.0.saturating_record(time.as_nanos().try_into().unwrap_or(u64::MAX));
    }
}

/// The latency of every tile loaded so far, by stage, layer and kind of source.
#[derive(Clone, Debug, Default)]
pub struct Latencies(BTreeMap<(Layer, &'static str), [Latency; Stage::ALL.len()]>);

impl Latencies {
    /// Each layer and [kind of source](crate::TileSource::kind) from which a tile has been loaded.
    pub fn series(&self) -> impl Iterator<Item = (Layer, &'static str)> {
        self.0.keys().copied()
    }

    /// One stage's times, for one layer or all, and for one kind of source or all.
    pub fn get(&self, stage: Stage, layer: Option<Layer>, source: Option<&str>) -> Latency {
        let mut sum = Latency::default();
        for (&(its_layer, its_source), stages) in &self.0 {
            if layer.is_none_or(|layer| layer == its_layer)
                && source.is_none_or(|source| source == its_source)
            {
                sum.0 += &stages[stage as usize].0;
            }
        }
        sum
    }

    pub(crate) fn record(&mut self, layer: Layer, source: &'static str, timing: &Timing) {
        let stages = self.0.entry((layer, source)).or_default();
        stages.iter_mut().zip(timing.0).for_each(|(latency, time)| latency.record(time));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_within_one_percent_and_filters_select() {
        let mut latencies = Latencies::default();
        for micros in 1..=100 {
            let mut timing = Timing::default();
            timing.add(Stage::Read, Duration::from_micros(micros));
            latencies.record(Layer::Surf, if micros <= 10 { "loose" } else { "archive" }, &timing);
        }
        let all = latencies.get(Stage::Read, None, None);
        assert!((all.quantile(0.95).as_secs_f64() / 95e-6 - 1.0).abs() < 0.01);
        assert_eq!(latencies.get(Stage::Read, Some(Layer::Surf), Some("loose")).count(), 10);
        assert_eq!(latencies.get(Stage::Read, Some(Layer::Elev), None).count(), 0);
    }
}
