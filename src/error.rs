//! The crate's one error type, and the sink for faults that work carries on past.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Its text names the file, the tile where there is one, and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    outlook: Outlook,
}

/// Whether it is worth asking again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outlook {
    Lasting,
    Passing,
    /// Passing, and shared by everything that a server holds.
    Outage,
}

/// The kinds of [`Error`] that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is nothing to open at the given place.
    NotFound,
    /// Reading or writing failed.
    Io,
    /// A file is damaged or is not of the expected format.
    BadData,
    /// An argument is out of range, or does not fit the others.
    InvalidArgument,
    /// There is no graphics device, or it cannot do what was asked.
    Gpu,
    /// The time allowed ran out.
    TimedOut,
}

impl Error {
    /// An error of the host's own, such as a [`TileSource`](crate::TileSource) returns.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        // Messages quote names from files, which must not be able to steer a terminal.
        let printable = |c: char| if c.is_control() && c != '\n' { '\u{fffd}' } else { c };
        let message = message.to_string().chars().map(printable).collect();
        Self { kind, message, outlook: Outlook::Lasting }
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn bad_data(cause: impl Display) -> Self {
        Self::new(ErrorKind::BadData, cause)
    }

    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::InvalidArgument, cause)
    }

    pub(crate) fn gpu(cause: impl Display) -> Self {
        Self::new(ErrorKind::Gpu, cause)
    }

    pub(crate) fn io(path: &Path, cause: std::io::Error) -> Self {
        Self::from(cause).in_file(path)
    }

    /// Puts the name of the file or tile at fault before the cause.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        let named = Self::new(self.kind, format_args!("{subject}: {}", self.message));
        Self { outlook: self.outlook, ..named }
    }

    /// Marks a fault that may be gone the next time, so that nothing is concluded from it.
    pub(crate) fn passing(self) -> Self {
        Self { outlook: Outlook::Passing, ..self }
    }

    #[cfg(feature = "http")]
    pub(crate) fn outage(self) -> Self {
        Self { outlook: Outlook::Outage, ..self }
    }

    pub(crate) fn is_passing(&self) -> bool {
        self.outlook != Outlook::Lasting
    }

    pub(crate) fn is_outage(&self) -> bool {
        self.outlook == Outlook::Outage
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.about(path.display())
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        // A reader of ours can give only an `io::Error`, and wraps its own error in it.
        let cause = match cause.downcast::<Self>() {
            Ok(own) => return own,
            Err(cause) => cause,
        };
        match cause.kind() {
            std::io::ErrorKind::NotFound => Self::new(ErrorKind::NotFound, cause),
            std::io::ErrorKind::UnexpectedEof => Self::bad_data("the file is cut short"),
            _ => Self::new(ErrorKind::Io, cause),
        }
    }
}

type WarningHandler = dyn Fn(&Error) + Send + Sync;

/// Hands each distinct warning to the host once, however often the fault recurs.
#[derive(Clone)]
pub(crate) struct Warnings {
    handler: Arc<WarningHandler>,
    seen: Arc<Mutex<FxHashSet<String>>>,
}

impl Warnings {
    /// Past this many, memory of earlier warnings is dropped so that it cannot grow without end.
    const REMEMBERED: usize = 1 << 16;

    pub fn new(handler: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        Self { handler: Arc::new(handler), seen: Arc::default() }
    }

    /// The value, or else nothing and a warning.
    pub fn unless_faulty<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|fault| self.report(fault)).ok()
    }

    /// Reports what a reader passed over in one file.
    pub fn report_all(&self, faults: Vec<Error>, file: &dyn Display) {
        for fault in faults {
            self.report(fault.about(file));
        }
    }

    /// Returns whether the warning was new.
    pub fn report(&self, warning: Error) -> bool {
        let is_new = {
            let mut seen = self.seen.lock();
            if seen.len() >= Self::REMEMBERED {
                seen.clear();
            }
            seen.insert(warning.message.clone())
        };
        if is_new {
            (self.handler)(&warning);
        }
        is_new
    }
}

impl Default for Warnings {
    fn default() -> Self {
        Self::new(|warning| tracing::warn!("{warning}"))
    }
}

impl fmt::Debug for Warnings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Warnings").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_carry_no_control_codes() {
        let error = Error::bad_data("bad").about("\u{1b}[2Jname");
        assert_eq!(error.to_string(), "\u{fffd}[2Jname: bad");
    }

    #[test]
    fn a_warning_is_reported_once() {
        let warnings = Warnings::default();
        let reported = ["a", "b", "a"].map(|text| warnings.report(Error::bad_data(text)));
        assert_eq!(reported, [true, true, false]);
    }
}
