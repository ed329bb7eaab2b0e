//! Drawing the patches: one instanced call for each stride.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use wgpu::util::DeviceExt;

use super::pipeline::Draw;
use crate::geo::{PatchId, UvRect};
use crate::terrain::{Drawing, DrawnPatch, NO_SLOT, PatchMesh, Surface};

const STRIDES: usize = PatchMesh::STRIDES.len();

/// Mirrors `Patch` in `patch.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PatchInstance {
    middle: [f32; 4],
    sines: [f32; 4],
    measures: [f32; 4],
    counts: [u32; 4],
    to: SurfaceInstance,
    from: SurfaceInstance,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SurfaceInstance {
    slots: [u32; 4],
    rects: [[f32; 4]; 3],
}

const ATTRIBUTES: [wgpu::VertexAttribute; 12] = wgpu::vertex_attr_array![
    0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Uint32x4,
    4 => Uint32x4, 5 => Float32x4, 6 => Float32x4, 7 => Float32x4,
    8 => Uint32x4, 9 => Float32x4, 10 => Float32x4, 11 => Float32x4,
];

impl SurfaceInstance {
    fn new(patch: PatchId, Surface { look, .. }: &Surface) -> Self {
        let [surf, mask, elev] =
            [look.surf, look.mask, look.elev].map(|tile| tile.map_or(NO_SLOT, |tile| tile.slot));
        let [surf_cell, elev_cell] =
            [look.surf, look.elev].map(|tile| tile.map_or(patch, |tile| tile.tile.into()));
        let rect = |cell: PatchId| {
            let UvRect { origin: [u, v], size: [width, height] } = patch.within(cell);
            [u, v, width, height].map(|value| value as f32)
        };
        Self {
            slots: [look.mesh_slot, surf, mask, elev],
            rects: [look.patch, surf_cell, elev_cell].map(rect),
        }
    }
}

impl PatchInstance {
    fn new(patch: &DrawnPatch, eye: DVec3, radius_m: f64) -> Self {
        let axes = patch.id.bounds().point(0.5, 0.5).east_north_up();
        let height_m = patch.height_m([0.5, 0.5]);
        let middle = axes.z_axis * (radius_m + f64::from(height_m)) - eye;
        let [lng_rad, lat_rad] = patch.id.span_rad();
        Self {
            middle: middle.as_vec3().extend(height_m).into(),
            sines: [axes.z_axis.z, axes.y_axis.z, -axes.x_axis.x, axes.x_axis.y]
                .map(|value| value as f32),
            measures: [lng_rad as f32, lat_rad as f32, patch.skirt_m, patch.weight],
            counts: [patch.to.stride, patch.from.stride, patch.id.level().into(), patch.stride]
                .map(|count| count as u32),
            to: SurfaceInstance::new(patch.id, &patch.to),
            from: SurfaceInstance::new(patch.id, &patch.from),
        }
    }
}

/// Which of a view's instances have each stride.
#[derive(Clone, Debug, Default)]
pub(super) struct Batches([Range<u32>; STRIDES]);

impl Batches {
    /// The instances are ordered near to far within a stride, so that hidden ground is seldom shaded.
    pub fn of(drawing: &Drawing, eye: DVec3, radius_m: f64) -> (Self, Vec<PatchInstance>) {
        let mut patches: Vec<_> = drawing.visible().collect();
        patches.sort_by(|a, b| a.stride.cmp(&b.stride).then(a.nearness.total_cmp(&b.nearness)));
        let first_from =
            |stride: usize| patches.partition_point(|patch| patch.stride < stride) as u32;
        let batches =
            Self(PatchMesh::STRIDES.map(|stride| first_from(stride)..first_from(stride + 1)));
        (
            batches,
            patches.into_iter().map(|patch| PatchInstance::new(patch, eye, radius_m)).collect(),
        )
    }

    pub fn draw_calls(&self) -> u32 {
        self.0.iter().filter(|instances| !instances.is_empty()).count() as u32
    }
}

/// The triangles of the 67×67 grid at each stride.
pub(super) struct Grid {
    indices: wgpu::Buffer,
    ranges: [Range<u32>; STRIDES],
}

impl Grid {
    pub fn new(device: &wgpu::Device) -> Self {
        let mut indices = Vec::new();
        let ranges = PatchMesh::STRIDES.map(|stride| {
            let first = indices.len() as u32;
            indices.extend(grid_indices(stride));
            first..indices.len() as u32
        });
        let descriptor = wgpu::util::BufferInitDescriptor {
            label: Some("terrella.terrain.indices"),
            contents: bytemuck::cast_slice(&indices),
            usage: wgpu::BufferUsages::INDEX,
        };
        Self { indices: device.create_buffer_init(&descriptor), ranges }
    }

    /// `base` with the vertex stage of `patch.wgsl`.
    pub fn pipeline(base: Draw<'_>) -> Draw<'_> {
        const INSTANCES: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
            array_stride: size_of::<PatchInstance>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &ATTRIBUTES,
        };
        let primitive =
            wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() };
        Draw { vertex: "place_vertex", buffers: &[INSTANCES], primitive, ..base }
    }

    pub fn triangles(&self, batches: &Batches) -> u64 {
        self.ranges
            .iter()
            .zip(&batches.0)
            .map(|(indices, instances)| (indices.len() / 3 * instances.len()) as u64)
            .sum()
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, instances: &wgpu::Buffer, batches: &Batches) {
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(0, instances.slice(..));
        for (indices, instances) in
            self.ranges.iter().zip(&batches.0).filter(|(_, instances)| !instances.is_empty())
        {
            pass.draw_indexed(indices.clone(), 0, instances.clone());
        }
    }
}

/// The cells and then the skirt, anticlockwise as seen from outside.
fn grid_indices(stride: usize) -> impl Iterator<Item = u16> {
    /// Going down narrow columns lets each row find the last one's vertices in the GPU's cache.
    const COLUMN_CELLS: usize = 16;
    let last = PatchMesh::SIDE - 1;
    let spans: Vec<_> = (1..last - 1).step_by(stride).map(|node| [node, node + stride]).collect();
    let mut cells = Vec::new();
    for column in spans.chunks(COLUMN_CELLS) {
        cells.extend(
            spans.iter().flat_map(|&down| column.iter().map(move |&across| (across, down))),
        );
    }
    let rings = [[0, 1], [last - 1, last]];
    for ring in rings {
        cells.extend(rings.map(|corner| (corner, ring)));
        cells.extend(
            spans.iter().map(|&span| (span, ring)).chain(spans.iter().map(|&span| (ring, span))),
        );
    }
    let triangles = |([west, east], [north, south]): ([usize; 2], [usize; 2])| {
        [(west, north), (west, south), (east, south), (west, north), (east, south), (east, north)]
    };
    cells.into_iter().flat_map(triangles).map(|(x, y)| (y * PatchMesh::SIDE + x) as u16)
}
