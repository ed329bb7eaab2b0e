//! The bodies of a planetary system, as a file such as `Sol.cfg` lists them.

use super::body::{Body, Setting};
use super::installation::{Installation, Shelf};
use super::keys::ConfigFile;
use super::settings::Settings;
use super::time::Time;
use crate::error::{Error, ErrorKind, Warnings};

/// The stock system has 33.
const MAX_BODIES: usize = 4096;
/// Star, planet, moon, and the moons of moons.
const MAX_DEPTH: usize = 8;

/// What a scenario decides about the world.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Situation {
    /// The name of the system's config file.
    pub system: String,
    /// Empty for a scenario that names none. With None, an add-on's bases count in any context.
    pub context: Option<String>,
    pub start: Time,
}

impl Default for Situation {
    fn default() -> Self {
        Self { system: "Sol".to_owned(), context: None, start: Time::default() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub body: Body,
    /// The index of the body that it goes round.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only lists of bodies show it"))]
    pub parent: Option<usize>,
    /// Its config under the `Config` folder, with no extension.
    pub entry: String,
}

/// The star comes first, and each planet is followed by its moons. It is empty where no file lists any.
#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub members: Vec<Member>,
    pub file: Option<ConfigFile>,
}

impl System {
    /// Reads the bodies' configs. Their tables, tiles and bases wait until they are needed.
    pub fn read(
        installation: &Installation,
        settings: &Settings,
        situation: &Situation,
        warnings: &Warnings,
    ) -> Self {
        let config = |entry: &str| {
            let path = installation.find_all(Shelf::Config, &format!("{entry}.cfg")).next()?;
            Some(ConfigFile::read(&path))
        };
        let Some(file) = config(&situation.system).and_then(|file| warnings.unless_faulty(file))
        else {
            return Self::default();
        };
        let setting = Setting { installation, settings, start: situation.start, primary: None };
        Self::list(file, &config, setting, warnings)
    }

    /// `config` finds the file that an entry of the list names.
    pub fn list(
        file: ConfigFile,
        config: &dyn Fn(&str) -> Option<crate::Result<ConfigFile>>,
        setting: Setting,
        warnings: &Warnings,
    ) -> Self {
        let mut lister = Lister { file: &file, config, setting, warnings, members: Vec::new() };
        let star = lister.add("Star1", None);
        if star.is_none() {
            let sun = ConfigFile::of_text(&file.name, "Size = 6.96e8\nMass = 1.988919444e30");
            lister.push(&sun, "Sun", None);
        }
        lister.add_satellites(0, &["Planet".to_owned()], 1);
        Self { members: lister.members, file: Some(file) }
    }

    /// By its name or its file's, in any letter case.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        let is_named = |own: &str| own.to_lowercase() == name.to_lowercase();
        let by_name = self.members.iter().position(|member| is_named(&member.body.name));
        by_name.or_else(|| self.members.iter().position(|member| is_named(stem(&member.entry))))
    }
}

struct Lister<'a> {
    file: &'a ConfigFile,
    config: &'a dyn Fn(&str) -> Option<crate::Result<ConfigFile>>,
    setting: Setting<'a>,
    warnings: &'a Warnings,
    members: Vec<Member>,
}

impl Lister<'_> {
    /// `prefixes` are the spellings of the list's keys, less their numbers.
    fn add_satellites(&mut self, parent: usize, prefixes: &[String], depth: usize) {
        for number in 1.. {
            let mut keys = prefixes.iter().map(|prefix| format!("{prefix}{number}"));
            let Some(key) = keys.find(|key| self.file.config.text(key).is_some()) else { return };
            if depth >= MAX_DEPTH || self.members.len() >= MAX_BODIES {
                let limits = format!("within {MAX_BODIES} bodies and {MAX_DEPTH} levels of moons");
                return self.file.keys(self.warnings).warn(&key, &limits);
            }
            if let Some(index) = self.add(&key, Some(parent)) {
                let name = &self.members[index].body.name;
                let prefixes = [format!("{name}:Moon"), format!("{key}:Moon")];
                self.add_satellites(index, &prefixes, depth + 1);
            }
        }
    }

    fn add(&mut self, key: &str, parent: Option<usize>) -> Option<usize> {
        let entry = self.file.config.text(key)?;
        let Some(file) = (self.config)(entry) else {
            let cause = self.file.config.fault(key, "the name of a .cfg file under Config");
            self.warnings.report(Error::new(ErrorKind::NotFound, cause).about(&self.file.name));
            return None;
        };
        let file = self.warnings.unless_faulty(file)?;
        let name = file.config.text("Name").unwrap_or(stem(entry));
        // This is also what ends a cycle.
        if self.members.iter().any(|member| member.body.name.eq_ignore_ascii_case(name)) {
            self.file.keys(self.warnings).warn(key, "a body that is not listed already");
            return None;
        }
        Some(self.push(&file, entry, parent))
    }

    fn push(&mut self, file: &ConfigFile, entry: &str, parent: Option<usize>) -> usize {
        let primary = parent.map(|index| &self.members[index].body);
        let keys = file.keys(self.warnings);
        let mut body = Body::from_keys(&keys, stem(entry), Setting { primary, ..self.setting });
        if parent.is_none() {
            body.make_star();
        }
        self.members.push(Member { body, parent, entry: entry.to_owned() });
        self.members.len() - 1
    }
}

fn stem(entry: &str) -> &str {
    entry.rsplit(['/', '\\']).next().unwrap_or(entry)
}
