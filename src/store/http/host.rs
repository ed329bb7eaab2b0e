//! One server's queue: how many requests it gets at once, and what is done when they fail.
//!
//! Threads are started as requests come and end when there are none, so an idle client has none.

use std::collections::VecDeque;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::Url;
use super::cache::Cache;
use super::exchange::{self, Outcome};
use super::incoming::Trouble;
use super::request::{Download, Part, Reply, Request};
use super::transport::Transport;
use crate::error::{Error, Result};
use crate::store::errand::Parcel;

const MAX_CONNECTIONS: usize = 16;
/// Ranges that touch are asked for as one, up to this size.
const MAX_MERGED_BYTES: u64 = 512 << 10;
const MAX_ATTEMPTS: u32 = 4;
/// An attempt that took this long to fail is not repeated at once.
const SLOW_FAILURE: Duration = Duration::from_secs(8);
const FIRST_BACK_OFF: Duration = Duration::from_millis(250);
/// An outage is first taken to last this long, and twice as long each time that it goes on.
const FIRST_OUTAGE: Duration = Duration::from_secs(2);
/// A server that asks for a longer pause than this gets it, but is not waited for.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub(super) struct Order {
    request: Request,
    /// What the cache has, which is no longer fresh.
    stale: Option<Reply>,
    download: Weak<Parcel<Reply>>,
    failures: u32,
    not_before: Instant,
}

impl Order {
    pub fn new(request: Request, stale: Option<Reply>, download: &Download) -> Self {
        let download = Arc::downgrade(download);
        Self { request, stale, download, failures: 0, not_before: Instant::now() }
    }

    /// Its bytes, if it is for a range of the same archive as `other` is.
    fn range_beside(&self, other: &Self) -> Option<&Range<u64>> {
        match (&self.request.part, &other.request.part) {
            (Part::Range(own, range), Part::Range(other, _)) if own.key == other.key => Some(range),
            _ => None,
        }
    }

    fn deliver(self, reply: Result<Reply>) {
        let Some(download) = self.download.upgrade() else { return };
        download.deliver(match (reply, self.stale) {
            (Err(fault), Some(stale)) if fault.is_passing() => Ok(stale),
            (reply, _) => reply,
        });
    }
}

pub(super) struct Host {
    origin: String,
    transport: Transport,
    cache: Arc<Cache>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    queue: VecDeque<Order>,
    threads: usize,
    /// No request is sent before this.
    paused_until: Instant,
    /// Until the pause ends, requests do not wait but fail with this.
    outage: Option<Error>,
    outages_in_a_row: u32,
}

impl State {
    fn outage(&self) -> Option<Error> {
        self.outage.clone().filter(|_| Instant::now() < self.paused_until)
    }

    /// The first order whose time has come, with all that continue its range, in the file's order.
    fn take_batch(&mut self, now: Instant) -> Option<Vec<Order>> {
        let first = self.queue.iter().position(|order| order.not_before <= now)?;
        let mut batch = Vec::from_iter(self.queue.remove(first));
        let Some(mut span) = batch[0].range_beside(&batch[0]).cloned() else { return Some(batch) };
        while let Some((index, range)) = self.queue.iter().enumerate().find_map(|(index, order)| {
            let range = order.range_beside(&batch[0]).filter(|_| order.not_before <= now)?;
            let fits = (span.end - span.start) + (range.end - range.start) <= MAX_MERGED_BYTES;
            let touches = range.start == span.end || range.end == span.start;
            (fits && touches).then(|| (index, range.clone()))
        }) {
            let place = if range.start == span.end { batch.len() } else { 0 };
            batch.splice(place..place, self.queue.remove(index));
            span = span.start.min(range.start)..span.end.max(range.end);
        }
        Some(batch)
    }
}

/// Doubles with each failure, less a random part, so that clients do not all return together.
fn back_off(first: Duration, failures: u32) -> Duration {
    let longest = first.saturating_mul(2u32.saturating_pow(failures - 1)).min(LONGEST_WAIT);
    longest.mul_f64(0.5 + 0.5 * fastrand::f64())
}

