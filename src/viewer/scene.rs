//! The planet's picture: when to draw it, at what size, and from above the ground.

use std::time::{Duration, Instant};

use glam::DVec2;

use super::navigation::{CLEARANCE_M, Ground, Navigator};
use super::pace::Pace;
use crate::{Error, ErrorKind, Globe, Hit, LatLng, Options, Planet, Result, Target, View};

#[derive(Clone)]
pub(super) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Gpu {
    #[cfg(test)]
    pub fn for_test() -> Self {
        let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let (_, device, queue) =
            crate::globe::open_device(&wgpu::Instance::new(instance), None).unwrap();
        Self { device, queue }
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// On a software adapter, waits for all that has been submitted. Frames queued behind a slow one
    /// would each answer the pointer later still.
    pub fn keep_in_step(&self) -> Result<()> {
        if self.is_software() {
            self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(Error::gpu)?;
        }
        Ok(())
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        let label = Some("terrella.viewer");
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label })
    }
}

pub(super) struct Scene {
    pub globe: Globe,
    /// The last picture, which may be smaller than the window.
    pub picture: Option<wgpu::TextureView>,
    /// The labels of a picture that is smaller, at the window's size, so that they stay sharp.
    pub labels: Option<wgpu::TextureView>,
    pub pace: Pace,
    gpu: Gpu,
    /// The view of the last update.
    drawn: Option<View>,
    /// The view that was last asked for, at the window's size, and since when.
    wanted: Option<(View, Instant)>,
    /// That view is being drawn at its full size.
    is_sharp: bool,
    /// The tiles have been dropped, and must be back before the next picture.
    is_reloading: bool,
}

/// What a call to [`Scene::draw`] did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Drawn {
    /// It drew a picture whose time the pace should learn from.
    pub is_timed: bool,
    /// When to call again, if nothing else happens first.
    pub again_in: Option<Duration>,
}

impl Scene {
    pub fn new(gpu: &Gpu, planet: &Planet, options: &Options) -> Result<Self> {
        Ok(Self {
            globe: Globe::new(&gpu.device, &gpu.queue, planet, options)?,
            picture: None,
            labels: None,
            pace: Pace::new(gpu.is_software()),
            gpu: gpu.clone(),
            drawn: None,
            wanted: None,
            is_sharp: false,
            is_reloading: false,
        })
    }

    /// Takes the tiles from the same planet, opened again. The picture goes straight from old to new.
    pub fn reload(&mut self, planet: &Planet, options: &Options) -> Result<()> {
        self.is_reloading = true;
        self.globe.reload(planet, options)
    }

    /// Whether the picture is at full size and lacks nothing.
    pub fn is_finished(&self) -> bool {
        self.is_sharp && self.is_loaded()
    }

    fn is_loaded(&self) -> bool {
        !self.globe.needs_update() && self.globe.stats().missing == 0
    }

    /// The ground as it was last drawn, in a window of this many points.
    pub fn ground(&self, window: DVec2) -> DrawnGround<'_> {
        DrawnGround { scene: self, window }
    }

    /// Brings the picture up to date with `view`, as seen by the navigator's camera.
    pub fn draw(&mut self, navigator: &mut Navigator, mut view: View) -> Result<Drawn> {
        if let Some(ground_m) = self.globe.height_m(navigator.rig.over()) {
            navigator.stand_on(ground_m);
        }
        view.camera = navigator.camera();
        let since = self.wanted.filter(|(wanted, _)| *wanted == view).map(|(_, since)| since);
        let has_changed = since.is_none();
        let since = since.unwrap_or_else(Instant::now);
        self.wanted = Some((view, since));

        self.globe.set_label_sheet_size(view.size_px);
        let draft = self.pace.draft(view);
        let is_held = navigator.is_moving() || navigator.is_dragging();
        let wait = self.pace.lull().saturating_sub(since.elapsed());
        let is_due = !is_held && wait.is_zero() && self.is_loaded();
        self.is_sharp = draft == view || !has_changed && (self.is_sharp || is_due);
        // The sharp picture's tiles load behind the drafts, so that it need be drawn only once.
        let ahead = (!self.is_sharp && !is_held).then_some(view);
        self.globe.prefetch(ahead.as_slice())?;
        if !self.is_sharp {
            view = draft;
        }

        let needs_drawing = self.drawn != Some(view) || self.globe.needs_update();
        if std::mem::take(&mut self.is_reloading) {
            // After this long, a coarse picture is better than a frozen one.
            const LONGEST_RELOAD: Duration = Duration::from_secs(5);
            let settled = self.globe.settle(&[view], LONGEST_RELOAD);
            settled.or_else(|fault| {
                if fault.kind() == ErrorKind::TimedOut { Ok(()) } else { Err(fault) }
            })?;
        }
        if needs_drawing {
            self.update_above_ground(navigator, &mut view)?;
            // A slow adapter's full picture is too dear to draw while anything is still to come.
            if view.size_px == draft.size_px || self.is_loaded() {
                self.render(&view)?;
            }
        }
        let again_in = if needs_drawing {
            Some(Duration::ZERO)
        } else {
            (ahead.is_some() && self.is_loaded()).then_some(wait)
        };
        Ok(Drawn { is_timed: needs_drawing && view.size_px == draft.size_px, again_in })
    }

    /// Draws a finished picture as `render` would, whose labels do not depend on the way there.
    pub fn redraw_afresh(&mut self) -> Result<()> {
        let Some(view) = self.drawn else { return Ok(()) };
        self.globe.settle(&[view], Duration::MAX)?;
        self.render(&view)
    }

    /// An update can bring higher ground, so the camera is checked after each, and before any drawing.
    fn update_above_ground(&mut self, navigator: &mut Navigator, view: &mut View) -> Result<()> {
        // Ground that is blending in rises between one update and the next, and must be outrun. The
        // next frame takes the camera back down.
        let mut headroom_m = 0.0;
        loop {
            let mut encoder = self.gpu.encoder();
            let updated = self.globe.update(&mut encoder, &[*view]);
            self.gpu.queue.submit([encoder.finish()]);
            updated?;
            self.drawn = Some(*view);
            let Some(ground_m) = self.globe.height_m(navigator.rig.over()) else { return Ok(()) };
            let clearance_m = navigator.pose().altitude_m - ground_m;
            if clearance_m >= CLEARANCE_M / 2.0 || clearance_m.is_nan() {
                return Ok(());
            }
            navigator.stand_on(ground_m + headroom_m);
            headroom_m = 2.0 * headroom_m + CLEARANCE_M;
            view.camera = navigator.camera();
        }
    }

    fn render(&mut self, view: &View) -> Result<()> {
        let [width, height] = view.size_px;
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        self.picture.take_if(|picture| picture.texture().size() != size);
        let picture = self.picture.get_or_insert_with(|| {
            let texture = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("terrella.viewer.picture"),
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: wgpu::TextureFormat::Rgba8Unorm,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT
                    | wgpu::TextureUsages::TEXTURE_BINDING
                    | wgpu::TextureUsages::COPY_SRC,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        });
        let mut encoder = self.gpu.encoder();
        let rendered = self.globe.render(&mut encoder, view, &Target::new(picture));
        self.gpu.queue.submit([encoder.finish()]);
        self.labels =
            self.globe.label_sheet().filter(|sheet| sheet.texture().size() != size).cloned();
        rendered.and_then(|()| self.gpu.keep_in_step())
    }
}

