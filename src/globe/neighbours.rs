//! Keeping each view's sky up to date, and loading the portraits of the bodies in it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::planet::Planet;
use crate::sky::{Portrait, Sky};
use crate::store::legacy::ring_profile;
use crate::stream::{Bulk, Chores, Job};
use crate::view::View;
use crate::world::{Shelf, Time};

/// Each takes up to 8 MB in main memory, and as much on the GPU.
const PORTRAITS_KEPT: usize = 4;

/// The portrait of a member of the system, or with None, the planet's own rings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sitting(Option<usize>);

impl Job for Sitting {
    type Key = Self;
    type Tools = Planet;
    type Output = Portrait;

    fn key(&self) -> Self {
        *self
    }

    fn run(self, planet: &mut Planet) -> Portrait {
        let warnings = planet.warnings();
        let body = self.0.map_or(planet.body(), |index| &planet.system().members[index].body);
        let other = self.0.and_then(|_| warnings.unless_faulty(planet.neighbour(&body.name)));
        let find = |name: &str| planet.installation().find(Shelf::Textures, name);
        let rings = |radii| Portrait::ring_image(ring_profile(&body.name, radii, &find, warnings));
        Portrait {
            maps: other
                .map(|it| Portrait::read_maps(&mut it.loader(), warnings))
                .unwrap_or_default(),
            rings: body.rings_m.map(rings),
        }
    }

    fn bulk(_: &Portrait) -> Bulk {
        0
    }
}

pub(super) struct Neighbours {
    planet: Planet,
    pub chores: Chores<Sitting>,
    portraits: FxHashMap<Option<usize>, Portrait>,
    /// For each view of the last update. A sky is replaced whenever it changes.
    pub skies: Vec<Arc<Sky>>,
    views: Vec<View>,
}

impl Neighbours {
    pub fn new(planet: &Planet) -> Self {
        // This reads the orbits' tables, for which no frame may wait.
        for body in planet.system().members.iter().map(|it| &it.body).chain([planet.body()]) {
            body.orbit.position_m(Time::default());
        }
        let chores = Chores::new("the map of a body in the sky", planet.clone());
        let (portraits, skies, views) = Default::default();
        Self { planet: planet.clone(), chores, portraits, skies, views }
    }

    pub fn update(&mut self, views: &[View]) -> Result<()> {
        while let Some((Sitting(member), portrait)) = self.chores.collect() {
            self.portraits.insert(member, portrait);
            self.views.clear();
        }
        if self.views == views {
            return Ok(());
        }
        let mut shown = Vec::new();
        let sky = |view| {
            let planet = &self.planet;
            let mut sky = Sky::of(view, planet.body(), planet.system_index(), planet.system());
            for sighting in sky.sightings.iter_mut().rev().filter(|it| it.shows_features()) {
                shown.push(sighting.member);
                sighting.portrait =
                    self.portraits.get(&sighting.member).cloned().unwrap_or_default();
            }
            Arc::new(sky)
        };
        self.skies = views.iter().map(sky).collect();
        self.views = views.to_vec();
        if self.portraits.len() > PORTRAITS_KEPT {
            self.portraits.retain(|member, _| shown.contains(member));
        }
        shown.sort_unstable();
        shown.dedup();
        shown.retain(|member| !self.portraits.contains_key(member));
        self.chores.want(shown.into_iter().map(Sitting).collect())
    }
}
