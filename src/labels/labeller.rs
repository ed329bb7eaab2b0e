//! The labels of a globe's views, from one update to the next.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::catalogue::Catalogue;
use super::entry::{Anchor, Entry};
use super::eye::Eye;
use super::kind::Group;
use super::layout::{DrawnLabel, Layout, Shown, arrange};
use super::supply::{Load, Opener, Supply};
use crate::error::{Error, ErrorKind, Result};
use crate::stream::{Background, Waker};
use crate::terrain::Plan;
use crate::view::{Effect, View};
use crate::world::Body;

pub(crate) struct Labeller {
    /// Names and states, in the order given.
    pub switches: Vec<(String, bool)>,
    /// One for each view.
    pub layouts: Vec<Layout>,
    /// The size at which labels are drawn, if it is not the view's.
    pub sheet_px: Option<[u32; 2]>,
    /// A label that the user has searched for. It shows from any distance, and takes its room first.
    sought: Option<Arc<Entry>>,
    supply: Supply,
    /// For each of the catalogue's kinds. Empty when it must be worked out again.
    states: Vec<bool>,
    /// The plans' revision and the sheet's size that the layouts are for. None when they are stale.
    made_for: Option<(u64, Option<[u32; 2]>)>,
    is_fading: bool,
    revision: u64,
}

impl Labeller {
    pub fn new(open: Opener, worker_count: usize) -> Self {
        Self {
            switches: Vec::new(),
            layouts: Vec::new(),
            sheet_px: None,
            sought: None,
            supply: Supply::new(open, worker_count),
            states: Vec::new(),
            made_for: None,
            is_fading: false,
            revision: 0,
        }
    }

    /// Reads everything again, and keeps the switches.
    #[cfg(feature = "cli")]
    pub fn start_afresh(&mut self, open: Opener, worker_count: usize) {
        let switches = std::mem::take(&mut self.switches);
        *self = Self { switches, revision: self.revision, ..Self::new(open, worker_count) };
    }

    pub fn switch(&mut self, name: &str, is_on: bool) {
        self.switches.retain(|(earlier, _)| earlier != name);
        self.switches.push((name.to_owned(), is_on));
        (self.states, self.made_for) = (Vec::new(), None);
    }

    /// Switches its type on, and gives it the first claim to room.
    #[cfg(feature = "cli")]
    pub fn favour(&mut self, found: &super::Found) {
        self.sought = Some(found.entry.clone());
        self.switch(&found.switch, true);
    }

    /// Takes in what has arrived, lays each view out, and asks for what is missing. `step` is the part
    /// of a fade that has passed.
    pub fn update(&mut self, plans: &[Plan], body: &Body, step: f32) -> Result<()> {
        let made_for = Some((plans.first().map_or(0, |plan| plan.revision), self.sheet_px));
        if !self.supply.receive() && !self.is_fading && self.made_for == made_for {
            return Ok(());
        }
        let _span = tracing::trace_span!("labels").entered();
        (self.made_for, self.revision) = (made_for, self.revision + 1);
        let catalogue = self.supply.catalogue.clone();
        if let Some(catalogue) = catalogue.as_ref().filter(|_| self.states.is_empty()) {
            self.states = catalogue.states(&self.switches);
        }
        let has_labels = |plan: &Plan| plan.view.has(Effect::Labels) && !plan.view.is_empty();
        let mut earlier = std::mem::take(&mut self.layouts).into_iter().map(|layout| layout.shown);
        let mut wanted = Vec::from_iter(plans.iter().any(has_labels).then_some(Load::Catalogue));
        for plan in plans {
            let view = View { size_px: self.sheet_px.unwrap_or(plan.view.size_px), ..plan.view };
            let before = earlier.next().unwrap_or_default();
            let mut layout = Layout {
                view,
                grids: Vec::new(),
                discs: Vec::new(),
                revision: self.revision,
                shown: Vec::new(),
            };
            if let Some(catalogue) = catalogue.as_ref().filter(|_| has_labels(plan)) {
                let mut eye = Eye::new(&view, body, &plan.drawing, catalogue);
                eye.sought = self.sought.as_ref().map(|entry| entry.id);
                self.fill(&mut layout, &eye, body, catalogue, (&before, step), &mut wanted);
            }
            self.layouts.push(layout);
        }
        self.is_fading = self.layouts.iter().any(Layout::is_fading);
        self.supply.want(wanted)
    }

