//! A globe on a device of its own, driven as a host would drive it.

use std::time::{Duration, Instant};

use super::Setup;
use crate::globe::open_device;
use crate::{Error, Globe, Result, Target, View};

const FRAME_TIME: Duration = Duration::from_nanos(1_000_000_000 / 60);

pub(crate) struct Rig {
    device: wgpu::Device,
    queue: wgpu::Queue,
    target: wgpu::TextureView,
    pub(super) globe: Globe,
}

/// What becomes of a frame's drawing once it has been recorded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drawing {
    Submitted,
    /// Thrown away, with the uploads submitted apart.
    Discarded,
}

impl Rig {
    /// Every view must be of the size of this one.
    pub fn new(setup: &Setup, view: &View) -> Result<Self> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let (_, device, queue) = open_device(&instance, None)?;
        let mut globe = Globe::new(&device, &queue, &setup.source.build()?, &setup.options)?;
        // A size that the device cannot take is an error here, and would be a panic below.
        globe.settle(&[*view], Duration::MAX)?;
        let [width, height] = view.size_px;
        let target = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("terrella.bench"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        Ok(Self { target: target.create_view(&Default::default()), device, queue, globe })
    }

    pub fn adapter(&self) -> String {
        self.device.adapter_info().name
    }

    /// A software adapter cannot draw 60 frames a second, and would take every core in trying.
    pub(super) fn drawing_at_full_rate(&self) -> Drawing {
        let is_software = self.device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        if is_software { Drawing::Discarded } else { Drawing::Submitted }
    }

    /// Has the view's shaders compiled, which some drivers put off until they first run.
    pub(super) fn warm_up(&mut self, view: &View, drawing: Drawing) -> Result<()> {
        self.globe.settle(&[*view], Duration::MAX)?;
        self.frame(view, drawing)?;
        self.wait_for_gpu()
    }

    /// Leaves the globe its shaders, and no tile, table, pool or worker.
    pub(super) fn empty(&mut self, setup: &Setup) -> Result<()> {
        self.globe.start_afresh(&setup.fresh_planet()?, &setup.options)?;
        self.wait_for_gpu()
    }

    /// Returns the time taken to update and to record the commands, which leaves out submitting them.
    pub(super) fn frame(&mut self, view: &View, drawing: Drawing) -> Result<Duration> {
        let new_encoder = || self.device.create_command_encoder(&Default::default());
        let is_discarded = drawing == Drawing::Discarded;
        let may_upload = self.globe.stats().missing > 0;
        let start = Instant::now();
        let mut encoder = new_encoder();
        self.globe.update(&mut encoder, &[*view])?;
        let uploads = (is_discarded && may_upload)
            .then(|| std::mem::replace(&mut encoder, new_encoder()).finish());
        self.globe.render(&mut encoder, view, &Target::new(&self.target))?;
        let commands = encoder.finish();
        let recording = start.elapsed();
        self.queue.submit(if is_discarded { uploads } else { Some(commands) });
        Ok(recording)
    }

    pub(super) fn wait_for_gpu(&self) -> Result<()> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(Error::gpu)
    }
}

/// Sleeps out the rest of a frame that began at `start`.
pub(super) fn pace(start: Instant) {
    std::thread::sleep(FRAME_TIME.saturating_sub(start.elapsed()));
}
