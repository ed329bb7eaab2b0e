//! `tiles`: every stored tile through the renderer's workers, until it is ready to upload.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::Setup;
use super::figures::{Micros, Times};
use crate::stream::{Budget, Bulk, Finished, ImageForm, Job, Loaded, Pool, Timing, Workers};
use crate::terrain::{Content, PatchMesh, Task};
use crate::{
    Error, ErrorKind, Latencies, Layer, Options, Planet, Result, Stage, TileFiles, TileId,
    TileSource,
};

pub(super) const STAGES: [Stage; 5] =
    [Stage::Queue, Stage::Read, Stage::Inflate, Stage::Decode, Stage::Total];

#[derive(Serialize)]
pub(crate) struct Tiles {
    #[serde(flatten)]
    pub(super) all: Pass,
    pub(super) workers: usize,
    /// From a request to the start of its read, when the workers have nothing else to do.
    pub(super) idle_queue_us: Micros,
    /// For a planet that has both, its loose files alone and its archives alone.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) alone: BTreeMap<&'static str, Pass>,
}

/// All the rounds over one list of tiles.
#[derive(Serialize)]
pub(super) struct Pass {
    pub count: u64,
    pub failed: usize,
    pub seconds: f64,
    pub per_second: f64,
    pub layers: BTreeMap<&'static str, LayerFigures>,
}

#[derive(Serialize)]
pub(super) struct LayerFigures {
    #[serde(flatten)]
    pub all: Stages,
    /// By the kind of source that supplied the tile.
    pub sources: BTreeMap<&'static str, Stages>,
}

#[derive(Serialize)]
pub(super) struct Stages {
    pub count: u64,
    pub us: BTreeMap<&'static str, Micros>,
}

impl Tiles {
    /// With no `layers`, all that the planet has.
    pub fn measure(setup: &Setup, layers: &[Layer]) -> Result<Self> {
        let planet = setup.source.build()?;
        let tiles = stored_tiles(&planet, layers);
        let is_absent = |layer: &&Layer| tiles.iter().all(|tile| tile.0 != **layer);
        let absent = layers.iter().find(is_absent).map(|layer| format!("{layer} "));
        if absent.is_some() || tiles.is_empty() {
            let fault = format!("{} has no {}tiles", planet.name(), absent.unwrap_or_default());
            return Err(Error::new(ErrorKind::NotFound, fault));
        }
        let mut alone = BTreeMap::new();
        let kinds = [("loose", TileFiles::Loose), ("archive", TileFiles::Archives)];
        let has = |kind| planet.stack().sources().any(|source| source.kind() == kind);
        if kinds.iter().all(|&(kind, _)| has(kind)) {
            for (kind, files) in kinds {
                let source = setup.source.clone().files(files).on_warning(|_| {});
                let tiles = stored_tiles(&source.build()?, layers);
                alone.insert(kind, Pass::measure(&Setup { source, ..setup.clone() }, &tiles)?);
            }
        }
        const IDLE_REQUESTS: usize = 100;
        let all = Pass::measure(setup, &tiles)?;
        let loader = Loader::start(&planet, &setup.options)?;
        let idle_waits =
            tiles.iter().cycle().take(IDLE_REQUESTS).map(|&tile| loader.idle_wait(tile));
        Ok(Self {
            all,
            workers: setup.options.worker_count()?,
            idle_queue_us: idle_waits.collect(),
            alone,
        })
    }
}

pub(super) fn stored_tiles(planet: &Planet, layers: &[Layer]) -> Vec<Load> {
    let mut tiles = BTreeSet::new();
    for_each_stored(planet, layers, |_, tile| _ = tiles.insert(tile));
    tiles.into_iter().collect()
}

/// With no `layers`, all. A damaged table is a warning, and is followed as far as it can be.
pub(super) fn for_each_stored(
    planet: &Planet,
    layers: &[Layer],
    mut visit: impl FnMut(&dyn TileSource, Load),
) {
    for layer in Layer::ALL.into_iter().filter(|layer| layers.is_empty() || layers.contains(layer))
    {
        for source in planet.stack().sources() {
            let listed =
                source.for_each_tile(layer, &mut |tile, _| visit(source, Load(layer, tile)));
            listed.unwrap_or_else(|fault| _ = planet.warnings().report(fault));
        }
    }
}

