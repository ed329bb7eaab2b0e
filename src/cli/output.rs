//! Results to standard output and everything else to standard error, without panicking on either.

use std::fmt::Display;
use std::io::{self, Write};

use crate::error::{Error, Result};

/// Prints a result and a line end. A reader that has gone, as `head` does, is no failure.
pub(super) fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{}", harmless(text)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::from(cause).about("standard output"))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string(value).map_err(Error::invalid)?;
    // JSON itself escapes only the control codes below the space.
    let escaped = |c: char| format!("\\u{:04x}", u32::from(c));
    print(('\u{7f}'..='\u{9f}').fold(json, |json, c| json.replace(c, &escaped(c))))
}

/// Names from files must not be able to steer a terminal.
fn harmless(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

pub(super) fn note(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    writeln!(io::stderr().lock(), "{}", harmless(text)).ok();
}

pub(super) fn warn(warning: &Error) {
    note(format_args!("warning: {warning}"));
}
