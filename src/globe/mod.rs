//! A planet on a GPU: the loop of update and render.

mod bases;
mod cast;
mod foresight;
#[cfg(feature = "viewer")]
mod inspection;
mod labels;
mod neighbours;
mod offscreen;
mod options;
mod stats;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

#[cfg(any(feature = "cli", feature = "capi"))]
pub(crate) use offscreen::open_device;
pub use offscreen::{Offscreen, Picture};
pub use options::Options;
pub use stats::Stats;

use self::bases::Bases;
use self::cast::Cast;
use self::foresight::Foresight;
use self::neighbours::Neighbours;
use crate::error::{Error, ErrorKind, Result};
use crate::geo::LatLng;
use crate::labels::Labeller;
use crate::object::Object;
use crate::planet::Planet;
use crate::render::{self, Renderer, Target, guarded};
use crate::sky;
use crate::stream::{Background, Budget, Latencies};
use crate::terrain::{Hit, PatchMesh, Ray, Streamer};
use crate::view::{Quality, View};

/// Streams a [`Planet`]'s tiles and draws them with the host's device.
///
/// Each frame, call [`update`](Self::update) once with all the views, and [`render`](Self::render) for
/// each. Both only record commands, and neither waits for a file or for the GPU. Every encoder that
/// they are given must be submitted, in the order of the calls.
///
/// If the device is lost or runs out of memory, the call returns [`ErrorKind::Gpu`], as does every
/// later one, and the workers stop. Make a new globe on a new device; the planet can stay.
pub struct Globe {
    planet: Planet,
    device: wgpu::Device,
    queue: wgpu::Queue,
    streamer: Streamer,
    renderer: Renderer,
    labeller: Labeller,
    neighbours: Neighbours,
    foresight: Foresight,
    cast: Cast,
    bases: Bases,
    blend_time: Duration,
    last_update: Instant,
    /// Once the device has failed, every call says so.
    failure: Option<Error>,
}

