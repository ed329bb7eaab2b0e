//! Arguments that give a place by its numbers or by its name.

use std::str::FromStr;

use super::output;
use crate::labels::{Anchor, Found};
use crate::{Error, LatLng, Planet, Result};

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
pub(crate) fn is_name(text: &str) -> bool {
    let is_numeric = |field: &str| {
        let digits = field.trim().trim_matches(|c| "NSEWnsew°".contains(c));
        field.trim().parse::<f64>().is_ok() || digits.parse::<f64>().is_ok()
    };
    let first = text.split([',', ';']).next().unwrap_or_default();
    first.contains(char::is_alphabetic) && (first == text || !is_numeric(first))
}

/// Says so if the name could have meant another place.
pub(super) fn find(planet: &Planet, name: &str) -> Result<Found> {
    let choice = planet.find(name)?;
    choice.remark.inspect(|remark| output::note(format_args!("note: {remark}")));
    Ok(choice.found)
}

impl Named<LatLng> {
    pub fn on(&self, planet: &Planet) -> Result<LatLng> {
        let found = match self {
            Self::Numbers(point) => return Ok(*point),
            Self::Name(name) => find(planet, name)?,
        };
        match &found.entry.anchor {
            Anchor::Ground(spot) => Ok(spot.place),
            _ => Err(Error::invalid(format_args!(
                "{} ({}) has no fixed place on the ground",
                found.entry.text(),
                found.details()
            ))),
        }
    }
}
