//! One planet's workers, memory and views: the loop from wanting a tile to holding it.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::casters::select_casters;
use super::clouds::select_clouds;
use super::drawing::{Drawing, Surface};
use super::fades::Fades;
use super::renewal::Renewal;
use super::residency::{Content, Key, NO_SLOT, Residency};
use super::select::{Selection, lowest_ground_m, select};
use super::task::Task;
use super::tile_tree::TreeNode;
use super::wants::{Resident, Want, Wants};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::geo::LatLng;
use crate::stream::{
    Budget, Bulk, Finished, ImageForm, Latencies, Loaded, PerPool, Pool, Stage, TILE_BULK,
    TileLoader, Timing, Waker, Workers,
};
use crate::view::{Effect, View};
use crate::world::Body;

/// Something that has just been given a slot, and must be put there before the next drawing.
pub(crate) struct Arrival {
    pub pool: Pool,
    pub slot: u32,
    pub content: Content,
    /// It takes the place of an earlier answer for its address, perhaps in the same slot.
    pub replaces: bool,
    pub timing: Timing,
    source: &'static str,
    requested: Instant,
}

/// What to draw for one view.
pub(crate) struct Plan {
    pub view: View,
    pub drawing: Drawing,
    pub clouds: Vec<TreeNode>,
    /// The Elev tiles that cast shadows.
    pub casters: Vec<TreeNode>,
    pub lowest_ground_m: f64,
    /// Changes whenever any of the above may have.
    pub revision: u64,
    fades: Fades,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub tiles_loaded: u64,
    pub tiles_failed: u64,
    pub tiles_used: u64,
    pub evictions: u64,
    /// Tiles and meshes that are wanted and have not arrived.
    pub missing: usize,
    pub over_budget: bool,
}

pub(crate) struct Streamer {
    body: Body,
    warnings: Warnings,
    budget: Budget,
    form: Option<ImageForm>,
    workers: Workers<Task>,
    /// Shares its buffers with the workers.
    loader: TileLoader,
    residency: Residency,
    renewal: Renewal,
    /// What the last selection wanted and lacked.
    missing: FxHashSet<Key>,
    plans: Vec<Plan>,
    ahead: Vec<View>,
    /// Something has been learnt since the last selection.
    is_stale: bool,
    revision: u64,
    counts: Counts,
    latencies: Latencies,
}

impl Streamer {
    /// Without a `form`, no images are loaded.
    pub fn new(
        body: Body,
        loader: TileLoader,
        warnings: Warnings,
        budget: Budget,
        form: Option<ImageForm>,
        workers: usize,
    ) -> Result<Self> {
        Ok(Self {
            body,
            warnings,
            budget,
            form,
            renewal: Renewal::new(loader.revision()),
            loader: loader.clone(),
            workers: Workers::start(
                workers,
                budget.transit(),
                &(loader, form.unwrap_or(ImageForm::Blocks)),
            )?,
            residency: Residency::new(budget.capacity),
            missing: FxHashSet::default(),
            plans: Vec::new(),
            ahead: Vec::new(),
            is_stale: true,
            revision: 0,
            counts: Counts::default(),
            latencies: Latencies::default(),
        })
    }

    /// A streamer with the same budget that has loaded nothing. Its revisions follow this one's.
    #[cfg(feature = "cli")]
    pub fn successor(&self, loader: TileLoader, workers: usize) -> Result<Self> {
        let (body, warnings) = (self.body.clone(), self.warnings.clone());
        let fresh = Self::new(body, loader, warnings, self.budget, self.form, workers)?;
        Ok(Self { revision: self.revision, ..fresh })
    }

