//! Drawing the host's objects, models and lamps: one instanced call for each pair of mesh and image that
//! is in sight.

mod cascades;
mod draws;
mod lamps;
mod passes;
mod shadows;
mod uploads;

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, CommandEncoder, Device, RenderPipeline};

pub(super) use self::cascades::MOST_CASTER_MAPS;
use self::draws::{Call, Placement, append};
use self::lamps::Spot;
use self::passes::Way;
pub(super) use self::passes::{ObjectPass, Phase};
pub(super) use self::shadows::CASTER_DEPTH;
use self::shadows::ObjectShadows;
use self::uploads::Uploads;
use super::staging::{GrowingBuffer, Staging};
use crate::error::Result;
use crate::model::{Cover, PlacedModel, Scenery};
use crate::object::Object;
use crate::view::{Effect, View};
use crate::world::Body;

pub(super) struct Objects {
    device: Device,
    /// The host's. Those that share a mesh and an image are together.
    list: Vec<Object>,
    pub models: Vec<PlacedModel>,
    /// This and the rest are of the view that is being drawn. Copies run in order, so all views can
    /// share the buffers.
    pub scenery: Scenery,
    pub shadows: ObjectShadows,
    uploads: Uploads,
    placements: GrowingBuffer,
    spots: GrowingBuffer,
    spot_count: u32,
    /// In the order of drawing.
    calls: Vec<Call<(Phase, Way)>>,
    pipelines: FxHashMap<(ObjectPass, Way), RenderPipeline>,
}

fn batch_key(object: &Object) -> (usize, Option<usize>) {
    let image = object.image.as_ref().map(|image| Arc::as_ptr(&image.0).addr());
    (Arc::as_ptr(&object.mesh.0).addr(), image)
}

/// The inward normals of the four sides of a view.
struct Frustum([DVec3; 4]);

impl Frustum {
    fn of(view: &View) -> Self {
        let clip_from_relative = view.camera.clip_from_relative(view.size_px);
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_relative.row(row).truncate());
        Self([w + x, w - x, w + y, w - y].map(DVec3::normalize))
    }

    /// Whether any of a ball is inside. Its centre is relative to the eye.
    fn sees(&self, centre: DVec3, radius_m: f64) -> bool {
        self.0.iter().all(|side| side.dot(centre) >= -radius_m)
    }
}

impl Objects {
    pub fn new(device: &Device, shadow_map_px: u32) -> Self {
        Self {
            device: device.clone(),
            list: Vec::new(),
            models: Vec::new(),
            scenery: Scenery::default(),
            shadows: ObjectShadows::new(device, shadow_map_px),
            uploads: Uploads::new(device),
            placements: GrowingBuffer::new(device, "terrella.objects", BufferUsages::VERTEX),
            spots: GrowingBuffer::new(device, "terrella.lamps", BufferUsages::VERTEX),
            spot_count: 0,
            calls: Vec::new(),
            pipelines: FxHashMap::default(),
        }
    }

    pub fn set(&mut self, objects: &[Object]) -> Result<()> {
        for (index, object) in objects.iter().enumerate() {
            let checked = object.check().and_then(|()| self.uploads.check_fit(&object.mesh));
            checked.map_err(|fault| fault.about(format_args!("object {index}")))?;
        }
        // Addresses differ from run to run, and the order decides between surfaces at one depth.
        let mut first_uses = FxHashMap::default();
        self.list.clear();
        self.list.extend_from_slice(objects);
        self.list.sort_by_cached_key(|object| {
            let next = first_uses.len();
            *first_uses.entry(batch_key(object)).or_insert(next)
        });
        self.uploads.forget_dropped();
        Ok(())
    }

    /// Records the copies and the shadow maps for what a view sees.
    pub fn prepare(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        view: &View,
        body: &Body,
    ) -> Result<()> {
        self.uploads.forget_dropped();
        let Scenery { models: scenery, lamps } = std::mem::take(&mut self.scenery);
        self.gather(encoder, staging, &scenery, view, body)?;
        let eye = view.camera.position;
        let spots: Vec<_> = lamps.iter().map(|lamp| Spot::new(lamp, eye)).collect();
        self.spot_count = spots.len() as u32;
        self.spots.reserve(&self.device, size_of_val(&spots[..]));
        staging.write(encoder, &self.spots.buffer, 0, &spots)?;
        let has_shadows = view.has(Effect::Shadows) && body.object_shadow_darkness > 0.0;
        let models = scenery.iter().chain(&self.models);
        let casters: Vec<_> = models.filter(|placed| has_shadows && placed.casts_shadow).collect();
        self.shadows.prepare(encoder, staging, &mut self.uploads, &casters, view, body)
    }

