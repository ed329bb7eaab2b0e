//! Downloads on disk, one file each, shared by every process of a user.
//!
//! Readers take no lock: a file appears whole, by a rename, and carries a checksum for what a power
//! cut may do. Writers lock a ledger of the total size, which they raise before they write, so the
//! limit holds across processes and a kill can only make the total look too high.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use etcetera::BaseStrategy;
use parking_lot::Mutex;
use ring::digest::{Context, SHA256};

use crate::error::{Error, ErrorKind, Warnings};
use crate::store::source::MAX_TILE_BYTES;

const FOLDER_VARIABLE: &str = "TERRELLA_CACHE";
/// A later layout takes another name, and so never misreads this one.
const LAYOUT: &str = "downloads-1";
const LEDGER: &str = "size";
/// The one file that is being written. After a kill, the next writer overwrites it.
const INCOMING: &str = "incoming";
const DEFAULT_LIMIT_BYTES: u64 = 2 << 30;
/// Files take whole blocks.
const BLOCK_BYTES: u64 = 4096;
const MAX_FILE_BYTES: u64 = 2 * MAX_TILE_BYTES;
/// A sweep frees this part of the limit, so that sweeps are rare.
const SWEPT_SHARE: u64 = 8;
/// A process that is stopped while it holds the lock delays the others by this much, once.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);
const LOCK_POLL: Duration = Duration::from_millis(1);

/// The name of a download. It is a hash, so it gives away no token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key(pub [u8; 32]);

impl Key {
    pub fn of(parts: &[&[u8]]) -> Self {
        let mut hash = Context::new(&SHA256);
        for part in parts {
            hash.update(&(part.len() as u64).to_le_bytes());
            hash.update(part);
        }
        let digest = hash.finish();
        Self(std::array::from_fn(|index| digest.as_ref()[index]))
    }
}

#[derive(Clone, Default)]
pub(crate) struct CacheChoices {
    pub folder: Option<PathBuf>,
    pub limit_bytes: Option<u64>,
}

pub(super) struct Cache {
    /// None if nothing is to be kept.
    folder: Option<PathBuf>,
    limit_bytes: u64,
    /// Held by the thread that writes. True if the last one gave up waiting for another process.
    is_locked_out: Mutex<bool>,
    warnings: Warnings,
}

impl Cache {
    pub fn new(choices: &CacheChoices, warnings: Warnings) -> Self {
        let limit_bytes = choices.limit_bytes.unwrap_or(DEFAULT_LIMIT_BYTES);
        let named = || std::env::var_os(FOLDER_VARIABLE).filter(|name| !name.is_empty());
        let usual = || {
            Some(
                etcetera::base_strategy::choose_native_strategy()
                    .ok()?
                    .cache_dir()
                    .join("terrella"),
            )
        };
        let folder = choices.folder.clone().or_else(|| named().map(PathBuf::from)).or_else(usual);
        if folder.is_none() && limit_bytes > 0 {
            let fault =
                format!("there is no home folder to keep downloads in; set {FOLDER_VARIABLE}");
            warnings.report(Error::new(ErrorKind::NotFound, fault));
        }
        let folder = folder.filter(|_| limit_bytes > 0).map(|folder| folder.join(LAYOUT));
        Self { folder, limit_bytes, is_locked_out: Mutex::default(), warnings }
    }

    /// None for a file that is absent or damaged.
    pub fn read(&self, key: Key) -> Option<Vec<u8>> {
        let path = path_of(self.folder.as_ref()?, key);
        let file = File::options().read(true).write(true).open(&path);
        let file = file.or_else(|_| File::open(&path)).ok()?;
        let mut bytes =
            Vec::with_capacity(file.metadata().ok()?.len().min(MAX_FILE_BYTES) as usize);
        (&file).take(MAX_FILE_BYTES).read_to_end(&mut bytes).ok()?;
        let (content, stored_sum) = bytes.split_last_chunk()?;
        if checksum(key, content) != *stored_sum {
            return None;
        }
        // A sweep goes by this time. In a read-only cache there are no sweeps.
        file.set_modified(SystemTime::now()).ok();
        bytes.truncate(content.len());
        Some(bytes)
    }

    /// A cache that cannot be written is a warning, and costs nothing but later downloads.
    pub fn write(&self, key: Key, content: &[u8]) {
        let Some(folder) = &self.folder else { return };
        if let Err(cause) = self.store(folder, key, content) {
            self.warnings
                .report(Error::from(cause).about("downloads cannot be kept").in_file(folder));
        }
    }

