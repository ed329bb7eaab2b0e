//! The arguments that name a planet.

use std::path::PathBuf;

use clap::ValueEnum;

use super::output;
use crate::{Planet, PlanetBuilder, Result, TileFiles};

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct SourceArgs {
    /// A planet folder, an Orbiter root or a Terragen .ter file [default: the built-in Earth]
    pub source: Option<PathBuf>,
    /// The body to open in an Orbiter root [default: Earth]
    #[arg(long, value_name = "NAME")]
    pub body: Option<String>,
    /// Lay an add-on over the planet; later ones win
    #[arg(long, value_name = "SOURCE")]
    pub overlay: Vec<PathBuf>,
    /// Which tile files to read
    #[arg(long, value_enum, default_value_t)]
    pub tiles: Tiles,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub(crate) enum Tiles {
    /// Loose files only
    Cache,
    /// Archives only
    Archive,
    /// Loose files first, then archives
    #[default]
    Both,
}

impl SourceArgs {
    pub fn builder(&self) -> PlanetBuilder {
        let mut builder = Planet::builder().on_warning(output::warn).files(match self.tiles {
            Tiles::Cache => TileFiles::Loose,
            Tiles::Archive => TileFiles::Archives,
            Tiles::Both => TileFiles::Both,
        });
        if let Some(body) = &self.body {
            builder = builder.body(body);
        }
        #[cfg(feature = "builtin-earth")]
        if self.source.is_none() {
            builder = builder.earth();
        }
        self.source.iter().chain(&self.overlay).fold(builder, PlanetBuilder::folder)
    }

    pub fn open(&self) -> Result<Planet> {
        self.builder().build()
    }
}
