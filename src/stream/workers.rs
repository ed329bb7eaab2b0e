//! Worker threads and the queue that feeds them.
//!
//! The caller states everything that it wants, in order, each time its wishes change. That one call is
//! both the re-prioritising and the cancelling: what is no longer on the list is never started.

use std::hash::Hash;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bulk, TILE_BULK};
use crate::error::{Error, Result};

/// Called on a worker thread when there is a result to collect.
pub(crate) type Waker = Arc<dyn Fn() + Send + Sync>;

pub(crate) trait Job: Send + 'static {
    /// Jobs with equal keys are the same job.
    type Key: Copy + Eq + Hash + Send;
    /// What each worker keeps from one job to the next.
    type Tools: Clone + Send;
    type Output: Send;

    fn key(&self) -> Self::Key;
    fn run(self, tools: &mut Self::Tools) -> Self::Output;
    /// The memory that a result holds while it waits to be collected; at most [`TILE_BULK`].
    fn bulk(output: &Self::Output) -> Bulk;
}

pub(crate) struct Finished<J: Job> {
    pub key: J::Key,
    pub output: J::Output,
    pub requested: Instant,
    pub started: Instant,
}

struct Queue<J: Job> {
    /// With the time of first request; the most urgent last.
    waiting: Vec<(J, Instant)>,
    /// Jobs that have started and have not been collected.
    taken: FxHashSet<J::Key>,
    /// The memory that is left for results. A job takes a whole tile's until it knows better.
    room: Bulk,
    sleepers: usize,
    stopping: bool,
    waker: Option<Waker>,
}

struct Shared<J: Job> {
    queue: Mutex<Queue<J>>,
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
        let queue = Queue {
            waiting: Vec::new(),
            taken: FxHashSet::default(),
            room,
            sleepers: 0,
            stopping: false,
            waker: None,
        };
        let shared = Arc::new(Shared { queue: Mutex::new(queue), work_or_room: Condvar::new() });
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
        self.shared.queue.lock().waker = waker;
    }

    /// Replaces the waiting jobs with these, the most urgent first. Those under way carry on.
    pub fn want(&self, jobs: Vec<J>) {
        let now = Instant::now();
        let mut queue = self.shared.queue.lock();
        let dropped = std::mem::take(&mut queue.waiting);
        let asked: FxHashMap<_, _> =
            dropped.iter().map(|(job, requested)| (job.key(), *requested)).collect();
        let new = jobs.into_iter().rev().filter(|job| !queue.taken.contains(&job.key()));
        queue.waiting = new
            .map(|job| (asked.get(&job.key()).copied().unwrap_or(now), job))
            .map(|(time, job)| (job, time))
            .collect();
        let woken = queue.waiting.len().min(queue.sleepers);
        drop(queue);
        for _ in 0..woken {
            self.shared.work_or_room.notify_one();
        }
    }

    /// A finished job, if there is one. Its memory is the caller's to account for from here on.
    pub fn collect(&self) -> Option<Finished<J>> {
        let finished = self.finished.try_recv().ok()?;
        let mut queue = self.shared.queue.lock();
        queue.taken.remove(&finished.key);
        queue.room += J::bulk(&finished.output);
        if queue.sleepers > 0 && queue.room >= TILE_BULK && !queue.waiting.is_empty() {
            drop(queue);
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
        let queue = self.shared.queue.lock();
        queue.waiting.len() + queue.taken.len()
    }

    /// The memory taken by jobs that are under way or not yet collected.
    pub fn bulk_held(&self) -> Bulk {
        self.whole_room - self.shared.queue.lock().room
    }

    /// Jobs that wait to be collected.
    pub fn uncollected(&self) -> usize {
        self.finished.len()
    }

    /// Ends the threads, each after the job that it is on.
    pub fn stop(&mut self) {
        self.shared.queue.lock().stopping = true;
        self.shared.work_or_room.notify_all();
        for thread in self.threads.drain(..) {
            // A worker that panicked has already said so.
            thread.join().ok();
        }
    }
}

impl<J: Job> Drop for Workers<J> {
    fn drop(&mut self) {
        self.stop();
    }
}

impl<J: Job> Shared<J> {
    fn work(&self, mut tools: J::Tools, finished: &Sender<Finished<J>>) {
        let mut unused_room = 0;
        while let Some((job, requested, waker)) = self.next_job(unused_room) {
            let (key, started) = (job.key(), Instant::now());
            let output = job.run(&mut tools);
            unused_room = TILE_BULK - J::bulk(&output);
            if finished.send(Finished { key, output, requested, started }).is_ok()
                && let Some(wake) = waker
            {
                wake();
            }
        }
    }

    /// Sleeps until there is a job and room for its result. None means stop.
    fn next_job(&self, unused_room: Bulk) -> Option<(J, Instant, Option<Waker>)> {
        let mut queue = self.queue.lock();
        queue.room += unused_room;
        while !queue.stopping {
            if queue.room >= TILE_BULK
                && let Some((job, requested)) = queue.waiting.pop()
            {
                queue.room -= TILE_BULK;
                queue.taken.insert(job.key());
                return Some((job, requested, queue.waker.clone()));
            }
            queue.sleepers += 1;
            self.work_or_room.wait(&mut queue);
            queue.sleepers -= 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
