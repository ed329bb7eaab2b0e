//! The models that a planet brings with it: its scenario's vessels, and the mesh of a mesh body.

use std::sync::Arc;

use glam::{DQuat, DVec3};
use parking_lot::Mutex;

use crate::error::Result;
use crate::model::PlacedModel;
use crate::planet::Planet;
use crate::terrain::Plan;

type Waker = Arc<dyn Fn() + Send + Sync>;

pub(super) struct Cast {
    planet: Planet,
    waker: Arc<Mutex<Option<Waker>>>,
    /// The last update had the vessels.
    is_shown: bool,
}

impl Cast {
    /// Starts to read the vessels, if there are any to read.
    pub fn new(planet: &Planet) -> Result<Self> {
        let is_shown = planet.vessels_if_read().is_some();
        let cast = Self { planet: planet.clone(), waker: Arc::default(), is_shown };
        if !is_shown {
            let (planet, waker) = (planet.clone(), cast.waker.clone());
            std::thread::Builder::new().name("terrella-vessels".into()).spawn(move || {
                planet.vessels();
                // With the lock held, so that no call can come after the globe has gone.
                waker.lock().iter().for_each(|wake| wake());
            })?;
        }
        Ok(cast)
    }

    pub fn set_waker(&self, wake: Waker) {
        *self.waker.lock() = Some(wake);
    }

    pub fn is_missing(&self) -> bool {
        !self.is_shown
    }

    pub fn has_news(&self) -> bool {
        !self.is_shown && self.planet.vessels_if_read().is_some()
    }

    pub fn update(&mut self) {
        self.is_shown |= self.has_news();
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

impl Drop for Cast {
    fn drop(&mut self) {
        self.waker.lock().take();
    }
}