    fn store(&self, folder: &Path, key: Key, content: &[u8]) -> io::Result<()> {
        let sum = checksum(key, content);
        let size = on_disk((content.len() + sum.len()) as u64);
        let swept_to = self.limit_bytes - self.limit_bytes / SWEPT_SHARE;
        let Some(others_may_take) = swept_to.checked_sub(size) else { return Ok(()) };
        let mut is_locked_out = self.is_locked_out.lock();
        fs::create_dir_all(folder)?;
        let mut options = File::options();
        let mut ledger = options.read(true).write(true).create(true).open(folder.join(LEDGER))?;
        let patience = if *is_locked_out { Duration::ZERO } else { LOCK_PATIENCE };
        *is_locked_out = !lock(&ledger, patience)?;
        if *is_locked_out {
            return Ok(());
        }

        let mut noted = [0; size_of::<u64>()];
        let noted = ledger.read_exact(&mut noted).ok().map(|()| u64::from_le_bytes(noted));
        let others = match noted.filter(|total| total.saturating_add(size) <= self.limit_bytes) {
            Some(total) => total,
            None => sweep(folder, others_may_take)?,
        };
        ledger.rewind()?;
        ledger.write_all(&(others + size).to_le_bytes())?;

        let (incoming, path) = (folder.join(INCOMING), path_of(folder, key));
        let written = File::create(&incoming).and_then(|mut file| {
            file.write_all(content)?;
            file.write_all(&sum)?;
            fs::create_dir_all(path.parent().unwrap_or(folder))
        });
        written.and_then(|()| fs::rename(&incoming, path)).inspect_err(|_| {
            // On a full disk the space matters, and there is already an error to report.
            fs::remove_file(&incoming).ok();
        })
    }
}

/// Returns whether it got the lock, which lasts until the file is closed.
fn lock(file: &File, patience: Duration) -> io::Result<bool> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(cause)) => return Err(cause),
            Err(TryLockError::WouldBlock) if start.elapsed() >= patience => return Ok(false),
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_POLL),
        }
    }
}

fn checksum(key: Key, content: &[u8]) -> [u8; 4] {
    let mut crc = libdeflater::Crc::new();
    crc.update(&key.0);
    crc.update(content);
    crc.sum().to_le_bytes()
}

fn on_disk(bytes: u64) -> u64 {
    bytes.next_multiple_of(BLOCK_BYTES)
}

fn path_of(folder: &Path, key: Key) -> PathBuf {
    let name: String = key.0.iter().map(|byte| format!("{byte:02x}")).collect();
    folder.join(&name[..2]).join(name)
}

/// Deletes the downloads that were used longest ago until at most `goal_bytes` are left, and returns
/// how many are. Files that it did not name itself are left alone.
fn sweep(folder: &Path, goal_bytes: u64) -> io::Result<u64> {
    let is_ours = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        name.len() == 2 * size_of::<Key>()
            && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
    };
    let groups =
        fs::read_dir(folder)?.flatten().filter_map(|group| fs::read_dir(group.path()).ok());
    let described = groups.flatten().flatten().filter(is_ours).filter_map(|entry| {
        let metadata = entry.metadata().ok()?;
        Some((metadata.modified().ok()?, on_disk(metadata.len()), entry.path()))
    });
    let mut files: Vec<_> = described.collect();
    files.sort_unstable();
    let mut total: u64 = files.iter().map(|(_, size, _)| size).sum();
    for (_, size, path) in files {
        if total > goal_bytes && fs::remove_file(path).is_ok() {
            total -= size;
        }
    }
    Ok(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_downloads_used_longest_ago_give_way() {
        let folder = tempfile::tempdir().unwrap();
        let limit_bytes = Some(8 * BLOCK_BYTES);
        let choices = CacheChoices { folder: Some(folder.path().to_owned()), limit_bytes };
        let cache = Cache::new(&choices, Warnings::new(|fault| panic!("{fault}")));
        let key = |number: u8| Key::of(&[&[number]]);
        for number in 0..8 {
            cache.write(key(number), &[number]);
            let file =
                File::options().write(true).open(path_of(&folder.path().join(LAYOUT), key(number)));
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(u64::from(number) << 24);
            file.unwrap().set_modified(time).unwrap();
        }
        assert_eq!(cache.read(key(0)), Some(vec![0]));
        cache.write(key(8), &[8]);
        let kept: Vec<u8> = (0..9).filter_map(|number| cache.read(key(number))).flatten().collect();
        assert_eq!(kept, [0, 3, 4, 5, 6, 7, 8]);
    }
}
