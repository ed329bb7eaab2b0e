//! A planet's surface bases and meshes, read when they are first asked for.

use std::sync::OnceLock;

use super::Planet;
use super::home::Home;
use crate::model::{Library, ModelCache};
use crate::world::{Base, BaseSearch, Body, ConfigFile};

#[derive(Default)]
pub(super) struct OnDemand {
    bases: OnceLock<Vec<Base>>,
    models: ModelCache,
}

impl Home {
    pub(super) fn base_search<'a>(
        &'a self,
        body: &'a Body,
        configs: &'a [ConfigFile],
    ) -> BaseSearch<'a> {
        BaseSearch {
            body: &body.name,
            radius_m: body.radius_m,
            configs,
            installation: &self.installation,
            situation: &self.situation,
            warnings: &self.choices.warnings,
        }
    }
}

impl Planet {
    /// The first call blocks while it reads their files.
    pub(crate) fn bases(&self) -> &[Base] {
        let read = || self.0.kin.home.base_search(self.body(), self.configs()).read();
        self.0.on_demand.bases.get_or_init(read)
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