impl Globe {
    /// The features and limits that terrella would like of this adapter, for the host to add its own
    /// to. It also works with none of them, on a device with WebGPU's default limits.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        render::device_descriptor(adapter)
    }

    /// Starts the workers. The queue is used by [`settle`](Self::settle) alone.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        planet: &Planet,
        options: &Options,
    ) -> Result<Self> {
        let room = render::device_room(device)?;
        let budget = Budget::new(options.memory_bytes, PatchMesh::BYTES, Some(room))?;
        let is_discrete = device.adapter_info().device_type == wgpu::DeviceType::DiscreteGpu;
        let quality =
            options.quality.unwrap_or(if is_discrete { Quality::High } else { Quality::Medium });
        let (body, warnings) = (planet.body(), planet.warnings().clone());
        Ok(Self {
            planet: planet.clone(),
            device: device.clone(),
            queue: queue.clone(),
            streamer: Streamer::new(
                body.clone(),
                planet.loader(),
                warnings,
                budget,
                Some(room.form),
                options.worker_count()?,
            )?,
            labeller: Labeller::new(labels::opener(planet), options.worker_count()?),
            neighbours: Neighbours::new(planet),
            foresight: Foresight::default(),
            cast: Cast::new(planet),
            bases: Bases::new(planet),
            renderer: guarded(device, || {
                let stars = sky::stars(planet.installation(), planet.warnings());
                Ok(Renderer::new(device, body.clone(), budget, room.form, quality, &stars))
            })?,
            blend_time: options.blend_time,
            last_update: Instant::now(),
            failure: None,
        })
    }

    /// Drops every tile and keeps the shaders. `planet` must be the same one, opened again.
    #[cfg(feature = "cli")]
    pub(crate) fn start_afresh(&mut self, planet: &Planet, options: &Options) -> Result<()> {
        self.streamer = self.streamer.successor(planet.loader(), options.worker_count()?)?;
        self.labeller.start_afresh(labels::opener(planet), options.worker_count()?);
        self.renderer.release_tiles();
        Ok(())
    }

    /// Visible patches that are drawn coarser than they should be while their tiles load.
    #[cfg(feature = "cli")]
    pub(crate) fn stand_ins(&self) -> usize {
        self.streamer.plans().iter().map(|plan| plan.drawing.stand_ins).sum()
    }

    /// The planet that it draws.
    pub fn planet(&self) -> &Planet {
        &self.planet
    }

    /// Uploads the tiles that have arrived, chooses each view's patches and asks for what they lack.
    ///
    /// The views share the workers and the memory. Keep them in the same order from frame to frame:
    /// for a camera that moves steadily, it also loads what will be seen a few updates on.
    pub fn update(&mut self, encoder: &mut wgpu::CommandEncoder, views: &[View]) -> Result<()> {
        /// A blend that starts after a pause must not be over in its first frame.
        const LONGEST_FIRST_STEP: Duration = Duration::from_millis(20);
        let now = Instant::now();
        let passed = now - std::mem::replace(&mut self.last_update, now);
        let is_blending = self.streamer.is_blending() || self.labeller.is_fading();
        let passed = if is_blending { passed } else { passed.min(LONGEST_FIRST_STEP) };
        self.streamer.look_ahead(&self.foresight.after(views));
        self.advance(
            encoder,
            views,
            if passed < self.blend_time { passed.div_duration_f32(self.blend_time) } else { 1.0 },
        )
    }

    fn advance(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        views: &[View],
        blend_step: f32,
    ) -> Result<()> {
        let _span = tracing::trace_span!("update").entered();
        self.check(views)?;
        self.cast.update()?;
        self.bases.update(views)?;
        self.neighbours.update(views)?;
        let mut arrivals = self.streamer.receive(self.renderer.upload_room());
        // The workers get their next requests before the uploads, so that the two overlap.
        self.streamer.plan(views, blend_step);
        let uploaded = self.renderer.upload(encoder, &mut arrivals);
        self.streamer.record(arrivals);
        let labelled = self.labeller.update(self.streamer.plans(), self.planet.body(), blend_step);
        self.note_failure(uploaded).and(labelled)
    }

    pub(crate) fn check(&self, views: &[View]) -> Result<()> {
        let most_px = self.device.limits().max_texture_dimension_2d;
        if let Some([width, height]) = views
            .iter()
            .map(|view| view.size_px)
            .find(|size| size.iter().any(|&side| side > most_px))
        {
            return Err(Error::invalid(format_args!(
                "a view of {width}x{height} is larger than this device's {most_px} pixels a side"
            )));
        }
        self.failure.clone().map_or_else(|| views.iter().try_for_each(View::check), Err)
    }

    fn backgrounds(&self) -> [&dyn Background; 4] {
        [&self.labeller, &self.neighbours.chores, &self.bases.chores, &self.cast.chores]
    }

    fn backgrounds_mut(&mut self) -> [&mut dyn Background; 4] {
        [
            &mut self.labeller,
            &mut self.neighbours.chores,
            &mut self.bases.chores,
            &mut self.cast.chores,
        ]
    }

    fn note_failure(&mut self, result: Result<()>) -> Result<()> {
        if let Some(failure) = result.as_ref().err().filter(|error| error.kind() == ErrorKind::Gpu)
        {
            self.failure = Some(failure.clone());
            self.streamer.stop();
            self.backgrounds_mut().into_iter().for_each(Background::stop);
        }
        result
    }

    /// Sets the objects that every view shows from now on. Call it again whenever one moves.
    ///
    /// A mesh or an image is uploaded when it first comes into sight, outside the memory budget.
    pub fn set_objects(&mut self, objects: &[Object]) -> Result<()> {
        self.renderer.set_objects(objects)
    }

    /// Draws one of the views of the last update.
    ///
    /// The first picture with each combination of effects and target compiles its shaders.
    pub fn render(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        view: &View,
        target: &Target,
    ) -> Result<()> {
        let _span = tracing::trace_span!("render").entered();
        self.check(&[])?;
        let (index, plan) = self.streamer.plan_of(view)?;
        self.renderer.set_models(self.cast.models(plan));
        if view.is_empty() {
            return Ok(());
        }
        self.renderer.set_scenery(self.bases.scenery(view));
        let overhead = (&self.labeller.layouts[index], &self.neighbours.skies[index]);
        let drawn = guarded(&self.device, || {
            self.renderer.draw(encoder, &self.streamer, index, overhead, target)
        });
        self.note_failure(drawn)
    }

    /// Updates until nothing is missing, for stills and tests. It blocks, and submits its uploads.
    ///
    /// The result depends on the views, the data and the budget, and not on the order of arrival.
    pub fn settle(&mut self, views: &[View], timeout: Duration) -> Result<()> {
        let start = Instant::now();
        let mut last_submission = None;
        self.streamer.look_ahead(self.foresight.at_rest());
        loop {
            let mut encoder = self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor {
                label: Some("terrella.settle"),
            });
            self.labeller.forget();
            self.advance(&mut encoder, views, 1.0)?;
            let submitted = guarded(&self.device, || {
                // Staying at most one submission ahead of the GPU bounds the staging memory.
                let earlier = last_submission.replace(self.queue.submit([encoder.finish()]));
                earlier.map_or(Ok(()), |earlier| render::wait_for(&self.device, earlier))
            });
            self.note_failure(submitted)?;
            let mut is_missing = self.streamer.wait_if_missing(start, timeout)?;
            for background in self.backgrounds() {
                is_missing = is_missing || background.wait_if_missing(start, timeout)?;
            }
            if !is_missing {
                return Ok(());
            }
        }
    }

    /// Loads for views that are not drawn yet, after those that are and in the memory that they leave.
    /// The list stands until the next call.
    pub fn prefetch(&mut self, views: &[View]) -> Result<()> {
        self.check(views)?;
        self.foresight.named = views.to_vec();
        self.streamer.look_ahead(views);
        Ok(())
    }

    /// Whether another update with the same views would change the picture. While it is false, a host
    /// can sleep until its [waker](Self::set_waker) is called.
    pub fn needs_update(&self) -> bool {
        self.failure.is_none()
            && (self.streamer.has_news()
                || self.backgrounds().into_iter().any(Background::has_news))
    }

    /// Has `wake` called, on a worker thread, whenever there is something new for an update to take in.
    pub fn set_waker(&mut self, wake: impl Fn() + Send + Sync + 'static) {
        let wake = Arc::new(wake);
        self.backgrounds_mut().into_iter().for_each(|it| it.set_waker(wake.clone()));
        self.streamer.set_waker(Some(wake));
    }

    /// The height above the sphere of the ground as the first view of the last update draws it.
    ///
    /// It never waits. It is finest under that camera and in its sight, and None until the first tiles
    /// are in.
    pub fn height_m(&self, point: LatLng) -> Option<f64> {
        self.streamer.plans().first()?.drawing.height_m(point.checked().ok()?)
    }

    /// The ground that is drawn at a point of a view of the last update, or None for the sky. The
    /// point is in pixels from the view's top left corner.
    pub fn pick(&self, view: &View, pixel: [f64; 2]) -> Result<Option<Hit>> {
        let drawing = &self.streamer.plan_of(view)?.1.drawing;
        let direction = view.camera.ray(pixel, view.size_px);
        let ray = Ray::new(view.camera.position, direction, f64::INFINITY)?;
        Ok(ray.cast(self.planet.radius_m(), drawing.ceiling_m(), |point| {
            drawing.height_m(point).unwrap_or(0.0)
        }))
    }

    /// The counters as they stand.
    pub fn stats(&self) -> Stats {
        let streaming = Stats::of_streaming(&self.streamer);
        Stats {
            triangles: self.renderer.triangles,
            terrain_draw_calls: self.renderer.terrain_draw_calls,
            object_draw_calls: self.renderer.object_draw_calls,
            resident_bytes: streaming.resident_bytes + self.renderer.allocated_bytes(),
            missing: streaming.missing
                + self.backgrounds().into_iter().map(Background::missing).sum::<usize>(),
            tiles_failed: streaming.tiles_failed + self.labeller.tiles_failed(),
            ..streaming
        }
    }

    /// Switches the timing of each pass on the GPU, where the device has timestamps.
    #[cfg(feature = "cli")]
    pub(crate) fn time_passes(&mut self, is_on: bool) {
        self.renderer.timer.switch(&self.device, is_on);
    }

    /// The GPU time of each pass since the last update, once that has been submitted. It blocks.
    #[cfg(feature = "cli")]
    pub(crate) fn pass_times(&self) -> Vec<(&'static str, Duration)> {
        self.renderer.timer.read(&self.device, &self.queue).unwrap_or_default()
    }

    /// How long each stage of loading has taken, over every tile so far.
    pub fn latencies(&self) -> &Latencies {
        self.streamer.latencies()
    }
}

