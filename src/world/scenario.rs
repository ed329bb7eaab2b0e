//! A scenario's file, and what it decides before any body is opened.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::installation::Root;
use super::keys::ConfigFile;
use super::system::{Situation, System};
use super::time::Time;
use crate::error::{Error, Result, Warnings};
use crate::formats::scn::{CameraSetting, Mode, Scenario, Ship};

#[derive(Debug)]
pub(crate) struct ScenarioFile {
    pub path: PathBuf,
    pub scenario: Scenario,
    pub start: Time,
    /// By their names in lower case. Of two with one name, the first counts.
    ships: FxHashMap<String, usize>,
}

impl ScenarioFile {
    pub fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scn"))
            && !path.is_dir()
    }

    pub fn read(path: &Path, warnings: &Warnings) -> Result<Self> {
        let (scenario, faults) =
            Scenario::parse(&ConfigFile::read_text(path)?).map_err(|cause| cause.in_file(path))?;
        warnings.report_all(faults, &path.display());
        let names = scenario.ships.iter().map(|ship| ship.name.to_lowercase());
        let ships = names.enumerate().map(|(index, name)| (name, index)).rev().collect();
        let start = scenario.mjd.map_or_else(Time::now, Time::from_mjd);
        Ok(Self { path: path.to_owned(), scenario, start, ships })
    }

    /// The nearest root above a scenario.
    pub fn root_above(path: &Path) -> Option<PathBuf> {
        let spellings = [Some(path.to_owned()), path.canonicalize().ok()];
        let mut folders = spellings.iter().flatten().flat_map(|path| {
            let is_plain = |folder: &&Path| folder.file_name().is_some();
            path.ancestors().skip(1).take_while(is_plain)
        });
        folders.find(|folder| Root::is_at(folder)).map(Path::to_owned)
    }

    pub fn situation(&self) -> Situation {
        let Scenario { system, context, .. } = &self.scenario;
        let system = system.clone().unwrap_or(Situation::default().system);
        Situation { system, context: Some(context.clone().unwrap_or_default()), start: self.start }
    }

    pub fn ship_index(&self, name: &str) -> Option<usize> {
        self.ships.get(&name.to_lowercase()).copied()
    }

    /// The vessel in control, or else the first.
    pub fn focus(&self) -> Option<&Ship> {
        let index = self.scenario.focus.as_ref().and_then(|name| self.ship_index(name));
        self.scenario.ships.get(index.unwrap_or(0))
    }

    /// What a camera is in or looks at.
    pub fn subject<'a>(&'a self, camera: &'a CameraSetting) -> Option<&'a str> {
        camera.target.as_deref().or(self.focus().map(|ship| ship.name.as_str()))
    }

    /// The body that a vessel is on or goes round, which for a passenger is its carrier's.
    pub fn body_of<'a>(&'a self, ship: &'a Ship) -> Option<&'a str> {
        /// This also ends a cycle.
        const MAX_CARRIERS: usize = 64;
        let next = |ship: &&Ship| {
            let docked = || ship.dockings.first().filter(|_| ship.status.is_none());
            let link = ship.carrier.as_ref().or_else(docked)?;
            Some(&self.scenario.ships[self.ship_index(&link.vessel)?])
        };
        let chain = std::iter::successors(Some(ship), next).take(MAX_CARRIERS);
        chain.filter_map(|ship| Some(ship.status.as_ref()?.body.as_str())).last()
    }

    /// The member of the system that a camera is near. None if its target may be a base.
    pub fn body_for(&self, camera: &CameraSetting, system: &System) -> Option<usize> {
        let ground = match &camera.mode {
            Mode::Ground(body) if camera.is_outside => system.index_of(body),
            _ => None,
        };
        ground.or_else(|| {
            let subject = self.subject(camera)?;
            match self.ship_index(subject) {
                Some(ship) => system.index_of(self.body_of(&self.scenario.ships[ship])?),
                None => system.index_of(subject),
            }
        })
    }

    /// Warns of each vessel that is at no body of the system.
    pub fn report_homeless(&self, system: &System, warnings: &Warnings) {
        for ship in self.scenario.ships.iter().filter(|_| !system.members.is_empty()) {
            let cause = match self.body_of(ship) {
                Some(body) if system.index_of(body).is_some() => continue,
                Some(body) => format!("there is no body {body}"),
                None => "it has no STATUS".to_owned(),
            };
            warnings.report(self.fault(ship, format_args!("is left out: {cause}")));
        }
    }

    pub fn fault(&self, ship: &Ship, cause: impl Display) -> Error {
        Error::bad_data(format_args!("line {}: {} {cause}", ship.line, ship.name))
            .in_file(&self.path)
    }
}
