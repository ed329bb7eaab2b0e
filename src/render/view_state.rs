//! What the GPU holds for one view.

use bytemuck::{Pod, Zeroable};
use wgpu::{BufferUsages, CommandEncoder, Device, TextureView};

use super::bindings::{self, STORAGE, UNIFORM, attachment, new_buffer};
use super::frame::FrameUniform;
use super::pipeline::{DEPTH_FORMAT, HDR_FORMAT};
use super::present::PresentState;
use super::staging::{GrowingBuffer, Staging};
use super::terrain::Batches;
use crate::error::Result;
use crate::geo::TileId;
use crate::terrain::{CloudNode, NO_SLOT, Plan};
use crate::world::Body;

/// Mirrors `CloudNode` in `clouds.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct GpuCloudNode {
    first_child: u32,
    slot: u32,
    columns: f32,
}

impl From<&CloudNode> for GpuCloudNode {
    fn from(&CloudNode { first_child, source }: &CloudNode) -> Self {
        let (slot, level) = source
            .map_or((NO_SLOT, TileId::ROOT_LEVEL), |source| (source.slot, source.tile.level()));
        Self { first_child, slot, columns: TileId::columns(level) as f32 }
    }
}

/// The textures that the scene is drawn into.
pub(super) struct SceneTargets {
    pub size_px: [u32; 2],
    pub samples: u32,
    pub radiance: TextureView,
    /// Resolves into `radiance`, when there is more than one sample a pixel.
    pub multisampled: Option<TextureView>,
    pub depth: TextureView,
}

impl SceneTargets {
    fn new(device: &Device, size_px: [u32; 2], samples: u32) -> Self {
        Self {
            size_px,
            samples,
            radiance: attachment(device, "terrella.scene.radiance", size_px, HDR_FORMAT, 1),
            multisampled: (samples > 1).then(|| {
                attachment(device, "terrella.scene.samples", size_px, HDR_FORMAT, samples)
            }),
            depth: attachment(device, "terrella.scene.depth", size_px, DEPTH_FORMAT, samples),
        }
    }
}

pub(super) struct ViewState {
    frame: wgpu::Buffer,
    cloud_tree: GrowingBuffer,
    pub instances: GrowingBuffer,
    pub batches: Batches,
    pub targets: SceneTargets,
    pub group: wgpu::BindGroup,
    pub present: Option<PresentState>,
    /// Of the plan that the buffers hold.
    revision: Option<u64>,
}

impl ViewState {
    pub fn layout(device: &Device) -> wgpu::BindGroupLayout {
        bindings::layout(
            device,
            "terrella.view",
            wgpu::ShaderStages::VERTEX_FRAGMENT,
            &[UNIFORM, STORAGE],
        )
    }

    pub fn new(device: &Device, layout: &wgpu::BindGroupLayout) -> Self {
        let frame = new_buffer(
            device,
            "terrella.view.frame",
            size_of::<FrameUniform>(),
            BufferUsages::UNIFORM,
        );
        let cloud_tree =
            GrowingBuffer::new(device, "terrella.view.cloud_tree", BufferUsages::STORAGE);
        Self {
            group: Self::group(device, layout, &frame, &cloud_tree),
            frame,
            cloud_tree,
            instances: GrowingBuffer::new(device, "terrella.view.patches", BufferUsages::VERTEX),
            batches: Batches::default(),
            targets: SceneTargets::new(device, [1, 1], 1),
            present: None,
            revision: None,
        }
    }

    fn group(
        device: &Device,
        layout: &wgpu::BindGroupLayout,
        frame: &wgpu::Buffer,
        cloud_tree: &GrowingBuffer,
    ) -> wgpu::BindGroup {
        bindings::group(
            device,
            "terrella.view",
            layout,
            &[frame.as_entire_binding(), cloud_tree.buffer.as_entire_binding()],
        )
    }

    pub fn resize(&mut self, device: &Device, size_px: [u32; 2], samples: u32) {
        if (self.targets.size_px, self.targets.samples) != (size_px, samples) {
            self.targets = SceneTargets::new(device, size_px, samples);
            self.present = None;
        }
    }

    /// Records the copies that bring the buffers up to date with a plan.
    pub fn follow(
        &mut self,
        device: &Device,
        layout: &wgpu::BindGroupLayout,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        plan: &Plan,
        body: &Body,
    ) -> Result<()> {
        if self.revision.replace(plan.revision) == Some(plan.revision) {
            return Ok(());
        }
        let instances;
        (self.batches, instances) =
            Batches::of(&plan.drawing, plan.view.camera.position, body.radius_m);
        self.instances.reserve(device, size_of_val(&instances[..]));
        let clouds: Vec<_> = plan.clouds.iter().map(GpuCloudNode::from).collect();
        if self.cloud_tree.reserve(device, size_of_val(&clouds[..])) {
            self.group = Self::group(device, layout, &self.frame, &self.cloud_tree);
        }
        staging.write(encoder, &self.frame, 0, &[FrameUniform::new(&plan.view, body)])?;
        staging.write(encoder, &self.instances.buffer, 0, &instances)?;
        staging.write(encoder, &self.cloud_tree.buffer, 0, &clouds)
    }
}
