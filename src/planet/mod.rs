//! A body and its tiles, with the questions that need no GPU.

mod assembly;
mod bases;
mod builder;
mod home;
mod labels;
mod legacy;
#[cfg(feature = "cli")]
mod places;
mod queries;
mod scenario;
mod system;
#[cfg(feature = "http")]
mod web;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use builder::PlanetBuilder;
#[cfg(feature = "cli")]
pub(crate) use places::Approach;
#[cfg(feature = "viewer")]
pub(crate) use places::Choice;

use self::home::Home;
use crate::error::{Result, Warnings};
use crate::formats::Interpolation;
use crate::geo::{Camera, LatLng, Pose};
use crate::labels::Catalogue;
use crate::model::Model;
use crate::store::Stack;
use crate::stream::TileLoader;
use crate::terrain::{Flattening, Survey};
use crate::view::Effects;
use crate::world::{Body, ConfigFile, Installation, Relief, Settings, Situation, Time};

/// A body and the sources of its tiles.
///
/// Opening one reads only its config and archive headers. Clones are cheap and share everything, and
/// any thread may use them.
#[derive(Clone)]
pub struct Planet(Arc<Shared>);

struct Shared {
    body: Body,
    /// The tiles as they are stored.
    stack: Stack,
    /// The same with `Flat/*.flt` applied, for drawing and for heights.
    levelled: Stack,
    survey: Survey,
    kin: Kin,
    on_demand: bases::OnDemand,
    catalogue: OnceLock<Arc<Catalogue>>,
    vessels: OnceLock<Vec<scenario::Vessel>>,
    /// What a mesh body is drawn from, in units of its radius.
    mesh: Option<Model>,
}

/// A body's place among the files that it was opened from.
struct Kin {
    home: Arc<Home>,
    /// Among the system's members, if it is one.
    index: Option<usize>,
    /// The same, of the body that the builder named.
    first_index: Option<usize>,
    /// The base's, and then each overlay's.
    configs: Vec<ConfigFile>,
}

impl Kin {
    /// Only the body that the builder named gets the parts that are of one body, such as a planet folder.
    fn is_first(&self) -> bool {
        self.index == self.first_index
    }
}

impl Planet {
    /// Opens a planet folder, or Earth in an Orbiter root. [`Planet::builder`] has more choices.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::builder().folder(path).build()
    }

    /// The Earth that is compiled in: 5 km detail everywhere, and finer in three mountain ranges.
    #[cfg(feature = "builtin-earth")]
    pub fn earth() -> Result<Self> {
        Self::builder().earth().build()
    }

    /// Starts a planet that has add-ons, another body of an Orbiter root, or the host's own tiles.
    pub fn builder() -> PlanetBuilder {
        PlanetBuilder::default()
    }

    fn assembled(
        body: Body,
        stack: Stack,
        flats: &[PathBuf],
        kin: Kin,
        mesh: Option<Model>,
    ) -> Self {
        let warnings = kin.home.choices.warnings.clone();
        let levelled = Flattening::over(&stack, flats, &body, &warnings);
        let survey = Survey::new(levelled.clone(), body.height_step_m, warnings);
        Self(Arc::new(Shared {
            body,
            stack,
            levelled,
            survey,
            kin,
            catalogue: OnceLock::new(),
            on_demand: Default::default(),
            vessels: OnceLock::new(),
            mesh,
        }))
    }

    /// The body's name.
    pub fn name(&self) -> &str {
        &self.0.body.name
    }

    /// The radius of the sphere above which heights count.
    pub fn radius_m(&self) -> f64 {
        self.0.body.radius_m
    }

    /// A camera at a pose over this planet, with the default lens.
    pub fn camera(&self, pose: Pose) -> Camera {
        Camera::new(pose.position(self.radius_m()), pose.orientation())
    }

    #[cfg(feature = "cli")]
    pub(crate) fn pose(&self, camera: &Camera) -> Pose {
        Pose::of(camera.position, camera.orientation, self.radius_m())
    }

    /// The point at which the Sun stands straight overhead.
    pub fn subsolar_point(&self, time: Time) -> LatLng {
        LatLng::below(self.0.body.sun_direction(time))
    }

    /// The height of the ground above the sphere, from the deepest data. It blocks while tiles load.
    ///
    /// A tile that cannot be read is a warning, and its ancestor stands in.
    pub fn height_m(&self, point: LatLng, interpolation: Interpolation) -> Result<f64> {
        self.0.survey.height_m(point, interpolation)
    }

    /// The effects that the installation's `Orbiter.cfg` leaves on, for a [`View`](crate::View) that
    /// should look as its owner has set it. All, if there is no such file.
    pub fn effects(&self) -> Effects {
        self.0.kin.home.effects
    }

    /// How the installation's `Orbiter.cfg` has heights interpolated. Linear, if it does not say.
    pub fn interpolation(&self) -> Interpolation {
        match self.settings().relief {
            Some(Relief::Interpolated(interpolation)) => interpolation,
            _ => Interpolation::Linear,
        }
    }

    /// Who is to be credited wherever the planet is shown, for the built-in Earth and for map services.
    pub fn credits(&self) -> Vec<&str> {
        let parts = self.0.kin.home.choices.parts.iter().rev();
        parts.flat_map(|part| part.credits(self.0.kin.is_first())).collect()
    }

    pub(crate) fn installation(&self) -> &Installation {
        &self.0.kin.home.installation
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0.kin.home.settings
    }

    pub(crate) fn situation(&self) -> &Situation {
        &self.0.kin.home.situation
    }

    /// The body's own config, and then each overlay's file of the same name.
    pub(crate) fn configs(&self) -> &[ConfigFile] {
        &self.0.kin.configs
    }

    pub(crate) fn mesh(&self) -> Option<&Model> {
        self.0.mesh.as_ref()
    }

    pub(crate) fn body(&self) -> &Body {
        &self.0.body
    }

    #[cfg(feature = "cli")]
    pub(crate) fn stack(&self) -> &Stack {
        &self.0.stack
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.0.kin.home.choices.warnings
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.0.survey
    }

    pub(crate) fn loader(&self) -> TileLoader {
        TileLoader::new(self.0.levelled.clone(), self.0.body.height_step_m)
    }
}

impl fmt::Debug for Planet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planet").field("name", &self.name()).finish_non_exhaustive()
    }
}
