//! Streaming heights with no GPU.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec3;

use crate::error::Result;
use crate::geo::LatLng;
use crate::globe::{Options, Stats};
use crate::planet::Planet;
use crate::stream::{Budget, Bulk};
use crate::terrain::{DrawnPatch, Hit, Patch, PatchMesh, Ray, Streamer, normal};
use crate::view::View;

/// Streams a [`Planet`]'s heights on worker threads, with no GPU, and answers from what has arrived.
///
/// It is for a simulation that cannot wait for a file, or for another renderer. Views say where detail
/// is wanted, as they do for a [`Globe`](crate::Globe): it is finest under each camera and in its
/// sight. Queries use the finest of all the views, and agree with the [patches](Self::patches).
pub struct Ground {
    radius_m: f64,
    streamer: Streamer,
}

impl Ground {
    /// Starts the workers. Of the options, the memory and the workers count.
    pub fn new(planet: &Planet, options: &Options) -> Result<Self> {
        let streamer = Streamer::new(
            planet.body().clone(),
            planet.loader(),
            planet.warnings().clone(),
            Budget::new(options.memory_bytes, PatchMesh::BYTES, None)?,
            None,
            options.worker_count()?,
        )?;
        Ok(Self { radius_m: planet.radius_m(), streamer })
    }

    /// Takes in what has arrived, and asks for what the views lack. It never waits.
    pub fn update(&mut self, views: &[View]) -> Result<()> {
        /// Nothing is blended.
        const WHOLE_BLEND: f32 = 1.0;
        views.iter().try_for_each(View::check)?;
        self.streamer.receive(Bulk::MAX);
        self.streamer.plan(views, WHOLE_BLEND);
        Ok(())
    }

    /// Updates until nothing is missing. It blocks.
    pub fn settle(&mut self, views: &[View], timeout: Duration) -> Result<()> {
        let start = Instant::now();
        self.update(views)?;
        while self.streamer.wait_if_missing(start, timeout)? {
            self.update(views)?;
        }
        Ok(())
    }

    /// Whether another update with the same views could change any answer.
    pub fn needs_update(&self) -> bool {
        self.streamer.has_news()
    }

    /// Has `wake` called, on a worker thread, whenever there is something new for an update to take in.
    pub fn set_waker(&mut self, wake: impl Fn() + Send + Sync + 'static) {
        self.streamer.set_waker(Some(Arc::new(wake)));
    }

    /// The height above the sphere. None until the first tiles are in, or for a point off the globe.
    pub fn height_m(&self, point: LatLng) -> Option<f64> {
        let look = &self.finest(point)?.to.look;
        Some(look.mesh.height_m(look.patch.map_rect().inner(point.map_uv()), 1).into())
    }

    /// The planet-fixed unit normal, wherever there is a height.
    pub fn normal(&self, point: LatLng) -> Option<DVec3> {
        /// Long enough that the rounding of `f32` heights does not show.
        const STEP_OF_CELL: f64 = 0.25;
        let height_m = self.height_m(point)?;
        let length_m = self.finest(point)?.to.look.patch.span_rad()[1] * self.radius_m;
        let step_m = STEP_OF_CELL * length_m / PatchMesh::CELLS as f64;
        Some(normal(point, self.radius_m, step_m, |near| self.height_m(near).unwrap_or(height_m)))
    }

    /// Where a planet-fixed ray first meets the ground, within `reach_m`, which may be infinite. Until
    /// the first tiles are in, the ground is the sphere.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Option<Hit>> {
        let ceilings_m = self.streamer.plans().iter().map(|plan| plan.drawing.ceiling_m());
        let ceiling_m = ceilings_m.fold(0.0, f64::max);
        let ray = Ray::new(origin, direction, reach_m)?;
        Ok(ray.cast(self.radius_m, ceiling_m, |point| self.height_m(point).unwrap_or(0.0)))
    }

    /// The patches in sight of one of the views of the last update. They do not overlap, and once the
    /// first tiles are in they leave no hole.
    pub fn patches(&self, view: &View) -> Result<Vec<Patch>> {
        let drawing = &self.streamer.plan_of(view)?.1.drawing;
        Ok(drawing.visible().map(|patch| Patch::drawn(patch, self.radius_m)).collect())
    }

    /// The counters as they stand. Those of drawing are 0.
    pub fn stats(&self) -> Stats {
        Stats::of_streaming(&self.streamer)
    }

    fn finest(&self, point: LatLng) -> Option<&DrawnPatch> {
        let place = point.checked().ok()?.map_uv();
        let drawings = self.streamer.plans().iter().map(|plan| &plan.drawing);
        drawings
            .filter_map(|drawing| Some(&drawing.patches[drawing.locate(place)?]))
            .max_by_key(|patch| patch.to.look.patch.level())
    }
}

impl fmt::Debug for Ground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ground").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
