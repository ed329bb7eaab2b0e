//! An editing session on a thread of its own, so that a long stroke does not freeze the window.

use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::bake::edit::{Brush, Session};
use crate::viewer::app::Wake;
use crate::{Error, Planet, Result};

pub(super) enum Edit {
    Stroke(Vec<Brush>),
    Undo,
}

/// Each edit is saved as soon as it is made.
pub(super) struct Editor {
    edits: Option<mpsc::Sender<Edit>>,
    outcomes: mpsc::Receiver<Result<()>>,
    thread: Option<std::thread::JoinHandle<()>>,
    unfinished: usize,
    last_finished: Instant,
}

impl Editor {
    pub fn new(planet: &Planet, folder: &Path, wake: Wake) -> Self {
        let mut session = Session::new(planet, folder);
        let ((edits, queue), (report, outcomes)) = (mpsc::channel(), mpsc::channel());
        let thread = std::thread::spawn(move || {
            for edit in queue {
                report.send(make(&mut session, edit)).ok();
                wake();
            }
        });
        let (edits, thread) = (Some(edits), Some(thread));
        Self { edits, outcomes, thread, unfinished: 0, last_finished: Instant::now() }
    }

    pub fn send(&mut self, edit: Edit) {
        let is_sent = self.edits.as_ref().is_some_and(|edits| edits.send(edit).is_ok());
        self.unfinished += usize::from(is_sent);
    }

    pub fn is_busy(&self) -> bool {
        self.unfinished > 0
    }

    /// The outcome of an edit that has been finished since the last call.
    pub fn collect(&mut self) -> Option<Result<()>> {
        let outcome = self.outcomes.try_recv().ok()?;
        (self.unfinished, self.last_finished) = (self.unfinished - 1, Instant::now());
        Some(outcome)
    }

    /// Whether a change on disk that was noticed at this time may be this editor's own.
    pub fn may_have_written(&self, noticed: Instant) -> bool {
        /// macOS, the slowest, reports a change within this time.
        const NOTICE: Duration = Duration::from_secs(1);
        self.is_busy() || noticed < self.last_finished + NOTICE
    }
}

impl Drop for Editor {
    /// Closing the window must not cut a save short.
    fn drop(&mut self) {
        self.edits = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

fn make(session: &mut Session, edit: Edit) -> Result<()> {
    match edit {
        Edit::Undo => {
            drop(session.undo().ok_or_else(|| Error::invalid("there is nothing to undo"))?)
        }
        Edit::Stroke(dabs) => {
            session.begin_stroke();
            if let Err(fault) = dabs.iter().try_for_each(|dab| session.apply(dab).map(drop)) {
                session.undo();
                return Err(fault);
            }
        }
    }
    session.save().map(drop)
}
