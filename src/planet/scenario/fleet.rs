//! Putting a scenario's vessels on one body: on the ground, in orbit, docked or carried.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::camera::FARTHEST_M;
use super::vessel::{Anchor, Craft, Vessel};
use crate::error::{ErrorKind, Result};
use crate::formats::Interpolation;
use crate::formats::scn::{Link, Motion, Ship, Spot};
use crate::geo::LatLng;
use crate::planet::Planet;
use crate::world::orbit::{Conic, Elements};
use crate::world::{Port, ScenarioFile, Time, VesselClass};

/// How one vessel hangs on another.
#[derive(Clone, Copy)]
struct Joint {
    ship: usize,
    is_carried: bool,
    /// The number of the other's port, and of its own.
    ports: [usize; 2],
}

struct Fleet<'a> {
    planet: &'a Planet,
    file: &'a ScenarioFile,
    /// By the class's name in lower case.
    crafts: FxHashMap<String, Arc<Craft>>,
}

/// In the file's order. A vessel that cannot be placed is a warning.
pub(super) fn place(planet: &Planet, file: &ScenarioFile) -> Vec<Vessel> {
    let ships = &file.scenario.ships;
    let mut fleet = Fleet { planet, file, crafts: FxHashMap::default() };
    let (joints, mut placed) = (joints(file), vec![None; ships.len()]);
    let is_here = |ship| file.body_of(ship).is_some_and(|body| planet.is_named(body));
    let mut faults = Vec::new();
    file.report_homeless(planet.system(), planet.warnings());
    // Passengers come last, and stand alone only if their carrier cannot be placed.
    let mut order: Vec<_> = (0..ships.len()).filter(|&index| is_here(&ships[index])).collect();
    order.sort_by_key(|&index| ships[index].carrier.is_some());
    for first in order {
        if placed[first].is_some() {
            continue;
        }
        let mut pending = match fleet.alone(&ships[first]) {
            Ok(vessel) => vec![(first, placed[first].insert(vessel).clone())],
            Err(fault) => {
                faults.push((first, fault));
                continue;
            }
        };
        while let Some((index, vessel)) = pending.pop() {
            for &joint in &joints[index] {
                if placed[joint.ship].is_none() {
                    let joined = fleet.joined(&vessel, joint);
                    pending.push((joint.ship, placed[joint.ship].insert(joined).clone()));
                }
            }
        }
    }
    for (_, fault) in faults.into_iter().filter(|&(index, _)| placed[index].is_none()) {
        planet.warnings().report(fault);
    }
    placed.into_iter().flatten().collect()
}

/// For each vessel, those that hang on it. Either of two docked vessels may name the other.
fn joints(file: &ScenarioFile) -> Vec<Vec<Joint>> {
    let mut joints = vec![Vec::new(); file.scenario.ships.len()];
    for (index, ship) in file.scenario.ships.iter().enumerate() {
        let docked = ship.dockings.iter().map(|link| (link, false));
        for (Link { own, theirs, vessel }, is_carried) in
            docked.chain(ship.carrier.iter().map(|link| (link, true)))
        {
            let Some(other) = file.ship_index(vessel) else { continue };
            joints[other].push(Joint { ship: index, is_carried, ports: [*theirs, *own] });
            if !is_carried {
                joints[index].push(Joint { ship: other, is_carried, ports: [*own, *theirs] });
            }
        }
    }
    joints
}

