//! The models that a planet brings with it: its scenario's vessels, and the mesh of a mesh body.

use glam::{DQuat, DVec3};

use crate::error::Result;
use crate::model::PlacedModel;
use crate::planet::Planet;
use crate::stream::{Bulk, Chores, Job};
use crate::terrain::Plan;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ReadVessels;

impl Job for ReadVessels {
    type Key = Self;
    type Tools = Planet;
    type Output = ();

    fn key(&self) -> Self {
        Self
    }

    fn run(self, planet: &mut Planet) {
        planet.vessels();
    }

    fn bulk((): &()) -> Bulk {
        0
    }
}

pub(super) struct Cast {
    planet: Planet,
    pub chores: Chores<ReadVessels>,
    /// The last update had the vessels.
    is_shown: bool,
}

impl Cast {
    pub fn new(planet: &Planet) -> Self {
        Self {
            planet: planet.clone(),
            chores: Chores::new("a vessel", planet.clone()),
            is_shown: false,
        }
    }

    pub fn update(&mut self) -> Result<()> {
        self.chores.collect();
        self.is_shown = self.planet.vessels_if_read().is_some();
        self.chores.want(Vec::from_iter((!self.is_shown).then_some(ReadVessels)))
    }

    /// Where they are at a view's time, and on the ground that it draws.
    pub fn models(&self, Plan { view, drawing, .. }: &Plan) -> Vec<PlacedModel> {
        let body = self.planet.body();
        let own = self.planet.mesh().map(|model| PlacedModel {
            scale: body.radius_m,
            ..PlacedModel::new(model, DVec3::ZERO, DQuat::IDENTITY)
        });
        let vessels = self.planet.vessels_if_read().filter(|_| self.is_shown).unwrap_or_default();
        let seen = vessels.iter().filter(|vessel| {
            !vessel.models().is_empty()
                && !vessel.is_flown_from(view.camera.position, body, view.time)
        });
        let placed = seen.flat_map(|vessel| {
            let pose = vessel.drawn_pose(body, view.time, |point| drawing.height_m(point));
            let orientation = DQuat::from_mat3(&pose.matrix3);
            vessel
                .models()
                .iter()
                .map(move |model| PlacedModel::new(model, pose.translation, orientation))
        });
        own.into_iter().chain(placed).collect()
    }
}
