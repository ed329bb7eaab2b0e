//! Finding a body's tiles and config from the folder that the user named.

use std::fs;
use std::path::{Path, PathBuf};

use super::installation::{Root, Shelf};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::Layer;
use crate::store::paths::find_ignoring_case;
#[cfg(feature = "cli")]
use crate::store::paths::leads_outside;

/// Where one body's files are.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub name: String,
    /// The planet folder, which holds `Archive` or folders of loose tiles.
    pub tiles: Option<PathBuf>,
    pub config: Option<PathBuf>,
    /// The installation that it belongs to.
    pub root: Option<PathBuf>,
    /// The user named the root, and not the planet folder.
    pub is_named_by_root: bool,
}

impl Location {
    /// The planet folder, unless the root's settings or links put it outside the root. Those may have come
    /// with a download, and must not choose where terrella writes.
    #[cfg(feature = "cli")]
    pub fn tiles_to_write(&self) -> Result<Option<PathBuf>> {
        let (Some(tiles), Some(root)) = (&self.tiles, &self.root) else {
            return Ok(self.tiles.clone());
        };
        if self.is_named_by_root && leads_outside(root, tiles) {
            let cause = format_args!(
                "its Orbiter.cfg or a link puts the tiles outside it; to change them, name {}",
                tiles.display()
            );
            return Err(Error::invalid(cause).in_file(root));
        }
        Ok(self.tiles.clone())
    }
}

/// `path` is a planet folder, or an Orbiter root in which `body` is looked for.
pub(crate) fn locate(path: &Path, body: &str) -> Result<Location> {
    if !fs::metadata(path).map_err(|cause| Error::io(path, cause))?.is_dir() {
        return Err(
            Error::invalid("it is a file; name a planet folder or an Orbiter root").in_file(path)
        );
    }
    let holds = |name: &str| find_ignoring_case(path, name).is_some_and(|found| found.is_dir());
    if holds("Archive") || Layer::ALL.into_iter().any(|layer| holds(layer.name())) {
        Ok(planet_folder(path))
    } else if Root::is_at(path) {
        // Faults of its settings are reported when a planet is opened from it.
        let root = Root::open(path, &Warnings::new(|_| {}));
        Ok(Location {
            name: body.to_owned(),
            tiles: root.find(Shelf::PlanetTiles, body).filter(|found| found.is_dir()),
            config: root.find(Shelf::Config, &format!("{body}.cfg")),
            root: Some(root.path),
            is_named_by_root: true,
        })
    } else {
        let looked_for = "a planet folder holds Surf/ or Archive/, and an Orbiter root holds Config/ or Textures/";
        Err(Error::new(
            ErrorKind::NotFound,
            format_args!("no planet here: {looked_for}; found {}", contents(path)),
        )
        .in_file(path))
    }
}

pub(crate) fn planet_folder(folder: &Path) -> Location {
    // `.` has no name of its own, and a link's name may differ from its target's.
    let spellings = [std::path::absolute(folder).ok(), folder.canonicalize().ok()];
    let named = spellings
        .iter()
        .flatten()
        .filter_map(|folder| Some((folder, folder.file_name()?.to_string_lossy())));
    let mut location = Location {
        name: "Planet".to_owned(),
        tiles: Some(folder.to_owned()),
        config: None,
        root: None,
        is_named_by_root: false,
    };
    for (folder, name) in named {
        location.config = find_ignoring_case(folder, format!("{name}.cfg"));
        if let (None, Some(root)) = (&location.config, folder.ancestors().nth(2)) {
            location.config = find_ignoring_case(root, format!("Config/{name}.cfg"));
            location.root = location.config.is_some().then(|| root.to_owned());
        }
        location.name = name.into_owned();
        if location.config.is_some() {
            break;
        }
    }
    location
}

/// The first few names in a folder, for a message.
pub(crate) fn contents(folder: &Path) -> String {
    const SHOWN: usize = 8;
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    match names.len() {
        0 => "an empty folder".to_owned(),
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    }
}