    /// Takes in what the workers have finished, as long as the largest tile would still fit in `room`.
    pub fn receive(&mut self, mut room: Bulk) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        while room >= TILE_BULK {
            let Some(finished) = self.workers.collect() else { break };
            self.is_stale = true;
            if let Some(arrival) = self.take_in(finished) {
                room -= arrival.content.bulk();
                arrivals.push(arrival);
            }
        }
        self.is_stale |= self.renewal.follow(self.loader.revision(), &mut self.residency);
        arrivals
    }

    fn take_in(&mut self, finished: Finished<Task>) -> Option<Arrival> {
        let Finished { key, output, requested, started, waited } = finished;
        let Loaded { found, source, mut timing } = output;
        let earlier = self.residency.get(key);
        let retry = earlier.and_then(|entry| entry.retry);
        let is_retry = retry.is_some() && earlier.is_some_and(|entry| !entry.must_load());
        let replaces = earlier.is_some_and(|entry| entry.is_outdated || entry.retry.is_some());
        if earlier.is_none() {
            self.counts.tiles_failed += found.faults.len() as u64;
        }
        let is_stand_in = found.faults.iter().any(Error::is_passing);
        for fault in found.faults {
            self.warnings.report(fault);
        }
        if is_retry && is_stand_in {
            self.residency.postpone(key, retry);
            return None;
        }
        let is_wanted = self.missing.remove(&key) || is_retry;
        let slot = self.residency.learn(key, found.tile.as_ref(), found.below, is_wanted);
        if is_stand_in {
            self.residency.postpone(key, retry);
        }
        self.renewal.note_arrival(key, requested, replaces, &mut self.residency);
        let content = found.tile?;
        self.counts.tiles_loaded += u64::from(key.pool() != Pool::Mesh);
        timing.add(Stage::Queue, started.saturating_duration_since(requested));
        timing.add(Stage::Read, waited);
        let (pool, slot) = (key.pool(), slot?);
        Some(Arrival { pool, slot, content, replaces, timing, source, requested })
    }

    /// Closes the books on arrivals that are now in their slots.
    pub fn record(&mut self, arrivals: Vec<Arrival>) {
        for mut arrival in arrivals {
            if let Some(layer) = arrival.pool.layer() {
                arrival.timing.add(Stage::Total, arrival.requested.elapsed());
                self.latencies.record(layer, arrival.source, &arrival.timing);
            }
        }
    }

    /// Sets views to load for, after those that are drawn and in the memory that they leave.
    pub fn look_ahead(&mut self, views: &[View]) {
        self.is_stale |= self.ahead != views;
        self.ahead = views.to_vec();
    }

    /// Selects for each view, asks for what is missing, and advances blends by `step` of their length.
    pub fn plan(&mut self, views: &[View], step: f32) {
        // Selection is pure, so with the same inputs the last result stands.
        if !self.is_stale
            && !self.is_blending()
            && self.plans.iter().map(|plan| &plan.view).eq(views)
        {
            return;
        }
        (self.is_stale, self.counts.over_budget) = (false, false);
        self.revision += 1;
        let mut earlier = std::mem::take(&mut self.plans).into_iter().map(|plan| plan.fades);
        let mut spare = self.budget.capacity;
        let mut wanted = Vec::new();
        let breadth =
            |view: &View| view.size_px.map(f64::from).iter().product::<f64>().sqrt().max(1.0);
        let total_breadth: f64 = views.iter().map(breadth).sum();
        for view in views {
            let share = breadth(view) / total_breadth;
            let mut wants = Wants::new(
                &self.residency,
                PerPool::from_fn(|pool| (self.budget.capacity[pool] as f64 * share) as usize),
            );
            let (selection, clouds) = self.select(view, &mut wants);
            // Coarser shadows are no loss of the detail that the view asked for.
            self.counts.over_budget |= wants.over_budget;
            let mut fades = earlier.next().unwrap_or_default();
            let drawing = Drawing::new(&selection, &self.residency, &mut fades, step);
            let casters = self.select_casters(view, &drawing, &mut wants);
            let lowest_ground_m = lowest_ground_m(&self.body, &wants);
            spare = PerPool::from_fn(|pool| spare[pool].saturating_sub(wants.taken(pool)));
            wanted.append(&mut wants.list);
            self.plans.push(Plan {
                view: *view,
                drawing,
                clouds,
                casters,
                lowest_ground_m,
                revision: self.revision,
                fades,
            });
        }
        wanted.sort_by(|a, b| b.urgency.total_cmp(&a.urgency));
        let mut wants = Wants::new(&self.residency, spare);
        for view in &self.ahead {
            self.select(view, &mut wants);
        }
        wanted.append(&mut wants.list);
        self.request(wanted);
        self.mark_used();
    }

    fn select(&self, view: &View, wants: &mut Wants) -> (Selection, Vec<TreeNode>) {
        let selection = select(view, &self.body, self.form.is_some(), wants);
        let layer = self.body.clouds.filter(|_| self.form.is_some() && view.has(Effect::Clouds));
        (
            selection,
            layer.map_or_else(Vec::new, |layer| select_clouds(view, &self.body, &layer, wants)),
        )
    }

    fn select_casters(&self, view: &View, drawing: &Drawing, wants: &mut Wants) -> Vec<TreeNode> {
        let is_wanted = self.form.is_some() && view.has(Effect::Shadows);
        let ground_m = drawing.height_m(LatLng::below(view.camera.position)).filter(|_| is_wanted);
        ground_m.map_or_else(Vec::new, |ground_m| select_casters(view, &self.body, ground_m, wants))
    }

    fn request(&mut self, wanted: Vec<Want>) {
        self.residency.next_round();
        self.missing.clear();
        let (mut now, mut later) = (Vec::new(), FxHashMap::default());
        for Want { key, task, .. } in wanted {
            if self.residency.want(key) {
                now.extend(task.filter(|_| !self.missing.contains(&key)));
                self.missing.insert(key);
            } else if let Some(retry) = self.residency.get(key).and_then(|entry| entry.retry) {
                later.extend(task.map(|task| (key, (task, retry.at))));
            }
        }
        self.workers.want_with_retries(now, later.into_values());
    }

    /// A tile counts as used once a patch that is drawn reads it or was cut from it. An ancestor that
    /// its children replace before it is ever drawn does not.
    fn mark_used(&mut self) {
        for plan in &self.plans {
            let surfaces = plan.drawing.visible().flat_map(|patch| [&patch.to, &patch.from]);
            for Surface { look, .. } in surfaces {
                let source = look.mesh.source.and_then(|tile| {
                    Some(Resident {
                        tile,
                        slot: self.residency.get(Key::Tile(Pool::Elev, tile))?.slot?,
                    })
                });
                let images = [(Pool::Surf, look.surf), (Pool::Mask, look.mask)];
                for (pool, tile) in
                    images.into_iter().chain([look.elev, source].map(|tile| (Pool::Elev, tile)))
                {
                    self.residency.mark_used(pool, tile);
                }
            }
            for (pool, tree) in [(Pool::Cloud, &plan.clouds), (Pool::Elev, &plan.casters)] {
                for leaf in tree.iter().filter(|node| node.first_child == 0) {
                    self.residency.mark_used(pool, leaf.source);
                }
            }
        }
    }

    /// For each slot of an image pool that is in use, the slots of the 3×3 tiles around it, in rows
    /// from the north-west.
    pub fn neighbourhoods(&self, pool: Pool) -> impl Iterator<Item = (u32, [u32; 9])> {
        self.residency.wanted_tiles(pool).map(move |(tile, slot)| {
            let around = |k: usize| {
                self.residency.wanted_slot(Key::Tile(
                    pool,
                    tile.neighbour(k as i32 % 3 - 1, k as i32 / 3 - 1)?,
                ))
            };
            (slot, std::array::from_fn(|k| around(k).unwrap_or(NO_SLOT)))
        })
    }

    pub fn plans(&self) -> &[Plan] {
        &self.plans
    }

    /// The plan for a view, and its place among the plans.
    pub fn plan_of(&self, view: &View) -> Result<(usize, &Plan)> {
        let found = self.plans.iter().enumerate().find(|(_, plan)| plan.view == *view);
        found.ok_or_else(|| Error::invalid("the view was not one of those in the last update"))
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_blending(&self) -> bool {
        self.plans.iter().any(|plan| plan.drawing.is_blending)
    }

    /// Whether an update with the same views would change anything.
    pub fn has_news(&self) -> bool {
        self.is_stale || self.is_blending() || self.workers.uncollected() > 0
    }

    /// Sleeps until there is something to receive. Returns false if `timeout` passed first.
    pub fn wait(&self, timeout: Duration) -> bool {
        self.workers.wait(timeout)
    }

    /// Returns whether anything is missing, and if so first sleeps until there is something to receive.
    pub fn wait_if_missing(&self, start: Instant, timeout: Duration) -> Result<bool> {
        match self.missing.len() {
            0 => Ok(false),
            _ if timeout.checked_sub(start.elapsed()).is_some_and(|left| self.wait(left)) => {
                Ok(true)
            }
            missing => Err(Error::new(
                ErrorKind::TimedOut,
                format_args!("{missing} tiles were still missing after {timeout:?}"),
            )),
        }
    }

    pub fn set_waker(&self, waker: Option<Waker>) {
        self.workers.set_waker(waker);
    }

    pub fn stop(&mut self) {
        self.workers.stop();
    }

    pub fn counts(&self) -> Counts {
        Counts {
            missing: self.missing.len(),
            tiles_used: self.residency.tiles_used,
            evictions: self.residency.evictions,
            ..self.counts
        }
    }

    pub fn latencies(&self) -> &Latencies {
        &self.latencies
    }

    /// The bytes of heights and meshes in main memory, and of all that the workers hold.
    pub fn cpu_bytes(&self) -> u64 {
        let in_slots = Pool::ALL
            .map(|pool| self.residency.slots_in_use(pool) * self.budget.cpu_slot_bytes[pool]);
        let with_workers = self.workers.bulk_held() * self.budget.largest_tile_bytes / TILE_BULK;
        (in_slots.iter().sum::<usize>() + with_workers + self.loader.spare_bytes()) as u64
    }
}
