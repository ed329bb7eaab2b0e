//! The pass that turns the scene's radiance into the host's pixels.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;
use wgpu::{BindingResource, CommandEncoder, Device, TextureFormat};

use super::bindings::{self, SAMPLER, TEXTURE, UNIFORM, new_buffer};
use super::glare::{Glare, GlareLevels};
use super::pipeline::{CLEAR, Draw, colour_attachment};
use super::shaders::Module;
use super::staging::Staging;
use super::target::Target;
use super::timer::PassTimer;
use super::view_state::ViewState;
use crate::error::Result;
use crate::view::{Show, View};

/// Mirrors `Present` in `present.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct PresentUniform {
    origin: [u32; 2],
    exposure: f32,
    has_labels: u32,
}

/// What the pass keeps for one view at one size.
pub(super) struct PresentState {
    buffer: wgpu::Buffer,
    held: Option<PresentUniform>,
    group: wgpu::BindGroup,
    glare: GlareLevels,
    /// The sheet of labels that is in the group.
    labels: Option<wgpu::TextureView>,
}

pub(super) struct Present {
    device: Device,
    module: wgpu::ShaderModule,
    layout: wgpu::BindGroupLayout,
    glare: Glare,
    /// By format, sample count and whether the scene is lit.
    pipelines: FxHashMap<(TextureFormat, u32, bool), wgpu::RenderPipeline>,
}

impl Present {
    pub fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            module: Module::Present.compile(device),
            layout: bindings::layout(
                device,
                "terrella.present",
                wgpu::ShaderStages::FRAGMENT,
                &[UNIFORM, TEXTURE, TEXTURE, SAMPLER, UNIFORM, TEXTURE],
            ),
            glare: Glare::new(device),
            pipelines: FxHashMap::default(),
        }
    }

    pub fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        timer: &mut PassTimer,
        view: &View,
        state: &mut ViewState,
        target: &Target,
    ) -> Result<()> {
        // A sheet of another size is for the host to lay over the picture that it has stretched.
        let labels = state.labels.texture().filter(|sheet| Target::is_covered(sheet, view.size_px));
        state.present.take_if(|kept| labels.is_some() && kept.labels.as_ref() != labels);
        let kept = state.present.get_or_insert_with(|| {
            let buffer = new_buffer(
                &self.device,
                "terrella.present",
                size_of::<PresentUniform>(),
                wgpu::BufferUsages::UNIFORM,
            );
            let glare = self.glare.levels(&self.device, &state.targets.radiance);
            let resources = [
                buffer.as_entire_binding(),
                BindingResource::TextureView(&state.targets.radiance),
                BindingResource::TextureView(glare.halo()),
                BindingResource::Sampler(&self.glare.sampler),
                glare.exposure.as_entire_binding(),
                BindingResource::TextureView(labels.unwrap_or(&state.targets.radiance)),
            ];
            PresentState {
                group: bindings::group(&self.device, "terrella.present", &self.layout, &resources),
                buffer,
                held: None,
                labels: labels.cloned(),
                glare,
            }
        });
        let uniform = PresentUniform {
            origin: target.origin_px,
            exposure: view.exposure_ev.map_or(0.0, |stops| stops.exp2() as f32),
            has_labels: labels.is_some().into(),
        };
        if kept.held.replace(uniform) != Some(uniform) {
            staging.write(encoder, &kept.buffer, 0, &[uniform])?;
        }

        let (samples, is_lit) = (target.colour.texture().sample_count(), view.show == Show::Lit);
        if is_lit {
            self.glare.draw(&self.device, encoder, timer, &kept.glare);
        }
        let pipeline =
            self.pipelines.entry((target.format, samples, is_lit)).or_insert_with(|| {
                let switches = [
                    ("IS_LIT", is_lit),
                    ("TARGET_IS_HDR", target.is_hdr()),
                    ("TARGET_IS_SRGB", target.format.is_srgb()),
                ];
                let constants = &switches.map(|(name, is_on)| (name, f64::from(is_on)));
                let fragment = Some(("show_scene", target.format.into()));
                Draw {
                    constants,
                    fragment,
                    samples,
                    ..Draw::screen("terrella.present", &self.module, &[&self.layout])
                }
                .build(&self.device)
            });
        let load = if Target::is_covered(target.colour, view.size_px) {
            CLEAR
        } else {
            wgpu::LoadOp::Load
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.present"),
            timestamp_writes: timer.render("tone map"),
            color_attachments: &[Some(colour_attachment(target.colour, load))],
            ..Default::default()
        });
        target.confine(&mut pass, view.size_px);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &kept.group, &[]);
        pass.draw(0..3, 0..1);
        Ok(())
    }
}
