//! The parts of a pipeline or a pass that differ from one to the next, with defaults for the rest.

use wgpu::{BindGroupLayout, CompareFunction, Device, ShaderModule, TextureFormat};

pub(super) const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// Values for a shader's `override` declarations.
pub(super) type Constants<'a> = &'a [(&'a str, f64)];

#[derive(Clone)]
pub(super) struct Draw<'a> {
    pub label: &'a str,
    pub module: &'a ShaderModule,
    pub groups: &'a [&'a BindGroupLayout],
    pub constants: Constants<'a>,
    pub vertex: &'a str,
    pub buffers: &'a [wgpu::VertexBufferLayout<'a>],
    pub primitive: wgpu::PrimitiveState,
    /// The entry point and its target. None draws depth alone.
    pub fragment: Option<(&'a str, wgpu::ColorTargetState)>,
    /// With no `fragment`, an entry point that only discards.
    pub cutter: Option<&'a str>,
    pub depth: Option<wgpu::DepthStencilState>,
    pub samples: u32,
}

impl<'a> Draw<'a> {
    /// Draws the triangle of `screen.wgsl`, which covers the viewport.
    pub fn screen(
        label: &'a str,
        module: &'a ShaderModule,
        groups: &'a [&'a BindGroupLayout],
    ) -> Self {
        Self {
            label,
            module,
            groups,
            constants: &[],
            vertex: "cover_screen",
            buffers: &[],
            primitive: Default::default(),
            fragment: None,
            cutter: None,
            depth: None,
            samples: 1,
        }
    }

    pub fn build(self, device: &Device) -> wgpu::RenderPipeline {
        let compilation_options =
            wgpu::PipelineCompilationOptions { constants: self.constants, ..Default::default() };
        let (entry_point, target) = self.fragment.unzip();
        let entry_point = entry_point.or(self.cutter);
        let targets: Vec<_> = target.into_iter().map(Some).collect();
        let buffers: Vec<_> = self.buffers.iter().cloned().map(Some).collect();
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.label),
            layout: Some(&layout(device, self.label, self.groups)),
            vertex: wgpu::VertexState {
                module: self.module,
                entry_point: Some(self.vertex),
                compilation_options: compilation_options.clone(),
                buffers: &buffers,
            },
            primitive: self.primitive,
            depth_stencil: self.depth,
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            fragment: entry_point.is_some().then_some(wgpu::FragmentState {
                module: self.module,
                entry_point,
                compilation_options,
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

pub(super) fn compute(
    device: &Device,
    module: &ShaderModule,
    entry: &str,
    groups: &[&BindGroupLayout],
    constants: Constants,
) -> wgpu::ComputePipeline {
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(entry),
        layout: Some(&layout(device, entry, groups)),
        module,
        entry_point: Some(entry),
        compilation_options: wgpu::PipelineCompilationOptions { constants, ..Default::default() },
        cache: None,
    })
}

fn layout(device: &Device, label: &str, groups: &[&BindGroupLayout]) -> wgpu::PipelineLayout {
    let groups: Vec<_> = groups.iter().copied().map(Some).collect();
    device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: Some(label),
        bind_group_layouts: &groups,
        immediate_size: 0,
    })
}

/// Depth is reversed, so nearer is [`CompareFunction::Greater`].
pub(super) fn depth_test(
    format: TextureFormat,
    compare: CompareFunction,
    writes: bool,
) -> Option<wgpu::DepthStencilState> {
    Some(wgpu::DepthStencilState {
        format,
        depth_write_enabled: Some(writes),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: Default::default(),
    })
}

pub(super) const CLEAR: wgpu::LoadOp<wgpu::Color> = wgpu::LoadOp::Clear(wgpu::Color::BLACK);
pub(super) const CLEAR_ALPHA_TOO: wgpu::LoadOp<wgpu::Color> =
    wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT);

pub(super) fn colour_attachment(
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
    }
}

pub(super) fn depth_attachment(
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<f32>,
    store: wgpu::StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations { load, store }),
        stencil_ops: None,
    }
}

/// An HDR target to which colour is added, over what is there times `kept`. Its alpha is only
/// multiplied by that.
pub(super) fn blended(kept: wgpu::BlendFactor) -> wgpu::ColorTargetState {
    let color = wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::One,
        dst_factor: kept,
        operation: wgpu::BlendOperation::Add,
    };
    let alpha = wgpu::BlendComponent { src_factor: wgpu::BlendFactor::Zero, ..color };
    wgpu::ColorTargetState {
        format: HDR_FORMAT,
        blend: Some(wgpu::BlendState { color, alpha }),
        write_mask: wgpu::ColorWrites::ALL,
    }
}

/// A whole pass of a [`Draw::screen`] pipeline that has one bind group.
pub(super) fn draw_screen(
    encoder: &mut wgpu::CommandEncoder,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    (target, load): (&wgpu::TextureView, wgpu::LoadOp<wgpu::Color>),
    pipeline: &wgpu::RenderPipeline,
    group: &wgpu::BindGroup,
) {
    let color_attachments = &[Some(colour_attachment(target, load))];
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some("terrella.screen"),
        color_attachments,
        timestamp_writes,
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, group, &[]);
    pass.draw(0..3, 0..1);
}
