//! The passes that spread bright light into a halo, and meter the exposure.

use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, BufferUsages, CommandEncoder, Device, LoadOp,
    RenderPipeline, TextureView,
};

use super::bindings::{self, SAMPLER, TEXTURE, WRITABLE_STORAGE, attachment, new_buffer};
use super::pipeline::{CLEAR, Draw, HDR_FORMAT, blended, compute, draw_screen};
use super::shaders::Module;
use super::timer::PassTimer;

/// The smallest level has about this many rows, so the halo's reach is a fixed part of the picture.
const FEWEST_ROWS: u32 = 4;
/// Of the level that the meter reads, at most.
const METERED_TEXELS: u32 = 1 << 14;

/// What the passes keep for one view at one size.
pub(super) struct GlareLevels {
    scene: BindGroup,
    /// From a quarter of the scene's size down, each with the group that reads it.
    levels: Vec<(TextureView, BindGroup)>,
    pub exposure: wgpu::Buffer,
    exposure_group: BindGroup,
}

impl GlareLevels {
    pub fn halo(&self) -> &TextureView {
        &self.levels[0].0
    }
}

pub(super) struct Glare {
    /// For a level that is read, and for the meter's result.
    layouts: [BindGroupLayout; 2],
    pub sampler: wgpu::Sampler,
    /// Compiled when the first lit view needs them.
    pipelines: Option<([RenderPipeline; 3], wgpu::ComputePipeline)>,
}

impl Glare {
    pub fn new(device: &Device) -> Self {
        let stages = wgpu::ShaderStages::FRAGMENT | wgpu::ShaderStages::COMPUTE;
        Self {
            layouts: [
                bindings::layout(device, "terrella.glare", stages, &[TEXTURE, SAMPLER]),
                bindings::layout(
                    device,
                    "terrella.meter",
                    wgpu::ShaderStages::COMPUTE,
                    &[WRITABLE_STORAGE],
                ),
            ],
            sampler: bindings::bilinear_sampler(device),
            pipelines: None,
        }
    }

    pub fn levels(&self, device: &Device, scene: &TextureView) -> GlareLevels {
        let reader = |source: &TextureView| {
            bindings::group(
                device,
                "terrella.glare",
                &self.layouts[0],
                &[BindingResource::TextureView(source), BindingResource::Sampler(&self.sampler)],
            )
        };
        let quarter =
            [scene.texture().width(), scene.texture().height()].map(|side| side.div_ceil(4));
        let sizes = std::iter::successors(Some(quarter), |size| {
            (size[0].max(size[1]) > 2 * FEWEST_ROWS).then(|| size.map(|side| side.div_ceil(2)))
        });
        let views = sizes.map(|size| attachment(device, "terrella.glare", size, HDR_FORMAT, 1));
        let exposure = new_buffer(
            device,
            "terrella.meter",
            size_of::<[f32; 4]>(),
            BufferUsages::STORAGE | BufferUsages::UNIFORM,
        );
        GlareLevels {
            scene: reader(scene),
            levels: views.map(|view| (view.clone(), reader(&view))).collect(),
            exposure_group: bindings::group(
                device,
                "terrella.meter",
                &self.layouts[1],
                &[exposure.as_entire_binding()],
            ),
            exposure,
        }
    }

    pub fn draw(
        &mut self,
        device: &Device,
        encoder: &mut CommandEncoder,
        timer: &mut PassTimer,
        kept: &GlareLevels,
    ) {
        let ([gather, shrink, spread], meter) = self.pipelines.get_or_insert_with(|| {
            let module = Module::Glare.compile(device);
            let pipeline = |entry, target| {
                Draw {
                    fragment: Some((entry, target)),
                    ..Draw::screen(entry, &module, &[&self.layouts[0]])
                }
                .build(device)
            };
            let passes = [
                pipeline("gather_scene", HDR_FORMAT.into()),
                pipeline("shrink_level", HDR_FORMAT.into()),
                pipeline("spread_level", blended(wgpu::BlendFactor::One)),
            ];
            (passes, compute(device, &module, "meter", &self.layouts.each_ref(), &[]))
        });
        let levels = &kept.levels;
        draw_screen(encoder, timer.render("glare"), (kept.halo(), CLEAR), gather, &kept.scene);
        for [(_, larger), (smaller, _)] in levels.array_windows() {
            draw_screen(encoder, timer.render("glare"), (smaller, CLEAR), shrink, larger);
        }
        for [(larger, _), (_, smaller)] in levels.array_windows().rev() {
            draw_screen(encoder, timer.render("glare"), (larger, LoadOp::Load), spread, smaller);
        }
        let is_small = |(view, _): &&(TextureView, _)| {
            view.texture().width() * view.texture().height() <= METERED_TEXELS
        };
        if let Some((_, level)) = levels.iter().find(is_small) {
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("terrella.meter"),
                timestamp_writes: timer.compute("exposure"),
            });
            pass.set_pipeline(meter);
            pass.set_bind_group(0, level, &[]);
            pass.set_bind_group(1, &kept.exposure_group, &[]);
            pass.dispatch_workgroups(1, 1, 1);
        }
    }
}
