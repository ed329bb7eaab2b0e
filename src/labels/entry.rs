//! One label.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rustc_hash::FxBuildHasher;

use super::fold::fold;
use super::font::{Run, shape};
use crate::geo::LatLng;
use crate::terrain::Drawing;
use crate::view::View;
use crate::world::Time;

/// Where a body or a vessel is, in the planet's frame.
pub(crate) trait Track: Send + Sync {
    fn position(&self, time: Time) -> DVec3;

    /// Where a view has it, on the ground that it draws. None if that view leaves it out.
    fn position_in(&self, view: &View, _: &Drawing) -> Option<DVec3> {
        Some(self.position(view.time))
    }
}

/// What a label is fixed to.
#[derive(Clone)]
pub(crate) enum Anchor {
    Ground(Spot),
    /// A direction in the frame of the J2000 ecliptic.
    Sky(DVec3),
    /// A body or a vessel.
    Moving {
        track: Arc<dyn Track>,
        radius_m: f64,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub place: LatLng,
    pub up: DVec3,
    /// Above the sphere. It counts only where the ground is lower.
    pub elevation_m: Option<f64>,
    pub above_ground_m: f64,
}

impl Spot {
    pub fn on_ground(place: LatLng) -> Self {
        Self { place, up: place.up(), elevation_m: None, above_ground_m: 0.0 }
    }

    pub fn height_m(&self, ground_m: f64) -> f64 {
        (ground_m + self.above_ground_m).max(self.elevation_m.unwrap_or(f64::MIN))
    }
}

/// When two labels want the same room, the one that comes first here has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Rank {
    Vessel,
    Body,
    Base,
    /// Of a Label tile of this level.
    Place(u8),
    /// Of a list this long, since the features that are few are the large ones.
    Marker(u32),
    Observer,
    Beacon,
    GridNumber,
}

pub(crate) struct Line {
    pub text: String,
    pub size_pt: f32,
    run: OnceLock<Run>,
}

impl Line {
    pub fn new(text: impl Into<String>, size_pt: f32) -> Self {
        Self { text: text.into(), size_pt, run: OnceLock::new() }
    }

    /// Most labels are never drawn, so each is shaped when it first might be.
    pub(super) fn run(&self) -> &Run {
        self.run.get_or_init(|| shape(&self.text))
    }
}

pub(crate) struct Entry {
    /// The same each time that the label is loaded.
    pub id: u64,
    /// Its place among the catalogue's kinds.
    pub kind: usize,
    /// With its place in its file.
    pub rank: (Rank, usize),
    pub anchor: Anchor,
    /// From the top. There may be none.
    pub lines: Vec<Line>,
    /// It shows from as far away as this length covers a point.
    pub detail_m: f64,
    /// Equal for the same name in two files.
    pub name_hash: u64,
}

impl Entry {
    pub fn new(kind: usize, rank: (Rank, usize), anchor: Anchor, lines: Vec<Line>) -> Self {
        let direction = match &anchor {
            Anchor::Ground(Spot { up: direction, .. }) | Anchor::Sky(direction) => *direction,
            Anchor::Moving { .. } => DVec3::ZERO,
        };
        let name_hash = FxBuildHasher.hash_one(fold(&joined(&lines)));
        let id = FxBuildHasher.hash_one((kind, rank, direction.to_array().map(f64::to_bits)));
        Self { id, kind, rank, anchor, lines, detail_m: f64::INFINITY, name_hash }
    }

    /// Its lines, with a space between them.
    pub fn text(&self) -> String {
        joined(&self.lines)
    }
}

fn joined(lines: &[Line]) -> String {
    lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join(" ")
}