impl Pass {
    fn measure(setup: &Setup, tiles: &[Load]) -> Result<Self> {
        let (mut latencies, mut failed, mut time) = (Latencies::default(), 0, Duration::ZERO);
        for _ in 0..setup.rounds {
            let planet = setup.fresh_planet()?;
            let loader = Loader::start(&planet, &setup.options)?;
            time += loader.load(tiles, |Load(layer, _), Loaded { found, source, timing }| {
                if found.tile.is_some() {
                    latencies.record(layer, source, &timing);
                }
                failed += found.faults.len();
                found.faults.into_iter().for_each(|fault| _ = planet.warnings().report(fault));
            });
        }
        let mut layers = BTreeMap::new();
        for (layer, source) in latencies.series() {
            let stages = |source| {
                let times = |stage| latencies.get(stage, Some(layer), source);
                let us = STAGES.map(|stage| (stage.name(), Times(times(stage))));
                Stages { count: times(Stage::Total).count(), us: us.into() }
            };
            let first = || LayerFigures { all: stages(None), sources: BTreeMap::new() };
            let figures = layers.entry(layer.name()).or_insert_with(first);
            figures.sources.insert(source, stages(Some(source)));
        }
        let (count, seconds) =
            (latencies.get(Stage::Total, None, None).count(), time.as_secs_f64());
        let per_second = if count == 0 { 0.0 } else { count as f64 / seconds };
        Ok(Self { count, failed, seconds, per_second, layers })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Load(pub Layer, pub TileId);

impl Job for Load {
    type Key = Self;
    type Tools = <Task as Job>::Tools;
    /// A tile that the renderer never uploads as such is only read and inflated, and has no content.
    type Output = Loaded<Option<Content>>;

    fn key(&self) -> Self {
        *self
    }

    fn run(self, tools: &mut Self::Tools) -> Self::Output {
        let Self(layer, tile) = self;
        let pool = Pool::ALL.into_iter().find(|pool| pool.layer() == Some(layer));
        match pool.filter(|_| tile.level() >= TileId::ROOT_LEVEL) {
            Some(pool) => Task::Tile(pool, tile).run(tools).map(Some),
            None => tools.0.inflate_only(layer, tile).map(|()| None),
        }
    }

    fn bulk(output: &Self::Output) -> Bulk {
        output.found.tile.iter().flatten().map(Content::bulk).sum()
    }
}

/// The workers of a globe, without the globe.
pub(super) struct Loader(Workers<Load>);

impl Loader {
    pub fn start(planet: &Planet, options: &Options) -> Result<Self> {
        let room = Budget::new(options.memory_bytes, PatchMesh::BYTES, None)?.transit();
        Workers::start(options.worker_count()?, room, &(planet.loader(), ImageForm::Blocks))
            .map(Self)
    }

    /// Asks for all the tiles at once, and returns the time until the last has been collected.
    pub fn load(
        &self,
        tiles: &[Load],
        mut collect: impl FnMut(Load, Loaded<Option<Content>>),
    ) -> Duration {
        let start = Instant::now();
        self.0.want(tiles.to_vec());
        while self.0.unfinished() > 0 {
            self.0.wait(Duration::MAX);
            while let Some(Finished { key, mut output, requested, started, waited }) =
                self.0.collect()
            {
                output.timing.add(Stage::Read, waited);
                output.timing.add(Stage::Queue, started.saturating_duration_since(requested));
                output.timing.add(Stage::Total, requested.elapsed());
                collect(key, output);
            }
        }
        start.elapsed()
    }

    /// How long one request waits for a worker that has been asleep.
    pub fn idle_wait(&self, tile: Load) -> Duration {
        /// Long enough for the cores to fall idle too.
        const PAUSE: Duration = Duration::from_millis(1);
        std::thread::sleep(PAUSE);
        let mut timing = Timing::default();
        self.load(&[tile], |_, loaded| timing = loaded.timing);
        timing.get(Stage::Queue)
    }
}