    fn fill(
        &self,
        layout: &mut Layout,
        eye: &Eye,
        body: &Body,
        catalogue: &Catalogue,
        (before, step): (&[Shown], f32),
        wanted: &mut Vec<Load>,
    ) {
        let (mut candidates, mut numbers, mut has_places) = (Vec::new(), Vec::new(), false);
        let kinds = catalogue.kinds.iter().enumerate();
        for (index, kind) in kinds.filter(|&(index, _)| self.states[index]) {
            match kind.group {
                _ if eye.body_size() < kind.least_body_size => {}
                Group::Places => has_places = true,
                Group::Grid(grid) => {
                    let lines = grid.lines(eye.view, body);
                    let to_sky = eye.fixed_from_ecliptic.transpose();
                    let entries = lines.numbers(index, eye.open_sky(), to_sky);
                    numbers.extend(entries.into_iter().map(Arc::new));
                    layout.grids.push(lines);
                }
                _ => candidates.extend(catalogue.lists[index].iter().filter(|it| eye.may_see(it))),
            }
        }
        if has_places {
            let places =
                self.supply.tiles_for(eye, wanted).into_iter().flat_map(|tile| &tile.entries);
            candidates.extend(places.filter(|place| self.states[place.kind] && eye.may_see(place)));
        }
        candidates.extend(&numbers);
        candidates
            .extend(self.sought.iter().filter(|entry| self.states.get(entry.kind) == Some(&true)));
        // What is off the ground moves with the bodies, or may be behind one.
        let is_on_ground = |entry: &&Arc<Entry>| matches!(entry.anchor, Anchor::Ground(_));
        let has_grids = !layout.grids.is_empty();
        if !self.supply.has_tracks && (has_grids || !candidates.iter().all(is_on_ground)) {
            wanted.push(Load::Tracks);
            candidates.retain(is_on_ground);
        } else if has_grids {
            layout.discs = eye.discs();
        }
        candidates
            .sort_unstable_by_key(|entry| (Some(entry.id) != eye.sought, entry.rank, entry.id));
        candidates.dedup_by_key(|entry| entry.id);
        layout.shown = arrange(eye, &catalogue.kinds, candidates, before, step);
    }

    /// Makes the next layouts depend on their views alone, and not on those before.
    pub fn forget(&mut self) {
        self.layouts.iter_mut().for_each(|layout| layout.shown.clear());
        self.made_for = None;
    }

    pub fn drawn(&self, view_index: usize) -> Vec<DrawnLabel> {
        let found = self.layouts.get(view_index).zip(self.supply.catalogue.as_ref());
        found.map_or_else(Vec::new, |(layout, catalogue)| layout.drawn(&catalogue.kinds))
    }

    /// The catalogue, once it has arrived.
    #[cfg(feature = "viewer")]
    pub fn catalogue(&self) -> Option<&Catalogue> {
        self.supply.catalogue.as_deref()
    }

    pub fn is_fading(&self) -> bool {
        self.is_fading
    }

    pub fn tiles_failed(&self) -> u64 {
        self.supply.tiles_failed
    }
}

impl Background for Labeller {
    fn missing(&self) -> usize {
        self.supply.missing
    }

    fn has_news(&self) -> bool {
        self.is_fading || self.made_for.is_none() || self.supply.has_news()
    }

    fn wait_if_missing(&self, start: Instant, timeout: Duration) -> Result<bool> {
        let has_arrived =
            || timeout.checked_sub(start.elapsed()).is_some_and(|left| self.supply.wait(left));
        match self.supply.missing {
            0 => Ok(false),
            _ if has_arrived() => Ok(true),
            _ => Err(Error::new(
                ErrorKind::TimedOut,
                format_args!("labels were still missing after {timeout:?}"),
            )),
        }
    }

    fn set_waker(&mut self, waker: Waker) {
        self.supply.set_waker(waker);
    }

    fn stop(&mut self) {
        self.supply.stop();
    }
}