pub(super) struct DrawnGround<'a> {
    scene: &'a Scene,
    window: DVec2,
}

impl DrawnGround<'_> {
    pub fn pick(&self, pointer: DVec2) -> Option<Hit> {
        let view = self.scene.drawn.as_ref()?;
        let pixel = pointer / self.window * DVec2::from(view.size_px.map(f64::from));
        self.scene.globe.pick(view, pixel.into()).ok()?
    }
}

impl Ground for DrawnGround<'_> {
    fn distance_m(&self, pointer: DVec2) -> Option<f64> {
        self.pick(pointer).map(|hit| hit.distance_m)
    }

    fn height_m(&self, point: LatLng) -> f64 {
        self.scene.globe.height_m(point).unwrap_or(0.0)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use parking_lot::Mutex;

    use super::*;
    use crate::{Layer, Pose, Presence, TileData, TileId, TileSource};

    /// Level 4 is at 0 m. Level 5 is at 2,000 m, and is held back until the sender is dropped.
    struct Plateau(Mutex<mpsc::Receiver<()>>);

    impl TileSource for Plateau {
        fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
            let is_elev = layer == Layer::Elev;
            Ok(Presence { here: is_elev && tile.level() <= 5, below: is_elev && tile.level() < 5 })
        }

        fn read(&self, _: Layer, tile: TileId) -> Result<TileData> {
            let is_fine = tile.level() == 5 && self.0.lock().recv().is_err();
            Ok(TileData::heights(|_, _| if is_fine { 2000.0 } else { 0.0 }))
        }
    }

    #[test]
    fn the_camera_is_above_new_ground_in_the_first_frame_that_draws_it() {
        let gpu = Gpu::for_test();
        for blend_time in [Duration::ZERO, Duration::from_millis(250)] {
            let (gate, held) = mpsc::channel();
            let planet = Planet::builder().source(Plateau(held.into())).build().unwrap();
            let options = Options { workers: Some(16), blend_time, ..Options::default() };
            let mut scene = Scene::new(&gpu, &planet, &options).unwrap();
            let pose = Pose::new(40.0, 30.0, 10.0);
            let mut navigator = Navigator::new(pose, 45.0, planet.radius_m());
            let mut view = View::new(navigator.camera(), [32, 32]);
            view.show = crate::Show::Levels;
            let (mut gate, start) = (Some(gate), Instant::now());
            while gate.is_some() || !scene.is_finished() {
                assert!(start.elapsed() < Duration::from_secs(120), "it never settled");
                scene.draw(&mut navigator, view).unwrap();
                let Some(ground_m) = scene.globe.height_m(pose.over) else { continue };
                let altitude_m = scene.drawn.unwrap().camera.position.length() - planet.radius_m();
                assert!(altitude_m > ground_m + 0.5, "{altitude_m} m over {ground_m} m");
                if gate.take().is_some() {
                    assert_eq!((ground_m, altitude_m.round()), (0.0, 10.0));
                }
            }
            scene.draw(&mut navigator, view).unwrap();
            assert!((navigator.pose().altitude_m - 2000.0 - CLEARANCE_M).abs() < 0.01);
        }
    }
}
