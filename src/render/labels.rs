//! Labels and the sky's grids, on a sheet of their own that the last pass lays over the picture.
//!
//! The sheet is drawn again only when its layout changes. It also keeps labels the same on every kind
//! of target, which blending into the target would not.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec3, Vec4};
use wgpu::{
    BindingResource, BufferUsages, CommandEncoder, Device, RenderPipeline, TextureFormat,
    TextureUsages, TextureView,
};

use super::bindings::{self, TEXTURE, UNIFORM, attachment, new_buffer};
use super::pipeline::{CLEAR_ALPHA_TOO, DEPTH_FORMAT, Draw, colour_attachment};
use super::shaders::Module;
use super::staging::{GrowingBuffer, Staging};
use super::timer::PassTimer;
use crate::error::Result;
use crate::labels::{Atlas, GridLines, Layout, Quad, SkyGrid};
use crate::view::View;

pub(super) const MOST_GRIDS: usize = SkyGrid::ALL.len();
/// Of the bodies that hide the grids. Any more are specks.
pub(super) const MOST_DISCS: usize = 4;
const SHEET_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// Mirrors `Grid` in `labels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Grid {
    ray_from_device: [Vec4; 3],
    colour: Vec3,
    step_rad: f32,
}

/// Mirrors `Sheet` in `labels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SheetUniform {
    grids: [Grid; MOST_GRIDS],
    discs: [Vec4; MOST_DISCS],
    size_px: [f32; 2],
    scale_factor: f32,
    grid_count: u32,
}

impl Grid {
    fn new(lines: &GridLines, view: &View) -> Self {
        let [left, right, bottom, top] = view.camera.edges(view.size_px);
        let on_plane = DMat3::from_cols(
            DVec3::X * (right - left) / 2.0,
            DVec3::Y * (top - bottom) / 2.0,
            DVec3::new((right + left) / 2.0, (top + bottom) / 2.0, -1.0),
        );
        let rays = (lines.frame.transpose() * view.camera.axes() * on_plane).as_mat3();
        Self {
            ray_from_device: [0, 1, 2].map(|column| rays.col(column).extend(0.0)),
            colour: lines.grid.colour().map(|part| f32::from(part) / 255.0).into(),
            step_rad: lines.step_deg.unwrap_or(0.0).to_radians() as f32,
        }
    }
}

/// What one view's labels are drawn on.
#[derive(Default)]
pub(super) struct Sheet {
    /// None until the view has had a label.
    texture: Option<TextureView>,
    /// The scene's, which hides the grids.
    depth: Option<TextureView>,
    /// Of the layout that it shows. None if that is blank.
    revision: Option<u64>,
}

impl Sheet {
    /// None if there is nothing on it.
    pub fn texture(&self) -> Option<&TextureView> {
        self.texture.as_ref().filter(|_| self.revision.is_some())
    }

    /// Returns whether the sheet must be drawn for this layout.
    pub fn outdate(&mut self, layout: &Layout) -> bool {
        let revision = (!layout.is_blank()).then_some(layout.revision);
        std::mem::replace(&mut self.revision, revision) != revision && revision.is_some()
    }

    /// A texture of the scene's size for its depth, if the layout needs that.
    pub fn depth_for(
        &mut self,
        device: &Device,
        layout: &Layout,
        size_px: [u32; 2],
    ) -> Option<TextureView> {
        let has_grids = !layout.grids.is_empty();
        let size_px = if has_grids { size_px } else { [1, 1] };
        let depth = sized(&mut self.depth, device, size_px, DEPTH_FORMAT);
        has_grids.then(|| depth.clone())
    }
}

fn sized<'a>(
    kept: &'a mut Option<TextureView>,
    device: &Device,
    size_px: [u32; 2],
    format: TextureFormat,
) -> &'a TextureView {
    kept.take_if(|view| [view.texture().width(), view.texture().height()] != size_px);
    kept.get_or_insert_with(|| attachment(device, "terrella.labels.sheet", size_px, format, 1))
}

pub(super) struct Lettering {
    device: Device,
    module: wgpu::ShaderModule,
    layout: wgpu::BindGroupLayout,
    /// For halos and for ink.
    sprites: [RenderPipeline; 2],
    grids: Option<RenderPipeline>,
    uniform: wgpu::Buffer,
    quads: GrowingBuffer,
    atlas: Atlas,
    atlas_texture: Option<TextureView>,
}

