//! Status codes, and the text of the last error.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, ErrorKind, Result};

/// How a call ended. Later releases may add kinds of error.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum terrella_status {
    /// It succeeded.
    TERRELLA_OK = 0,
    /// An argument is null, is out of range, or does not fit the others.
    TERRELLA_ERROR_INVALID_ARGUMENT = 1,
    /// There is nothing to open at the given place.
    TERRELLA_ERROR_NOT_FOUND = 2,
    /// Reading or writing failed.
    TERRELLA_ERROR_IO = 3,
    /// A file is damaged or is not of the expected format.
    TERRELLA_ERROR_BAD_DATA = 4,
    /// There is no graphics device, or it is lost. Destroy the globe and create another.
    TERRELLA_ERROR_GPU = 5,
    /// The time allowed ran out.
    TERRELLA_ERROR_TIMED_OUT = 6,
    /// A bug in terrella. Destroy the handles that the call was given.
    TERRELLA_ERROR_INTERNAL = 7,
}

impl From<&Error> for terrella_status {
    fn from(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidArgument => Self::TERRELLA_ERROR_INVALID_ARGUMENT,
            ErrorKind::NotFound => Self::TERRELLA_ERROR_NOT_FOUND,
            ErrorKind::Io => Self::TERRELLA_ERROR_IO,
            ErrorKind::BadData => Self::TERRELLA_ERROR_BAD_DATA,
            ErrorKind::Gpu => Self::TERRELLA_ERROR_GPU,
            ErrorKind::TimedOut => Self::TERRELLA_ERROR_TIMED_OUT,
        }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub(super) fn c_text(error: &Error) -> CString {
    // An error's text has no control characters, and so no NUL.
    CString::new(error.to_string()).unwrap_or_default()
}

/// The body of every function that returns a status.
pub(super) fn attempt(call: impl FnOnce() -> Result<()>) -> terrella_status {
    let (status, error) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return terrella_status::TERRELLA_OK,
        Ok(Err(error)) => ((&error).into(), error),
        Err(panic) => {
            let literal = panic.downcast_ref::<&str>().copied();
            let text = literal.or_else(|| panic.downcast_ref::<String>().map(String::as_str));
            let error = Error::invalid(text.unwrap_or("no message")).about("a bug in terrella");
            (terrella_status::TERRELLA_ERROR_INTERNAL, error)
        }
    };
    // The text is gone already if the host calls from a destructor as the thread ends.
    LAST_ERROR.try_with(|last| last.replace(c_text(&error))).ok();
    status
}

/// What went wrong in this thread's last call that failed, or "". It is valid until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn terrella_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_text_for_its_own_thread() {
        let last = || LAST_ERROR.with_borrow(|text| text.to_str().unwrap().to_owned());
        assert_eq!(attempt(|| panic!("no\0{}", 7)), terrella_status::TERRELLA_ERROR_INTERNAL);
        assert_eq!(last(), "a bug in terrella: no\u{fffd}7");
        assert_eq!(std::thread::spawn(last).join().unwrap(), "");
    }
}
