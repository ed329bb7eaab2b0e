//! Finding a label by its name.
//!
//! No index is kept: the tiles are read from the top, where the best-known names are.

use std::collections::VecDeque;
use std::sync::Arc;

use super::catalogue::Catalogue;
use super::entry::{Anchor, Entry, Spot};
use super::fold::fold;
use crate::formats::tree;

/// So many tiles are always read. The built-in Earth has fewer.
const FIRST_TILES: usize = 256;
const MAX_TILES: usize = 1 << 18;
const MAX_FOUND: usize = 64;

/// The best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    Same,
    /// The name starts with the text.
    Start,
    /// A later word of it does.
    Word,
    /// It is so many slips of the keyboard away.
    Near(usize),
}

#[derive(Clone)]
pub(crate) struct Found {
    pub entry: Arc<Entry>,
    pub type_name: String,
    /// The name that switches its type and no other.
    pub switch: String,
    pub likeness: Likeness,
}

impl Found {
    /// Its type, and its place if that is on the ground.
    pub fn details(&self) -> String {
        match &self.entry.anchor {
            Anchor::Ground(Spot { place, .. }) => {
                format!("{} at {:.3},{:.3}", self.type_name, place.lat_deg, place.lng_deg)
            }
            _ => self.type_name.clone(),
        }
    }
}

impl std::fmt::Debug for Found {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({})", self.entry.text(), self.details())
    }
}

impl Catalogue {
    /// The labels whose names are like the text, of any type, the best first. If `is_thorough`, it goes
    /// on past the first tiles until a name is the same. It blocks.
    pub fn search(&self, text: &str, is_thorough: bool) -> Vec<Found> {
        let wanted = fold(text);
        let mut found = Vec::new();
        if wanted.is_empty() {
            return found;
        }
        self.lists.iter().for_each(|list| self.sift(list, &wanted, &mut found));
        let mut pending: VecDeque<_> = tree::top_tiles().collect();
        for count in 0..MAX_TILES {
            let is_enough = || !is_thorough || found.iter().any(|it| it.likeness == Likeness::Same);
            let Some(id) = pending.pop_front().filter(|_| count < FIRST_TILES || !is_enough())
            else {
                break;
            };
            let tile = self.read_tile(id);
            self.sift(&tile.entries, &wanted, &mut found);
            pending.extend(id.children().filter(|_| tile.has_more_below).into_iter().flatten());
        }
        let mut distinct: Vec<Found> = Vec::new();
        for next in found {
            if !distinct.iter().any(|known| is_repeat(&known.entry, &next.entry)) {
                distinct.push(next);
            }
        }
        distinct
    }

    /// Keeps the best of `found` and the entries, in order.
    fn sift(&self, entries: &[Arc<Entry>], wanted: &str, found: &mut Vec<Found>) {
        found.extend(entries.iter().filter_map(|entry| {
            let lines = entry.lines.iter().map(|line| fold(&line.text));
            let names = lines.chain((entry.lines.len() > 1).then(|| fold(&entry.text())));
            let likeness = names.filter_map(|name| likeness(&name, wanted)).min()?;
            let kind = &self.kinds[entry.kind];
            let (type_name, switch) = (kind.name.clone(), kind.full_name());
            Some(Found { entry: entry.clone(), type_name, switch, likeness })
        }));
        found.sort_by_key(|it| (it.likeness, it.entry.rank));
        found.truncate(MAX_FOUND);
    }
}

fn likeness(name: &str, wanted: &str) -> Option<Likeness> {
    const LETTERS_A_SLIP: usize = 4;
    const MOST_SLIPS: usize = 3;
    let starts_a_word = |(gap, _): (usize, &str)| name[gap + 1..].starts_with(wanted);
    if let Some(rest) = name.strip_prefix(wanted) {
        // Lists number their names, as in `Vega (36)`, and a name is the same without that.
        let is_numbered = rest.strip_prefix(' ').is_some_and(|it| it.parse::<u32>().is_ok());
        return Some(if rest.is_empty() || is_numbered { Likeness::Same } else { Likeness::Start });
    } else if name.match_indices(' ').any(starts_a_word) {
        return Some(Likeness::Word);
    }
    let letters = wanted.chars().count();
    let allowed = (letters / LETTERS_A_SLIP).min(MOST_SLIPS);
    let slips = (name.chars().count().abs_diff(letters) <= allowed)
        .then(|| strsim::osa_distance(name, wanted));
    slips.filter(|&slips| slips <= allowed).map(Likeness::Near)
}

/// Whether two files name the same place.
fn is_repeat(one: &Entry, other: &Entry) -> bool {
    /// 30 km on Earth.
    const SAME_PLACE_RAD: f64 = 0.005;
    let is_close = match (&one.anchor, &other.anchor) {
        (Anchor::Ground(one), Anchor::Ground(other)) => one.up.distance(other.up) < SAME_PLACE_RAD,
        _ => false,
    };
    is_close && one.name_hash == other.name_hash
}
