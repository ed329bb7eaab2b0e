//! One planet's workers, memory and views: the loop from wanting a tile to holding it.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::cloud_tree::{CloudNode, select_clouds};
use super::drawing::Drawing;
use super::fades::Fades;
use super::residency::{Content, Key, NO_SLOT, Residency};
use super::select::{Selection, select};
use super::task::Task;
use super::wants::{Want, Wants};
use crate::error::{Result, Warnings};
use crate::stream::{
    Budget, Finished, ImageForm, Latencies, Loaded, PerPool, Pool, Stage, TileLoader, Timing,
    Waker, Workers,
};
use crate::view::{Effect, View};
use crate::world::Body;

/// Something that has just been given a slot, and must be put there before the next drawing.
pub(crate) struct Arrival {
    pub pool: Pool,
    pub slot: u32,
    pub content: Content,
    pub timing: Timing,
    source: &'static str,
    requested: Instant,
}

/// What to draw for one view.
pub(crate) struct Plan {
    pub view: View,
    pub drawing: Drawing,
    pub clouds: Vec<CloudNode>,
    /// Changes whenever `drawing` or `clouds` may have.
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
    residency: Residency,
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
            workers: Workers::start(
                workers,
                budget.tiles_in_transit,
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

    /// Takes in what the workers have finished, up to one update's worth of uploads.
    pub fn receive(&mut self) -> Vec<Arrival> {
        const MESHES_AN_UPDATE: usize = 128;
        let mut arrivals = Vec::new();
        let (mut tiles, mut meshes) = (0, 0);
        while tiles < self.budget.tiles_in_transit && meshes < MESHES_AN_UPDATE {
            let Some(Finished { key, output, requested, started }) = self.workers.collect() else {
                break;
            };
            let Loaded { found, source, mut timing } = output;
            self.is_stale = true;
            if self.residency.get(key).is_none() {
                self.counts.tiles_failed += found.faults.len() as u64;
            }
            for fault in found.faults {
                self.warnings.report(fault);
            }
            let slot = self.residency.learn(
                key,
                found.tile.as_ref(),
                found.below,
                self.missing.remove(&key),
            );
            let Some(content) = found.tile else { continue };
            let is_mesh = key.pool() == Pool::Mesh;
            self.counts.tiles_loaded += u64::from(!is_mesh);
            if let Some(slot) = slot {
                *(if is_mesh { &mut meshes } else { &mut tiles }) += 1;
                timing.add(Stage::Queue, started.saturating_duration_since(requested));
                arrivals.push(Arrival {
                    pool: key.pool(),
                    slot,
                    content,
                    timing,
                    source,
                    requested,
                });
            }
        }
        arrivals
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
        let mut selections = Vec::new();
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
            spare = PerPool::from_fn(|pool| spare[pool].saturating_sub(wants.taken(pool)));
            self.counts.over_budget |= wants.over_budget;
            wanted.append(&mut wants.list);
            let mut fades = earlier.next().unwrap_or_default();
            let drawing = Drawing::new(&selection, &self.residency, &mut fades, step);
            self.plans.push(Plan { view: *view, drawing, clouds, revision: self.revision, fades });
            selections.push(selection);
        }
        wanted.sort_by(|a, b| b.urgency.total_cmp(&a.urgency));
        let mut wants = Wants::new(&self.residency, spare);
        for view in &self.ahead {
            self.select(view, &mut wants);
        }
        wanted.append(&mut wants.list);
        self.request(wanted);
        self.mark_used(&selections);
    }

    fn select(&self, view: &View, wants: &mut Wants) -> (Selection, Vec<CloudNode>) {
        let selection = select(view, &self.body, self.form.is_some(), wants);
        let layer = self.body.clouds.filter(|_| self.form.is_some() && view.has(Effect::Clouds));
        (
            selection,
            layer.map_or_else(Vec::new, |layer| select_clouds(view, &self.body, &layer, wants)),
        )
    }

    fn request(&mut self, wanted: Vec<Want>) {
        self.residency.next_round();
        self.missing.clear();
        let missing = wanted
            .into_iter()
            .filter(|want| self.residency.want(want.key) && self.missing.insert(want.key));
        self.workers.want(missing.filter_map(|want| want.task).collect());
    }

    /// A tile counts as used once a visible patch that has it is ready, at whatever level of the tree.
    fn mark_used(&mut self, selections: &[Selection]) {
        let nodes =
            selections.iter().flat_map(|selection| &selection.nodes).filter(|node| node.is_visible);
        let ground = nodes.filter_map(|node| node.look.as_ref()).flat_map(|look| {
            [(Pool::Surf, look.surf), (Pool::Mask, look.mask), (Pool::Elev, look.elev)]
        });
        let clouds =
            self.plans.iter().flat_map(|plan| &plan.clouds).map(|node| (Pool::Cloud, node.source));
        for (pool, resident) in ground.chain(clouds) {
            if let Some(resident) = resident {
                self.residency.mark_used(pool, resident.slot);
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

    /// The bytes of heights and meshes in main memory.
    pub fn cpu_bytes(&self) -> u64 {
        Pool::ALL
            .into_iter()
            .map(|pool| {
                (self.residency.slots_in_use(pool) * self.budget.cpu_slot_bytes[pool]) as u64
            })
            .sum()
    }
}
