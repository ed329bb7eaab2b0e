//! The atmosphere's tables, and the passes that fill them.

use wgpu::{BindGroup, BindGroupLayout, CommandEncoder, Device, RenderPipeline, TextureView};

use super::bindings::attachment;
use super::pipeline::{CLEAR, Draw, HDR_FORMAT, draw_screen};
use super::timer::PassTimer;
use crate::view::View;
use crate::world::Body;

/// Of each half of the sky-view table.
pub(super) const SKY_VIEW_PX: [u32; 2] = [96, 96];

/// Each table's entry point and size, in the order of their bindings. A table is made from those before
/// it, and only the last depends on the view.
const TABLES: [(&str, [u32; 2]); 4] = [
    ("fill_sunlight", [256, 64]),
    ("fill_rescattered", [96, 32]),
    ("fill_skylight", [96, 32]),
    ("fill_sky_view", [SKY_VIEW_PX[0], 2 * SKY_VIEW_PX[1]]),
];

pub(super) struct AirTables {
    pub views: [TextureView; TABLES.len()],
    /// The eye's distance from the centre and the Sun's height there, for which the sky was filled.
    filled_for: Option<[f32; 2]>,
}

impl AirTables {
    pub fn new(device: &Device) -> Self {
        Self {
            views: TABLES.map(|(name, size_px)| attachment(device, name, size_px, HDR_FORMAT, 1)),
            filled_for: None,
        }
    }

    /// Notes the view that the tables are about to be filled for, and returns those that it changes.
    pub fn outdate(&mut self, view: &View, body: &Body) -> std::ops::Range<usize> {
        let eye = view.camera.position;
        let inputs = [eye.length() - body.radius_m, eye.normalize().dot(view.sun_direction(body))]
            .map(|input| input as f32);
        let first_stale = match self.filled_for.replace(inputs) {
            None => 0,
            Some(last) => TABLES.len() - usize::from(last != inputs),
        };
        first_stale..TABLES.len()
    }
}

pub(super) struct AirFiller([RenderPipeline; TABLES.len()]);

impl AirFiller {
    pub fn new(
        device: &Device,
        module: &wgpu::ShaderModule,
        view_layout: &BindGroupLayout,
    ) -> Self {
        Self(TABLES.map(|(entry, _)| {
            Draw {
                fragment: Some((entry, HDR_FORMAT.into())),
                ..Draw::screen(entry, module, &[view_layout])
            }
            .build(device)
        }))
    }

    /// The view's group must not hold the table that is filled.
    pub fn fill(
        &self,
        encoder: &mut CommandEncoder,
        timer: &mut PassTimer,
        tables: &AirTables,
        index: usize,
        view: &BindGroup,
    ) {
        draw_screen(
            encoder,
            timer.render("air tables"),
            (&tables.views[index], CLEAR),
            &self.0[index],
            view,
        );
    }
}
