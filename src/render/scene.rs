//! The pass that draws the ground and the sky as radiance, and the one that gives the host their depth.

use rustc_hash::FxHashMap;
use wgpu::{
    BindGroup, BindGroupLayout, CommandEncoder, CompareFunction, Device, LoadOp, RenderPipeline,
    StoreOp, TextureFormat,
};

use super::objects::{ObjectPass, Objects};
use super::pipeline::{
    CLEAR, DEPTH_FORMAT, Draw, HDR_FORMAT, colour_attachment, depth_attachment, depth_test,
};
use super::shaders::Module;
use super::target::Target;
use super::terrain::Grid;
use super::view_state::ViewState;
use crate::terrain::Plan;
use crate::view::{Effect, Show};
use crate::world::Body;

/// Everything that a view's pipelines depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub show: Show,
    pub samples: u32,
    /// The values of the switches in `effects.wgsl`.
    switches: [(&'static str, bool); 4],
}

impl Variant {
    pub fn of(plan: &Plan, body: &Body, samples: u32) -> Self {
        let has = |effect| plan.view.has(effect);
        let clouds = body.clouds.filter(|_| !plan.clouds.is_empty());
        let switches = [
            ("CLOUDS", clouds.is_some()),
            (
                "CLOUD_SHADOWS",
                has(Effect::CloudShadows)
                    && clouds.is_some_and(|clouds| clouds.light_beneath < 1.0),
            ),
            ("SPECULAR", has(Effect::Specular)),
            ("LIGHTS", has(Effect::Lights)),
        ];
        Self { show: plan.view.show, samples, switches }
    }

    pub fn constants(&self) -> Vec<(&'static str, f64)> {
        self.switches.map(|(name, is_on)| (name, f64::from(is_on))).into()
    }
}

struct Pipelines {
    ground: RenderPipeline,
    /// Colours the sky; or in a depth pass, empties the viewport.
    background: Option<RenderPipeline>,
}

pub(super) struct Scene {
    device: Device,
    module: wgpu::ShaderModule,
    /// The view's and the tiles'.
    layouts: [BindGroupLayout; 2],
    pub grid: Grid,
    pub objects: Objects,
    variants: FxHashMap<Variant, Pipelines>,
    depth_only: FxHashMap<(TextureFormat, u32), Pipelines>,
}

impl Scene {
    pub fn new(device: &Device, layouts: [BindGroupLayout; 2]) -> Self {
        Self {
            device: device.clone(),
            module: Module::Scene.compile(device),
            layouts,
            grid: Grid::new(device),
            objects: Objects::new(device),
            variants: FxHashMap::default(),
            depth_only: FxHashMap::default(),
        }
    }

    pub fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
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
            let with = |entry, compare, writes| Draw {
                fragment: Some((entry, HDR_FORMAT.into())),
                depth: depth_test(DEPTH_FORMAT, compare, writes),
                ..base.clone()
            };
            let entry = match variant.show {
                Show::Lit => "shade_ground",
                Show::Albedo => "show_albedo",
                Show::Levels => "show_levels",
                Show::Wireframe => "show_wireframe",
            };
            Pipelines {
                ground: Grid::pipeline(with(entry, CompareFunction::Greater, true))
                    .build(&self.device),
                background: (variant.show == Show::Lit)
                    .then(|| with("shade_sky", CompareFunction::Equal, false).build(&self.device)),
            }
        });
        let targets = &state.targets;
        let colour = match &targets.multisampled {
            Some(samples) => wgpu::RenderPassColorAttachment {
                resolve_target: Some(&targets.radiance),
                ops: wgpu::Operations { load: CLEAR, store: StoreOp::Discard },
                ..colour_attachment(samples, CLEAR)
            },
            None => colour_attachment(&targets.radiance, CLEAR),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.scene"),
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth_attachment(
                &targets.depth,
                LoadOp::Clear(0.0),
                StoreOp::Discard,
            )),
            ..Default::default()
        });
        pass.set_bind_group(0, &state.group, &[]);
        pass.set_bind_group(1, tiles, &[]);
        self.objects.draw(&mut pass, ObjectPass::Scene(variant), &self.module, &self.layouts);
        pass.set_pipeline(&pipelines.ground);
        self.grid.draw(&mut pass, &state.instances.buffer, &state.batches);
        // The sky comes last, so that it is shaded only where it shows.
        if let Some(sky) = &pipelines.background {
            pass.set_pipeline(sky);
            pass.draw(0..3, 0..1);
        }
    }

    /// Draws the geometry again into the host's depth texture. A copy would not do, because the host's
    /// samples need not lie where the scene's do.
    pub fn draw_depth(
        &mut self,
        encoder: &mut CommandEncoder,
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
                background: Some(with(CompareFunction::Always).build(&self.device)),
            }
        });
        let size_px = state.targets.size_px;
        let is_covered = Target::is_covered(depth, size_px);
        let load = if is_covered { LoadOp::Clear(0.0) } else { LoadOp::Load };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.depth"),
            depth_stencil_attachment: Some(depth_attachment(depth, load, StoreOp::Store)),
            ..Default::default()
        });
        target.confine(&mut pass, size_px);
        pass.set_bind_group(0, &state.group, &[]);
        pass.set_bind_group(1, tiles, &[]);
        if let Some(clear) = pipelines.background.as_ref().filter(|_| !is_covered) {
            pass.set_pipeline(clear);
            pass.draw(0..3, 0..1);
        }
        self.objects.draw(
            &mut pass,
            ObjectPass::Depth(format, samples),
            &self.module,
            &self.layouts,
        );
        pass.set_pipeline(&pipelines.ground);
        self.grid.draw(&mut pass, &state.instances.buffer, &state.batches);
    }
}
