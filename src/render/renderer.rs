//! The passes in their order, and what they ask of the device.

use std::sync::Arc;

use wgpu::{CommandEncoder, Device, Features};

use super::air::AirFiller;
use super::faults::guarded;
use super::labels::Lettering;
use super::pools::Pools;
use super::present::Present;
use super::scene::Scene;
use super::shadows::{Cascades, ShadowMaker};
use super::staging::Staging;
use super::target::Target;
use super::timer::PassTimer;
use super::variant::{Preset, Variant};
use super::view_state::ViewState;
use crate::error::{Error, Result};
use crate::labels::Layout;
use crate::model::{PlacedModel, Scenery};
use crate::object::Object;
use crate::sky::{Sky, Star};
use crate::stream::{Budget, Bulk, DeviceRoom, ImageForm, PerPool, Pool};
use crate::terrain::{Arrival, PatchMesh, Plan, Streamer};
use crate::view::Quality;
use crate::world::Body;

/// Everything in it is optional, and within what the adapter has.
pub(crate) fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    let offered = adapter.limits();
    let usual = if wgpu::Limits::default().check_limits(&offered) {
        wgpu::Limits::default()
    } else {
        wgpu::Limits::downlevel_defaults()
    };
    wgpu::DeviceDescriptor {
        label: Some("terrella"),
        required_features: adapter.features()
            & (Features::TEXTURE_COMPRESSION_BC | Features::TIMESTAMP_QUERY),
        required_limits: wgpu::Limits {
            max_texture_array_layers: offered.max_texture_array_layers,
            ..usual.using_resolution(offered)
        },
        ..Default::default()
    }
}

pub(crate) fn device_room(device: &Device) -> Result<DeviceRoom> {
    const STORAGE_BUFFERS: u32 = 4;
    let limits = device.limits();
    if limits.max_storage_buffers_per_shader_stage < STORAGE_BUFFERS
        || limits.max_compute_workgroup_size_x == 0
    {
        return Err(Error::gpu(
            "the graphics device has no compute shaders or too few storage buffers; it needs WebGPU's default limits",
        ));
    }
    // Its depth runs from -1 to 1, in which a planet's reversed depth rounds to the far plane.
    if device.adapter_info().backend == wgpu::Backend::Gl {
        return Err(Error::gpu(
            "OpenGL cannot draw a planet's range of depth; use Vulkan, Metal or Direct3D 12",
        ));
    }
    let mesh_bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
    Ok(DeviceRoom {
        form: if device.features().contains(Features::TEXTURE_COMPRESSION_BC) {
            ImageForm::Blocks
        } else {
            ImageForm::Pixels
        },
        max_slots: PerPool::from_fn(|pool| match pool {
            Pool::Mesh => (mesh_bytes / PatchMesh::BYTES as u64) as usize,
            _ => limits.max_texture_array_layers as usize,
        }),
    })
}

pub(crate) struct Renderer {
    device: Device,
    body: Body,
    preset: Preset,
    staging: Staging,
    pools: Pools,
    scene: Scene,
    present: Present,
    /// These two are compiled when a view first needs them.
    air_filler: Option<AirFiller>,
    shadow_maker: Option<ShadowMaker>,
    /// Compiled when a view first has a label.
    lettering: Option<Lettering>,
    pub timer: PassTimer,
    view_layout: wgpu::BindGroupLayout,
    views: Vec<ViewState>,
    /// Of the plans that the tiles' neighbourhoods are for.
    linked_revision: u64,
    /// Since the last update.
    pub terrain_draw_calls: u32,
    pub object_draw_calls: u32,
    pub triangles: u64,
}

impl Renderer {
    pub fn new(
        device: &Device,
        body: Body,
        budget: Budget,
        form: ImageForm,
        quality: Quality,
        stars: &[Star],
    ) -> Self {
        let preset =
            Preset::new(quality, device.adapter_info().device_type == wgpu::DeviceType::Cpu);
        let pools = Pools::new(
            device,
            budget,
            form,
            if preset.is_software { 1 } else { preset.anisotropy },
        );
        let view_layout = ViewState::layout(device);
        Self {
            device: device.clone(),
            body,
            preset,
            air_filler: None,
            shadow_maker: None,
            lettering: None,
            timer: PassTimer::default(),
            staging: Staging::new(device),
            scene: Scene::new(device, [view_layout.clone(), pools.layout.clone()], preset, stars),
            pools,
            present: Present::new(device),
            view_layout,
            views: Vec::new(),
            linked_revision: 0,
            terrain_draw_calls: 0,
            object_draw_calls: 0,
            triangles: 0,
        }
    }

    pub fn allocated_bytes(&self) -> u64 {
        self.pools.allocated_bytes()
    }

    #[cfg(feature = "cli")]
    pub fn release_tiles(&mut self) {
        self.pools.release();
        self.views.iter_mut().for_each(|state| state.shadows.forget());
    }

    pub fn set_objects(&mut self, objects: &[Object]) -> Result<()> {
        self.scene.objects.set(objects)
    }

    pub fn set_models(&mut self, models: Vec<PlacedModel>) {
        self.scene.objects.models = models;
    }

    /// For the next view that is drawn.
    pub fn set_scenery(&mut self, scenery: Scenery) {
        self.scene.objects.scenery = scenery;
    }

