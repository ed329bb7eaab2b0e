//! `MESH` objects.

use std::rc::Rc;

use glam::{Affine3A, Vec3};
use rustc_hash::FxHashMap;

use super::Works;
use super::faces::{Face, moved, placing};
use super::paving::LYING_M;
use crate::formats::base::{BaseObject, MeshUse};
use crate::formats::msh::{Group, flag};
use crate::model::Finish;

/// Each group that is drawn, with its own finish. The lowest is first, so that paving is covered by
/// what was modelled above it.
type Groups = Vec<(Group, Finish)>;

/// By the mesh's name in lower case and whether its textures were read. None if it cannot be read.
pub(super) type Cache = FxHashMap<(String, bool), Option<Rc<Groups>>>;

impl Works<'_> {
    pub(super) fn add_mesh(&mut self, object: &BaseObject) {
        let Some(groups) = self.groups(object) else { return };
        let usage = object.mesh_use;
        let shared = (!usage.has_own_materials).then(|| self.finish(object, 0));
        let to_base =
            placing(object, object.position.as_vec3()) * Affine3A::from_scale(object.scale);
        let mut vertices = groups.iter().flat_map(|(group, _)| &group.vertices);
        let is_draped = usage.is_draped
            || usage.is_under_shadows
                && vertices.all(|vertex| to_base.transform_point3(vertex.position).z <= LYING_M);
        let lift = self.site.stand(object.position) - object.position.as_vec3();
        for (group, own) in groups.iter() {
            let flags = shadow_flags(own.flags, usage);
            let finish = Finish { flags, ..shared.as_ref().unwrap_or(own).clone() };
            for face in group.faces().map(|face| moved(face, to_base)) {
                let standing = || moved(face, Affine3A::from_translation(lift));
                match (is_draped, lies_on_ground(face, usage)) {
                    (true, true) => self.drape(face, &finish),
                    (true, false) => self.add_following_ground(face, &finish),
                    (false, true) => self.builder.add_paving(standing(), &finish),
                    (false, false) => self.builder.add_solid(standing(), &finish),
                }
            }
        }
    }

    fn groups(&mut self, object: &BaseObject) -> Option<Rc<Groups>> {
        let name = object.mesh_file.as_ref()?;
        let key = (name.to_lowercase(), object.mesh_use.has_own_materials);
        if let Some(groups) = self.meshes.get(&key) {
            return groups.clone();
        }
        let read = self.library.find_mesh(name).and_then(|path| {
            let mut mesh = self.library.read_mesh(&path)?;
            if !object.mesh_use.has_own_materials {
                mesh.textures.clear();
            }
            let finishes = self.library.finishes(&mesh, &path);
            let mut groups: Groups = mesh.groups.into_iter().zip(finishes).collect();
            groups.retain(|(group, _)| {
                group.flags & flag::HIDDEN == 0 && !group.triangles.is_empty()
            });
            groups.sort_by_cached_key(|(group, _)| {
                let heights_cm =
                    group.vertices.iter().map(|v| (v.position.z * 100.0).round() as i64);
                heights_cm.min()
            });
            Ok(Rc::new(groups))
        });
        let groups = self.or_warn(object, read);
        self.meshes.insert(key, groups.clone());
        groups
    }
}

fn shadow_flags(own: u32, usage: MeshUse) -> u32 {
    match usage {
        MeshUse { groups_choose_shadow: true, .. } => own,
        MeshUse { casts_shadow: true, .. } => own & !flag::NO_SHADOW,
        _ => own | flag::NO_SHADOW,
    }
}

/// Whether a face, whose z is its height above the ground, would fight with the ground if it were solid.
fn lies_on_ground(face: Face, usage: MeshUse) -> bool {
    const TOUCHING_M: f32 = 0.05;
    const LEVEL_COS: f32 = 0.9;
    // Before Orbiter had relief, whatever was under the shadows showed even from below the ground.
    let heights_m = match usage.is_under_shadows || usage.is_draped {
        true => f32::MIN..=LYING_M,
        false => -TOUCHING_M..=TOUCHING_M,
    };
    let corners @ [a, b, c] = face.map(|corner| corner.position);
    (b - a).cross(c - a).normalize_or_zero().dot(Vec3::Z) > LEVEL_COS
        && corners.iter().all(|corner| heights_m.contains(&corner.z))
}
