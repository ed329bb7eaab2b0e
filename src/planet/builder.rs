//! The choices with which a planet is opened.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::home::Home;
#[cfg(feature = "http")]
use super::web::WebPart;
use super::{Planet, assembly};
use crate::error::{Error, Result, Warnings};
use crate::formats::Interpolation;
use crate::store::{TileFiles, TileSource};
use crate::world::{Relief, ScenarioFile, Situation};

#[derive(Clone)]
pub(super) enum Part {
    #[cfg(feature = "builtin-earth")]
    Earth,
    Folder(PathBuf),
    Source(Arc<dyn TileSource>),
    #[cfg(feature = "http")]
    Web(WebPart),
}

impl Part {
    /// Of all the bodies of a system, only the `is_first` gets the parts that are of one body.
    pub fn credits(&self, is_first: bool) -> Vec<&str> {
        match self {
            #[cfg(feature = "builtin-earth")]
            Self::Earth => vec![crate::store::builtin::CREDIT],
            _ if !is_first => Vec::new(),
            #[cfg(feature = "http")]
            Self::Web(part) => part.credits(),
            _ => Vec::new(),
        }
    }
}

/// The choices for opening a [`Planet`].
///
/// Folders and sources are laid over each other in the order given, and for each tile the last one
/// that has it wins. The first gives the body its config.
#[derive(Clone, Default)]
#[must_use]
pub struct PlanetBuilder {
    pub(super) parts: Vec<Part>,
    pub(super) body: Option<String>,
    pub(super) config: Option<String>,
    pub(super) files: Option<TileFiles>,
    pub(super) relief: Option<Relief>,
    pub(super) situation: Situation,
    pub(super) scenario: Option<Arc<ScenarioFile>>,
    pub(super) warnings: Warnings,
    #[cfg(feature = "http")]
    pub(super) cache: crate::store::http::CacheChoices,
}

impl PlanetBuilder {
    /// Adds the built-in Earth.
    #[cfg(feature = "builtin-earth")]
    pub fn earth(mut self) -> Self {
        self.parts.push(Part::Earth);
        self
    }

    /// Adds a planet folder (it holds `Surf/` or `Archive/`), an Orbiter root (it holds `Config/`
    /// or `Textures/`), a Terragen `.ter` file or a scenario.
    ///
    /// A `.scn` file adds the root above it, unless that is there already, and names the body unless
    /// [`body`](Self::body) does. [`Planet::scenario_view`] gives its camera and date.
    ///
    /// With the `http` feature, it may be the `http://` or `https://` address of a planet folder, whose
    /// archives are then read by range requests.
    pub fn folder(mut self, path: impl AsRef<Path>) -> Self {
        #[cfg(feature = "http")]
        if let Some(part) = WebPart::at(path.as_ref()) {
            self.parts.push(Part::Web(part));
            return self;
        }
        self.parts.push(Part::Folder(path.as_ref().to_owned()));
        self
    }

    /// Adds the host's own tiles.
    pub fn source(mut self, source: impl TileSource) -> Self {
        self.parts.push(Part::Source(Arc::new(source)));
        self
    }

    /// Names the body to take from Orbiter roots. The default is Earth.
    pub fn body(mut self, name: impl Into<String>) -> Self {
        self.body = Some(name.into());
        self
    }

    /// Describes the body with the text of a `.cfg` file, such as `"Size = 1738e3"`, in place of any
    /// file. With neither, a body is airless and has Earth's radius.
    pub fn config(mut self, text: impl Into<String>) -> Self {
        self.config = Some(text.into());
        self
    }

    /// Names the context, as a scenario's `Context` line does: of the folders of bases that a config
    /// gives a `CONTEXT`, those of this word count. By default all of an add-on's do, and none of the
    /// first folder's.
    pub fn context(mut self, word: impl Into<String>) -> Self {
        self.situation.context = Some(word.into());
        self
    }

    /// Chooses between the folders' loose files and their archives, whatever `Orbiter.cfg` says.
    pub fn files(mut self, files: TileFiles) -> Self {
        self.files = Some(files);
        self
    }

    /// Sets [`Planet::interpolation`], or with None makes the body a smooth sphere, whatever
    /// `Orbiter.cfg` says.
    pub fn elevation(mut self, interpolation: Option<Interpolation>) -> Self {
        self.relief = Some(interpolation.map_or(Relief::SmoothSphere, Relief::Interpolated));
        self
    }

    /// Receives each fault that terrella works around, such as a damaged tile, once. It is called on
    /// whichever thread met the fault. By default they are `tracing` warnings.
    pub fn on_warning(mut self, handler: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        self.warnings = Warnings::new(handler);
        self
    }

    /// Opens the planet.
    pub fn build(&self) -> Result<Planet> {
        assembly::first_body(Arc::new(Home::open(&self.with_scenario_read()?)?.at_scenarios_body()))
    }
}

impl fmt::Debug for PlanetBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlanetBuilder")
            .field("body", &self.body)
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}
