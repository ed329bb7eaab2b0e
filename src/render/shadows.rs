//! The maps of the shadows that mountains cast. `shadow_maps.wgsl` explains the method.

use glam::{DMat3, DVec2, DVec3, Vec4};
use wgpu::{BindGroup, BindGroupLayout, BindingResource, CommandEncoder, Device, TextureView};

use super::bindings::{self, WRITABLE_STORAGE, new_buffer};
use super::pipeline::{HDR_FORMAT, compute};
use super::timer::PassTimer;
use crate::geo::LatLng;
use crate::terrain::{Plan, SHADOW_REACH_RAD, TreeNode};
use crate::world::Body;

pub(super) const MOST_CASCADES: usize = 8;
/// A cascade moves in steps of this part of its half width, which is a whole number of texels.
const STEP: f64 = 1.0 / 8.0;
/// The part of its half width that is within a cascade wherever it has stepped to.
pub(super) const CASCADE_USED: f64 = 1.0 - STEP;
/// On Earth, 3 km.
const SMALLEST_HALF_WIDTH_RAD: f64 = 1.0 / 2048.0;

/// A square of the grid about the Sun's axis.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cascade {
    centre_rad: DVec2,
    half_width_rad: f64,
}

/// Where a view's cascades lie.
pub(super) struct Cascades {
    /// Outward from the Sun's axis through the eye, around that axis, and toward the Sun.
    pub axes: DMat3,
    /// The Sun's height at the eye, and the eye's turn about the Sun's axis.
    eye_rad: DVec2,
    /// The finest first.
    squares: Vec<Cascade>,
}

impl Cascades {
    pub fn of(plan: &Plan, body: &Body) -> Self {
        let (eye, sun) = (plan.view.camera.position, plan.view.sun_direction(body));
        let (x, y) = sun.any_orthonormal_pair();
        let outward = DVec2::new(eye.dot(x), eye.dot(y));
        let eye_rad = DVec2::new(eye.dot(sun).atan2(outward.length()), outward.to_angle());
        let ground_m = plan.drawing.height_m(LatLng::below(eye)).unwrap_or(0.0);
        // No ground is much nearer than that below, so finer cascades would go unread.
        let nearest_rad = (eye.length() - body.radius_m - ground_m) / body.radius_m;
        let doubling =
            std::iter::successors(Some(SMALLEST_HALF_WIDTH_RAD), |half| Some(2.0 * half));
        let half_widths =
            doubling.take_while(|&half| half <= SHADOW_REACH_RAD && !plan.casters.is_empty());
        let square = |half_width_rad: f64| {
            let step = STEP * half_width_rad;
            Cascade { centre_rad: (eye_rad / step).round() * step, half_width_rad }
        };
        Self {
            axes: DMat3::from_cols(x, y, sun) * DMat3::from_rotation_z(eye_rad.y),
            eye_rad,
            squares: half_widths
                .filter(|&half| CASCADE_USED * half >= nearest_rad)
                .take(MOST_CASCADES)
                .map(square)
                .collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.squares.len()
    }

    /// Each centre's angles from the eye's, and the half width.
    pub fn around_eye(&self) -> [Vec4; MOST_CASCADES] {
        let around = |square: &Cascade| {
            (square.centre_rad - self.eye_rad).extend(square.half_width_rad).as_vec3().extend(0.0)
        };
        std::array::from_fn(|index| self.squares.get(index).map_or(Vec4::Z, around))
    }
}

/// One view's maps, and what they were made from.
pub(super) struct ShadowMaps {
    pub view: TextureView,
    heights: wgpu::Buffer,
    sun: DVec3,
    squares: Vec<Cascade>,
    casters: Vec<TreeNode>,
}

impl ShadowMaps {
    pub fn new(device: &Device, side_px: u32) -> Self {
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("terrella.shadows.maps"),
            size: wgpu::Extent3d {
                width: side_px,
                height: side_px,
                depth_or_array_layers: MOST_CASCADES as u32,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: HDR_FORMAT,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        });
        let bytes = MOST_CASCADES * side_px.pow(2) as usize * size_of::<f32>();
        Self {
            view: texture.create_view(&Default::default()),
            heights: new_buffer(
                device,
                "terrella.shadows.heights",
                bytes,
                wgpu::BufferUsages::STORAGE,
            ),
            sun: DVec3::ZERO,
            squares: Vec::new(),
            casters: Vec::new(),
        }
    }

    pub fn side_px(&self) -> u32 {
        self.view.texture().width()
    }

    /// For when other heights may have taken the casters' slots.
    pub fn forget(&mut self) {
        self.squares.clear();
    }

    /// Notes what the maps are about to be made from, and returns how many of them, from the finest,
    /// that changes.
    pub fn outdate(&mut self, cascades: &Cascades, casters: &[TreeNode]) -> u32 {
        let is_same_scene = self.sun == cascades.axes.z_axis
            && self.casters == casters
            && self.squares.len() == cascades.count();
        let moved = cascades.squares.iter().zip(&self.squares).rposition(|(new, old)| new != old);
        let stale = if is_same_scene { moved.map_or(0, |last| last + 1) } else { cascades.count() };
        (self.sun, self.squares, self.casters) =
            (cascades.axes.z_axis, cascades.squares.clone(), casters.to_vec());
        stale as u32
    }
}

pub(super) struct ShadowMaker {
    layout: BindGroupLayout,
    sample_heights: wgpu::ComputePipeline,
    sweep_rows: wgpu::ComputePipeline,
}

impl ShadowMaker {
    /// `layouts` are the view's and the tiles'.
    pub fn new(
        device: &Device,
        module: &wgpu::ShaderModule,
        layouts: &[BindGroupLayout; 2],
    ) -> Self {
        let output = wgpu::BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format: HDR_FORMAT,
            view_dimension: wgpu::TextureViewDimension::D2Array,
        };
        let layout = bindings::layout(
            device,
            "terrella.shadows",
            wgpu::ShaderStages::COMPUTE,
            &[WRITABLE_STORAGE, output],
        );
        let pipeline =
            |entry| compute(device, module, entry, &[&layouts[0], &layouts[1], &layout], &[]);
        Self {
            sample_heights: pipeline("sample_heights"),
            sweep_rows: pipeline("sweep_rows"),
            layout,
        }
    }

    /// Makes the finest `count` maps anew. The view's group must not hold them.
    pub fn make(
        &self,
        device: &Device,
        encoder: &mut CommandEncoder,
        timer: &mut PassTimer,
        [view, tiles]: [&BindGroup; 2],
        maps: &ShadowMaps,
        count: u32,
    ) {
        /// Of both entry points: 8×8 texels, and 64 rows.
        const WORKGROUP: [u32; 2] = [8, 64];
        let resources =
            [maps.heights.as_entire_binding(), BindingResource::TextureView(&maps.view)];
        let own = bindings::group(device, "terrella.shadows", &self.layout, &resources);
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("terrella.shadows"),
            timestamp_writes: timer.compute("shadow maps"),
        });
        for (index, group) in (0..).zip([view, tiles, &own]) {
            pass.set_bind_group(index, group, &[]);
        }
        let [squares, rows] = WORKGROUP.map(|size| maps.side_px() / size);
        pass.set_pipeline(&self.sample_heights);
        pass.dispatch_workgroups(squares, squares, count);
        pass.set_pipeline(&self.sweep_rows);
        pass.dispatch_workgroups(rows, count, 1);
    }
}
