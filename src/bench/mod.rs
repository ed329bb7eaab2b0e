//! The measurements of `terrella bench`, and the two ways of showing them.
//!
//! Every round opens the planet again and starts new workers, so nothing that one round has read can
//! help the next, unless the system's file cache holds it.

mod figures;
mod flight;
mod page_cache;
mod plot;
pub mod probes;
mod report;
mod rig;
mod route;
mod table;
mod tiles;
mod view_list;
mod views;

use serde::Serialize;

pub(crate) use flight::Flight;
pub(crate) use page_cache::StoredFiles;
pub(crate) use rig::Rig;
pub(crate) use tiles::Tiles;
pub(crate) use view_list::{NamedView, read_views, standard_views};
pub(crate) use views::ViewFigures;

use crate::{Options, Planet, PlanetBuilder, Result};

/// What all the parts of a benchmark share.
#[derive(Clone)]
pub(crate) struct Setup {
    pub source: PlanetBuilder,
    pub options: Options,
    pub rounds: u32,
    /// Dropped from the system's file cache before each round.
    pub cold: Option<StoredFiles>,
}

impl Setup {
    /// The planet, with none of its tiles or tables in memory.
    fn fresh_planet(&self) -> Result<Planet> {
        let planet = self.source.build()?;
        self.cold.iter().try_for_each(StoredFiles::drop_from_cache)?;
        Ok(planet)
    }
}

/// One entry for each part that ran.
#[derive(Default, Serialize)]
pub(crate) struct Results {
    /// What was measured, and on what. The JSON has the parts alone.
    #[serde(skip)]
    pub title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tiles: Option<Tiles>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub views: Vec<ViewFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flight: Option<Flight>,
}
