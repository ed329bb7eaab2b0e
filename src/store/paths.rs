//! Finding and reading files whose names were chosen on Windows.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::text;

/// The largest text file that is read. The largest in a stock Orbiter is a few megabytes.
pub(crate) const MAX_TEXT_BYTES: u64 = 128 << 20;

/// Resolves `relative` under `folder`, in any letter case and with either kind of slash. A device or a
/// pipe is never found, since reading one that an add-on names could wait for ever.
pub(crate) fn find_ignoring_case(folder: &Path, relative: impl AsRef<Path>) -> Option<PathBuf> {
    let relative = relative.as_ref().to_string_lossy();
    let mut names = relative.split(['/', '\\']).filter(|name| !matches!(*name, "" | "."));
    let found = names.try_fold(folder.to_owned(), |folder, name| {
        let exact = folder.join(name);
        if exact.exists() {
            return Some(exact);
        }
        let name = name.to_lowercase();
        let entries = fs::read_dir(&folder).ok()?.flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == name)
            .map(|entry| entry.path())
            .min()
    });
    found.filter(|path| !is_special(path))
}

pub(crate) fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether `path`, as far as it exists, lies elsewhere than in `folder` once links are followed.
#[cfg(feature = "cli")]
pub(crate) fn leads_outside(folder: &Path, path: &Path) -> bool {
    let real_path = path.ancestors().find_map(|part| part.canonicalize().ok());
    folder.canonicalize().is_ok_and(|real| real_path.is_none_or(|path| !path.starts_with(real)))
}

/// Reads a whole file, unless it is larger than its kind may be.
pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    read_unnamed(path, max_bytes).map_err(|cause| cause.in_file(path))
}

/// For a caller that puts the file's name before any error itself.
pub(crate) fn read_unnamed(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let (mut bytes, stated_bytes) = (Vec::new(), file.metadata()?.len());
    // A pipe states no length.
    if stated_bytes > max_bytes
        || file.take(max_bytes + 1).read_to_end(&mut bytes)? as u64 > max_bytes
    {
        return Err(Error::bad_data(format_args!(
            "it is over {} MiB, the limit for such a file",
            max_bytes >> 20
        )));
    }
    Ok(bytes)
}

/// Reads a text file in any of the encodings that [`text::decode`] knows.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&read_bytes(path, MAX_TEXT_BYTES)?))
}

/// The files with an extension in a folder and all below it, sorted. Links to folders are not followed.
#[cfg(feature = "cli")]
pub(crate) fn files_below(folder: &Path, extension: &str) -> Vec<PathBuf> {
    const MAX_DEPTH: usize = 32;
    let (mut files, mut pending) = (Vec::new(), vec![(folder.to_owned(), 0)]);
    while let Some((folder, depth)) = pending.pop() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend((depth < MAX_DEPTH).then_some((path, depth + 1)));
            } else if path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
                && !is_special(&path)
            {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}
