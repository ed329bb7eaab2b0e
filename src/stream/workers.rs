//! Worker threads, which take their jobs from one queue.
//!
//! The caller states everything that it wants, in order, each time its wishes change. That one call is
//! both the re-prioritising and the cancelling: what is no longer on the list is never started.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use parking_lot::{Condvar, Mutex};

use super::Waker;
use super::budget::{Bulk, TILE_BULK};
use super::queue::{Job, Next, Queue, Ticket};
use crate::error::{Error, Result};

pub(crate) struct Finished<J: Job> {
    pub key: J::Key,
    pub output: J::Output,
    pub requested: Instant,
    pub started: Instant,
    /// From its start until the attempt in which it had all its downloads.
    pub waited: Duration,
}

struct State<J: Job> {
    queue: Queue<J>,
    /// The memory that is left for results. A job takes a whole tile's until it knows better.
    room: Bulk,
    sleepers: usize,
    stopping: bool,
    /// Called on a worker thread when there is a result to collect.
    waker: Option<Waker>,
}

struct Shared<J: Job> {
    state: Mutex<State<J>>,
    work_or_room: Condvar,
}

pub(crate) struct Workers<J: Job> {
    shared: Arc<Shared<J>>,
    finished: Receiver<Finished<J>>,
    threads: Vec<JoinHandle<()>>,
    whole_room: Bulk,
}

impl<J: Job> Workers<J> {
    /// Starts `count` threads, which between them hold results of at most `room`.
    pub fn start(count: usize, room: Bulk, tools: &J::Tools) -> Result<Self> {
        let queue = Queue::new(room / TILE_BULK);
        let state = State { queue, room, sleepers: 0, stopping: false, waker: None };
        let shared = Arc::new(Shared { state: Mutex::new(state), work_or_room: Condvar::new() });
        let (sender, finished) = crossbeam_channel::unbounded();
        let mut workers = Self { shared, finished, threads: Vec::new(), whole_room: room };
        for index in 0..count {
            let (shared, sender, tools) = (workers.shared.clone(), sender.clone(), tools.clone());
            let thread = thread::Builder::new()
                .name(format!("terrella-{index}"))
                .spawn(move || shared.work(tools, &sender));
            workers.threads.push(
                thread.map_err(|cause| Error::from(cause).about("cannot start a loader thread"))?,
            );
        }
        Ok(workers)
    }

    pub fn set_waker(&self, waker: Option<Waker>) {
        self.shared.state.lock().waker = waker;
    }

    /// Replaces the waiting jobs with these, the most urgent first. Those under way carry on.
    pub fn want(&self, jobs: Vec<J>) {
        self.want_with_retries(jobs, std::iter::empty());
    }

    /// Replaces the waiting jobs with `jobs`, the most urgent first, and with `retries`, each of which
    /// waits for its time.
    pub fn want_with_retries(&self, jobs: Vec<J>, retries: impl Iterator<Item = (J, Instant)>) {
        let mut state = self.shared.state.lock();
        let woken = state.queue.replace(jobs, retries).min(state.sleepers);
        drop(state);
        for _ in 0..woken {
            self.shared.work_or_room.notify_one();
        }
    }

    /// A finished job, if there is one. Its memory is the caller's to account for from here on.
    pub fn collect(&self) -> Option<Finished<J>> {
        let finished = self.finished.try_recv().ok()?;
        let mut state = self.shared.state.lock();
        state.queue.close(finished.key);
        state.room += J::bulk(&finished.output);
        if state.sleepers > 0 && state.room >= TILE_BULK && state.queue.has_waiting() {
            drop(state);
            self.shared.work_or_room.notify_one();
        }
        Some(finished)
    }

    /// Sleeps until there is a job to collect. Returns false if `timeout` passed first.
    pub fn wait(&self, timeout: Duration) -> bool {
        let mut select = crossbeam_channel::Select::new();
        select.recv(&self.finished);
        select.ready_timeout(timeout).is_ok()
    }

    /// Jobs that are waiting, under way or not yet collected.
    #[cfg(any(test, feature = "cli"))]
    pub fn unfinished(&self) -> usize {
        self.shared.state.lock().queue.unfinished()
    }

    /// The memory taken by jobs that are under way or not yet collected.
    pub fn bulk_held(&self) -> Bulk {
        self.whole_room - self.shared.state.lock().room
    }

    /// Jobs that wait to be collected.
    pub fn uncollected(&self) -> usize {
        self.finished.len()
    }

    /// Ends the threads, each after the job that it is on, and cancels the rest.
    pub fn stop(&mut self) {
        self.shared.state.lock().stopping = true;
        self.shared.work_or_room.notify_all();
        for thread in self.threads.drain(..) {
            // A worker that panicked has already said so.
            thread.join().ok();
        }
        self.want_with_retries(Vec::new(), std::iter::empty());
    }
}

