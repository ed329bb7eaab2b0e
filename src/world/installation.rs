//! The folders of an Orbiter installation and of the add-ons that lie over it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::keys::ConfigFile;
use crate::error::{Error, ErrorKind, Warnings};
use crate::store::paths::find_ignoring_case;

/// A kind of file, which has its folder in every root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shelf {
    Root,
    Config,
    Meshes,
    Scenarios,
    /// `Textures2`, then `Textures`.
    Textures,
    /// The parent of the planets' tile folders.
    PlanetTiles,
}

/// Each folder's shelf, its key in `Orbiter.cfg` and its usual name, in the order of search.
const FOLDERS: [(Shelf, &str, &str); 6] = [
    (Shelf::Config, "ConfigDir", "Config"),
    (Shelf::Meshes, "MeshDir", "Meshes"),
    (Shelf::Scenarios, "ScenarioDir", "Scenarios"),
    (Shelf::Textures, "HightexDir", "Textures2"),
    (Shelf::Textures, "TextureDir", "Textures"),
    (Shelf::PlanetTiles, "PlanetTexDir", "Textures"),
];

/// One installation or add-on.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub path: PathBuf,
    folders: Vec<(Shelf, PathBuf)>,
    settings: Option<ConfigFile>,
}

impl Root {
    pub fn is_at(path: &Path) -> bool {
        ["Config", "Textures", "Textures2", "Orbiter.cfg"]
            .iter()
            .any(|name| find_ignoring_case(path, name).is_some())
    }

    pub fn open(path: &Path, warnings: &Warnings) -> Self {
        let settings = ["Orbiter.cfg", "Orbiter_NG.cfg"]
            .iter()
            .find_map(|name| find_ignoring_case(path, name))
            .and_then(|file| warnings.unless_faulty(ConfigFile::read(&file)));
        let moved = |key| {
            let settings = settings.as_ref()?;
            let written = settings.config.text(key)?;
            let start = if written.starts_with('/') { Path::new("/") } else { path };
            let found = Some(PathBuf::from(written))
                .filter(|folder| folder.is_absolute() && folder.is_dir())
                .or_else(|| find_ignoring_case(start, written));
            if found.is_none() {
                let cause = settings.config.fault(key, "a folder that exists");
                warnings.report(Error::new(ErrorKind::NotFound, cause).about(&settings.name));
            }
            found
        };
        let folders = FOLDERS.iter().filter_map(|&(shelf, key, usual)| {
            Some((shelf, moved(key).or_else(|| find_ignoring_case(path, usual))?))
        });
        let folders = folders.chain([(Shelf::Root, path.to_owned())]).collect();
        Self { path: path.to_owned(), folders, settings }
    }

    /// The folders that hold a kind of file, in the order of search.
    pub fn folders(&self, shelf: Shelf) -> impl Iterator<Item = &Path> {
        self.folders.iter().filter(move |(kind, _)| *kind == shelf).map(|(_, path)| path.as_path())
    }

    /// A file or folder by a name in any letter case, with either kind of slash.
    pub fn find(&self, shelf: Shelf, name: &str) -> Option<PathBuf> {
        self.folders(shelf).find_map(|folder| find_ignoring_case(folder, name))
    }
}

/// The roots that a planet's files are looked for in. It is empty for a planet outside any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Installation {
    /// The base first, and the winner last.
    pub roots: Vec<Root>,
}

impl Installation {
    /// A file or folder, from the last root that has it.
    pub fn find(&self, shelf: Shelf, name: &str) -> Option<PathBuf> {
        self.roots.iter().rev().find_map(|root| root.find(shelf, name))
    }

    /// The same name in each root that has it, the base's first.
    pub fn find_all(&self, shelf: Shelf, name: &str) -> impl Iterator<Item = PathBuf> + use<> {
        let found: Vec<_> = self.roots.iter().filter_map(|root| root.find(shelf, name)).collect();
        found.into_iter()
    }

    /// The files of a folder that end in `.extension`, over all roots and sorted by name. Of files with
    /// one name, the last root's counts.
    pub fn list(&self, shelf: Shelf, folder: &str, extension: &str) -> Vec<PathBuf> {
        let entries = self.find_all(shelf, folder).flat_map(fs::read_dir).flatten().flatten();
        let files = entries.map(|entry| entry.path()).filter(|path| {
            path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
                && path.is_file()
        });
        let by_name: BTreeMap<_, _> = files
            .filter_map(|path| Some((path.file_name()?.to_string_lossy().to_lowercase(), path)))
            .collect();
        by_name.into_values().collect()
    }

    /// The base's `Orbiter.cfg`.
    pub fn settings(&self) -> Option<&ConfigFile> {
        self.roots.first()?.settings.as_ref()
    }
}
