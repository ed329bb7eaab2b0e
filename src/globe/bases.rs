//! Keeping the bases near the views built, on a thread of their own.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::formats::Interpolation;
use crate::model::Scenery;
use crate::planet::Planet;
use crate::stream::{Bulk, Chores, Job};
use crate::structures::Structures;
use crate::view::{Effect, View};
use crate::world::Base;

/// As multiples of the distance from which a base shows: where it is built, and where it is dropped.
const BUILT_WITHIN: f64 = 1.25;
const KEPT_WITHIN: f64 = 2.5;
/// The list of bases is read once a thing of this size on the ground would cover a pixel.
const LARGEST_OBJECT_M: f64 = 5000.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Task {
    List,
    /// By its place in the list.
    Build(usize),
}

impl Job for Task {
    type Key = Self;
    type Tools = Planet;
    type Output = Option<Structures>;

    fn key(&self) -> Self {
        *self
    }

    fn run(self, planet: &mut Planet) -> Option<Structures> {
        let bases = planet.bases();
        let Self::Build(index) = self else { return None };
        let _span = tracing::trace_span!("base").entered();
        let height_m = |point| planet.height_m(point, Interpolation::Linear).unwrap_or(0.0);
        Some(Structures::build(&bases[index], planet.library(), planet.radius_m(), &height_m))
    }

    fn bulk(_: &Self::Output) -> Bulk {
        0
    }
}

pub(super) struct Bases {
    planet: Planet,
    pub chores: Chores<Task>,
    built: BTreeMap<usize, Structures>,
}

impl Bases {
    pub fn new(planet: &Planet) -> Self {
        let chores = Chores::new("a base", planet.clone());
        Self { planet: planet.clone(), chores, built: BTreeMap::new() }
    }

    /// Takes in what has been built, drops what the views have left, and asks for what they lack.
    pub fn update(&mut self, views: &[View]) -> Result<()> {
        while let Some(finished) = self.chores.collect() {
            if let (Task::Build(index), Some(structures)) = finished {
                self.built.insert(index, structures);
            }
        }
        let missing = self.choose(views);
        self.chores.want(missing)
    }

    /// The nearest first.
    fn choose(&mut self, views: &[View]) -> Vec<Task> {
        let radius_m = self.planet.radius_m();
        let Some(bases) = self.planet.bases_if_read() else {
            let is_near = |view: &View| {
                view.camera.position.length() - radius_m < sight_m(view, LARGEST_OBJECT_M)
            };
            let has_files = !self.planet.installation().roots.is_empty();
            return Vec::from_iter((has_files && views.iter().any(is_near)).then_some(Task::List));
        };
        let nearest = |base| {
            views.iter().map(|view| remoteness(base, radius_m, view)).fold(f64::INFINITY, f64::min)
        };
        self.built.retain(|&index, _| nearest(&bases[index]) < KEPT_WITHIN);
        let mut wanted: Vec<_> = bases.iter().map(nearest).zip(0..).collect();
        wanted.retain(|(far, index)| *far < BUILT_WITHIN && !self.built.contains_key(index));
        wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
        wanted.into_iter().map(|(_, index)| Task::Build(index)).collect()
    }

    pub fn scenery(&self, view: &View) -> Scenery {
        let mut scenery = Scenery::default();
        let bases = self.planet.bases_if_read().unwrap_or_default();
        for (&index, structures) in &self.built {
            if remoteness(&bases[index], self.planet.radius_m(), view) < 1.0 {
                structures.show(view, view.sun_direction(self.planet.body()), &mut scenery);
            }
        }
        scenery
    }
}

/// The distance at which a thing of this size covers a pixel, or a negative one if no base shows.
fn sight_m(view: &View, size_m: f64) -> f64 {
    let has_bases = view.has(Effect::Bases) && !view.is_empty();
    if has_bases { size_m * view.camera.pixels_per_rad(view.size_px) } else { f64::NEG_INFINITY }
}

/// A view's distance from a base's objects, as a multiple of that from which they show.
fn remoteness(base: &Base, radius_m: f64, view: &View) -> f64 {
    /// The ground is not known before the base is built. It may be this part of the radius from the sphere.
    const RELIEF: f64 = 0.005;
    let sight_m = sight_m(view, base.file.object_size_m);
    if sight_m <= 0.0 || base.file.objects.is_empty() {
        return f64::INFINITY;
    }
    let eye = view.camera.position;
    let ground_m = eye.length().clamp(radius_m * (1.0 - RELIEF), radius_m * (1.0 + RELIEF));
    (eye.distance(base.location.up() * ground_m) - base.reach_m).max(0.0) / sight_m
}
