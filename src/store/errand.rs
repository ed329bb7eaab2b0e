//! How a worker gets out of waiting for the network.
//!
//! A source reads as if it could block. On most threads it does. But a worker runs each job as an
//! [`Errand`], and there a [`Parcel`] that has not arrived is an error that ends the attempt. The
//! worker turns to other jobs, and runs this one again from the start once its parcels are in. An
//! errand is the only owner of its parcels, so dropping a job cancels its requests.
//!
//! The errand is found through the thread, because `TileSource` is public and has no room for it.
//! Making sources asynchronous instead would have put a runtime into every host.

#![cfg_attr(not(feature = "http"), allow(dead_code, reason = "only downloads are parcels"))]

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::error::{Error, ErrorKind, Result};

/// Called on another thread when there is something new.
pub(crate) type Waker = Arc<dyn Fn() + Send + Sync>;

thread_local! {
    static CURRENT: RefCell<Option<Attempt>> = const { RefCell::new(None) };
}

/// A result that another thread will deliver.
pub(crate) struct Parcel<T> {
    content: OnceLock<Result<T>>,
    wakers: Mutex<Vec<Waker>>,
}

trait Awaited: Send + Sync {
    fn has_arrived(&self) -> bool;
}

impl<T: Send + Sync> Awaited for Parcel<T> {
    fn has_arrived(&self) -> bool {
        self.content.get().is_some()
    }
}

impl<T: Send + Sync + 'static> Parcel<T> {
    pub fn new() -> Arc<Self> {
        Arc::new(Self { content: OnceLock::new(), wakers: Mutex::default() })
    }

    pub fn deliver(&self, content: Result<T>) {
        self.content.get_or_init(|| content);
        let wakers = std::mem::take(&mut *self.wakers.lock());
        wakers.iter().for_each(|wake| wake());
    }

    /// Has this thread's errand, if it is on one, keep the parcel and be woken when it arrives.
    pub fn expect(self: &Arc<Self>) {
        CURRENT.with_borrow_mut(|attempt| {
            let Some(Attempt { errand, wake, .. }) = attempt else { return };
            if errand.parcels.iter().any(|kept| std::ptr::addr_eq(&**kept, &**self)) {
                return;
            }
            errand.parcels.push(self.clone());
            let mut wakers = self.wakers.lock();
            if !self.has_arrived() {
                wakers.push(wake.clone());
            }
        });
    }

    /// Waits for the content, or on an errand ends the attempt if it is not there yet.
    pub fn open(self: &Arc<Self>) -> Result<&T> {
        self.expect();
        if !self.has_arrived() {
            interrupt_if(|_| true)?;
        }
        self.content.wait().as_ref().map_err(Error::clone)
    }
}

/// What a job keeps from one attempt to the next.
#[derive(Default)]
pub(crate) struct Errand {
    parcels: Vec<Arc<dyn Awaited>>,
    /// The last attempt needed a download, and was not allowed one.
    pub needs_leave: bool,
}

struct Attempt {
    errand: Errand,
    wake: Waker,
    may_download: bool,
    is_interrupted: bool,
}

impl Errand {
    /// Runs `job`. None means that it was interrupted, and `wake` is called as its parcels arrive.
    pub fn attempt<T>(
        &mut self,
        may_download: bool,
        wake: &Waker,
        job: impl FnOnce() -> T,
    ) -> Option<T> {
        let errand = Self { needs_leave: false, ..std::mem::take(self) };
        let wake = wake.clone();
        CURRENT.set(Some(Attempt { errand, wake, may_download, is_interrupted: false }));
        let output = job();
        let attempt = CURRENT.take()?;
        *self = attempt.errand;
        (!attempt.is_interrupted).then_some(output)
    }

    pub fn has_parcels(&self) -> bool {
        !self.parcels.is_empty()
    }

    pub fn is_ready(&self) -> bool {
        self.parcels.iter().all(|parcel| parcel.has_arrived())
    }
}

fn interrupt_if(must_stop: impl FnOnce(&mut Attempt) -> bool) -> Result<()> {
    CURRENT.with_borrow_mut(|attempt| {
        let Some(attempt) = attempt else { return Ok(()) };
        if !must_stop(attempt) {
            return Ok(());
        }
        attempt.is_interrupted = true;
        Err(Error::new(ErrorKind::TimedOut, "it has not arrived yet").passing())
    })
}

/// Ends an attempt that is to make do with what is on this machine.
pub(crate) fn ask_leave_to_download() -> Result<()> {
    interrupt_if(|attempt| {
        attempt.errand.needs_leave = !attempt.may_download;
        attempt.errand.needs_leave
    })
}

/// Whether this thread is in an attempt whose result will be thrown away.
pub(crate) fn is_interrupted() -> bool {
    CURRENT.with_borrow(|attempt| attempt.as_ref().is_some_and(|attempt| attempt.is_interrupted))
}

/// Lets `work` wait for its parcels even on a worker, where a host's source may have called it.
pub(crate) fn blocking<T>(work: impl FnOnce() -> T) -> T {
    let attempt = CURRENT.take();
    let output = work();
    CURRENT.set(attempt);
    output
}
