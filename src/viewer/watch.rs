//! Noticing that a planet's tiles have changed on disk. The system tells us; nothing polls.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecursiveMode, Watcher};
use parking_lot::Mutex;

use super::app::Wake;
use crate::{Error, ErrorKind, Layer};

/// A tool writes many files, each in several steps, so a reload waits for this long a lull.
const LULL: Duration = Duration::from_millis(200);

#[derive(Default)]
struct State {
    last_change: Option<Instant>,
    last_height_change: Option<Instant>,
    fault: Option<Error>,
    /// Kept so that it goes on watching.
    watcher: Option<notify::RecommendedWatcher>,
}

pub(super) struct Watch(Arc<Mutex<State>>);

impl Watch {
    pub fn new(folders: Vec<PathBuf>, wake: Wake) -> Self {
        let state = Arc::<Mutex<State>>::default();
        let weak = Arc::downgrade(&state);
        if !folders.is_empty() {
            // Linux needs a watch on every folder, and walking a large cache must not hold up the window.
            std::thread::spawn(move || start(&folders, &weak, &wake));
        }
        Self(state)
    }

    /// Counts as a change, for files that the viewer itself has written.
    pub fn touch(&self) {
        self.0.lock().last_change = Some(Instant::now());
    }

    /// How long until it is time to reload, if anything has changed. Once it says zero, it starts over.
    pub fn reload_in(&self) -> Option<Duration> {
        let mut state = self.0.lock();
        let wait = LULL.saturating_sub(state.last_change?.elapsed());
        state.last_change.take_if(|_| wait.is_zero());
        Some(wait)
    }

    pub fn last_height_change(&self) -> Option<Instant> {
        self.0.lock().last_height_change
    }

    pub fn take_fault(&self) -> Option<Error> {
        self.0.lock().fault.take()
    }
}

fn start(folders: &[PathBuf], state: &Weak<Mutex<State>>, wake: &Wake) {
    let (shared, on_change) = (state.clone(), wake.clone());
    let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        if let (Ok(event), Some(state)) = (event, shared.upgrade())
            && is_change(&event)
        {
            let mut state = state.lock();
            state.last_change = Some(Instant::now());
            if event.paths.iter().any(|path| has_extension(path, Layer::Elev.extension())) {
                state.last_height_change = state.last_change;
            }
            on_change();
        }
    });
    let (mut watcher, mut fault) = match watcher {
        Ok(watcher) => (Some(watcher), None),
        Err(cause) => (None, Some(cause)),
    };
    for folder in folders {
        let watched = watcher.as_mut().map(|it| it.watch(folder, RecursiveMode::Recursive));
        fault = fault.or(watched.and_then(Result::err));
    }
    let fault =
        fault.map(|cause| Error::new(ErrorKind::Io, cause).about("F5 must be used to reload"));
    if let Some(state) = state.upgrade() {
        let mut state = state.lock();
        (state.watcher, state.fault) = (watcher, fault);
    }
    wake();
}

fn is_change(event: &notify::Event) -> bool {
    let is_read = match event.kind {
        EventKind::Access(access) => access != AccessKind::Close(AccessMode::Write),
        _ => false,
    };
    // A name with no extension may be a folder of tiles that has come or gone.
    let may_hold_tiles = |path: &PathBuf| {
        path.extension().is_none()
            || has_extension(path, "tree")
            || Layer::ALL.iter().any(|layer| has_extension(path, layer.extension()))
    };
    event.need_rescan() || !is_read && event.paths.iter().any(may_hold_tiles)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

impl Drop for Watch {
    fn drop(&mut self) {
        // Here, and with the lock free, because ending the watcher may wait for its own thread.
        let watcher = self.0.lock().watcher.take();
        drop(watcher);
    }
}
