//! The depth maps of models as the Sun sees them, which the ground and all objects read.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DQuat, DVec3, Vec4};
use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, BindingType, BufferUsages, CommandEncoder,
    CompareFunction, Device, RenderPipeline, TextureFormat, TextureView, TextureViewDimension,
};

use super::cascades::{self, Cascade, MOST_CASTER_MAPS};
use super::draws::{BUFFERS, Call, Placement, append};
use super::uploads::Uploads;
use crate::error::Result;
use crate::model::{Cover, PlacedModel};
use crate::render::bindings::{self, UNIFORM, new_buffer};
use crate::render::pipeline::{Draw, depth_attachment, depth_test};
use crate::render::shaders::Module;
use crate::render::staging::{GrowingBuffer, Staging};
use crate::view::View;
use crate::world::Body;

/// A map's depth runs this many of its half widths each way from its middle.
pub(crate) const CASTER_DEPTH: f32 = 4.0;
const FORMAT: TextureFormat = TextureFormat::Depth16Unorm;
const LABEL: &str = "terrella.objects.shadows";

/// Mirrors `CasterMaps` in `object_shadows.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct MapsUniform {
    axes: [Vec4; 3],
    maps: [Vec4; MOST_CASTER_MAPS],
    count: u32,
    darkness: f32,
    padding: [u32; 2],
}

/// What a map is drawn from. A call's way is whether it has holes.
#[derive(Default, PartialEq)]
struct Content {
    calls: Vec<Call<bool>>,
    placements: Vec<Placement>,
}

struct Map {
    view: TextureView,
    content: Option<Content>,
}

pub(in crate::render) struct ObjectShadows {
    device: Device,
    pub layout: BindGroupLayout,
    pub group: BindGroup,
    /// Whether the view that was last prepared has any.
    pub are_cast: bool,
    map_px: u32,
    uniform: wgpu::Buffer,
    maps: Vec<Map>,
    placements: GrowingBuffer,
    /// Without holes and with them, compiled when first needed.
    pipelines: Option<[RenderPipeline; 2]>,
}

impl ObjectShadows {
    pub(super) fn new(device: &Device, map_px: u32) -> Self {
        let depths = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: TextureViewDimension::D2Array,
            multisampled: false,
        };
        let types = [UNIFORM, depths, BindingType::Sampler(wgpu::SamplerBindingType::Comparison)];
        let layout = bindings::layout(device, LABEL, wgpu::ShaderStages::FRAGMENT, &types);
        let uniform = new_buffer(device, LABEL, size_of::<MapsUniform>(), BufferUsages::UNIFORM);
        let (group, maps) = allocate(device, &layout, &uniform, map_px, 0);
        Self {
            device: device.clone(),
            layout,
            group,
            are_cast: false,
            map_px,
            uniform,
            maps,
            placements: GrowingBuffer::new(device, LABEL, BufferUsages::VERTEX),
            pipelines: None,
        }
    }

    /// Draws the maps that a view needs, unless they already hold the same.
    pub(super) fn prepare(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        uploads: &mut Uploads,
        casters: &[&PlacedModel],
        view: &View,
        body: &Body,
    ) -> Result<()> {
        self.are_cast = false;
        if casters.is_empty() {
            // Another view may still need the maps.
            self.reserve(if uploads.has_models() { self.maps.len() } else { 0 });
            return Ok(());
        }
        let sun = view.sun_direction(body);
        let cascades = cascades::choose(casters, view, sun, body.radius_m, self.map_px);
        self.reserve(cascades.len().max(self.maps.len()));
        let axes = cascades::axes(sun);
        let mut uniform = MapsUniform {
            axes: [0, 1, 2].map(|column| axes.col(column).extend(0.0).as_vec4()),
            count: cascades.len() as u32,
            darkness: body.object_shadow_darkness,
            ..Default::default()
        };
        let turn = DQuat::from_mat3(&axes).inverse();
        for (index, cascade) in cascades.iter().enumerate() {
            uniform.maps[index] = cascade.middle.extend(cascade.half_width_m).as_vec4();
            let place = |placed: &&PlacedModel| place(placed, view.camera.position, turn, cascade);
            let mut content = Content::default();
            for alike in casters.chunk_by(|a, b| Arc::ptr_eq(&a.model.0, &b.model.0)) {
                content.add(encoder, uploads, alike[0], alike.iter().filter_map(place))?;
            }
            if self.maps[index].content.as_ref() != Some(&content) {
                self.draw(encoder, staging, &uploads.image_layout, index, content)?;
            }
        }
        self.are_cast = !cascades.is_empty();
        staging.write(encoder, &self.uniform, 0, &[uniform])
    }

    fn reserve(&mut self, count: usize) {
        if count != self.maps.len() {
            (self.group, self.maps) =
                allocate(&self.device, &self.layout, &self.uniform, self.map_px, count);
        }
    }

    fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        images: &BindGroupLayout,
        index: usize,
        content: Content,
    ) -> Result<()> {
        let pipelines = self.pipelines.get_or_insert_with(|| {
            let (module, groups) = (Module::Casters.compile(&self.device), [images]);
            [None, Some("cut_caster_holes")].map(|cutter| {
                let depth = depth_test(FORMAT, CompareFunction::Greater, true);
                let base = Draw::screen(LABEL, &module, &groups);
                Draw { vertex: "place_caster", buffers: &BUFFERS, cutter, depth, ..base }
                    .build(&self.device)
            })
        });
        self.placements.reserve(&self.device, size_of_val(&content.placements[..]));
        staging.write(encoder, &self.placements.buffer, 0, &content.placements)?;
        let map = &mut self.maps[index];
        let target = depth_attachment(&map.view, wgpu::LoadOp::Clear(0.0), wgpu::StoreOp::Store);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(LABEL),
            depth_stencil_attachment: Some(target),
            ..Default::default()
        });
        pass.set_vertex_buffer(1, self.placements.buffer.slice(..));
        for call in &content.calls {
            pass.set_pipeline(&pipelines[usize::from(call.way)]);
            call.draw(&mut pass, 0);
        }
        map.content = Some(content);
        Ok(())
    }
}