impl fmt::Debug for Globe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Globe")
            .field("planet", &self.planet)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}

#[cfg(all(test, feature = "cli", feature = "builtin-earth"))]
mod tests {
    use super::*;
    use crate::geo::Pose;

    #[test]
    fn tables_are_made_again_only_when_their_inputs_change() {
        let planet = Planet::earth().unwrap();
        let mut offscreen = Offscreen::new(&planet, &Options::default()).unwrap();
        if !offscreen.globe().device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return eprintln!("skipped: the adapter has no timestamps");
        }
        offscreen.globe().time_passes(true);
        let mut remade = |altitude_m: f64, heading_deg: f64, sun_lng_deg: f64| {
            let pose = Pose::new(27.4, 86.9, altitude_m).facing(heading_deg, -5.0);
            let mut view = View::new(planet.camera(pose), [32, 32]);
            view.sun = Some(LatLng::new(0.0, sun_lng_deg));
            offscreen.globe().settle(&[view], Duration::MAX).unwrap();
            offscreen.render(&view, false).unwrap();
            let passes = offscreen.globe().pass_times();
            ["air tables", "shadow maps"].map(|name| passes.iter().any(|&(pass, _)| pass == name))
        };
        assert_eq!(remade(1e4, 0.0, 10.0), [true, true], "the first picture");
        assert_eq!(remade(1e4, 0.0, 10.0), [false, false], "the same view");
        assert_eq!(remade(1e4, 90.0, 10.0), [false, false], "a turn of the camera");
        assert_eq!(remade(1e4 + 1.0, 90.0, 10.0), [true, false], "a small climb");
        assert_eq!(remade(1e4 + 1.0, 90.0, 11.0), [true, true], "a move of the Sun");
    }
}