    #[cfg(feature = "viewer")]
    pub fn label_sheet(&self) -> Option<&wgpu::TextureView> {
        self.views.first()?.labels.texture()
    }

    pub fn upload_room(&self) -> Bulk {
        self.pools.backlog.room()
    }

    /// Starts a frame by putting the arrivals in their slots. With none, the device is not touched.
    pub fn upload(&mut self, encoder: &mut CommandEncoder, arrivals: &mut [Arrival]) -> Result<()> {
        (self.terrain_draw_calls, self.object_draw_calls, self.triangles) = (0, 0, 0);
        self.timer.start_frame();
        if arrivals.iter().any(|arrival| arrival.replaces) {
            self.views.iter_mut().for_each(|state| state.shadows.forget());
        }
        if arrivals.is_empty() {
            return Ok(());
        }
        guarded(&self.device, || self.pools.upload(encoder, arrivals))
    }

    /// Draws one of the streamer's plans.
    pub fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
        streamer: &Streamer,
        index: usize,
        (labels, sky): (&Layout, &Arc<Sky>),
        target: &Target,
    ) -> Result<()> {
        let plans = streamer.plans();
        target.check(plans[index].view.size_px)?;
        self.views.resize_with(plans.len(), || ViewState::new(&self.device, &self.view_layout));
        let drawn = self
            .link(encoder, streamer)
            .and_then(|()| self.draw_passes(encoder, &plans[index], index, (labels, sky), target));
        self.staging.finish(encoder);
        drawn
    }

    fn link(&mut self, encoder: &mut CommandEncoder, streamer: &Streamer) -> Result<()> {
        if std::mem::replace(&mut self.linked_revision, streamer.revision()) == streamer.revision()
        {
            return Ok(());
        }
        self.pools.link_neighbours(encoder, &mut self.staging, streamer)
    }

    fn draw_passes(
        &mut self,
        encoder: &mut CommandEncoder,
        plan: &Plan,
        index: usize,
        (labels, sky): (&Layout, &Arc<Sky>),
        target: &Target,
    ) -> Result<()> {
        let mut variant = Variant::of(plan, sky, &self.body, self.preset);
        self.views[index].resize(plan.view.size_px, variant.samples);
        let shown = (sky, &plan.view, &self.body);
        self.views[index].follow_sky(
            encoder,
            &mut self.staging,
            &mut self.scene.neighbours,
            shown,
        )?;
        if let Some(cascades) =
            self.views[index].follow(encoder, &mut self.staging, plan, &self.body)?
        {
            if variant.has_air {
                self.fill_air_tables(encoder, plan, index);
            }
            self.make_shadow_maps(encoder, plan, index, &cascades);
        }
        let state = &mut self.views[index];
        self.scene.objects.prepare(encoder, &mut self.staging, &plan.view, &self.body)?;
        variant.has_object_shadows = self.scene.objects.shadows.are_cast;
        self.object_draw_calls += self.scene.objects.draw_calls();
        let tiles = self.pools.group();
        self.scene.draw(encoder, &mut self.timer, variant, state, tiles);
        if state.labels.outdate(labels) {
            if let Some(depth) = &state.labels.depth_for(&self.device, labels, plan.view.size_px) {
                let target = Target::new(&state.targets.radiance).with_depth(depth);
                self.scene.draw_depth(encoder, &mut self.timer, &target, state, tiles);
            }
            let lettering = self.lettering.get_or_insert_with(|| Lettering::new(&self.device));
            lettering.draw(
                encoder,
                &mut self.staging,
                &mut self.timer,
                labels,
                &mut state.labels,
            )?;
        }
        self.present.draw(
            encoder,
            &mut self.staging,
            &mut self.timer,
            &plan.view,
            state,
            target,
        )?;
        self.scene.draw_depth(encoder, &mut self.timer, target, state, tiles);
        self.terrain_draw_calls +=
            state.batches.draw_calls() * if target.depth.is_some() { 2 } else { 1 };
        self.triangles += self.scene.grid.triangles(&state.batches);
        Ok(())
    }

    fn fill_air_tables(&mut self, encoder: &mut CommandEncoder, plan: &Plan, index: usize) {
        let state = &mut self.views[index];
        let filler = self.air_filler.get_or_insert_with(|| {
            AirFiller::new(&self.device, &self.scene.module, &self.view_layout)
        });
        for table in state.air.outdate(&plan.view, &self.body) {
            let group = state.group_without(Some(&state.air.views[table]));
            filler.fill(encoder, &mut self.timer, &state.air, table, &group);
        }
    }

    fn make_shadow_maps(
        &mut self,
        encoder: &mut CommandEncoder,
        plan: &Plan,
        index: usize,
        cascades: &Cascades,
    ) {
        let state = &mut self.views[index];
        if cascades.count() > 0 {
            state.reserve_shadow_maps(self.preset.shadow_map_px);
        }
        let stale = state.shadows.outdate(cascades, &plan.casters);
        if stale > 0 {
            let maker = self.shadow_maker.get_or_insert_with(|| {
                ShadowMaker::new(&self.device, &self.scene.module, &self.scene.layouts)
            });
            let groups = [&state.group_without(Some(&state.shadows.view)), self.pools.group()];
            maker.make(&self.device, encoder, &mut self.timer, groups, &state.shadows, stale);
        }
    }
}