/// A model's placement in a map's space, if any of it is over the map.
fn place(placed: &PlacedModel, eye: DVec3, turn: DQuat, cascade: &Cascade) -> Option<Placement> {
    let origin = (turn * (placed.position - eye) - cascade.middle) / cascade.half_width_m;
    let reach = placed.reach_m() / cascade.half_width_m;
    (origin.truncate().abs().max_element() - reach < 1.0).then(|| Placement {
        origin: origin.extend(0.0).as_vec4(),
        orientation: (turn * placed.orientation).normalize().as_quat(),
        paint: Vec4::ZERO,
        scale: Vec4::splat((placed.scale / cascade.half_width_m) as f32),
    })
}

impl Content {
    fn add(
        &mut self,
        encoder: &mut CommandEncoder,
        uploads: &mut Uploads,
        PlacedModel { model, .. }: &PlacedModel,
        placements: impl Iterator<Item = Placement>,
    ) -> Result<()> {
        let Some(placements) = append(&mut self.placements, placements) else { return Ok(()) };
        let solids = &model.0.parts[model.0.parts.partition_point(|part| part.is_paving)..];
        for parts in solids.chunk_by(|a, b| [a.cover, b.cover] == [Cover::Whole; 2]) {
            let has_holes = parts[0].cover != Cover::Whole;
            self.calls.push(Call {
                way: has_holes,
                mesh: uploads.model(encoder, model)?,
                images: uploads.texture(encoder, parts[0].texture.as_ref())?,
                triangles: parts[0].triangles.start..parts[parts.len() - 1].triangles.end,
                placements: placements.clone(),
            });
        }
        Ok(())
    }
}

/// With a `count` of 0, the group holds a single texel.
fn allocate(
    device: &Device,
    layout: &BindGroupLayout,
    uniform: &wgpu::Buffer,
    map_px: u32,
    count: usize,
) -> (BindGroup, Vec<Map>) {
    let side = if count == 0 { 1 } else { map_px };
    let layers = count.max(1) as u32;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(LABEL),
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    let view = |dimension, base_array_layer, layers| {
        texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(dimension),
            base_array_layer,
            array_layer_count: Some(layers),
            ..Default::default()
        })
    };
    let comparison = device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some(LABEL),
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        compare: Some(CompareFunction::GreaterEqual),
        ..Default::default()
    });
    let resources = [
        uniform.as_entire_binding(),
        BindingResource::TextureView(&view(TextureViewDimension::D2Array, 0, layers)),
        BindingResource::Sampler(&comparison),
    ];
    let map = |layer| Map { view: view(TextureViewDimension::D2, layer, 1), content: None };
    (bindings::group(device, LABEL, layout, &resources), (0..count as u32).map(map).collect())
}
