//! What is asked of a server, and what comes of it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::SystemTime;

use super::Url;
use super::cache::Key;
use crate::error::Result;
use crate::store::errand::Parcel;

pub(crate) type Download = Arc<Parcel<Reply>>;

/// Tells a sound download from a damaged one, before it is kept.
pub(super) type Check = Box<dyn Fn(&[u8]) -> Result<()> + Send + Sync>;

pub(crate) struct Request {
    pub(super) url: Url,
    pub(super) part: Part,
    pub(super) check: Option<Check>,
}

pub(super) enum Part {
    /// A whole file, about which the server is asked each time.
    File,
    /// A service's tile, which stays fresh for a while.
    Tile,
    /// The start of an archive, about which the server is asked each time. Each `round` asks anew.
    Head { bytes: u64, round: u32 },
    /// Bytes of one edition of an archive, which never change.
    Range(Arc<Edition>, Range<u64>),
}

impl Request {
    pub fn tile(url: Url, check: fn(&[u8]) -> Result<()>) -> Self {
        Self { url, part: Part::Tile, check: Some(Box::new(check)) }
    }

    pub(super) fn key(&self) -> Key {
        let address = || self.url.uri().to_string();
        match &self.part {
            Part::File | Part::Tile => Key::of(&[address().as_bytes()]),
            Part::Head { bytes, .. } => Key::of(&[address().as_bytes(), &bytes.to_le_bytes()]),
            Part::Range(edition, range) => {
                Key::of(&[&edition.key.0, &range.start.to_le_bytes(), &range.end.to_le_bytes()])
            }
        }
    }
}

/// What tells one content of a file from another.
#[derive(Clone, Default)]
pub(super) struct Version {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    pub total_bytes: Option<u64>,
}

impl Version {
    /// A weak tag promises nothing about bytes.
    fn strong_etag(&self) -> Option<&str> {
        self.etag.as_deref().filter(|etag| !etag.starts_with("W/"))
    }

    /// Whether anything that both give shows them to be of different files.
    pub fn contradicts(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> Option<bool> {
            Some(one? != other?)
        }
        let by_date = || differ(self.last_modified.as_ref(), other.last_modified.as_ref());
        let by_tag = differ(self.strong_etag(), other.strong_etag());
        [by_tag.or_else(by_date), differ(self.total_bytes, other.total_bytes)].contains(&Some(true))
    }
}

/// An archive as it was when its start was read.
pub(super) struct Edition {
    pub url: Url,
    pub version: Version,
    pub key: Key,
    /// A reply has shown that the server now has another.
    pub is_replaced: AtomicBool,
}

impl Edition {
    pub fn new(url: Url, version: Version, head: &[u8]) -> Self {
        let mark = version.strong_etag().or(version.last_modified.as_deref()).unwrap_or_default();
        let (address, total) = (url.uri().to_string(), version.total_bytes.unwrap_or_default());
        let key = Key::of(&[address.as_bytes(), mark.as_bytes(), &total.to_le_bytes(), head]);
        Self { url, version, key, is_replaced: AtomicBool::new(false) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Reply {
    /// None if the server has no such thing.
    pub body: Option<Vec<u8>>,
    pub(super) version: Version,
    /// In Unix seconds. After it, the reply serves only while the server cannot be reached.
    pub(super) fresh_until: u64,
}

pub(super) fn unix_seconds() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs())
}

impl Reply {
    /// Five lines, none of which can hold a line break, and then the body.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Version { etag, last_modified, total_bytes } = &self.version;
        let total = total_bytes.map(|total| total.to_string());
        let [etag, modified, total] =
            [etag, last_modified, &total].map(|field| field.as_deref().unwrap_or_default());
        let (is_present, fresh_until) = (self.body.is_some(), self.fresh_until);
        let lines = format!("{is_present}\n{fresh_until}\n{etag}\n{modified}\n{total}\n");
        [lines.as_bytes(), self.body.as_deref().unwrap_or_default()].concat()
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut pieces = bytes.splitn(6, |&byte| byte == b'\n');
        let mut line = || str::from_utf8(pieces.next()?).ok();
        let (is_present, fresh_until): (bool, _) = (line()?.parse().ok()?, line()?.parse().ok()?);
        let [etag, last_modified] =
            [line()?, line()?].map(|text| (!text.is_empty()).then(|| text.to_owned()));
        let version = Version { etag, last_modified, total_bytes: line()?.parse().ok() };
        let body = pieces.next()?;
        Some(Self { body: is_present.then(|| body.to_vec()), version, fresh_until })
    }
}
