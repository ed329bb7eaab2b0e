//! A winit host that draws its own craft, with its own pipeline, against terrella's depth. The craft
//! hovers behind the summit of Blanca Peak, and the Up and Down keys raise it and hide it.
//!
//! `cargo run --release --example craft`

mod window;

use terrella::glam::{DMat4, Mat4};
use terrella::{Globe, Options, Planet, Pose, Target, View, wgpu};
use window::{Example, FORMAT, Gpu, Result, attachment, size_px};
use winit::event::WindowEvent;
use winit::keyboard::{Key, NamedKey};

const CAMERA: Pose = Pose::new(37.55, -105.485, 4250.0).facing(0.0, -3.0);
const CRAFT: Pose = Pose::new(37.59, -105.485, 4300.0).facing(70.0, 0.0);
const CLIMB_A_KEY_M: f64 = 100.0;
const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

struct Craft {
    globe: Globe,
    pose: Pose,
    pipeline: wgpu::RenderPipeline,
    matrix: wgpu::Buffer,
    group: wgpu::BindGroup,
    depth: wgpu::TextureView,
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("craft.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("craft"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            // terrella's depth is reversed: nearer is greater.
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        primitive: Default::default(),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

impl Craft {
    /// The camera's position is taken off in `f64`. In `f32` the craft would jump by half a metre.
    fn clip_from_craft(&self, view: &View) -> Mat4 {
        let relative = self.pose.position(self.globe.planet().radius_m()) - view.camera.position;
        let relative_from_craft =
            DMat4::from_rotation_translation(self.pose.orientation(), relative);
        (view.camera.clip_from_relative(view.size_px) * relative_from_craft).as_mat4()
    }

    fn draw_craft(&self, encoder: &mut wgpu::CommandEncoder, frame: &wgpu::TextureView) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[attachment(frame, wgpu::LoadOp::Load)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Load,
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..6, 0..24 * 12);
    }
}

impl Example for Craft {
    fn new(gpu: &Gpu) -> Result<Self> {
        let mut globe =
            Globe::new(&gpu.device, &gpu.queue, &Planet::earth()?, &Options::default())?;
        gpu.redraw_on_wake(&mut globe);
        let pipeline = pipeline(&gpu.device);
        let matrix = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("craft"),
            size: size_of::<Mat4>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("craft"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: matrix.as_entire_binding() }],
        });
        let depth = gpu.texture([1, 1], DEPTH_FORMAT);
        Ok(Self { globe, pose: CRAFT, pipeline, matrix, group, depth })
    }

    fn input(&mut self, gpu: &Gpu, event: &WindowEvent) {
        if let WindowEvent::KeyboardInput { event, .. } = event
            && event.state.is_pressed()
        {
            match event.logical_key {
                Key::Named(NamedKey::ArrowUp) => self.pose.altitude_m += CLIMB_A_KEY_M,
                Key::Named(NamedKey::ArrowDown) => self.pose.altitude_m -= CLIMB_A_KEY_M,
                _ => return,
            }
            gpu.window.request_redraw();
        }
    }

    fn draw(&mut self, gpu: &Gpu, frame: &wgpu::TextureView) -> Result<()> {
        let mut view = View::new(self.globe.planet().camera(CAMERA), size_px(frame));
        view.time = "2024-06-20T14:30Z".parse()?;
        if size_px(&self.depth) != view.size_px {
            self.depth = gpu.texture(view.size_px, DEPTH_FORMAT);
        }
        gpu.queue.write_buffer(&self.matrix, 0, bytemuck::bytes_of(&self.clip_from_craft(&view)));

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        self.globe.update(&mut encoder, &[view])?;
        self.globe.render(&mut encoder, &view, &Target::new(frame).with_depth(&self.depth))?;
        self.draw_craft(&mut encoder, frame);
        gpu.queue.submit([encoder.finish()]);

        if self.globe.needs_update() {
            gpu.window.request_redraw();
        } else if self.globe.stats().missing == 0 {
            gpu.window.set_title(&format!("Craft at {} m", self.pose.altitude_m));
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    window::run::<Craft>("Loading")
}
