//! Label tiles from tables of places.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stored::Stored;
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::formats::lab::Label;
use crate::formats::table::{LAT, LNG, Row, Table};
use crate::formats::text::encoding_fault;
use crate::geo::TileId;
use crate::store::paths::read_text;

/// A label shows once the ground is drawn this many levels below the tile that stores it.
const SHOWN_LEVELS_LATER: u8 = 5;
const DEEPEST_LEVEL: u8 = 16;
/// Labels that may first appear together on one drawn tile. The rest wait for a deeper level.
const NEW_LABELS_PER_TILE: usize = 4;

const NAME: &[&str] = &["name", "label", "place", "city", "title", "featurename", "placename"];

pub(super) struct Place {
    label: Label,
    level: Option<u8>,
    /// 0 is the most prominent.
    rank: f64,
    population: f64,
}

pub(super) fn read(path: &Path) -> Result<Vec<Place>> {
    let text = read_text(path)?;
    let places = Table::parse(&text, &[NAME, LAT, LNG]).and_then(|table| {
        let places = table.rows().map(|row| place(&row).map_err(|cause| row.fault(cause)));
        Some(places.collect::<Result<Vec<_>>>()?)
            .filter(|places| !places.is_empty())
            .ok_or_else(|| Error::bad_data("it lists no places"))
    });
    places.map_err(|cause| cause.in_file(path))
}

fn place(row: &Row) -> Result<Place> {
    let name = row.text(NAME).ok_or_else(|| Error::bad_data("there is no name"))?;
    encoding_fault(name).map_or(Ok(()), Err)?;
    let mut place = row.point()?;
    place.lat_deg = place.lat_deg.min(90.0 - 1e-9);
    let is_capital = row.text(&["capital"]).is_some_and(|flag| {
        ["1", "1.0", "1,0", "y", "true", "yes", "x"].contains(&&*flag.to_lowercase())
    });
    let kind = match row.text(&["type", "kind"]) {
        Some(word) => word.chars().next().filter(char::is_ascii_graphic).ok_or_else(|| {
            Error::bad_data(format_args!(
                "the type `{word}` does not start with an ASCII letter or sign"
            ))
        })?,
        None if is_capital => 'C',
        None => 'c',
    };
    let level = row.number(&["level"])?;
    if level.is_some_and(|level| !(1.0..=f64::from(DEEPEST_LEVEL)).contains(&level)) {
        return Err(Error::bad_data(format_args!("the level is not from 1 to {DEEPEST_LEVEL}")));
    }
    let elevation_m = row.number(&["elevation", "elev", "altitude", "alt", "height"])?;
    let name = name.replace(char::is_control, " ");
    Ok(Place {
        label: Label { kind, place, elevation_m, name },
        level: level.map(|level| level as u8),
        rank: row.number(&["rank", "scalerank"])?.unwrap_or(0.0),
        population: row.number(&["population", "pop", "popmax"])?.unwrap_or(0.0),
    })
}

/// The tiles that gain or change labels, each with those that it had.
pub(super) fn tiles(
    mut places: Vec<Place>,
    under: &Stored,
) -> Result<BTreeMap<TileId, Vec<Label>>> {
    let key = |label: &Label| {
        (label.name.clone(), [label.place.lat_deg, label.place.lng_deg].map(f64::to_bits))
    };
    let new: FxHashSet<_> = places.iter().map(|place| key(&place.label)).collect();
    // A place that is baked again stays in its tile, and so never shows twice.
    let mut homes = FxHashMap::default();
    for tile in under.stack.tiles(Layer::Label)? {
        homes.extend(
            under
                .labels(tile)?
                .iter()
                .map(key)
                .filter(|key| new.contains(key))
                .map(|key| (key, tile)),
        );
    }

    places.sort_by(|a, b| a.rank.total_cmp(&b.rank).then(b.population.total_cmp(&a.population)));
    let mut crowds = FxHashMap::<TileId, usize>::default();
    let mut tiles = BTreeMap::<TileId, Vec<Label>>::new();
    for Place { label, level, rank, .. } in places {
        let has_room = |&level: &u8| {
            let crowd = crowds
                .entry(TileId::containing(level + SHOWN_LEVELS_LATER, label.place))
                .or_default();
            *crowd += 1;
            *crowd <= NEW_LABELS_PER_TILE
        };
        let first_level = (rank / 2.0).clamp(0.0, 5.0) as u8 + 1;
        let level =
            level.or_else(|| (first_level..DEEPEST_LEVEL).find(has_room)).unwrap_or(DEEPEST_LEVEL);
        let tile =
            homes.get(&key(&label)).copied().unwrap_or(TileId::containing(level, label.place));
        tiles.entry(tile).or_default().push(label);
    }
    for (&tile, labels) in &mut tiles {
        labels.splice(..0, under.labels(tile)?.into_iter().filter(|old| !new.contains(&key(old))));
    }
    Ok(tiles)
}
