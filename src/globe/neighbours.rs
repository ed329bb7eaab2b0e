//! Keeping each view's sky up to date, and loading the portraits of the bodies in it.

use std::sync::Arc;

use crate::error::Result;
use crate::planet::Planet;
use crate::sky::{Figure, Portrait, Portraits, Sky};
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
        let mut portrait = Portrait { rings: body.rings_m.map(rings), ..Portrait::default() };
        if let Some((figure, colours)) = other.as_ref().and_then(Planet::mesh).map(Figure::of_mesh)
        {
            (portrait.figure, portrait.maps[0]) = (Some(figure), Some(colours));
        } else if let Some(loader) = other.map(|other| other.loader()).as_mut() {
            portrait.maps = Portrait::read_maps(loader, warnings);
            portrait.figure = Portrait::read_figure(loader, body.radius_m, warnings);
        }
        portrait
    }

    fn bulk(_: &Portrait) -> Bulk {
        0
    }
}

pub(super) struct Neighbours {
    planet: Planet,
    pub chores: Chores<Sitting>,
    portraits: Portraits,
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
        let (planet, portraits) = (&self.planet, &self.portraits);
        let sky =
            |view| Sky::of(view, planet.body(), planet.system_index(), planet.system(), portraits);
        self.skies = views.iter().map(sky).map(Arc::new).collect();
        let sightings = self.skies.iter().flat_map(|sky| &sky.sightings);
        let mut shown: Vec<_> =
            sightings.filter(|it| it.shows_features()).map(|it| it.member).collect();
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
