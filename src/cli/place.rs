//! Arguments that give a place by its numbers or by its name.

use super::output;
use crate::labels::{Anchor, Found, Named};
use crate::{Error, LatLng, Planet, Result};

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
