//! The pass that draws the ground and the sky as radiance, and the one that gives the host their depth.

use rustc_hash::FxHashMap;
use wgpu::{
    BindGroup, BindGroupLayout, CommandEncoder, CompareFunction, Device, LoadOp, RenderPipeline,
    StoreOp, TextureFormat,
};

use super::clouds::CloudDraw;
use super::neighbours::Neighbours;
use super::objects::{ObjectPass, Objects, Phase};
use super::pipeline::{
    CLEAR_ALPHA_TOO, DEPTH_FORMAT, Draw, HDR_FORMAT, blended, colour_attachment, depth_attachment,
    depth_test,
};
use super::shaders::Module;
use super::stars::Stars;
use super::target::Target;
use super::terrain::Grid;
use super::timer::PassTimer;
use super::variant::{Preset, Variant};
use super::view_state::ViewState;
use crate::sky::Star;
use crate::view::Show;

struct Pipelines {
    ground: RenderPipeline,
    stars: Option<RenderPipeline>,
    /// It covers the viewport: the sky, or in a depth pass, the clearing.
    background: Option<RenderPipeline>,
    /// For each [`CloudDraw`].
    clouds: [Option<RenderPipeline>; 2],
}

pub(super) struct Scene {
    device: Device,
    pub module: wgpu::ShaderModule,
    /// The view's and the tiles'.
    pub layouts: [BindGroupLayout; 2],
    pub grid: Grid,
    stars: Stars,
    pub neighbours: Neighbours,
    /// Compiled when a view first has another body or rings in sight.
    neighbour_variants: FxHashMap<Variant, RenderPipeline>,
    pub objects: Objects,
    variants: FxHashMap<Variant, Pipelines>,
    depth_only: FxHashMap<(TextureFormat, u32), Pipelines>,
}

impl Scene {
    pub fn new(
        device: &Device,
        layouts: [BindGroupLayout; 2],
        preset: Preset,
        stars: &[Star],
    ) -> Self {
        Self {
            device: device.clone(),
            module: Module::Scene.compile(device),
            layouts,
            grid: Grid::new(device),
            stars: Stars::new(device, stars),
            neighbours: Neighbours::new(device),
            neighbour_variants: FxHashMap::default(),
            objects: Objects::new(device, preset.object_shadow_map_px),
            variants: FxHashMap::default(),
            depth_only: FxHashMap::default(),
        }
    }

