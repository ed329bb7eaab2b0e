//! Which labels one view shows, and where their text stands.
//!
//! Labels take room in a fixed order of rank. One that was showing needs less room than a new one and
//! keeps its side, so a small move of the camera changes nothing. One that loses its room fades out,
//! and its successor waits until it has gone.

use std::sync::Arc;

use glam::{DVec3, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entry::{Entry, Line, Rank};
use super::eye::{Eye, Leeway, Sighting};
use super::font::CAP_HEIGHT_EM;
use super::grids::GridLines;
use super::kind::{Group, Kind, Symbol};
use super::room::{Rect, Room};
use crate::view::View;

const LINE_HEIGHT_EM: f32 = 1.15;
/// Between a symbol and its text.
const GAP_PT: f32 = 4.0;
/// The directions in which text may stand from its place, the best first.
const SIDES: [Vec2; 8] = [
    Vec2::X,
    Vec2::NEG_X,
    Vec2::NEG_Y,
    Vec2::Y,
    Vec2::new(1.0, -1.0),
    Vec2::new(1.0, 1.0),
    Vec2::new(-1.0, -1.0),
    Vec2::new(-1.0, 1.0),
];
const MAX_SHOWN: usize = 4096;

/// A label that a view shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawnLabel {
    /// Its lines, with a space between them.
    pub text: String,
    /// The name of its [`LabelType`](crate::LabelType).
    pub type_name: String,
    /// The place that it names, in pixels from the view's top left corner.
    pub anchor_px: [f64; 2],
    /// The left, top, right and bottom of its text.
    pub text_px: [f64; 4],
    /// Less than 1 while it fades in or out.
    pub opacity: f32,
}

#[derive(Clone)]
pub(super) struct Shown {
    entry: Arc<Entry>,
    pub anchor_pt: Vec2,
    pub symbol: Option<Symbol>,
    pub colour: [u8; 3],
    pub opacity: f32,
    /// Of the symbol, or of the thing itself where that is larger.
    radius_pt: f32,
    side: Vec2,
    is_leaving: bool,
}

impl Shown {
    fn new(entry: &Arc<Entry>, kind: &Kind, sighting: &Sighting) -> Self {
        /// Symbols are for names of this size, and follow a larger or a smaller one.
        const USUAL_NAME_PT: f32 = 12.0;
        let mut symbol = kind.symbol;
        if let (Some(symbol), Rank::Place(_), [name]) =
            (&mut symbol, entry.rank.0, &entry.lines[..])
        {
            symbol.radius_pt *= name.size_pt / USUAL_NAME_PT;
        }
        let symbol = symbol.filter(|symbol| symbol.radius_pt > sighting.radius_pt);
        Self {
            entry: entry.clone(),
            anchor_pt: sighting.at_pt,
            symbol,
            colour: kind.colour,
            opacity: 0.0,
            radius_pt: symbol.map_or(sighting.radius_pt, |symbol| symbol.radius_pt),
            side: Vec2::ZERO,
            is_leaving: false,
        }
    }

    fn text_size_pt(&self) -> Vec2 {
        self.entry.lines.iter().fold(Vec2::ZERO, |size, line| {
            let width = line.size_pt * line.run().width_em;
            Vec2::new(size.x.max(width), size.y + line.size_pt * LINE_HEIGHT_EM)
        })
    }

    /// From the anchor to the middle of a text of this size.
    fn text_offset_pt(&self, size_pt: Vec2) -> Vec2 {
        // A line has blank space above and below its letters.
        let gap_pt = Vec2::new(GAP_PT, GAP_PT - 1.0);
        self.side.normalize_or_zero() * (self.radius_pt + gap_pt) + self.side * size_pt / 2.0
    }

    fn text_rect(&self) -> Rect {
        let size_pt = self.text_size_pt();
        Rect::around(self.anchor_pt + self.text_offset_pt(size_pt), size_pt / 2.0)
    }

    fn symbol_rect(&self) -> Option<Rect> {
        self.symbol.map(|symbol| Rect::around(self.anchor_pt, Vec2::splat(symbol.radius_pt)))
    }

