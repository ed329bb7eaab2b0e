//! Gathering triangles into the fewest parts.

use std::sync::Arc;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{Ball, Cover, Model, PaintedVertex, Part, Shape, Texture, style};
use crate::formats::msh::{Corner, MAX_ELEMENTS, Material, flag};
use crate::object::Vertex;

/// How a surface looks.
#[derive(Clone)]
pub(crate) struct Finish {
    pub texture: Option<Arc<Texture>>,
    pub material: Material,
    /// As a mesh's group has them.
    pub flags: u32,
    pub depth_bias: u8,
}

impl Finish {
    pub fn plain(texture: Option<Arc<Texture>>) -> Self {
        Self { texture, material: Material::WHITE, flags: 0, depth_bias: 0 }
    }

    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn opacity(&self) -> f32 {
        if self.texture.is_some() { 1.0 } else { self.material.opacity }
    }

    fn cover(&self) -> Cover {
        let has_alpha = self.texture.as_ref().is_some_and(|texture| texture.has_alpha);
        match has_alpha || self.opacity() < 1.0 {
            _ if self.has(flag::ADDITIVE) => Cover::Clear,
            true if self.has(flag::CUT_OUT) => Cover::Holed,
            true => Cover::Clear,
            false => Cover::Whole,
        }
    }

    fn paint(&self, corner: Corner) -> PaintedVertex {
        let Material { diffuse, specular, power, emissive, .. } = self.material;
        let (diffuse, specular, emissive) = match self.has(flag::UNLIT) {
            true => (Vec3::ZERO, Vec3::ZERO, diffuse),
            false => (diffuse, if power > 0.0 { specular } else { Vec3::ZERO }, emissive),
        };
        let styles = [
            (flag::NO_SHADOW | flag::ADDITIVE, style::NO_SHADOW),
            (flag::ALPHA_ONLY, style::ALPHA_ONLY),
            (flag::ADDITIVE, style::ADDITIVE),
            (flag::CUT_OUT, style::CUT_OUT),
        ];
        let bias = self.depth_bias.min(u8::MAX / style::BIAS_UNIT) * style::BIAS_UNIT;
        let style = styles.iter().filter(|(flag, _)| self.has(*flag)).fold(bias, |a, b| a | b.1);
        let bytes = |rgb: Vec3, last: f32| {
            (rgb * 255.0).extend(last).to_array().map(|value| value.round() as u8)
        };
        PaintedVertex {
            shape: Vertex {
                position: corner.position.into(),
                normal: corner.normal.into(),
                uv: corner.uv.into(),
            },
            diffuse: bytes(diffuse, self.opacity() * 255.0),
            specular: bytes(specular, power.max(1.0)),
            emissive: bytes(emissive, style.into()),
        }
    }
}

/// The address of a texture, and the cover.
type BatchKey = (Option<usize>, Cover);

struct Batch {
    key: BatchKey,
    texture: Option<Arc<Texture>>,
    is_paving: bool,
    triangles: Vec<[u32; 3]>,
}

#[derive(Default)]
pub(crate) struct ModelBuilder {
    vertices: Vec<PaintedVertex>,
    indices: FxHashMap<[u32; size_of::<PaintedVertex>() / 4], u32>,
    batches: Vec<Batch>,
    solid_batches: FxHashMap<BatchKey, usize>,
    last_paving: Option<usize>,
    triangle_count: usize,
    casters: Vec<Ball>,
    /// The corners of the box around what has been added since the last of `casters`.
    caster_box: Option<[Vec3; 2]>,
}

impl ModelBuilder {
    /// Whatever is added from now on is left out.
    pub fn is_full(&self) -> bool {
        self.triangle_count >= MAX_ELEMENTS || self.vertices.len() >= MAX_ELEMENTS
    }

    pub fn add_solid(&mut self, face: [Corner; 3], finish: &Finish) {
        if !finish.has(flag::NO_SHADOW | flag::HIDDEN) {
            for Corner { position, .. } in face {
                let [low, high] = self.caster_box.unwrap_or([position; 2]);
                self.caster_box = Some([low.min(position), high.max(position)]);
            }
        }
        self.add(face, finish, false);
    }

    /// It covers the paving that was added before.
    pub fn add_paving(&mut self, face: [Corner; 3], finish: &Finish) {
        self.add(face, finish, true);
    }

    /// Says that the next faces are far from the last, so that shadows are fitted to each lot.
    pub fn end_object(&mut self) {
        self.casters.extend(self.caster_box.take().map(|[low, high]| Ball {
            centre: low.midpoint(high),
            radius_m: low.distance(high) / 2.0,
        }));
    }

    fn add(&mut self, face: [Corner; 3], finish: &Finish, is_paving: bool) {
        let is_finite = |corner: &Corner| corner.position.is_finite() && corner.uv.is_finite();
        if finish.has(flag::HIDDEN) || self.is_full() || !face.iter().all(is_finite) {
            return;
        }
        let triangle = face.map(|corner| {
            let vertex = finish.paint(corner);
            *self.indices.entry(bytemuck::cast(vertex)).or_insert_with(|| {
                self.vertices.push(vertex);
                self.vertices.len() as u32 - 1
            })
        });
        let address = finish.texture.as_ref().map(|texture| Arc::as_ptr(texture).addr());
        let (key, next) = ((address, finish.cover()), self.batches.len());
        let index = if is_paving {
            let last = self.last_paving.filter(|&last| self.batches[last].key == key);
            *self.last_paving.insert(last.unwrap_or(next))
        } else {
            *self.solid_batches.entry(key).or_insert(next)
        };
        if index == next {
            let texture = finish.texture.clone();
            self.batches.push(Batch { key, texture, is_paving, triangles: Vec::new() });
        }
        self.batches[index].triangles.push(triangle);
        self.triangle_count += 1;
    }

    /// None if there is nothing to draw.
    pub fn finish(mut self) -> Option<Model> {
        self.end_object();
        // Parts that need no texture for their shadow are neighbours, and share a draw call for it.
        self.batches.sort_by_key(|batch| (!batch.is_paving).then_some(batch.key.1));
        let mut triangles = Vec::with_capacity(self.triangle_count);
        let part = |Batch { key: (_, cover), texture, is_paving, triangles: own }| {
            let first = triangles.len() as u32;
            triangles.extend(own);
            Part { texture, cover, is_paving, triangles: first..triangles.len() as u32 }
        };
        let parts = self.batches.into_iter().map(part).collect();
        let distances = self.vertices.iter().map(|v| Vec3::from(v.shape.position).length());
        let reach_m = distances.reduce(f32::max)?;
        let Self { vertices, casters, .. } = self;
        Some(Model(Arc::new(Shape { vertices, triangles, parts, reach_m, casters })))
    }
}
