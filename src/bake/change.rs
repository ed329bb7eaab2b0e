//! Changing many files of a planet folder, either all of them or none.
//!
//! A journal lists the files before any is replaced, and each old file is kept beside its place
//! until the end. Whoever next writes to the folder takes back a change that was killed, so the same
//! command can simply be run again, even one that adds to the heights or blends over the tiles.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Component, Path, PathBuf};

use super::files::{self, Staged};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::Layer;
use crate::store::paths::read_bytes;

/// A line for each file: one of the two marks, and its path from the folder.
const JOURNAL: &str = "unfinished-change.txt";
/// What the journal is renamed to once only the old files are left to delete.
const SPENT_JOURNAL: &str = "finished-change.txt";
const WAS_THERE: &str = "= ";
const IS_NEW: &str = "+ ";
const MAX_JOURNAL_BYTES: u64 = 1 << 30;

/// Keeps other terrella commands from writing to a folder, on systems that can lock one.
pub(super) struct FolderLock {
    folder: PathBuf,
    _held: Option<File>,
}

impl FolderLock {
    pub fn take(folder: &Path) -> Result<Self> {
        let held = File::open(folder).ok();
        if let Some(Err(TryLockError::WouldBlock)) = held.as_ref().map(File::try_lock) {
            return Err(Error::new(ErrorKind::Io, "another terrella command is writing here")
                .in_file(folder));
        }
        clear_up(folder)?;
        Ok(Self { folder: folder.to_owned(), _held: held })
    }

    /// Puts the `staged` files in their places, deletes the `obsolete` ones and then calls `finish`.
    /// On any error the folder is as it was.
    pub fn change(
        &self,
        staged: Vec<Staged>,
        obsolete: &[PathBuf],
        finish: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let folder = &self.folder;
        let mut journal = String::new();
        for path in staged.iter().map(Staged::path).chain(obsolete.iter().map(PathBuf::as_path)) {
            fs::remove_file(previous(path)).ok();
            let mark = if path.exists() { WAS_THERE } else { IS_NEW };
            let relative = path.strip_prefix(folder).map_err(Error::invalid)?;
            journal += &format!("{mark}{}\n", relative.display()).replace('\\', "/");
        }
        files::replace(&folder.join(JOURNAL), journal.as_bytes())?;
        let replace = || {
            for file in staged {
                let path = file.path();
                // A link leaves the old file in its place meanwhile, but not every disk has links.
                fs::hard_link(path, previous(path)).or_else(|_| rename(path, &previous(path)))?;
                file.commit()?;
            }
            obsolete.iter().try_for_each(|path| rename(path, &previous(path)))?;
            finish()?;
            rename(&folder.join(JOURNAL), &folder.join(SPENT_JOURNAL))
        };
        replace().and(clear_up(folder))
    }
}

/// For a command that reads a folder before it locks it to write.
pub(crate) fn take_back_unfinished(folder: &Path) -> Result<()> {
    if folder.join(JOURNAL).exists() { FolderLock::take(folder).map(drop) } else { Ok(()) }
}

fn previous(path: &Path) -> PathBuf {
    path.with_added_extension("previous")
}

fn clear_up(folder: &Path) -> Result<()> {
    follow(folder, JOURNAL, |path, is_new| {
        if is_new { remove(path) } else { rename(&previous(path), path) }?;
        // Renaming one link of a file onto another leaves both.
        remove(&previous(path)).and(remove(&files::partial(path)))
    })?;
    follow(folder, SPENT_JOURNAL, |path, _| remove(&previous(path)))
}

/// Visits each file of a journal, if there is one, and then deletes the journal.
fn follow(folder: &Path, name: &str, visit: impl Fn(&Path, bool) -> Result<()>) -> Result<()> {
    let journal = folder.join(name);
    if !journal.is_file() {
        return Ok(());
    }
    let text = String::from_utf8_lossy(&read_bytes(&journal, MAX_JOURNAL_BYTES)?).into_owned();
    for (relative, is_new) in entries(&text).map_err(|cause| cause.in_file(&journal))? {
        let path = folder.join(relative);
        files::check_inside(folder, &path).map_err(|cause| cause.in_file(&journal))?;
        visit(&path, is_new)?;
    }
    remove(&journal)
}

/// Each file of a journal, and whether it is new.
pub(super) fn entries(journal: &str) -> Result<Vec<(&Path, bool)>> {
    let entries = journal.lines().map(|line| {
        let relative = line.strip_prefix(WAS_THERE).or(line.strip_prefix(IS_NEW)).map(Path::new);
        let relative = relative.filter(|path| is_tile_file(path)).ok_or_else(|| {
            Error::bad_data(format_args!("`{line}` names no tile of this folder; delete the file"))
        })?;
        Ok((relative, line.starts_with(IS_NEW)))
    });
    entries.collect()
}

/// A journal may have come with a downloaded add-on, so it is trusted with nothing else.
fn is_tile_file(relative: &Path) -> bool {
    let mut extensions = Layer::ALL.map(Layer::extension).into_iter().chain(["tree"]);
    relative.components().all(|part| matches!(part, Component::Normal(_)))
        && relative.extension().is_some_and(|own| extensions.any(|it| own.eq_ignore_ascii_case(it)))
}

fn rename(from: &Path, to: &Path) -> Result<()> {
    unless_absent(from, fs::rename(from, to))
}

fn remove(path: &Path) -> Result<()> {
    unless_absent(path, fs::remove_file(path))
}

fn unless_absent(path: &Path, outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io(path, cause)),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_that_fails_at_its_last_step_is_taken_back() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["old.dds", "new.dds", "gone.elv"].map(|name| folder.path().join(name));
        let [old, new, gone] = &paths;
        [old, gone].iter().for_each(|path| fs::write(path, "before").unwrap());
        let lock = FolderLock::take(folder.path()).unwrap();
        let change = |outcome: Result<()>| {
            let staged = [old, new].map(|path| Staged::bytes(path, b"after").unwrap());
            lock.change(staged.into(), &paths[2..], || outcome).ok();
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
            paths.each_ref().map(|path| fs::read_to_string(path).unwrap_or_default())
        };
        assert_eq!(change(Err(Error::invalid("disk full"))), ["before", "", "before"]);
        assert_eq!(change(Ok(())), ["after", "after", ""]);
    }

    #[test]
    fn a_journal_reaches_only_the_tiles_of_its_own_folder() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("Planet");
        fs::create_dir(&folder).unwrap();
        let outside = root.path().join("other.dds");
        for name in ["../other.dds", outside.to_str().unwrap(), "notes.txt"] {
            fs::write(folder.join(name), "mine").unwrap();
            fs::write(folder.join(JOURNAL), format!("{IS_NEW}{name}\n")).unwrap();
            assert!(take_back_unfinished(&folder).is_err() && folder.join(name).exists(), "{name}");
        }
    }
}
