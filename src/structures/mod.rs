//! Building a surface base from its object list, on the deepest heights.
//!
//! All that stands still becomes one model, in the base's frame: x south, y east and z up.

mod buildings;
mod faces;
mod lights;
mod meshes;
mod paving;
mod site;
mod solar;
mod trains;

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3};
use rustc_hash::FxHashMap;

use self::lights::Lights;
use self::site::Site;
use self::solar::Panel;
use self::trains::Cabin;
use crate::error::{Error, Result};
use crate::formats::base::{BaseObject, Kind};
use crate::formats::msh::{MAX_ELEMENTS, Material};
use crate::geo::LatLng;
use crate::model::{Finish, Lamp, Library, Model, ModelBuilder, PlacedModel, Scenery, Texture};
use crate::view::{Effect, View};
use crate::world::Base;

/// Of each of lamps, solar panels and cabins in a base.
const MAX_PIECES: usize = 1 << 14;

/// A base that is ready to draw.
pub(crate) struct Structures {
    origin: DVec3,
    orientation: DQuat,
    fixed: Option<Model>,
    lights: Lights,
    cabins: Vec<Cabin>,
    panels: Vec<Panel>,
}

/// A base while it is being built.
struct Works<'a> {
    base: &'a Base,
    library: Library<'a>,
    site: Site<'a>,
    builder: ModelBuilder,
    /// By their names in lower case.
    textures: FxHashMap<String, Option<Arc<Texture>>>,
    meshes: meshes::Cache,
    lights: Lights,
    cabins: Vec<Cabin>,
    panels: Vec<Panel>,
}

impl Structures {
    /// It waits for files. `height_m` gives the ground above the sphere.
    pub fn build(
        base: &Base,
        library: Library,
        radius_m: f64,
        height_m: &dyn Fn(LatLng) -> f64,
    ) -> Self {
        let mut works = Works {
            base,
            library,
            site: Site::new(base, radius_m, height_m),
            builder: ModelBuilder::default(),
            textures: FxHashMap::default(),
            meshes: meshes::Cache::default(),
            lights: Lights::default(),
            cabins: Vec::new(),
            panels: Vec::new(),
        };
        for (object, pad_number) in in_order_of_paving(&base.file.objects) {
            works.add(object, pad_number);
            works.builder.end_object();
            let pieces = works.lights.count().max(works.cabins.len()).max(works.panels.len());
            if works.builder.is_full() || pieces >= MAX_PIECES {
                let cause = format_args!(
                    "the rest is left out: a base may have {MAX_ELEMENTS} triangles, and {MAX_PIECES} each of lamps, panels and cabins"
                );
                works.or_warn::<()>(object, Err(Error::bad_data(cause)));
                break;
            }
        }
        let Works { site, builder, lights, cabins, panels, .. } = works;
        Self {
            origin: base.location.up() * site.origin_radius_m,
            orientation: DQuat::from_mat3(&base.axes()),
            fixed: builder.finish(),
            lights,
            cabins,
            panels,
        }
    }

    /// Adds what a view shows of it. `sun` is planet-fixed.
    pub fn show(&self, view: &View, sun: DVec3, scenery: &mut Scenery) {
        let fixed = |place: Vec3| self.origin + self.orientation * place.as_dvec3();
        let local = |vector: DVec3| (self.orientation.inverse() * vector).as_vec3();
        let (seconds, sun) = (view.time.unix_seconds(), local(sun));
        let still = self.fixed.iter().map(|model| (model, Default::default(), Vec3::ZERO));
        let cabins = self.cabins.iter().map(|cabin| cabin.pose(seconds));
        let panels = self.panels.iter().map(|panel| panel.pose(sun));
        scenery.models.extend(still.chain(cabins).chain(panels).map(|(model, turn, place)| {
            PlacedModel::new(model, fixed(place), self.orientation * turn.as_dquat())
        }));
        if view.has(Effect::Lights) {
            let eye = local(view.camera.position - self.origin);
            let ahead = local(-view.camera.axes().z_axis);
            let lit = self.lights.lit(lights::Moment { eye, ahead, sun, seconds });
            scenery.lamps.extend(lit.map(|(light, colour)| Lamp {
                position: fixed(light.place),
                radius_m: light.radius_m,
                colour,
            }));
        }
    }
}

/// Each object with its number if it is a pad. Pads cover runways, which cover meshes at their height.
fn in_order_of_paving(objects: &[BaseObject]) -> Vec<(&BaseObject, usize)> {
    let mut pads = 0;
    let numbered = objects.iter().map(|object| {
        pads += usize::from(object.is_pad());
        (object, pads)
    });
    let mut numbered: Vec<_> = numbered.collect();
    numbered.sort_by_key(|(object, _)| {
        let height_cm = (object.position.z * 100.0).round() as i64;
        (object.is_pad(), height_cm, object.kind == Kind::Runway)
    });
    numbered
}

impl Works<'_> {
    fn add(&mut self, object: &BaseObject, pad_number: usize) {
        match object.kind {
            Kind::Block => self.add_building(object, buildings::block),
            Kind::Hangar => self.add_building(object, buildings::barrel_hangar),
            Kind::Hangar2 => self.add_building(object, buildings::gabled_hangar),
            Kind::Hangar3 => self.add_building(object, buildings::arched_hangar),
            Kind::Tank => self.add_building(object, buildings::tank),
            Kind::Pad1 | Kind::Pad2 | Kind::Pad2A => self.add_pad(object, pad_number),
            Kind::Runway => self.add_runway(object),
            Kind::Mesh => self.add_mesh(object),
            Kind::RunwayLights => self.lights.add_runway(object, &self.site),
            Kind::BeaconArray => self.lights.add_beacons(object, &self.site),
            Kind::SolarPlant => self.add_solar_plant(object),
            Kind::Train1 => self.add_monorail(object),
            Kind::Train2 => self.add_hanging_railway(object),
        }
    }

    /// Plain white where the object names no texture, or one that cannot be read.
    fn finish(&mut self, object: &BaseObject, slot: usize) -> Finish {
        /// Paint that returned all the light would outshine everything around it.
        const WHITE_PAINT: Material = Material { diffuse: Vec3::splat(0.85), ..Material::WHITE };
        let texture = object.textures[slot].as_ref().and_then(|tiling| {
            let key = tiling.name.to_lowercase();
            if !self.textures.contains_key(&key) {
                let read = self.library.texture(&format!("{}.dds", tiling.name));
                self.textures.insert(key.clone(), self.or_warn(object, read));
            }
            self.textures[&key].clone()
        });
        let material = if texture.is_some() { Material::WHITE } else { WHITE_PAINT };
        Finish { material, ..Finish::plain(texture) }
    }

    fn or_warn<T>(&self, object: &BaseObject, result: Result<T>) -> Option<T> {
        let named = |fault: Error| {
            fault.about(format_args!("line {}", object.line)).in_file(&self.base.path)
        };
        self.library.warnings.unless_faulty(result.map_err(named))
    }
}

#[cfg(test)]
mod tests;
