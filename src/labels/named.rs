//! Telling a place that is typed as numbers from one that is typed as a name.

use std::str::FromStr;

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Named<T> {
    Numbers(T),
    Name(String),
}

impl<T: FromStr<Err = Error>> FromStr for Named<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self::Numbers).or_else(|fault| {
            if is_name(text) { Ok(Self::Name(text.trim().to_owned())) } else { Err(fault) }
        })
    }
}

/// Whether text that does not read as numbers was meant as a name, and not as numbers with a slip.
fn is_name(text: &str) -> bool {
    let is_numeric = |field: &str| {
        let digits = field.trim().trim_matches(|c| "NSEWnsew°".contains(c));
        field.trim().parse::<f64>().is_ok() || digits.parse::<f64>().is_ok()
    };
    let first = text.split([',', ';']).next().unwrap_or_default();
    first.contains(char::is_alphabetic) && (first == text || !is_numeric(first))
}
