//! When, and with which pipeline, each of the prepared calls is drawn.

use std::ops::RangeBounds;

use wgpu::{
    BindGroupLayout, BlendFactor, CompareFunction, Device, RenderPass, RenderPipeline,
    ShaderModule, TextureFormat,
};

use super::Objects;
use super::draws::BUFFERS;
use super::lamps::Spot;
use crate::render::pipeline::{DEPTH_FORMAT, Draw, HDR_FORMAT, blended, depth_test};
use crate::render::variant::Variant;
use crate::view::Show;

/// The pass that a pipeline is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[expect(clippy::large_enum_variant, reason = "only a few are made in a frame")]
pub(in crate::render) enum ObjectPass {
    Scene(Variant),
    /// The host's depth texture, by its format and sample count.
    Depth(TextureFormat, u32),
}

/// In their order. Paving follows the sky, which would cover any that stands out of the drawn ground.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::render) enum Phase {
    BeforeGround,
    Paving,
    OnPaving,
    /// Lamps end it.
    BeforeClouds,
    Last,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Way {
    Solid,
    Clear,
    Paving,
    ClearPaving,
    Lamp,
}

impl Objects {
    /// Draws some phases of what was last prepared, in a pass that has the scene's `groups` bound.
    pub fn draw(
        &mut self,
        pass: &mut RenderPass,
        kind: ObjectPass,
        phases: impl RangeBounds<Phase>,
        module: &ShaderModule,
        groups: &[BindGroupLayout],
    ) {
        let is_lit = matches!(kind, ObjectPass::Scene(variant) if variant.show == Show::Lit);
        let mut current = None;
        let mut choose = |pass: &mut RenderPass, way| {
            if current.replace(way) == Some(way) {
                return;
            }
            pass.set_pipeline(self.pipelines.entry((kind, way)).or_insert_with(|| {
                let own = [&self.shadows.layout, &self.uploads.image_layout];
                let own = own.into_iter().filter(|_| way != Way::Lamp);
                let groups: Vec<_> = groups.iter().chain(own).collect();
                pipeline(&self.device, kind, way, Draw::screen("terrella.objects", module, &groups))
            }));
            pass.set_bind_group(groups.len() as u32, &self.shadows.group, &[]);
            pass.set_vertex_buffer(1, self.placements.buffer.slice(..));
        };
        for call in &self.calls {
            let (phase, way) = call.way;
            if phases.contains(&phase) && (is_lit || way == Way::Solid) {
                choose(pass, way);
                call.draw(pass, groups.len() as u32 + 1);
            }
        }
        if is_lit && self.spot_count > 0 && phases.contains(&Phase::BeforeClouds) {
            choose(pass, Way::Lamp);
            pass.set_vertex_buffer(0, self.spots.buffer.slice(..));
            pass.draw(0..4, 0..self.spot_count);
        }
    }
}

fn pipeline(device: &Device, kind: ObjectPass, way: Way, base: Draw) -> RenderPipeline {
    let is_paving = matches!(way, Way::Paving | Way::ClearPaving);
    let base = Draw {
        vertex: if is_paving { "place_paving" } else { "place_object" },
        buffers: &BUFFERS,
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        ..base
    };
    let nearer = |format| depth_test(format, CompareFunction::Greater, way == Way::Solid);
    let variant = match kind {
        ObjectPass::Scene(variant) => variant,
        ObjectPass::Depth(format, samples) => {
            let constants = &[("OBLIQUE_TAPS", 1.0)];
            let cutter = Some("cut_object_holes");
            return Draw { constants, cutter, depth: nearer(format), samples, ..base }
                .build(device);
        }
    };
    let fragment = match way {
        _ if variant.show != Show::Lit => ("show_object_albedo", HDR_FORMAT.into()),
        Way::Solid | Way::Paving => ("shade_object", HDR_FORMAT.into()),
        _ => ("shade_clear_object", blended(BlendFactor::OneMinusSrcAlpha)),
    };
    let draw = Draw {
        constants: &variant.constants(),
        fragment: Some(fragment),
        depth: nearer(DEPTH_FORMAT),
        samples: variant.samples,
        ..base
    };
    if way == Way::Lamp { Spot::pipeline(draw) } else { draw }.build(device)
}