    fn rects(&self) -> impl Iterator<Item = Rect> {
        self.symbol_rect().into_iter().chain([self.text_rect()])
    }

    /// Each line, with the start of its baseline from the anchor. Lines are flush toward the symbol.
    pub fn lines(&self) -> impl Iterator<Item = (&Line, Vec2)> {
        let size_pt = self.text_size_pt();
        let mut corner = self.text_offset_pt(size_pt) - size_pt / 2.0;
        self.entry.lines.iter().map(move |line| {
            let spare_pt = size_pt.x - line.size_pt * line.run().width_em;
            let baseline_pt = line.size_pt * (LINE_HEIGHT_EM + CAP_HEIGHT_EM) / 2.0;
            let start = corner + Vec2::new(spare_pt * (1.0 - self.side.x) / 2.0, baseline_pt);
            corner.y += line.size_pt * LINE_HEIGHT_EM;
            (line, start)
        })
    }
}

/// What is drawn over one view.
pub(crate) struct Layout {
    /// The view, at the size at which its labels are drawn.
    pub view: View,
    pub grids: Vec<GridLines>,
    /// The other bodies, which hide the grids: each one's direction and angular radius, the largest first.
    pub discs: Vec<(DVec3, f64)>,
    /// Changes whenever anything here may have.
    pub revision: u64,
    pub(super) shown: Vec<Shown>,
}

impl Layout {
    pub fn is_blank(&self) -> bool {
        self.grids.is_empty() && self.visible().next().is_none()
    }

    pub(super) fn visible(&self) -> impl Iterator<Item = &Shown> {
        self.shown.iter().filter(|label| label.opacity > 0.0)
    }

    pub(super) fn is_fading(&self) -> bool {
        self.shown.iter().any(|label| label.opacity < 1.0)
    }

    pub(super) fn drawn(&self, kinds: &[Kind]) -> Vec<DrawnLabel> {
        let pixels = |points: f32| f64::from(points) * self.view.scale_factor;
        let drawn = self.visible().map(|label| {
            let Rect { min, max } = label.text_rect();
            DrawnLabel {
                text: label.entry.text(),
                type_name: kinds[label.entry.kind].name.clone(),
                anchor_px: label.anchor_pt.to_array().map(pixels),
                text_px: [min.x, min.y, max.x, max.y].map(pixels),
                opacity: label.opacity,
            }
        });
        drawn.collect()
    }
}

/// Chooses among `candidates`, the best first, given what was shown `before` and the part of a fade since then.
pub(super) fn arrange(
    eye: &Eye,
    kinds: &[Kind],
    candidates: Vec<&Arc<Entry>>,
    before: &[Shown],
    step: f32,
) -> Vec<Shown> {
    let held: FxHashMap<u64, &Shown> =
        before.iter().filter(|it| !it.is_leaving).map(|it| (it.entry.id, it)).collect();
    let mut page = Page { eye, room: Room::new(eye.size_pt), names: FxHashMap::default() };
    let placed = candidates
        .into_iter()
        .filter_map(|entry| page.place(entry, &kinds[entry.kind], held.get(&entry.id).copied()));
    let placed = placed.take(MAX_SHOWN).collect();
    fade(eye, kinds, placed, before, step)
}

struct Page<'a> {
    eye: &'a Eye<'a>,
    room: Room,
    /// Where each name last went.
    names: FxHashMap<u64, Vec2>,
}

