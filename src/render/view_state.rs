//! What the GPU holds for one view.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use wgpu::{BindGroup, BindingResource, BufferUsages, CommandEncoder, Device, TextureView};

use super::air::AirTables;
use super::bindings::{
    self, SAMPLER, STORAGE, TEXTURE, TEXTURE_ARRAY, UNIFORM, attachment, new_buffer,
};
use super::clouds::CloudDraw;
use super::frame::FrameUniform;
use super::heavens::HeavensUniform;
use super::labels::Sheet;
use super::neighbours::{Neighbours, Sightings};
use super::pipeline::{DEPTH_FORMAT, HDR_FORMAT};
use super::present::PresentState;
use super::shadows::{Cascades, ShadowMaps};
use super::staging::{GrowingBuffer, Staging};
use super::terrain::Batches;
use crate::error::Result;
use crate::geo::TileId;
use crate::sky::Sky;
use crate::terrain::{NO_SLOT, Plan, TreeNode};
use crate::view::View;
use crate::world::Body;

/// Mirrors `TreeNode` in `tile_tree.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct GpuTreeNode {
    first_child: u32,
    slot: u32,
    columns: f32,
}

impl From<&TreeNode> for GpuTreeNode {
    fn from(&TreeNode { first_child, source, .. }: &TreeNode) -> Self {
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
    device: Device,
    layout: wgpu::BindGroupLayout,
    frame: wgpu::Buffer,
    heavens: wgpu::Buffer,
    trees: GrowingBuffer,
    sampler: wgpu::Sampler,
    /// Stand in a group for a table and for the shadow maps while those are being written.
    blanks: [TextureView; 2],
    group: std::sync::OnceLock<BindGroup>,
    pub air: AirTables,
    pub sightings: Sightings,
    pub shadows: ShadowMaps,
    pub instances: GrowingBuffer,
    pub batches: Batches,
    pub targets: SceneTargets,
    pub present: Option<PresentState>,
    pub labels: Sheet,
    /// From far to near.
    pub clouds: Vec<(CloudDraw, [Range<u32>; 2])>,
    /// Of the plan that the buffers hold.
    revision: Option<u64>,
}

impl ViewState {
    pub fn layout(device: &Device) -> wgpu::BindGroupLayout {
        let types = [
            UNIFORM,
            STORAGE,
            SAMPLER,
            TEXTURE,
            TEXTURE,
            TEXTURE,
            TEXTURE,
            TEXTURE_ARRAY,
            TEXTURE,
            UNIFORM,
        ];
        bindings::layout(device, "terrella.view", bindings::ALL_STAGES, &types)
    }

    pub fn new(device: &Device, layout: &wgpu::BindGroupLayout) -> Self {
        Self {
            device: device.clone(),
            layout: layout.clone(),
            frame: new_buffer(
                device,
                "terrella.view.frame",
                size_of::<FrameUniform>(),
                BufferUsages::UNIFORM,
            ),
            heavens: new_buffer(
                device,
                "terrella.view.heavens",
                size_of::<HeavensUniform>(),
                BufferUsages::UNIFORM,
            ),
            sightings: Sightings::default(),
            trees: GrowingBuffer::new(device, "terrella.view.trees", BufferUsages::STORAGE),
            sampler: bindings::bilinear_sampler(device),
            blanks: [
                attachment(device, "terrella.view.blank", [1, 1], HDR_FORMAT, 1),
                ShadowMaps::new(device, 1).view,
            ],
            group: Default::default(),
            air: AirTables::new(device),
            shadows: ShadowMaps::new(device, 1),
            instances: GrowingBuffer::new(device, "terrella.view.patches", BufferUsages::VERTEX),
            batches: Batches::default(),
            targets: SceneTargets::new(device, [1, 1], 1),
            present: None,
            labels: Sheet::default(),
            clouds: Vec::new(),
            revision: None,
        }
    }

    pub fn group(&self) -> &BindGroup {
        self.group.get_or_init(|| self.group_without(None))
    }

    /// The group with one of its textures left out, for the pass that writes that texture.
    pub fn group_without(&self, written: Option<&TextureView>) -> BindGroup {
        let [blank_table, blank_maps] = &self.blanks;
        let textures = self
            .air
            .views
            .iter()
            .map(|table| (table, blank_table))
            .chain([(&self.shadows.view, blank_maps)]);
        let textures = textures.map(|(view, blank)| {
            BindingResource::TextureView(if written == Some(view) { blank } else { view })
        });
        let others = [
            self.frame.as_entire_binding(),
            self.trees.buffer.as_entire_binding(),
            BindingResource::Sampler(&self.sampler),
        ];
        let rings = self.sightings.own_rings.as_ref().unwrap_or(blank_table);
        let sky = [BindingResource::TextureView(rings), self.heavens.as_entire_binding()];
        bindings::group(
            &self.device,
            "terrella.view",
            &self.layout,
            &others.into_iter().chain(textures).chain(sky).collect::<Vec<_>>(),
        )
    }

    pub fn resize(&mut self, size_px: [u32; 2], samples: u32) {
        if (self.targets.size_px, self.targets.samples) != (size_px, samples) {
            self.targets = SceneTargets::new(&self.device, size_px, samples);
            self.present = None;
        }
    }

    /// The maps are megabytes, so they are allocated when a view first has shadows.
    pub fn reserve_shadow_maps(&mut self, side_px: u32) {
        if self.shadows.side_px() != side_px {
            self.shadows = ShadowMaps::new(&self.device, side_px);
            self.group.take();
        }
    }

    /// Records the copies that bring the buffers up to date with a view's sky.
    pub fn follow_sky(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        neighbours: &mut Neighbours,
        (sky, view, body): (&Arc<Sky>, &View, &Body),
    ) -> Result<()> {
        if self.sightings.sky.as_ref().is_some_and(|held| Arc::ptr_eq(held, sky)) {
            return Ok(());
        }
        let sightings = neighbours.prepare(encoder, sky)?;
        if sightings.own_rings != self.sightings.own_rings {
            self.group.take();
        }
        self.sightings = sightings;
        staging.write(encoder, &self.heavens, 0, &[HeavensUniform::new(sky, view, body)])
    }

    /// Records the copies that bring the buffers up to date with a plan. Returns None if they were.
    pub fn follow(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        plan: &Plan,
        body: &Body,
    ) -> Result<Option<Cascades>> {
        if self.revision.replace(plan.revision) == Some(plan.revision) {
            return Ok(None);
        }
        let instances;
        (self.batches, instances) =
            Batches::of(&plan.drawing, plan.view.camera.position, body.radius_m);
        self.instances.reserve(&self.device, size_of_val(&instances[..]));
        let trees: Vec<_> =
            plan.clouds.iter().chain(&plan.casters).map(GpuTreeNode::from).collect();
        if self.trees.reserve(&self.device, size_of_val(&trees[..])) {
            self.group.take();
        }
        self.clouds = CloudDraw::far_to_near(&plan.view, body);
        let cascades = Cascades::of(plan, body);
        staging.write(encoder, &self.frame, 0, &[FrameUniform::new(plan, body, &cascades)])?;
        staging.write(encoder, &self.instances.buffer, 0, &instances)?;
        staging.write(encoder, &self.trees.buffer, 0, &trees)?;
        Ok(Some(cascades))
    }
}