impl Fleet<'_> {
    fn craft(&mut self, ship: &Ship) -> Arc<Craft> {
        let (planet, warnings) = (self.planet, self.planet.warnings());
        let read = || {
            let class = VesselClass::read(&ship.class, planet.installation(), warnings);
            let models =
                class.meshes.iter().filter_map(|name| match planet.library().model(name) {
                    // Only a module knows whether it really uses the mesh that its stock class has.
                    Err(fault) if fault.kind() == ErrorKind::NotFound && class.has_stock_mesh => {
                        None
                    }
                    model => warnings.unless_faulty(model.map_err(|cause| {
                        self.file.fault(ship, format_args!("is a marker: {cause}"))
                    })),
                });
            let models = models.collect();
            Arc::new(Craft::new(class, models))
        };
        self.crafts.entry(ship.class.to_lowercase()).or_insert_with(read).clone()
    }

    /// Where its own lines put it.
    fn alone(&mut self, ship: &Ship) -> Result<Vessel> {
        let craft = self.craft(ship);
        let is_landed = ship.status.as_ref().is_some_and(|status| status.is_landed);
        let anchor = if is_landed { self.landed(ship, &craft)? } else { self.flying(ship)? };
        Ok(Vessel { name: ship.name.clone(), craft, anchor, offset: DAffine3::IDENTITY })
    }

    fn joined(&mut self, host: &Vessel, Joint { ship, is_carried, ports }: Joint) -> Vessel {
        /// Two vessels whose own positions are farther apart than this many sizes are not both right.
        const FARTHEST_SIZES: f64 = 20.0;
        let ship = &self.file.scenario.ships[ship];
        let craft = self.craft(ship);
        let lists = match [&host.craft.class, &craft.class] {
            [host, own] if is_carried => [&host.hooks[1], &own.hooks[0]],
            classes => classes.map(|class| &class.docks),
        };
        let [theirs, own]: [Option<Port>; 2] = [0, 1].map(|end| *lists[end].get(ports[end])?);
        let (body, start) = (self.planet.body(), self.file.start);
        let sizes_m = host.size_m() + craft.class.size_m;
        let mut as_written = || {
            let offset =
                host.pose(body, start).inverse() * self.alone(ship).ok()?.pose(body, start);
            (offset.translation.length() < FARTHEST_SIZES * sizes_m).then_some(offset)
        };
        // Most ports are known only to a vessel's module.
        let offset = match theirs.zip(own) {
            Some((theirs, own)) => theirs.join(own),
            None if is_carried => DAffine3::IDENTITY,
            None => as_written().unwrap_or(DAffine3::from_translation(DVec3::Y * sizes_m)),
        };
        Vessel { name: ship.name.clone(), craft, anchor: host.anchor, offset: host.offset * offset }
    }

    fn landed(&self, ship: &Ship, craft: &Craft) -> Result<Anchor> {
        let place = self.spot(ship)?;
        let (stance, standing_m) = craft.stance;
        let turned = place.east_north_up() * DMat3::from_rotation_z(-ship.heading_deg.to_radians());
        Ok(Anchor::Landed {
            place,
            ground_m: self.planet.height_m(place, Interpolation::Linear)?,
            height_m: ship.attitude.and(ship.altitude_m).unwrap_or(standing_m),
            axes: ship.attitude.unwrap_or(turned * stance),
        })
    }

    fn spot(&self, ship: &Ship) -> Result<LatLng> {
        let fault = |cause: &dyn std::fmt::Display| {
            self.file.fault(ship, format_args!("is left out: {cause}"))
        };
        let (name, pad) = match ship.spot.as_ref().ok_or_else(|| fault(&"it has no POS or BASE"))? {
            Spot::Point(place) => return Ok(*place),
            Spot::Base { name, pad } => (name, pad),
        };
        let base = self
            .planet
            .base_named(name)
            .ok_or_else(|| fault(&format_args!("there is no base {name}")))?;
        pad.map_or(Ok(base.location), |pad| {
            let place = base.pads.get(pad.wrapping_sub(1)).copied();
            place.ok_or_else(|| fault(&format_args!("{name} has no pad {pad}")))
        })
    }

    fn flying(&self, ship: &Ship) -> Result<Anchor> {
        let (body, start) = (self.planet.body(), self.file.start);
        let fault =
            || self.file.fault(ship, "is left out: it has no RPOS, and no ELEMENTS of an orbit");
        let (position, conic) = match ship.motion.ok_or_else(fault)? {
            Motion::State { position, velocity } => {
                (position, Conic::through(position, velocity, start, body.mass_kg))
            }
            Motion::Elements { semi_major_axis_m, eccentricity, angles_rad, mjd } => {
                let [inclination_rad, node_rad, periapsis_longitude_rad, mean_longitude_rad] =
                    angles_rad;
                let elements = Elements {
                    semi_major_axis_m,
                    eccentricity,
                    inclination_rad,
                    node_rad,
                    periapsis_longitude_rad,
                    mean_longitude_rad,
                };
                let conic = Conic::new(elements, mjd.map_or(start, Time::from_mjd), body.mass_kg);
                (conic.ok_or_else(fault)?.position_m(start), conic)
            }
        };
        let position = Some(position)
            .filter(|position| position.length() < FARTHEST_M)
            .ok_or_else(|| self.file.fault(ship, "is left out: it is beyond the system"))?;
        let ecliptic_axes = ship.attitude.unwrap_or(DMat3::IDENTITY);
        if let Some(conic) = conic.filter(|conic| conic.periapsis_m() > body.radius_m) {
            return Ok(Anchor::Orbit { conic, ecliptic_axes });
        }
        let to_fixed = body.fixed_from_ecliptic(start);
        let position = self.planet.lifted(to_fixed * position, 0.0);
        Ok(Anchor::Flight(DAffine3::from_mat3_translation(to_fixed * ecliptic_axes, position)))
    }
}
