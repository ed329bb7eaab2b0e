//! One bake in independent parts, and joining them.
//!
//! Every tile is made from the inputs alone, so a shard is simply a part of the bake's list of tiles.
//! The few coarse tiles that no shard can make from its own ground are made by the merge.

mod coarse;
mod division;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use self::coarse::{Piece, Pieces};
pub(super) use self::division::Division;
use super::config::{ConfigFiles, Facts};
use super::output::{Output, Storage, Written, open_folder, read_stored};
use super::{Progress, files};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::Layer;
use crate::store::TileFiles;
use crate::store::paths::{find_ignoring_case, read_text};

/// Written last, so its presence says that the shard is complete.
const MANIFEST: &str = "shard.json";

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    count: u32,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        Self::checked(text.split_once('/').and_then(parse))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    fn checked(read: Option<Self>) -> Result<Self> {
        let shard = read.filter(|shard| (1..=shard.count).contains(&shard.index));
        shard.ok_or_else(|| Error::invalid("expected I/N with I from 1 to N, such as 3/8"))
    }

    /// Refuses a folder that holds anything but an earlier attempt at this shard, and clears that.
    pub(super) fn prepare(self, folder: &Path) -> Result<()> {
        let is_retry = Manifest::read(folder).is_ok_and(|manifest| manifest.shard == self);
        let stack = open_folder(folder, TileFiles::Both)?;
        if !is_retry && stack.sources().next().is_some() {
            let fault = format!(
                "it holds tiles that are not shard {self}; each shard needs a folder of its own"
            );
            return Err(Error::invalid(fault).in_file(folder));
        }
        Manifest { shard: self, done: None }.write(folder)?;
        for layer in Layer::ALL {
            let path = files::destination(folder, layer.archive_path())?;
            if path.exists() {
                std::fs::remove_file(&path).map_err(|cause| Error::io(&path, cause))?;
            }
        }
        Ok(())
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Manifest {
    pub shard: Shard,
    pub done: Option<Done>,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Done {
    /// A checksum of the options and of the whole list of tiles, which all shards of a bake share.
    pub bake: u32,
    pub tiles: usize,
    pub facts: Facts,
    pub pieces: Vec<Piece>,
}

impl Manifest {
    fn read(folder: &Path) -> Result<Self> {
        let path = find_ignoring_case(folder, MANIFEST)
            .ok_or_else(|| Error::new(ErrorKind::NotFound, "it holds no shard").in_file(folder))?;
        let manifest: Result<Self> =
            serde_json::from_str(&read_text(&path)?).map_err(Error::bad_data);
        let checked =
            manifest.and_then(|it| Ok(Self { shard: Shard::checked(Some(it.shard))?, ..it }));
        checked.map_err(|cause| cause.in_file(&path))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::replace(&folder.join(MANIFEST), &serde_json::to_vec(self).map_err(Error::invalid)?)
    }
}

/// Adds the tiles of all the shards of one bake to a planet folder.
pub(crate) fn merge(
    folders: &[PathBuf],
    target: &Path,
    loose: bool,
    warnings: &Warnings,
) -> Result<Vec<Written>> {
    let mut shards = BTreeMap::new();
    let mut first: Option<(&Path, u32, u32)> = None;
    for folder in folders {
        // A shard that failed is reported by its number, below.
        let (shard, done) = match Manifest::read(folder) {
            Ok(Manifest { shard, done: Some(done) }) => (shard, done),
            other => {
                let unfinished = || Error::bad_data("its shard is unfinished").in_file(folder);
                warnings.report(other.err().unwrap_or_else(unfinished));
                continue;
            }
        };
        let (model, count, bake) = *first.get_or_insert((folder, shard.count, done.bake));
        if (count, bake) != (shard.count, done.bake) {
            let fault = format!("shard {shard} is of another bake than {}", model.display());
            return Err(Error::invalid(fault).in_file(folder));
        }
        shards.insert(shard.index, (folder, done));
    }
    let (_, count, _) =
        first.ok_or_else(|| Error::new(ErrorKind::NotFound, "there are no shards to merge"))?;
    let missing = (1..=count).filter(|index| !shards.contains_key(index));
    let named: Vec<String> =
        missing.take(20).map(|index| Shard { index, count }.to_string()).collect();
    if !named.is_empty() {
        let fault = format!(
            "{} of {count} shards are missing: {}",
            count as usize - shards.len(),
            named.join(", ")
        );
        return Err(Error::new(ErrorKind::NotFound, fault));
    }

    let pieces =
        Pieces::gather(shards.values().map(|(folder, done)| (folder.as_path(), &done.pieces[..])));
    let create = |effort| {
        Output::create(target, if loose { Storage::Loose } else { Storage::Archives(effort) })
    };
    let (output, tallest_m) = pieces.bake(target, create, warnings)?;
    let tiles = shards.values().map(|(_, done)| done.tiles).fold(0, usize::saturating_add);
    let progress = Progress::new("merging", tiles);
    let mut facts: Option<Facts> = None;
    for (folder, done) in shards.into_values() {
        let (stack, mut found) = (open_folder(folder, TileFiles::Archives)?, 0);
        for layer in Layer::ALL {
            for tile in stack.tiles(layer)? {
                output.put_stored(layer, tile, read_stored(&stack, layer, tile)?)?;
                progress.advance();
                found += 1;
            }
        }
        if found != done.tiles {
            return Err(Error::bad_data(format_args!(
                "it holds {found} of its {} tiles",
                done.tiles
            ))
            .in_file(folder));
        }
        facts = Some(facts.map_or_else(
            || Facts { tallest_m: tallest_m.max(done.facts.tallest_m), ..done.facts.clone() },
            |facts| facts.joined(&done.facts),
        ));
    }
    drop(progress);
    output.commit(warnings, |written| {
        facts.map_or(Ok(()), |facts| ConfigFiles::of(target).complete(&facts, written, warnings))
    })
}
