//! A planet that was opened from a scenario: its date, its camera and its vessels.

mod camera;
mod fleet;
mod vessel;

use std::sync::Arc;

pub(crate) use vessel::Vessel;

use super::Planet;
use super::builder::{Part, PlanetBuilder};
use super::home::{self, Home};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::scn::CameraSetting;
use crate::view::View;
use crate::world::{BaseSearch, ConfigFile, Member, ScenarioFile, Shelf, locate};

impl PlanetBuilder {
    /// The same choices with each scenario replaced by the root above it. The last scenario counts.
    pub(super) fn with_scenario_read(&self) -> Result<Self> {
        let mut choices = Self { parts: Vec::new(), ..self.clone() };
        for part in &self.parts {
            let Some(path) = home::folder_of(part).filter(|path| ScenarioFile::is_named(path))
            else {
                choices.parts.push(part.clone());
                continue;
            };
            let file = ScenarioFile::read(path, &self.warnings)?;
            match ScenarioFile::root_above(path) {
                Some(root) if choices.has_root(&root) => {}
                Some(root) => choices.parts.push(Part::Folder(root)),
                None if choices.parts.is_empty() => choices.stand_in_for_root(&file)?,
                None => {}
            }
            choices.situation = file.situation();
            choices.situation.context =
                self.situation.context.clone().or(choices.situation.context);
            choices.scenario = Some(Arc::new(file));
        }
        Ok(choices)
    }

    fn has_root(&self, root: &std::path::Path) -> bool {
        let folders = self.parts.iter().filter_map(home::folder_of);
        let mut roots = folders.filter_map(|folder| locate(folder, "").ok()?.root);
        roots.any(|known| known.canonicalize().ok() == root.canonicalize().ok())
    }

    fn stand_in_for_root(&mut self, file: &ScenarioFile) -> Result<()> {
        let fault = |outcome| {
            let cause = format!("no folder above it holds Config/ or Textures/{outcome}");
            Error::new(ErrorKind::NotFound, cause).in_file(&file.path)
        };
        if !cfg!(feature = "builtin-earth") {
            return Err(fault(""));
        }
        #[cfg(feature = "builtin-earth")]
        self.parts.push(Part::Earth);
        self.warnings.report(fault(", so the built-in Earth stands in"));
        Ok(())
    }
}

impl Home {
    /// Names the body that the scenario's camera is near, unless the host has named one.
    pub(super) fn at_scenarios_body(mut self) -> Self {
        if let (None, Some(file)) = (&self.choices.body, &self.choices.scenario) {
            self.choices.body = self.body_for(&file.scenario.camera).map(str::to_owned);
        }
        self
    }

    fn body_for(&self, setting: &CameraSetting) -> Option<&str> {
        let (file, members) = (self.choices.scenario.as_ref()?, &self.system.members);
        let with_base = || {
            let name = file.subject(setting).filter(|name| file.ship_index(name).is_none())?;
            members.iter().position(|member| self.has_base(member, name))
        };
        let of_focus = || self.system.index_of(file.body_of(file.focus()?)?);
        let index = file.body_for(setting, &self.system).or_else(with_base).or_else(of_focus)?;
        Some(&members[index].body.name)
    }

    fn has_base(&self, member: &Member, name: &str) -> bool {
        let paths = self.installation.find_all(Shelf::Config, &format!("{}.cfg", member.entry));
        let configs = Vec::from_iter(paths.flat_map(|path| ConfigFile::read(&path)));
        // The faults of a body's bases are reported when it is opened.
        let search = BaseSearch {
            warnings: &Warnings::new(|_| {}),
            ..self.base_search(&member.body, &configs)
        };
        search.read().iter().any(|base| camera::is_same_name(&base.name, name))
    }
}

impl Planet {
    /// The camera and the date of the scenario that it was opened from, if it was.
    ///
    /// It blocks while the vessels, and the ground under them, load.
    pub fn scenario_view(&self, size_px: [u32; 2]) -> Option<View> {
        let file = self.scenario()?;
        let camera = self.scenario_camera(&file.scenario.camera, file.start);
        Some(View { time: file.start, effects: self.effects(), ..View::new(camera, size_px) })
    }

    /// Whether this is the body that the scenario's own camera is near.
    #[cfg(feature = "cli")]
    pub(crate) fn is_scenarios_body(&self) -> bool {
        let home = &self.0.kin.home;
        let is_near = |file: &ScenarioFile| {
            home.body_for(&file.scenario.camera).is_none_or(|name| self.is_named(name))
        };
        self.scenario().is_some_and(is_near)
    }

    pub(crate) fn scenario(&self) -> Option<&ScenarioFile> {
        self.0.kin.home.choices.scenario.as_deref()
    }

    /// The scenario's vessels that are on this body or go round it. The first call blocks while it reads
    /// their files and the ground under them.
    pub(crate) fn vessels(&self) -> &[Vessel] {
        self.0
            .vessels
            .get_or_init(|| self.scenario().map_or_else(Vec::new, |file| fleet::place(self, file)))
    }

    /// The same list, unless it has yet to be read. It never waits.
    pub(crate) fn vessels_if_read(&self) -> Option<&[Vessel]> {
        self.scenario().map_or(Some(&[]), |_| self.0.vessels.get().map(Vec::as_slice))
    }
}
