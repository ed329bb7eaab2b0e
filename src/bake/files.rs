//! Writing files so that a kill or a full disk never leaves half of one in place of a good one.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::store::paths::{find_ignoring_case, is_special, leads_outside};

/// `relative` under `folder`, spelled as far as it exists in the letter case that it has there.
pub(super) fn spelled(folder: &Path, relative: impl AsRef<Path>) -> PathBuf {
    let step = |folder: PathBuf, name| {
        find_ignoring_case(&folder, name).unwrap_or_else(|| folder.join(name))
    };
    relative.as_ref().iter().fold(folder.to_owned(), step)
}

/// Where to write `relative` under `folder`.
pub(crate) fn destination(folder: &Path, relative: impl AsRef<Path>) -> Result<PathBuf> {
    let path = spelled(folder, relative);
    check_inside(folder, &path).map(|()| path)
}

/// A link may have come with a download, and must not choose where terrella writes. One in the
/// file's own place does no harm, because it is replaced and not followed.
pub(super) fn check_inside(folder: &Path, file: &Path) -> Result<()> {
    if file.parent().is_some_and(|parent| leads_outside(folder, parent)) {
        let cause =
            format_args!("a link puts it outside {}, so it is left alone", folder.display());
        return Err(Error::invalid(cause).in_file(file));
    }
    Ok(())
}

pub(super) fn partial(path: &Path) -> PathBuf {
    path.with_added_extension("partial")
}

/// A whole file that lies beside its place, and is deleted unless it is committed. Its name is
/// always the same, so running a killed command again clears up after it.
pub(crate) struct Staged {
    path: PathBuf,
    partial: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        let staged = Self { path: path.to_owned(), partial: partial(path) };
        let failed = |cause| Error::io(path, cause);
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
        // An add-on may have left a link of that name, which must not be written through.
        fs::remove_file(&staged.partial).ok();
        let mut file = File::create_new(&staged.partial).map_err(failed)?;
        fill(&mut file)?;
        // Only when there is something to lose is it worth waiting for the disk.
        if path.exists() {
            file.sync_data().map_err(failed)?;
        }
        Ok(staged)
    }

    pub fn bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::new(path, |file| file.write_all(bytes).map_err(|cause| Error::io(path, cause)))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<()> {
        fs::rename(&self.partial, &self.path).map_err(|cause| Error::io(&self.path, cause))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        fs::remove_file(&self.partial).ok();
    }
}

/// Puts a file in the place of whatever has its name.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::bytes(path, bytes)?.commit()
}

/// For a file that the user named, which may be a device or a pipe.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_special(path) {
        return fs::write(path, bytes).map_err(|cause| Error::io(path, cause));
    }
    replace(path, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("Surf.tree");
        write(&path, b"good").unwrap();
        let half =
            |file: &mut File| Ok(file.write_all(b"ha")?).and(Err(Error::invalid("disk full")));
        assert!(Staged::new(&path, half).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"good");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