impl Host {
    pub fn new(url: &Url, cache: Arc<Cache>) -> Arc<Self> {
        let state = State {
            queue: VecDeque::new(),
            threads: 0,
            paused_until: Instant::now(),
            outage: None,
            outages_in_a_row: 0,
        };
        Arc::new(Self {
            origin: url.origin(),
            transport: Transport::new(url, MAX_CONNECTIONS),
            cache,
            state: Mutex::new(state),
            changed: Condvar::new(),
        })
    }

    pub fn submit(self: &Arc<Self>, order: Order) {
        let mut state = self.state.lock();
        let mut refusal = state.outage();
        if refusal.is_none() && state.threads < MAX_CONNECTIONS {
            let host = self.clone();
            match std::thread::Builder::new()
                .name("terrella-http".into())
                .spawn(move || host.serve())
            {
                Ok(_) => state.threads += 1,
                Err(_) if state.threads > 0 => {}
                Err(cause) => {
                    refusal = Some(Error::from(cause).about("cannot start a thread").passing())
                }
            }
        }
        match refusal {
            None => {
                state.queue.push_back(order);
                self.changed.notify_one();
            }
            Some(fault) => {
                drop(state);
                order.deliver(Err(fault));
            }
        }
    }

    fn serve(&self) {
        while let Some(batch) = self.next_batch() {
            // Whoever asks for the same from now on must find it under way.
            let _wanted: Vec<_> = batch.iter().map(|order| order.download.upgrade()).collect();
            let requests: Vec<_> = batch.iter().map(|order| &order.request).collect();
            let start = Instant::now();
            let run = || exchange::run(&self.transport, &requests, batch[0].stale.as_ref());
            // Whatever a reply does to a decoder, those who wait for it must hear of it.
            let outcomes = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| {
                vec![
                    Err(Trouble::Lasting(Error::bad_data("the reply cannot be read")));
                    batch.len()
                ]
            });
            let is_slow = start.elapsed() > SLOW_FAILURE;
            for (order, outcome) in batch.into_iter().zip(outcomes) {
                self.conclude(order, outcome, is_slow);
            }
        }
    }

    /// Sleeps through pauses. None means that there is nothing left to do.
    fn next_batch(&self) -> Option<Vec<Order>> {
        let mut state = self.state.lock();
        loop {
            state.queue.retain(|order| order.download.strong_count() > 0);
            let Some(soonest) = state.queue.iter().map(|order| order.not_before).min() else {
                state.threads -= 1;
                return None;
            };
            let (now, resume) = (Instant::now(), soonest.max(state.paused_until));
            if resume <= now {
                return state.take_batch(now);
            }
            self.changed.wait_until(&mut state, resume);
        }
    }

    fn conclude(&self, mut order: Order, outcome: Outcome, is_slow: bool) {
        let trouble = match outcome {
            Ok(answer) => {
                self.state.lock().outages_in_a_row = 0;
                if answer.may_be_kept {
                    self.cache.write(order.request.key(), &answer.reply.to_bytes());
                }
                return order.deliver(Ok(answer.reply));
            }
            Err(trouble) => trouble,
        };
        order.failures += 1;
        let gives_up = is_slow || order.failures == MAX_ATTEMPTS;
        let (now, delay) = (Instant::now(), back_off(FIRST_BACK_OFF, order.failures));
        let fault = match trouble {
            Trouble::Lasting(fault) => return order.deliver(Err(fault)),
            Trouble::OfRequest(fault) if gives_up => return order.deliver(Err(fault.passing())),
            Trouble::OfRequest(_) => None,
            Trouble::OfHost { fault, retry_after } => Some((fault, retry_after)),
        };

        let mut state = self.state.lock();
        order.not_before = now + delay;
        state.queue.push_front(order);
        if let Some((fault, retry_after)) = fault {
            let mut pause = retry_after.unwrap_or(delay);
            if state.outage().is_none() {
                state.outage = None;
                if gives_up || pause > LONGEST_WAIT {
                    state.outages_in_a_row += 1;
                    pause = pause.max(back_off(FIRST_OUTAGE, state.outages_in_a_row));
                    state.outage = Some(fault.about(&self.origin).outage());
                }
            }
            state.paused_until = state.paused_until.max(now + pause);
        }
        if let Some(fault) = state.outage() {
            let refused = std::mem::take(&mut state.queue);
            drop(state);
            self.changed.notify_all();
            refused.into_iter().for_each(|order| order.deliver(Err(fault.clone())));
        }
    }
}