impl Lettering {
    pub fn new(device: &Device) -> Self {
        const ATTRIBUTES: [wgpu::VertexAttribute; 3] =
            wgpu::vertex_attr_array![0 => Sint32x2, 1 => Uint16x4, 2 => Unorm8x4];
        const DEPTH: wgpu::BindingType = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let module = Module::Labels.compile(device);
        let stages = wgpu::ShaderStages::VERTEX_FRAGMENT;
        let layout =
            bindings::layout(device, "terrella.labels", stages, &[UNIFORM, TEXTURE, DEPTH]);
        let sprites = ["shade_halo", "shade_ink"].map(|entry| {
            let target = wgpu::ColorTargetState {
                blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                ..SHEET_FORMAT.into()
            };
            Draw {
                vertex: "place_sprite",
                buffers: &[wgpu::VertexBufferLayout {
                    array_stride: size_of::<Quad>() as u64,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes: &ATTRIBUTES,
                }],
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                fragment: Some((entry, target)),
                ..Draw::screen("terrella.labels", &module, &[&layout])
            }
            .build(device)
        });
        Self {
            device: device.clone(),
            module,
            layout,
            sprites,
            grids: None,
            uniform: new_buffer(
                device,
                "terrella.labels",
                size_of::<SheetUniform>(),
                BufferUsages::UNIFORM,
            ),
            quads: GrowingBuffer::new(device, "terrella.labels.quads", BufferUsages::VERTEX),
            atlas: Atlas::default(),
            atlas_texture: None,
        }
    }

    /// The sheet's depth must have been drawn, if it needs any.
    pub fn draw(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        timer: &mut PassTimer,
        layout: &Layout,
        sheet: &mut Sheet,
    ) -> Result<()> {
        let view = &layout.view;
        let quads = self.atlas.set(layout);
        let atlas = self.upload_atlas(encoder, staging)?;
        self.quads.reserve(&self.device, size_of_val(&quads[..]));
        staging.write(encoder, &self.quads.buffer, 0, &quads)?;
        let grid = |index| layout.grids.get(index).map(|lines| Grid::new(lines, view));
        let disc = |index: usize| match (layout.grids.first(), layout.discs.get(index)) {
            (Some(first), Some(&(direction, radius_rad))) => (first.frame.transpose() * direction)
                .extend(2.0 * (radius_rad / 2.0).sin())
                .as_vec4(),
            _ => Vec4::ZERO,
        };
        let uniform = SheetUniform {
            grids: std::array::from_fn(|index| grid(index).unwrap_or_else(Grid::zeroed)),
            discs: std::array::from_fn(disc),
            size_px: view.size_px.map(|side| side as f32),
            scale_factor: view.scale_factor as f32,
            grid_count: layout.grids.len() as u32,
        };
        staging.write(encoder, &self.uniform, 0, &[uniform])?;
        let textures = [&atlas].into_iter().chain(&sheet.depth).map(BindingResource::TextureView);
        let resources: Vec<_> =
            [self.uniform.as_entire_binding()].into_iter().chain(textures).collect();
        let group = bindings::group(&self.device, "terrella.labels", &self.layout, &resources);

        let target = sized(&mut sheet.texture, &self.device, view.size_px, SHEET_FORMAT);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("terrella.labels"),
            timestamp_writes: timer.render("labels"),
            color_attachments: &[Some(colour_attachment(target, CLEAR_ALPHA_TOO))],
            ..Default::default()
        });
        pass.set_bind_group(0, &group, &[]);
        if !layout.grids.is_empty() {
            pass.set_pipeline(self.grids.get_or_insert_with(|| {
                let groups = [&self.layout];
                let screen = Draw::screen("terrella.labels.grids", &self.module, &groups);
                Draw { fragment: Some(("shade_grids", SHEET_FORMAT.into())), ..screen }
                    .build(&self.device)
            }));
            pass.draw(0..3, 0..1);
        }
        pass.set_vertex_buffer(0, self.quads.buffer.slice(..));
        for pipeline in &self.sprites {
            pass.set_pipeline(pipeline);
            pass.draw(0..4, 0..quads.len() as u32);
        }
        Ok(())
    }

    fn upload_atlas(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
    ) -> Result<TextureView> {
        let side = self.atlas.side_px;
        let extent = |rows: usize| wgpu::Extent3d {
            width: side as u32,
            height: rows as u32,
            depth_or_array_layers: 1,
        };
        self.atlas_texture.take_if(|view| view.texture().size() != extent(side));
        let view = self.atlas_texture.get_or_insert_with(|| {
            let texture = self.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("terrella.labels.atlas"),
                size: extent(side),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: TextureFormat::Rg8Unorm,
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        });
        if let Some(rows) = self.atlas.changed_rows.take() {
            let texels = &self.atlas.texels[rows.start * side..rows.end * side];
            let staged = staging.bytes(texels.as_flattened())?;
            let layout = wgpu::TexelCopyBufferLayout {
                offset: staged.offset(),
                bytes_per_row: Some(size_of_val(&texels[..side]) as u32),
                rows_per_image: None,
            };
            let origin = wgpu::Origin3d { x: 0, y: rows.start as u32, z: 0 };
            encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: staged.buffer(), layout },
                wgpu::TexelCopyTextureInfo { origin, ..view.texture().as_image_copy() },
                extent(rows.len()),
            );
        }
        Ok(view.clone())
    }
}
