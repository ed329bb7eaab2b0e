//! Finding and reading files whose names were chosen on Windows.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::text;

/// The largest text file that is read. The largest in a stock Orbiter is a few megabytes.
pub(crate) const MAX_TEXT_BYTES: u64 = 256 << 20;

/// Resolves `relative` under `folder`, in any letter case and with either kind of slash.
pub(crate) fn find_ignoring_case(folder: &Path, relative: impl AsRef<Path>) -> Option<PathBuf> {
    let relative = relative.as_ref().to_string_lossy();
    let mut names = relative.split(['/', '\\']).filter(|name| !matches!(*name, "" | "."));
    names.try_fold(folder.to_owned(), |folder, name| {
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
    })
}

/// Reads a whole file, unless it is larger than its kind may be.
pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        if file.metadata()?.len() > max_bytes {
            return Err(Error::bad_data(format_args!(
                "it is larger than the {max_bytes} bytes allowed for such a file"
            )));
        }
        let mut bytes = Vec::new();
        file.take(max_bytes).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|cause| cause.in_file(path))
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
            } else if path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}
