//! One thread for jobs that are few and slow, started when the first is wanted.

use std::time::{Duration, Instant};

use super::budget::TILE_BULK;
use super::{Job, Waker, Workers};
use crate::error::{Error, ErrorKind, Result};

/// Anything beside the terrain's tiles that a picture waits for.
pub(crate) trait Background {
    /// What the last update wanted and lacked.
    fn missing(&self) -> usize;
    /// Whether another update would change the picture.
    fn has_news(&self) -> bool;
    /// Returns whether anything is missing, and if so first sleeps until there is something to take in.
    fn wait_if_missing(&self, start: Instant, timeout: Duration) -> Result<bool>;
    fn set_waker(&mut self, waker: Waker);
    fn stop(&mut self);
}

/// Its jobs are their own keys, and their results take no part of the memory budget.
pub(crate) struct Chores<J: Job> {
    tools: J::Tools,
    /// For the message when time runs out.
    subject: &'static str,
    worker: Option<Workers<J>>,
    waker: Option<Waker>,
    missing: Vec<J>,
}

impl<J: Job<Key = J> + Copy + PartialEq> Chores<J> {
    pub fn new(subject: &'static str, tools: J::Tools) -> Self {
        Self { tools, subject, worker: None, waker: None, missing: Vec::new() }
    }

    /// A finished job and its result, if there is one.
    pub fn collect(&self) -> Option<(J, J::Output)> {
        self.worker.as_ref()?.collect().map(|finished| (finished.key, finished.output))
    }

    /// Replaces the waiting jobs with these, the most urgent first.
    pub fn want(&mut self, jobs: Vec<J>) -> Result<()> {
        if jobs == self.missing {
            return Ok(());
        }
        let worker = match &mut self.worker {
            Some(worker) => worker,
            none => none.insert(Workers::start(1, TILE_BULK, &self.tools)?),
        };
        worker.set_waker(self.waker.clone());
        worker.want(jobs.clone());
        self.missing = jobs;
        Ok(())
    }
}

impl<J: Job> Background for Chores<J> {
    fn missing(&self) -> usize {
        self.missing.len()
    }

    fn has_news(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| worker.uncollected() > 0)
    }

    fn wait_if_missing(&self, start: Instant, timeout: Duration) -> Result<bool> {
        match self.worker.as_ref().filter(|_| !self.missing.is_empty()) {
            None => Ok(false),
            Some(worker) if worker.wait(timeout.saturating_sub(start.elapsed())) => Ok(true),
            Some(_) => Err(Error::new(
                ErrorKind::TimedOut,
                format_args!("{} was still missing after {timeout:?}", self.subject),
            )),
        }
    }

    fn set_waker(&mut self, waker: Waker) {
        self.waker = Some(waker);
        self.worker.iter().for_each(|worker| worker.set_waker(self.waker.clone()));
    }

    fn stop(&mut self) {
        self.worker.iter_mut().for_each(Workers::stop);
    }
}
