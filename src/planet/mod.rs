//! A body and its tiles, with the questions that need no GPU.

mod builder;
mod queries;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use builder::PlanetBuilder;

use crate::error::{Result, Warnings};
use crate::formats::Interpolation;
use crate::geo::{Camera, LatLng, Pose};
use crate::store::Stack;
use crate::stream::TileLoader;
use crate::terrain::Survey;
use crate::world::{Body, Time};

/// A body and the sources of its tiles.
///
/// Opening one reads only its config and archive headers. Clones are cheap and share everything, and
/// any thread may use them.
#[derive(Clone)]
pub struct Planet(Arc<Shared>);

struct Shared {
    body: Body,
    stack: Stack,
    warnings: Warnings,
    survey: Survey,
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

    pub(crate) fn new(body: Body, stack: Stack, warnings: Warnings) -> Self {
        let survey = Survey::new(stack.clone(), body.height_step_m, warnings.clone());
        Self(Arc::new(Shared { body, stack, warnings, survey }))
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

    pub(crate) fn body(&self) -> &Body {
        &self.0.body
    }

    #[cfg(feature = "cli")]
    pub(crate) fn stack(&self) -> &Stack {
        &self.0.stack
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.0.warnings
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.0.survey
    }

    pub(crate) fn loader(&self) -> TileLoader {
        TileLoader::new(self.0.stack.clone(), self.0.body.height_step_m)
    }
}

impl fmt::Debug for Planet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planet").field("name", &self.name()).finish_non_exhaustive()
    }
}
