//! Bringing the catalogue and Label tiles in from worker threads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, LabelTile};
use super::entry::Anchor;
use super::eye::Eye;
use crate::error::Result;
use crate::formats::tree;
use crate::geo::TileId;
use crate::stream::{Bulk, Job, Retry, TILE_BULK, Waker, Workers};
use crate::world::Time;

/// Label tiles are small and few, so a second thread only covers a wait for the network.
const MOST_WORKERS: usize = 2;
const MAX_TILES_A_VIEW: usize = 512;
/// Beyond either, the tiles that no view wants are dropped.
const KEPT_TILES: usize = 2048;
const KEPT_LABELS: usize = 1 << 16;

/// Gives a body's catalogue, and blocks while it is read.
pub(crate) type Opener = Arc<dyn Fn() -> Arc<Catalogue> + Send + Sync>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Load {
    Catalogue,
    /// The tables that give the bodies' places, which are read when first used.
    Tracks,
    Tile(TileId),
}

impl Job for Load {
    type Key = Self;
    type Tools = Opener;
    type Output = (Arc<Catalogue>, Option<LabelTile>);

    fn key(&self) -> Self {
        *self
    }

    fn run(self, open: &mut Opener) -> Self::Output {
        let (catalogue, mut tile) = (open(), None);
        match self {
            // The first text that is shaped reads the font's tables, which no frame should wait for.
            Self::Catalogue => drop(super::font::shape("Earth")),
            Self::Tracks => {
                for entry in catalogue.lists.iter().flatten() {
                    if let Anchor::Moving { track, .. } = &entry.anchor {
                        track.position(Time::default());
                    }
                }
            }
            Self::Tile(id) => tile = Some(catalogue.read_tile(id)),
        }
        (catalogue, tile)
    }

    fn bulk(_: &Self::Output) -> Bulk {
        TILE_BULK
    }
}

pub(super) struct Supply {
    pub catalogue: Option<Arc<Catalogue>>,
    /// What was last asked for and has not arrived.
    pub missing: usize,
    pub tiles_failed: u64,
    pub has_tracks: bool,
    open: Opener,
    tiles: FxHashMap<TileId, LabelTile>,
    retries: FxHashMap<TileId, Retry>,
    /// That of the sources when the tiles were read.
    revision: u64,
    labels_held: usize,
    /// They start when a view first has labels.
    workers: Option<Workers<Load>>,
    worker_count: usize,
    waker: Option<Waker>,
}

impl Supply {
    pub fn new(open: Opener, worker_count: usize) -> Self {
        Self {
            catalogue: None,
            missing: 0,
            tiles_failed: 0,
            has_tracks: false,
            open,
            tiles: FxHashMap::default(),
            retries: FxHashMap::default(),
            revision: 0,
            labels_held: 0,
            workers: None,
            worker_count: worker_count.min(MOST_WORKERS),
            waker: None,
        }
    }

    /// Takes in what has arrived, and returns whether anything had.
    pub fn receive(&mut self) -> bool {
        let mut has_news = false;
        while let Some(finished) = self.workers.as_ref().and_then(Workers::collect) {
            let (catalogue, tile) = finished.output;
            (self.catalogue, has_news) = (Some(catalogue), true);
            self.has_tracks |= finished.key == Load::Tracks;
            if let (Load::Tile(id), Some(tile)) = (finished.key, tile) {
                let last = self.retries.remove(&id);
                self.retries.extend(tile.is_stand_in.then(|| (id, Retry::after(last))));
                self.tiles_failed += if last.is_none() { tile.failures as u64 } else { 0 };
                self.labels_held += tile.entries.len();
                self.tiles.insert(id, tile);
            }
        }
        let revision = self.catalogue.as_ref().map_or(0, |catalogue| catalogue.stack.revision());
        if std::mem::replace(&mut self.revision, revision) != revision {
            (self.tiles, self.retries, self.labels_held, has_news) =
                (Default::default(), Default::default(), 0, true);
        }
        has_news
    }

    /// The tiles in a view's reach, from the top down, as far as their parents have arrived. Each is
    /// added to `wanted`.
    pub fn tiles_for(&self, eye: &Eye, wanted: &mut Vec<Load>) -> Vec<&LabelTile> {
        let mut pending: VecDeque<_> =
            tree::top_tiles().filter(|&tile| eye.reaches(tile)).collect();
        let (mut tiles, most) = (Vec::new(), wanted.len() + MAX_TILES_A_VIEW);
        while let Some(id) = pending.pop_front().filter(|_| wanted.len() < most) {
            wanted.push(Load::Tile(id));
            let Some(tile) = self.tiles.get(&id) else { continue };
            let children = id.children().filter(|_| tile.has_more_below).into_iter().flatten();
            pending.extend(children.filter(|&child| eye.reaches(child)));
            tiles.push(tile);
        }
        tiles
    }

    fn has(&self, load: Load) -> bool {
        match load {
            Load::Catalogue => self.catalogue.is_some(),
            Load::Tracks => self.has_tracks,
            Load::Tile(id) => self.tiles.contains_key(&id),
        }
    }

    /// States all that the views want, the most urgent first.
    pub fn want(&mut self, mut jobs: Vec<Load>) -> Result<()> {
        const RESULTS_WAITING: Bulk = 64;
        let mut wanted = FxHashSet::default();
        jobs.retain(|&load| wanted.insert(load) && !self.has(load));
        if self.tiles.len() > KEPT_TILES || self.labels_held > KEPT_LABELS {
            self.tiles.retain(|id, _| wanted.contains(&Load::Tile(*id)));
            self.retries.retain(|id, _| self.tiles.contains_key(id));
            self.labels_held = self.tiles.values().map(|tile| tile.entries.len()).sum();
        }
        if self.workers.is_none() && !jobs.is_empty() {
            let workers =
                Workers::start(self.worker_count, RESULTS_WAITING * TILE_BULK, &self.open)?;
            workers.set_waker(self.waker.clone());
            self.workers = Some(workers);
        }
        self.missing = jobs.len();
        if let Some(workers) = &self.workers {
            let retries = self.retries.iter().map(|(&id, retry)| (Load::Tile(id), retry.at));
            workers.want_with_retries(jobs, retries.filter(|(load, _)| wanted.contains(load)));
        }
        Ok(())
    }

    pub fn has_news(&self) -> bool {
        self.workers.as_ref().is_some_and(|workers| workers.uncollected() > 0)
    }

    /// Sleeps until there is something to receive. Returns false if `timeout` passed first.
    pub fn wait(&self, timeout: Duration) -> bool {
        self.workers.as_ref().is_some_and(|workers| workers.wait(timeout))
    }

    pub fn set_waker(&mut self, waker: Waker) {
        self.waker = Some(waker);
        if let Some(workers) = &self.workers {
            workers.set_waker(self.waker.clone());
        }
    }

    pub fn stop(&mut self) {
        self.workers = None;
    }
}
