//! A planet's surface bases and meshes, read when they are first asked for.

use std::sync::OnceLock;

use super::Planet;
use crate::model::{Library, ModelCache};
use crate::world::{Base, BaseSearch};

#[derive(Default)]
pub(super) struct OnDemand {
    bases: OnceLock<Vec<Base>>,
    models: ModelCache,
}

impl Planet {
    /// The first call blocks while it reads their files.
    pub(crate) fn bases(&self) -> &[Base] {
        self.0.on_demand.bases.get_or_init(|| {
            let search = BaseSearch {
                body: self.name(),
                radius_m: self.radius_m(),
                configs: self.configs(),
                installation: self.installation(),
                situation: self.situation(),
                warnings: self.warnings(),
            };
            search.read()
        })
    }

    /// The same list, if some thread has read it. It never waits.
    pub(crate) fn bases_if_read(&self) -> Option<&[Base]> {
        self.0.on_demand.bases.get().map(Vec::as_slice)
    }

    /// The installation's meshes and textures.
    pub(crate) fn library(&self) -> Library<'_> {
        Library {
            installation: self.installation(),
            warnings: self.warnings(),
            cache: &self.0.on_demand.models,
        }
    }
}