    pub fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
        timer: &mut PassTimer,
        variant: Variant,
        state: &ViewState,
        tiles: &BindGroup,
    ) {
        let pipelines = self.variants.entry(variant).or_insert_with(|| {
            let groups = self.layouts.each_ref();
            let constants = variant.constants();
            let base = Draw {
                constants: &constants,
                samples: variant.samples,
                ..Draw::screen("terrella.scene", &self.module, &groups)
            };
            // Stars and sky are drawn only where the depth is still that of infinity.
            let behind = |entry, kept| Draw {
                fragment: Some((entry, blended(kept))),
                depth: depth_test(DEPTH_FORMAT, CompareFunction::Equal, false),
                ..base.clone()
            };
            let solid = |entry| Draw {
                fragment: Some((entry, HDR_FORMAT.into())),
                depth: depth_test(DEPTH_FORMAT, CompareFunction::Greater, true),
                ..base.clone()
            };
            let sky = (variant.show == Show::Lit)
                .then(|| behind("shade_sky", wgpu::BlendFactor::SrcAlpha));
            let clouds = CloudDraw::ALL.map(|kind| {
                variant.has_clouds[kind as usize].then(|| Draw {
                    depth: depth_test(DEPTH_FORMAT, CompareFunction::Greater, false),
                    ..behind(kind.entry(), wgpu::BlendFactor::OneMinusSrcAlpha)
                })
            });
            let entry = match variant.show {
                Show::Lit => "shade_ground",
                Show::Albedo => "show_albedo",
                Show::Levels => "show_levels",
                Show::Wireframe => "show_wireframe",
            };
            let shadowed = [groups[0], groups[1], &self.objects.shadows.layout];
            Pipelines {
                ground: Grid::pipeline(Draw { groups: &shadowed, ..solid(entry) })
                    .build(&self.device),
                stars: variant.has_stars.then(|| {
                    Stars::pipeline(behind("shade_star", wgpu::BlendFactor::One))
                        .build(&self.device)
                }),
                background: sky.map(|draw| draw.build(&self.device)),
                clouds: clouds.map(|draw| Some(draw?.build(&self.device))),
            }
        });
        let neighbours = (!state.sightings.is_empty()).then(|| {
            &*self.neighbour_variants.entry(variant).or_insert_with(|| {
                let [view, tiles] = &self.layouts;
                let groups = [view, tiles, &self.objects.shadows.layout, &self.neighbours.layout];
                let layer = Draw {
                    constants: &variant.constants(),
                    samples: variant.samples,
                    fragment: Some((
                        "shade_neighbour",
                        blended(wgpu::BlendFactor::OneMinusSrcAlpha),
                    )),
                    depth: depth_test(DEPTH_FORMAT, CompareFunction::Greater, false),
                    ..Draw::screen("terrella.neighbours", &self.module, &groups)
                };
                Neighbours::pipeline(layer).build(&self.device)
            })
        });
        let targets = &state.targets;
        let colour = match &targets.multisampled {
            Some(samples) => wgpu::RenderPassColorAttachment {
                resolve_target: Some(&targets.radiance),
                ops: wgpu::Operations { load: CLEAR_ALPHA_TOO, store: StoreOp::Discard },
                ..colour_attachment(samples, CLEAR_ALPHA_TOO)
            },
            None => colour_attachment(&targets.radiance, CLEAR_ALPHA_TOO),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.scene"),
            timestamp_writes: timer.render("scene"),
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth_attachment(
                &targets.depth,
                LoadOp::Clear(0.0),
                StoreOp::Discard,
            )),
            ..Default::default()
        });
        pass.set_bind_group(0, state.group(), &[]);
        pass.set_bind_group(1, tiles, &[]);
        pass.set_bind_group(2, &self.objects.shadows.group, &[]);
        let mut objects = |pass: &mut wgpu::RenderPass, phases| {
            self.objects.draw(
                pass,
                ObjectPass::Scene(variant),
                phases,
                &self.module,
                &self.layouts,
            );
        };
        objects(&mut pass, Phase::BeforeGround..=Phase::BeforeGround);
        pass.set_pipeline(&pipelines.ground);
        self.grid.draw(&mut pass, &state.instances.buffer, &state.batches);
        if let Some(stars) = &pipelines.stars {
            pass.set_pipeline(stars);
            self.stars.draw(&mut pass);
        }
        if let Some(sky) = &pipelines.background {
            pass.set_pipeline(sky);
            pass.draw(0..3, 0..1);
        }
        neighbours.inspect(|pipeline| state.sightings.draw(&mut pass, pipeline, false));
        objects(&mut pass, Phase::Paving..=Phase::BeforeClouds);
        for (kind, [columns, rows]) in &state.clouds {
            let Some(clouds) = &pipelines.clouds[*kind as usize] else { continue };
            let [width, height] = [columns, rows].map(|range| range.end - range.start);
            pass.set_scissor_rect(columns.start, rows.start, width, height);
            pass.set_pipeline(clouds);
            pass.draw(0..3, 0..1);
            pass.set_scissor_rect(0, 0, targets.size_px[0], targets.size_px[1]);
        }
        neighbours.inspect(|pipeline| state.sightings.draw(&mut pass, pipeline, true));
        objects(&mut pass, Phase::Last..=Phase::Last);
    }

    /// Draws the geometry again into the host's depth texture. A copy would not do, because the host's
    /// samples need not lie where the scene's do.
    pub fn draw_depth(
        &mut self,
        encoder: &mut CommandEncoder,
        timer: &mut PassTimer,
        target: &Target,
        state: &ViewState,
        tiles: &BindGroup,
    ) {
        let Some(depth) = target.depth else { return };
        let (format, samples) = (depth.texture().format(), depth.texture().sample_count());
        let pipelines = self.depth_only.entry((format, samples)).or_insert_with(|| {
            let groups = self.layouts.each_ref();
            let with = |compare| Draw {
                samples,
                depth: depth_test(format, compare, true),
                ..Draw::screen("terrella.depth", &self.module, &groups)
            };
            Pipelines {
                ground: Grid::pipeline(with(CompareFunction::Greater)).build(&self.device),
                stars: None,
                background: Some(with(CompareFunction::Always).build(&self.device)),
                clouds: [None, None],
            }
        });
        let size_px = state.targets.size_px;
        let is_covered = Target::is_covered(depth, size_px);
        let load = if is_covered { LoadOp::Clear(0.0) } else { LoadOp::Load };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.depth"),
            timestamp_writes: timer.render("host depth"),
            depth_stencil_attachment: Some(depth_attachment(depth, load, StoreOp::Store)),
            ..Default::default()
        });
        target.confine(&mut pass, size_px);
        pass.set_bind_group(0, state.group(), &[]);
        pass.set_bind_group(1, tiles, &[]);
        for clear in pipelines.background.iter().filter(|_| !is_covered) {
            pass.set_pipeline(clear);
            pass.draw(0..3, 0..1);
        }
        self.objects.draw(
            &mut pass,
            ObjectPass::Depth(format, samples),
            ..,
            &self.module,
            &self.layouts,
        );
        pass.set_pipeline(&pipelines.ground);
        self.grid.draw(&mut pass, &state.instances.buffer, &state.batches);
    }
}
