//! A body's types of label, the labels that its text files list, and the reading of its Label tiles.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entry::{Anchor, Entry, Line, Rank, Spot};
use super::kind::{Group, Kind, LabelType};
use crate::error::{Error, Result, Warnings};
use crate::formats::{Layer, lab};
use crate::geo::TileId;
use crate::store::{Stack, TileSource};

/// By the level of the tile, from 1. Deeper ones have the last.
const PLACE_SIZES_PT: [f32; 4] = [14.5, 13.0, 12.0, 11.0];

pub(crate) struct Catalogue {
    pub kinds: Vec<Kind>,
    /// For each kind, its labels that are not in tiles.
    pub lists: Vec<Vec<Arc<Entry>>>,
    /// The kind of each type in the legend. With no legend, the first kind stands for all.
    pub(super) legend: FxHashMap<char, usize>,
    pub(super) stack: Stack,
    pub(super) radius_m: f64,
    pub(super) warnings: Warnings,
}

/// What the Label layer holds at one address.
pub(super) struct LabelTile {
    pub entries: Vec<Arc<Entry>>,
    pub has_more_below: bool,
    /// How many sources had a tile here that could not be read.
    pub failures: usize,
    /// A passing fault kept a source from answering.
    pub is_stand_in: bool,
}

impl Catalogue {
    /// Each kind's state after the switches, of which the last that names it counts.
    pub(super) fn states(&self, switches: &[(String, bool)]) -> Vec<bool> {
        let state = |kind: &Kind| {
            let last = switches.iter().rfind(|(name, _)| kind.answers_to(name));
            last.map_or(kind.is_on, |&(_, is_on)| is_on)
        };
        self.kinds.iter().map(state).collect()
    }

    pub fn types(&self, switches: &[(String, bool)]) -> Vec<LabelType> {
        let kinds = self.kinds.iter().zip(&self.lists).zip(self.states(switches));
        let types = kinds.map(|((kind, list), is_on)| LabelType {
            name: kind.name.clone(),
            group: kind.group.name(),
            colour: kind.colour,
            is_on,
            count: (!matches!(kind.group, Group::Places | Group::Grid(_))).then_some(list.len()),
        });
        types.collect()
    }

    /// An error that lists the switches, unless this is one. A group is one even where it is empty.
    pub fn check_switch(&self, name: &str) -> Result<()> {
        let groups = [Group::Places, Group::Markers, Group::SkyMarkers];
        let blanks = groups.map(|group| Kind::new(group.name(), group, [0; 3], None));
        let kinds = || blanks.iter().chain(&self.kinds);
        if kinds().any(|kind| kind.answers_to(name)) {
            return Ok(());
        }
        let mut names = vec!["all"];
        for name in kinds().flat_map(|kind| [kind.group.name(), &kind.name]) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let names = names.join(", ");
        Err(Error::invalid(format_args!("`{name}` is not a type of label; there are {names}")))
    }

    /// The labels of a tile of this level show from as far away as this length covers a point. That is
    /// where the ground is drawn five levels deeper, because a texel four levels deeper is this long.
    pub(super) fn detail_m(&self, level: u8) -> f64 {
        const TILE_TEXELS: f64 = 512.0;
        std::f64::consts::PI * self.radius_m / f64::from(1 << level) / TILE_TEXELS
    }

    /// It blocks, and reports each fault.
    pub(super) fn read_tile(&self, tile: TileId) -> LabelTile {
        const EMPTY: &str = "it holds no labels";
        let read = |source: &dyn TileSource| {
            let labels = lab::parse(&source.read(Layer::Label, tile)?.into_file()?);
            if labels.items.is_empty() {
                return Err(labels.faults.into_iter().next().unwrap_or(Error::bad_data(EMPTY)));
            }
            for fault in labels.faults {
                let origin = source.origin(Layer::Label, tile);
                self.warnings.report(fault.about(format_args!("{origin}: Label {tile}")));
            }
            Ok(labels.items)
        };
        let mut found = self.stack.look_up(Layer::Label, tile, read);
        // An empty tile gives way to the next source's, and is no fault.
        found.faults.retain(|fault| !fault.to_string().ends_with(EMPTY));
        let failures = found.faults.len();
        let is_stand_in = found.faults.iter().any(Error::is_passing);
        for fault in found.faults {
            self.warnings.report(fault);
        }
        let labels = found.tile.into_iter().flatten().enumerate();
        let entries = labels.filter_map(|(index, label)| self.place(tile, index, label));
        LabelTile { entries: entries.collect(), has_more_below: found.below, failures, is_stand_in }
    }

    fn place(&self, tile: TileId, index: usize, label: lab::Label) -> Option<Arc<Entry>> {
        let level = tile.level();
        let kind = if self.legend.is_empty() { 0 } else { *self.legend.get(&label.kind)? };
        let size_pt = PLACE_SIZES_PT[usize::from(level).min(PLACE_SIZES_PT.len()) - 1];
        let elevation_m = label.elevation_m.filter(|metres| metres.abs() < self.radius_m);
        let anchor = Anchor::Ground(Spot { elevation_m, ..Spot::on_ground(label.place) });
        let lines = vec![Line::new(label.name, size_pt)];
        let entry = Entry::new(kind, (Rank::Place(level), index), anchor, lines);
        (TileId::containing(level, label.place) == tile)
            .then(|| Arc::new(Entry { detail_m: self.detail_m(level), ..entry }))
    }
}