impl<J: Job> Drop for Workers<J> {
    fn drop(&mut self) {
        self.stop();
    }
}

impl<J: Job> Shared<J> {
    fn work(self: Arc<Self>, mut tools: J::Tools, finished: &Sender<Finished<J>>) {
        let weak = Arc::downgrade(&self);
        let on_download: Waker = Arc::new(move || {
            let Some(shared) = weak.upgrade() else { return };
            // Under the lock, or a worker that has just found nothing to do could miss it.
            let _state = shared.state.lock();
            shared.work_or_room.notify_one();
        });
        let (mut unused_room, mut interrupted) = (0, None);
        while let Some((mut ticket, may_download, waker)) =
            self.next_job(unused_room, interrupted.take())
        {
            let (job, now) = (ticket.job.clone(), Instant::now());
            let (key, started) = (job.key(), *ticket.started.get_or_insert(now));
            let attempt = ticket.errand.attempt(may_download, &on_download, || job.run(&mut tools));
            let Some(output) = attempt else {
                (unused_room, interrupted) = (TILE_BULK, Some(ticket));
                continue;
            };
            unused_room = TILE_BULK - J::bulk(&output);
            let (requested, waited) = (ticket.requested, now - started);
            if finished.send(Finished { key, output, requested, started, waited }).is_ok()
                && let Some(wake) = waker
            {
                wake();
            }
        }
    }

    /// Sleeps until there is a job and room for its result, and says whether the job may download.
    /// None means stop.
    fn next_job(
        &self,
        unused_room: Bulk,
        interrupted: Option<Ticket<J>>,
    ) -> Option<(Ticket<J>, bool, Option<Waker>)> {
        let mut state = self.state.lock();
        state.room += unused_room;
        if let Some(ticket) = interrupted {
            state.queue.put_back(ticket);
        }
        while !state.stopping {
            let next = if state.room >= TILE_BULK { state.queue.next() } else { Next::Sleep(None) };
            let until = match next {
                Next::Sleep(until) => until,
                Next::Run { ticket, may_download } => {
                    state.room -= TILE_BULK;
                    // One download, or the coming of one time, can free many jobs.
                    if state.sleepers > 0 && state.room >= TILE_BULK && state.queue.has_waiting() {
                        self.work_or_room.notify_one();
                    }
                    return Some((ticket, may_download, state.waker.clone()));
                }
            };
            state.sleepers += 1;
            match until {
                Some(time) => _ = self.work_or_room.wait_until(&mut state, time),
                None => self.work_or_room.wait(&mut state),
            }
            state.sleepers -= 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::errand::Parcel;

    #[derive(Clone)]
    struct Echo(u32);

    impl Job for Echo {
        type Key = u32;
        type Tools = ();
        type Output = ();

        fn key(&self) -> u32 {
            self.0
        }

        fn run(self, (): &mut ()) {}

        fn bulk((): &()) -> Bulk {
            TILE_BULK
        }
    }

    #[test]
    fn a_new_list_reorders_and_cancels_but_never_repeats() {
        // With room for one result, the worker stalls until each is collected.
        let workers = Workers::<Echo>::start(1, TILE_BULK, &()).unwrap();
        let wait = || assert!(workers.wait(Duration::from_secs(60)));
        workers.want([1, 2, 3, 4].map(Echo).into());
        wait();
        workers.want([4, 1, 2].map(Echo).into());
        let mut order = Vec::new();
        while workers.unfinished() > 0 {
            wait();
            order.extend(workers.collect().map(|finished| finished.key));
        }
        assert_eq!(order, [1, 4, 2]);
    }

    /// Its result is whatever is delivered in its parcel.
    #[derive(Clone)]
    struct Fetch(u32, Arc<Parcel<u32>>);

    impl Job for Fetch {
        type Key = u32;
        type Tools = ();
        type Output = Option<u32>;

        fn key(&self) -> u32 {
            self.0
        }

        fn run(self, (): &mut ()) -> Option<u32> {
            self.1.open().ok().copied()
        }

        fn bulk(_: &Option<u32>) -> Bulk {
            TILE_BULK
        }
    }

    #[test]
    fn a_job_that_waits_for_a_download_holds_no_worker() {
        let workers = Workers::<Fetch>::start(1, TILE_BULK, &()).unwrap();
        let [slow, quick] = [Parcel::new(), Parcel::new()];
        quick.deliver(Ok(20));
        workers.want(vec![Fetch(1, slow.clone()), Fetch(2, quick)]);
        let next = || {
            assert!(workers.wait(Duration::from_secs(60)));
            workers.collect().unwrap().output
        };
        assert_eq!(next(), Some(20));
        slow.deliver(Ok(10));
        assert_eq!(next(), Some(10));
    }
}
