//! The arguments that name a planet.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::output;
use crate::{Interpolation, Planet, PlanetBuilder, Result, TileFiles};

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct SourceArgs {
    /// A planet folder or its URL, `online`, an Orbiter root, a .scn scenario or a Terragen .ter file [default: the built-in Earth]
    pub source: Option<PathBuf>,
    /// The body to open in an Orbiter root [default: Earth]
    #[arg(long, value_name = "NAME")]
    pub body: Option<String>,
    /// Lay an add-on over the planet; later ones win
    #[arg(long, value_name = "SOURCE")]
    pub overlay: Vec<PathBuf>,
    /// Use the bases that are listed with this CONTEXT [default: the scenario's, else every add-on's]
    #[arg(long, value_name = "WORD")]
    pub context: Option<String>,
    /// Which tile files to read [default: as Orbiter.cfg says, else both]
    #[arg(long, value_enum)]
    pub tiles: Option<Tiles>,
    /// How heights are used [default: as Orbiter.cfg says, else linear]
    #[arg(long, value_enum, value_name = "MODE")]
    pub elevation: Option<Elevation>,
    #[cfg(feature = "http")]
    #[command(flatten)]
    pub network: Box<super::network::NetworkArgs>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Elevation {
    /// A smooth sphere
    None,
    /// Bilinear between the stored heights
    Linear,
    /// As linear, but `height` uses splines
    Cubic,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Tiles {
    /// Loose files only
    Cache,
    /// Archives only
    Archive,
    /// Loose files first, then archives
    Both,
}

/// Whether a SOURCE stands for the public map services. A folder of that name is `./online`.
pub(super) fn is_online(source: &Path) -> bool {
    cfg!(feature = "http") && source.as_os_str() == "online"
}

impl SourceArgs {
    pub fn builder(&self) -> PlanetBuilder {
        let mut builder = Planet::builder().on_warning(output::warn);
        if let Some(tiles) = self.tiles {
            builder = builder.files(match tiles {
                Tiles::Cache => TileFiles::Loose,
                Tiles::Archive => TileFiles::Archives,
                Tiles::Both => TileFiles::Both,
            });
        }
        if let Some(elevation) = self.elevation {
            builder = builder.elevation(match elevation {
                Elevation::None => None,
                Elevation::Linear => Some(Interpolation::Linear),
                Elevation::Cubic => Some(Interpolation::Cubic),
            });
        }
        if let Some(context) = &self.context {
            builder = builder.context(context);
        }
        if let Some(body) = &self.body {
            builder = builder.body(body);
        }
        #[cfg(feature = "builtin-earth")]
        if self.source.as_deref().is_none_or(is_online) {
            builder = builder.earth();
        }
        cfg_select! {
            feature = "http" => self.network.add(builder, self.source.as_deref(), &self.overlay),
            _ => self.source.iter().chain(&self.overlay).fold(builder, PlanetBuilder::folder),
        }
    }

    pub fn open(&self) -> Result<Planet> {
        self.builder().build()
    }
}
