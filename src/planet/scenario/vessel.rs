//! A vessel of a scenario, and where it is at a time.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::geo::LatLng;
use crate::model::Model;
use crate::world::orbit::Conic;
use crate::world::{Body, Time, VesselClass};

/// A class with its meshes loaded.
#[derive(Debug)]
pub(super) struct Craft {
    pub class: VesselClass,
    pub models: Vec<Model>,
    /// As [`VesselClass::stance`] gives it.
    pub stance: (DMat3, f64),
}

impl Craft {
    pub fn new(class: VesselClass, models: Vec<Model>) -> Self {
        let vertices = models.iter().flat_map(|model| &model.0.vertices);
        let lowest_m = vertices.map(|vertex| f64::from(vertex.shape.position[2])).reduce(f64::min);
        Self { stance: class.stance(lowest_m), class, models }
    }
}

/// How the first vessel of a docked group moves. No forces are simulated.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    /// Its origin is `height_m` above ground whose deepest data has `ground_m`.
    Landed { place: LatLng, ground_m: f64, height_m: f64, axes: DMat3 },
    /// It keeps its attitude among the stars.
    Orbit { conic: Conic, ecliptic_axes: DMat3 },
    /// On a path that would meet the ground, so it stays over the place where it started.
    Flight(DAffine3),
}

impl Anchor {
    pub fn pose(&self, body: &Body, time: Time) -> DAffine3 {
        match *self {
            Self::Landed { place, ground_m, height_m, axes } => DAffine3::from_mat3_translation(
                axes,
                place.up() * (body.radius_m + ground_m + height_m),
            ),
            Self::Orbit { conic, ecliptic_axes } => {
                DAffine3::from_mat3(body.fixed_from_ecliptic(time))
                    * DAffine3::from_mat3_translation(ecliptic_axes, conic.position_m(time))
            }
            Self::Flight(pose) => pose,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Vessel {
    pub name: String,
    pub(super) craft: Arc<Craft>,
    pub(super) anchor: Anchor,
    /// Into the frame of the first vessel of its group.
    pub(super) offset: DAffine3,
}

impl Vessel {
    /// Empty if its mesh is unknown, and it is to be shown as a marker.
    pub fn models(&self) -> &[Model] {
        &self.craft.models
    }

    pub fn size_m(&self) -> f64 {
        self.craft.class.size_m
    }

    /// Into the body's fixed frame from the vessel's, which has x right, y forward and z up. Its
    /// `translation` is the vessel's position.
    pub fn pose(&self, body: &Body, time: Time) -> DAffine3 {
        self.anchor.pose(body, time) * self.offset
    }

    /// The same, with a landed vessel on the ground as it is drawn.
    pub fn drawn_pose(
        &self,
        body: &Body,
        time: Time,
        drawn_height_m: impl Fn(LatLng) -> Option<f64>,
    ) -> DAffine3 {
        let mut anchor = self.anchor;
        if let Anchor::Landed { place, ground_m, .. } = &mut anchor {
            *ground_m = drawn_height_m(*place).unwrap_or(*ground_m);
        }
        anchor.pose(body, time) * self.offset
    }

    pub(super) fn cockpit(&self, body: &Body, time: Time) -> DVec3 {
        self.pose(body, time).transform_point3(self.craft.class.cockpit)
    }

    /// Whether a camera is in the pilot's seat, from which neither hull nor marker is drawn.
    pub fn is_flown_from(&self, eye: DVec3, body: &Body, time: Time) -> bool {
        const SEAT_OF_SIZE: f64 = 0.1;
        self.cockpit(body, time).distance(eye) < SEAT_OF_SIZE * self.size_m()
    }
}
