//! `views`: how long a still view takes to load, and then to draw.

use std::time::{Duration, Instant};

use serde::{Serialize, Serializer};

use super::figures::Millis;
use super::rig::{Drawing, Rig, pace};
use super::{NamedView, Setup};
use crate::{Result, View};

const RECORDED_FRAMES: usize = 20;
/// The fewest and the most. Between them, frames are drawn for [`DRAWING_TIME`].
const DRAWN_FRAMES: [usize; 2] = [3, 100];
const DRAWING_TIME: Duration = Duration::from_millis(500);

#[derive(Serialize)]
pub(crate) struct ViewFigures {
    pub(super) name: String,
    adapter: String,
    /// The median of the rounds.
    pub(super) settle_ms: f64,
    pub(super) tiles_loaded: u64,
    pub(super) patches: usize,
    pub(super) triangles: u64,
    pub(super) terrain_draw_calls: u32,
    pub(super) over_budget: bool,
    pub(super) main_thread_ms: Millis,
    pub(super) frame_ms: Millis,
    /// The GPU time of each pass while the camera moves, in their order. Empty without timestamps.
    #[serde(serialize_with = "as_map")]
    pub(super) pass_ms: Vec<(&'static str, Millis)>,
}

fn as_map<S: Serializer>(passes: &[(&str, Millis)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(passes.iter().map(|(name, times)| (name, times)))
}

impl ViewFigures {
    pub fn measure(
        setup: &Setup,
        rig: &mut Rig,
        NamedView { name, view }: &NamedView,
    ) -> Result<Self> {
        rig.warm_up(view, Drawing::Submitted)?;
        let mut settle = Millis::default();
        for _ in 0..setup.rounds {
            rig.empty(setup)?;
            let start = Instant::now();
            rig.globe.settle(&[*view], Duration::MAX)?;
            rig.wait_for_gpu()?;
            settle.0.record(start.elapsed());
        }
        // The first frame after loading fills the view's buffers, and so is not a settled one.
        rig.warm_up(view, Drawing::Submitted)?;

        let mut frame_ms = Millis::default();
        for _ in drawn_frames() {
            let start = Instant::now();
            rig.frame(view, Drawing::Submitted)?;
            rig.wait_for_gpu()?;
            frame_ms.0.record(start.elapsed());
        }
        let stats = rig.globe.stats();

        let (mut main_thread_ms, drawing) = (Millis::default(), rig.drawing_at_full_rate());
        for _ in 0..RECORDED_FRAMES {
            let start = Instant::now();
            main_thread_ms.0.record(rig.frame(view, drawing)?);
            rig.wait_for_gpu()?;
            pace(start);
        }
        Ok(Self {
            name: name.clone(),
            adapter: rig.adapter(),
            settle_ms: settle.median(),
            tiles_loaded: stats.tiles_loaded,
            patches: stats.patches,
            triangles: stats.triangles,
            terrain_draw_calls: stats.terrain_draw_calls,
            over_budget: stats.over_budget,
            main_thread_ms,
            frame_ms,
            pass_ms: time_passes(rig, view)?,
        })
    }
}

fn drawn_frames() -> impl Iterator<Item = usize> {
    let ([fewest, most], start) = (DRAWN_FRAMES, Instant::now());
    (0..most).take_while(move |&drawn| drawn < fewest || start.elapsed() < DRAWING_TIME)
}

/// A still camera skips the passes whose results it has kept, so this one bobs up and down.
fn time_passes(rig: &mut Rig, view: &View) -> Result<Vec<(&'static str, Millis)>> {
    const BOB_M: f64 = 1.0;
    let mut raised = *view;
    raised.camera.position += BOB_M * view.camera.position.normalize();
    let mut passes: Vec<(&str, Millis)> = Vec::new();
    rig.globe.time_passes(true);
    for frame in drawn_frames() {
        rig.frame([&raised, view][frame % 2], Drawing::Submitted)?;
        for (name, time) in rig.globe.pass_times() {
            match passes.iter_mut().find(|pass| pass.0 == name) {
                Some((_, times)) => times.0.record(time),
                None => passes.push((name, [time].into_iter().collect())),
            }
        }
        rig.wait_for_gpu()?;
    }
    rig.globe.time_passes(false);
    Ok(passes)
}
