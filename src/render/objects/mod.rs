//! Drawing objects: one instanced call for each pair of mesh and image that is in sight.

mod uploads;

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Quat, Vec4};
use rustc_hash::FxHashMap;
use wgpu::{
    BindGroupLayout, BufferUsages, CommandEncoder, CompareFunction, Device, RenderPass,
    RenderPipeline, TextureFormat, VertexBufferLayout, VertexStepMode,
};

use self::uploads::{GpuMesh, Uploads};
use super::pipeline::{DEPTH_FORMAT, Draw, HDR_FORMAT, depth_test};
use super::staging::{GrowingBuffer, Staging};
use super::variant::Variant;
use crate::error::Result;
use crate::object::{Object, Vertex};
use crate::view::{Show, View};

/// Mirrors `Placement` in `objects.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Placement {
    origin: Vec4,
    orientation: Quat,
    paint: Vec4,
}

const BUFFERS: [VertexBufferLayout; 2] = [
    VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2],
    },
    VertexBufferLayout {
        array_stride: size_of::<Placement>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![3 => Float32x4, 4 => Float32x4, 5 => Float32x4],
    },
];

/// The pass that a pipeline is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ObjectPass {
    Scene(Variant),
    /// The host's depth texture, by its format and sample count.
    Depth(TextureFormat, u32),
}

struct Batch {
    mesh: GpuMesh,
    image: wgpu::BindGroup,
    placements: Range<u32>,
}

pub(super) struct Objects {
    device: Device,
    /// Those that share a mesh and an image are together.
    list: Vec<Object>,
    uploads: Uploads,
    /// Of the view that is being drawn. Copies run in order, so all views can share it.
    placements: GrowingBuffer,
    batches: Vec<Batch>,
    pipelines: FxHashMap<ObjectPass, RenderPipeline>,
}

fn batch_key(object: &Object) -> (usize, Option<usize>) {
    let image = object.image.as_ref().map(|image| Arc::as_ptr(&image.0).addr());
    (Arc::as_ptr(&object.mesh.0).addr(), image)
}

/// Whether any of the ball around the object is within the four sides of the view.
fn is_in_sight(object: &Object, view: &View, clip_from_relative: &DMat4) -> bool {
    let origin = object.position - view.camera.position;
    let [x, y, w] = [0, 1, 3].map(|row| clip_from_relative.row(row).truncate());
    let reach_m = f64::from(object.mesh.0.reach_m);
    [w + x, w - x, w + y, w - y].iter().all(|side| side.normalize().dot(origin) >= -reach_m)
}

impl Objects {
    pub fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            list: Vec::new(),
            uploads: Uploads::new(device),
            placements: GrowingBuffer::new(device, "terrella.objects", BufferUsages::VERTEX),
            batches: Vec::new(),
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

    /// Records the copies for the objects that a view sees.
    pub fn prepare(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        view: &View,
        radius_m: f64,
    ) -> Result<()> {
        let clip_from_relative = view.camera.clip_from_relative(view.size_px);
        let place = |object: &Object| Placement {
            origin: (object.position - view.camera.position)
                .extend(object.position.length() - radius_m)
                .as_vec4(),
            orientation: object.orientation.normalize().as_quat(),
            paint: glam::Vec3::from(object.colour).extend(object.emission),
        };
        let mut placements = Vec::new();
        self.batches.clear();
        for alike in self.list.chunk_by(|a, b| batch_key(a) == batch_key(b)) {
            let first = placements.len();
            let seen = alike.iter().filter(|object| is_in_sight(object, view, &clip_from_relative));
            placements.extend(seen.map(place));
            if placements.len() > first {
                self.batches.push(Batch {
                    mesh: self.uploads.mesh(encoder, &alike[0].mesh)?,
                    image: self.uploads.image(encoder, alike[0].image.as_ref())?,
                    placements: first as u32..placements.len() as u32,
                });
            }
        }
        self.placements.reserve(&self.device, size_of_val(&placements[..]));
        staging.write(encoder, &self.placements.buffer, 0, &placements)
    }

    /// Draws what was last prepared, in a pass that has the scene's `groups` bound.
    pub fn draw(
        &mut self,
        pass: &mut RenderPass,
        kind: ObjectPass,
        module: &wgpu::ShaderModule,
        groups: &[BindGroupLayout],
    ) {
        if self.batches.is_empty() {
            return;
        }
        pass.set_pipeline(self.pipelines.entry(kind).or_insert_with(|| {
            let groups: Vec<_> = groups.iter().chain([&self.uploads.image_layout]).collect();
            pipeline(&self.device, kind, Draw::screen("terrella.objects", module, &groups))
        }));
        pass.set_vertex_buffer(1, self.placements.buffer.slice(..));
        for Batch { mesh, image, placements } in &self.batches {
            pass.set_bind_group(groups.len() as u32, image, &[]);
            mesh.draw(pass, placements.clone());
        }
    }
}

fn pipeline(device: &Device, kind: ObjectPass, base: Draw) -> RenderPipeline {
    let base = Draw {
        vertex: "place_object",
        buffers: &BUFFERS,
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        ..base
    };
    let nearer = |format| depth_test(format, CompareFunction::Greater, true);
    match kind {
        ObjectPass::Scene(variant) => {
            let entry =
                if variant.show == Show::Lit { "shade_object" } else { "show_object_albedo" };
            Draw {
                constants: &variant.constants(),
                fragment: Some((entry, HDR_FORMAT.into())),
                depth: nearer(DEPTH_FORMAT),
                samples: variant.samples,
                ..base
            }
            .build(device)
        }
        ObjectPass::Depth(format, samples) => {
            Draw { cutter: Some("cut_object_holes"), depth: nearer(format), samples, ..base }
                .build(device)
        }
    }
}