    fn gather(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        scenery: &[PlacedModel],
        view: &View,
        body: &Body,
    ) -> Result<()> {
        const UNPAINTED: Vec4 = Vec4::new(1.0, 1.0, 1.0, 0.0);
        let (eye, frustum) = (view.camera.position, Frustum::of(view));
        let place = |position: DVec3, orientation: DQuat, reach_m, scale: f64, paint| {
            frustum.sees(position - eye, reach_m).then(|| Placement {
                origin: (position - eye).extend(position.length() - body.radius_m).as_vec4(),
                orientation: orientation.normalize().as_quat(),
                paint,
                scale: Vec4::splat(scale as f32),
            })
        };
        let mut placements = Vec::new();
        self.calls.clear();
        for alike in self.list.chunk_by(|a, b| batch_key(a) == batch_key(b)) {
            let Object { mesh, image, .. } = &alike[0];
            let seen = alike.iter().filter_map(|object| {
                let paint = Vec3::from(object.colour).extend(object.emission);
                place(object.position, object.orientation, mesh.0.reach_m.into(), 1.0, paint)
            });
            let Some(placements) = append(&mut placements, seen) else { continue };
            self.calls.push(Call {
                way: (Phase::BeforeGround, Way::Solid),
                mesh: self.uploads.mesh(encoder, mesh)?,
                images: self.uploads.image(encoder, image.as_ref())?,
                triangles: 0..mesh.0.corners.len() as u32,
                placements,
            });
        }
        let is_over_clouds = |position: DVec3| {
            body.clouds.is_some_and(|layer| position.length() > body.radius_m + layer.altitude_m)
        };
        let is_alike = |a: &PlacedModel, b: &PlacedModel| Arc::ptr_eq(&a.model.0, &b.model.0);
        for alike in scenery.chunk_by(is_alike).chain(self.models.chunk_by(is_alike)) {
            let PlacedModel { model, position, .. } = &alike[0];
            let seen = alike.iter().filter_map(|one| {
                place(one.position, one.orientation, one.reach_m(), one.scale, UNPAINTED)
            });
            let Some(placements) = append(&mut placements, seen) else { continue };
            let is_behind_clouds = is_over_clouds(*position) != is_over_clouds(eye);
            let clear_phase = if is_behind_clouds { Phase::BeforeClouds } else { Phase::Last };
            let mesh = self.uploads.model(encoder, model)?;
            for part in &model.0.parts {
                let ways: &[_] = match (part.is_paving, part.cover == Cover::Clear) {
                    (true, false) => &[(Phase::Paving, Way::Paving)],
                    (true, true) => &[(Phase::Paving, Way::ClearPaving)],
                    (false, false) => &[(Phase::BeforeGround, Way::Solid)],
                    (false, true) => {
                        &[(Phase::BeforeGround, Way::Solid), (clear_phase, Way::Clear)]
                    }
                };
                let images = self.uploads.texture(encoder, part.texture.as_ref())?;
                self.calls.extend(ways.iter().map(|&way| Call {
                    way,
                    mesh: mesh.clone(),
                    images: images.clone(),
                    triangles: part.triangles.clone(),
                    placements: placements.clone(),
                }));
            }
        }
        self.put_in_order();
        self.placements.reserve(&self.device, size_of_val(&placements[..]));
        staging.write(encoder, &self.placements.buffer, 0, &placements)
    }

    /// Solids come first, to spare the ground behind them, unless there is paving for them to cover.
    fn put_in_order(&mut self) {
        if self.calls.iter().any(|call| call.way.0 == Phase::Paving) {
            for call in self.calls.iter_mut().filter(|call| call.way.1 == Way::Solid) {
                call.way.0 = Phase::OnPaving;
            }
        }
        self.calls.sort_by_key(|call| call.way.0);
    }

    /// Of the view that was last prepared.
    pub fn draw_calls(&self) -> u32 {
        self.calls.len() as u32 + u32::from(self.spot_count > 0)
    }
}
