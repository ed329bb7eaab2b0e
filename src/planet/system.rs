//! The other bodies of a planet's system.

use glam::{DQuat, DVec3};

use super::{Planet, assembly};
use crate::error::Result;
use crate::world::{System, Time};

impl Planet {
    /// The names of the bodies of its system: the star, and each planet followed by its moons. There
    /// are none if it was opened outside a system.
    pub fn bodies(&self) -> impl Iterator<Item = &str> {
        self.system().members.iter().map(|member| member.body.name.as_str())
    }

    /// Opens another body of its system, by a name in any letter case, with the same add-ons.
    pub fn neighbour(&self, name: &str) -> Result<Self> {
        let home = &self.0.kin.home;
        let index = home.system.index_of(name).ok_or_else(|| assembly::no_body(home, name))?;
        if self.system_index() == Some(index) {
            return Ok(self.clone());
        }
        // The first body may have parts of its own.
        if self.0.kin.first_index == Some(index) {
            return assembly::first_body(home.clone());
        }
        assembly::member(home.clone(), index, self.0.kin.first_index)
    }

    /// Where another body is at a time, in this one's fixed frame: its centre, and the rotation into
    /// this frame from its own.
    pub fn pose_of(&self, other: &Self, time: Time) -> (DVec3, DQuat) {
        let (own, other) = (self.body(), other.body());
        let turn = own.fixed_from_ecliptic(time) * other.fixed_from_ecliptic(time).transpose();
        (own.position_of(other, time), DQuat::from_mat3(&turn))
    }

    pub(crate) fn system(&self) -> &System {
        &self.0.kin.home.system
    }

    /// Its own place among the system's members.
    pub(crate) fn system_index(&self) -> Option<usize> {
        self.0.kin.index
    }
}
