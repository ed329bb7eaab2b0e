//! `views`: how long a still view takes to load, and then to draw.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::figures::Millis;
use super::rig::{Drawing, Rig, pace};
use super::{NamedView, Setup};
use crate::Result;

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

        let (mut frame_ms, began) = (Millis::default(), Instant::now());
        let goes_on = |&drawn: &usize| drawn < DRAWN_FRAMES[0] || began.elapsed() < DRAWING_TIME;
        for _ in (0..DRAWN_FRAMES[1]).take_while(goes_on) {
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
        })
    }
}
