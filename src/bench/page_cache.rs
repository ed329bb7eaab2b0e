//! Making the system forget a planet's files, so that they are read from the disk again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::tiles::{Load, for_each_stored};
use crate::{Error, Planet, Result};

/// The archives and loose files that hold a planet's tiles.
#[derive(Clone)]
pub(crate) struct StoredFiles(BTreeSet<PathBuf>);

impl StoredFiles {
    pub fn of(planet: &Planet) -> Result<Self> {
        let mut origins = BTreeSet::new();
        for_each_stored(planet, &[], |source, Load(layer, tile)| {
            origins.insert(PathBuf::from(source.origin(layer, tile)));
        });
        origins.retain(|path| path.is_file());
        if origins.is_empty() {
            return Err(Error::invalid(
                "--cold needs a planet whose tiles are files on a disk; name a planet folder",
            ));
        }
        Ok(Self(origins))
    }

    pub(super) fn drop_from_cache(&self) -> Result<()> {
        self.0.iter().try_for_each(|path| drop_file(path).map_err(|cause| cause.in_file(path)))
    }
}

#[cfg(target_os = "linux")]
fn drop_file(path: &Path) -> Result<()> {
    use rustix::fs::{Advice, fadvise, fstatfs};
    const TMPFS_MAGIC: rustix::fs::FsWord = 0x0102_1994;
    let file = std::fs::File::open(path)?;
    if fstatfs(&file).is_ok_and(|system| system.f_type == TMPFS_MAGIC) {
        return Err(Error::invalid("--cold cannot drop it from memory, because it is on a tmpfs"));
    }
    // Pages that have not been written yet would stay. A read-only file system has none, and may refuse.
    file.sync_data().ok();
    Ok(fadvise(&file, 0, None, Advice::DontNeed).map_err(std::io::Error::from)?)
}

#[cfg(not(target_os = "linux"))]
fn drop_file(_: &Path) -> Result<()> {
    Err(Error::invalid("--cold can drop a file from the system's cache only on Linux"))
}