impl Page<'_> {
    fn place(&mut self, entry: &Arc<Entry>, kind: &Kind, held: Option<&Shown>) -> Option<Shown> {
        /// A name that two files give for about the same place is shown once.
        const SAME_PLACE_PT: f32 = 60.0;
        /// A marker list has no levels, so on a whole globe it is thinned by this much more room.
        const ALOOF_PADDING_PT: Vec2 = Vec2::new(90.0, 80.0);
        /// A new label keeps this far from the picture's edges.
        const MARGIN_PT: f32 = 3.0;
        let leeway = if held.is_some() { Leeway::HELD } else { Leeway::NEW };
        let sighting = self.eye.locate(entry).filter(|it| self.eye.admits(entry, it, leeway))?;
        // Vessels that are docked share a place, and each is still named.
        let is_vessel = entry.rank.0 == Rank::Vessel;
        let padding = |leeway: Leeway| match entry.rank.0 {
            Rank::Vessel => Vec2::ZERO,
            Rank::Marker(_) if kind.group == Group::Markers => {
                leeway.padding_pt + self.eye.aloofness() * ALOOF_PADDING_PT
            }
            _ => leeway.padding_pt,
        };
        let (padding, new_padding) = (padding(leeway), padding(Leeway::NEW));
        let is_repeat = |at: &Vec2| {
            at.distance(sighting.at_pt)
                < SAME_PLACE_PT * leeway.padding_pt.x / Leeway::NEW.padding_pt.x
        };
        let mut label = Shown::new(entry, kind, &sighting);
        let is_free = |rect: Rect| self.room.is_free(rect.padded(padding));
        let is_repeat =
            !entry.lines.is_empty() && self.names.get(&entry.name_hash).is_some_and(is_repeat);
        if !is_vessel && (is_repeat || !label.symbol_rect().is_none_or(is_free)) {
            return None;
        }
        let kept_side = held.map(|held| held.side);
        let sides: &[Vec2] =
            if label.radius_pt > 0.0 || is_vessel { &SIDES } else { &[Vec2::ZERO] };
        let page = Rect { min: Vec2::ZERO, max: self.eye.size_pt }.padded(Vec2::splat(-MARGIN_PT));
        let is_on_page =
            |rect: Rect| rect.min.cmpge(page.min).all() && rect.max.cmple(page.max).all();
        kept_side.into_iter().chain(sides.iter().copied()).find(|&side| {
            label.side = side;
            let rect = label.text_rect();
            if kept_side == Some(side) {
                is_free(rect)
            } else {
                is_on_page(rect) && self.room.is_free(rect.padded(new_padding))
            }
        })?;
        if self.eye.is_hidden(entry, &sighting, leeway) {
            return None;
        }
        label.rects().for_each(|rect| self.room.take(rect));
        self.names.insert(entry.name_hash, label.anchor_pt);
        Some(label)
    }
}

/// Gives the placed labels their opacity, and adds those that are on their way out.
fn fade(
    eye: &Eye,
    kinds: &[Kind],
    mut placed: Vec<Shown>,
    before: &[Shown],
    step: f32,
) -> Vec<Shown> {
    let key = |label: &Shown| (label.entry.id, label.side.to_array().map(f32::to_bits));
    let opacities: FxHashMap<_, _> = before.iter().map(|it| (key(it), it.opacity)).collect();
    let staying: FxHashSet<_> = placed.iter().map(key).collect();
    let mut inked = Room::new(eye.size_pt);
    for label in &mut placed {
        label.opacity = opacities.get(&key(label)).copied().unwrap_or(0.0);
        label.rects().filter(|_| label.opacity > 0.0).for_each(|rect| inked.take(rect));
    }
    let mut vacated = Room::new(eye.size_pt);
    let mut leaving = Vec::new();
    for old in before.iter().filter(|old| old.opacity > step && !staying.contains(&key(old))) {
        let Some(sighting) = eye.locate(&old.entry) else { continue };
        let moved = Shown::new(&old.entry, &kinds[old.entry.kind], &sighting);
        let label =
            Shown { opacity: old.opacity - step, side: old.side, is_leaving: true, ..moved };
        if label.rects().all(|rect| inked.is_free(rect)) {
            for rect in label.rects() {
                inked.take(rect);
                vacated.take(rect);
            }
            leaving.push(label);
        }
    }
    for label in &mut placed {
        if label.rects().all(|rect| vacated.is_free(rect)) {
            label.opacity = (label.opacity + step).min(1.0);
        }
    }
    placed.append(&mut leaving);
    placed
}
