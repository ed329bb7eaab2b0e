//! Which job is next: the most urgent that is waiting for neither a download nor its time.

use std::hash::Hash;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Bulk;
use crate::store::errand::Errand;

/// So many jobs may have downloads in hand for each result that there is room for. More would hide
/// more latency, but keep more in memory and leave urgent requests behind stale ones.
const DOWNLOADING_PER_RESULT: usize = 4;
/// The longest that the first downloads are held back.
const LONGEST_HOLD: Duration = Duration::from_secs(3);

pub(crate) trait Job: Clone + Send + 'static {
    /// Jobs with equal keys are the same job.
    type Key: Copy + Eq + Hash + Send;
    /// What each worker keeps from one job to the next.
    type Tools: Clone + Send;
    type Output: Send;

    fn key(&self) -> Self::Key;
    /// It is run again if it was interrupted by a download that had not arrived.
    fn run(self, tools: &mut Self::Tools) -> Self::Output;
    /// The memory that a result holds while it waits to be collected; at most `TILE_BULK`.
    fn bulk(output: &Self::Output) -> Bulk;

    /// A job that cannot need a download never waits behind those that do.
    fn may_download(&self) -> bool {
        true
    }
}

pub(super) struct Ticket<J> {
    pub job: J,
    pub requested: Instant,
    pub started: Option<Instant>,
    pub errand: Errand,
    not_before: Option<Instant>,
}

pub(super) enum Next<J> {
    Run {
        ticket: Ticket<J>,
        may_download: bool,
    },
    /// Until this time, or until something changes.
    Sleep(Option<Instant>),
}

/// The first list is a guess, made before any heights are known. So nothing is downloaded until all
/// that is on this machine has been taken into account, and a view that is in the cache costs nothing.
#[derive(Clone, Copy, PartialEq)]
enum Gate {
    /// It has been holding a job back since this time, if at all.
    Shut(Option<Instant>),
    Open,
}

pub(super) struct Queue<J: Job> {
    /// The most urgent last.
    waiting: Vec<Ticket<J>>,
    /// Jobs that are on a worker, or finished and not yet collected.
    taken: FxHashSet<J::Key>,
    /// How many of the waiting jobs have downloads in hand.
    downloading: usize,
    most_downloading: usize,
    gate: Gate,
    /// No result has been collected since the list was made.
    is_list_current: bool,
}

impl<J: Job> Queue<J> {
    /// `results` is how many tiles there is room for.
    pub fn new(results: usize) -> Self {
        Self {
            waiting: Vec::new(),
            taken: FxHashSet::default(),
            downloading: 0,
            most_downloading: DOWNLOADING_PER_RESULT * results,
            gate: Gate::Shut(None),
            is_list_current: true,
        }
    }

    /// Returns how many jobs are waiting now. Those that were before keep their downloads.
    pub fn replace(&mut self, jobs: Vec<J>, retries: impl Iterator<Item = (J, Instant)>) -> usize {
        let now = Instant::now();
        let mut earlier: FxHashMap<_, _> =
            self.waiting.drain(..).map(|ticket| (ticket.job.key(), ticket)).collect();
        let retries = retries.map(|(job, time)| (job, Some(time)));
        let all = retries.chain(jobs.into_iter().rev().map(|job| (job, None)));
        for (job, not_before) in all.filter(|(job, _)| !self.taken.contains(&job.key())) {
            self.waiting.push(match earlier.remove(&job.key()) {
                Some(ticket) => Ticket { job, not_before, ..ticket },
                None => {
                    let (requested, errand) =
                        (not_before.unwrap_or(now).max(now), Errand::default());
                    Ticket { job, requested, started: None, errand, not_before }
                }
            });
        }
        self.downloading = self.waiting.iter().filter(|ticket| ticket.errand.has_parcels()).count();
        self.is_list_current = true;
        self.waiting.len()
    }

    pub fn next(&mut self) -> Next<J> {
        let now = Instant::now();
        let hold_ends = match self.gate {
            Gate::Shut(since) => since.map(|since| since + LONGEST_HOLD),
            Gate::Open => None,
        };
        let mut found = self.most_urgent(now);
        let is_at_rest = found.is_none() && self.taken.is_empty() && self.is_list_current;
        if hold_ends.is_some_and(|end| is_at_rest || end <= now) {
            self.gate = Gate::Open;
            found = self.most_urgent(now);
        }
        let Some(index) = found else {
            let times = self.waiting.iter().filter_map(|ticket| ticket.not_before).chain(hold_ends);
            return Next::Sleep(times.filter(|&time| time > now).min());
        };
        let ticket = self.waiting.remove(index);
        self.downloading -= usize::from(ticket.errand.has_parcels());
        self.taken.insert(ticket.job.key());
        Next::Run { ticket, may_download: self.gate == Gate::Open }
    }

    fn most_urgent(&self, now: Instant) -> Option<usize> {
        self.waiting.iter().rposition(|Ticket { job, errand, not_before, .. }| {
            let has_turn = errand.has_parcels()
                || self.downloading < self.most_downloading
                || !job.may_download();
            has_turn
                && errand.is_ready()
                && (!errand.needs_leave || self.gate == Gate::Open)
                && not_before.is_none_or(|time| time <= now)
        })
    }

    /// Takes back a job that was interrupted. Those that were taken before it stay ahead of it.
    pub fn put_back(&mut self, ticket: Ticket<J>) {
        if ticket.errand.needs_leave && self.gate == Gate::Shut(None) {
            self.gate = Gate::Shut(Some(Instant::now()));
        }
        self.taken.remove(&ticket.job.key());
        self.downloading += usize::from(ticket.errand.has_parcels());
        let unstarted = self.waiting.iter().rposition(|other| other.started.is_none());
        self.waiting.insert(unstarted.map_or(0, |index| index + 1), ticket);
    }

    /// Notes that a job's result has been collected.
    pub fn close(&mut self, key: J::Key) {
        self.taken.remove(&key);
        self.is_list_current = false;
    }

    pub fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    #[cfg(any(test, feature = "cli"))]
    pub fn unfinished(&self) -> usize {
        self.waiting.len() + self.taken.len()
    }
}
