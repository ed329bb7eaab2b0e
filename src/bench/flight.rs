//! `flight`: streaming under a camera that never stops.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::Setup;
use super::figures::{Millis, Times};
use super::rig::{Drawing, Rig, pace};
use super::route::route;
use crate::{Result, Stage, View};

#[derive(Serialize)]
pub(crate) struct Flight {
    pub(super) frames: usize,
    /// False on a software adapter, where the drawing is recorded and then thrown away.
    pub(super) drawn: bool,
    pub(super) main_thread_ms: Millis,
    pub(super) request_to_resident_ms: Millis,
    pub(super) frames_with_holes: usize,
    /// In these an ancestor stood in for some patch whose tiles had not arrived.
    pub(super) frames_lacking_detail: usize,
    pub(super) tiles_loaded: u64,
    pub(super) tiles_wasted: u64,
    pub(super) peak_resident_bytes: u64,
    pub(super) budget_bytes: u64,
    #[serde(skip)]
    pub(super) timeline: Vec<Frame>,
}

pub(super) struct Frame {
    pub main_thread: Duration,
    pub stand_ins: usize,
    pub resident_bytes: u64,
    has_holes: bool,
}

impl Flight {
    /// Of `manner`, everything but the camera counts.
    pub fn measure(setup: &Setup, rig: &mut Rig, manner: &View) -> Result<Self> {
        let planet = setup.source.build()?;
        let seen_from = |pose| View { camera: planet.camera(pose), ..*manner };
        let views: Vec<View> = route(&planet)?.into_iter().map(seen_from).collect();
        let drawing = rig.drawing_at_full_rate();
        // Orbit and the ground may need different shaders.
        for view in [views.first(), views.last()].into_iter().flatten() {
            rig.warm_up(view, drawing)?;
        }
        rig.empty(setup)?;
        // Until the two roots are in there is no planet to have holes in, and one pixel needs no more.
        rig.globe.settle(&[View { size_px: [1, 1], ..views[0] }], Duration::MAX)?;

        let mut timeline = Vec::new();
        for view in &views {
            let start = Instant::now();
            let main_thread = rig.frame(view, drawing)?;
            let stats = rig.globe.stats();
            timeline.push(Frame {
                main_thread,
                stand_ins: rig.globe.stand_ins(),
                resident_bytes: stats.resident_bytes,
                has_holes: stats.holes > 0,
            });
            if drawing == Drawing::Submitted {
                rig.wait_for_gpu()?;
            }
            pace(start);
        }
        let stats = rig.globe.stats();
        Ok(Self {
            frames: timeline.len(),
            drawn: drawing == Drawing::Submitted,
            main_thread_ms: timeline.iter().map(|frame| frame.main_thread).collect(),
            request_to_resident_ms: Times(rig.globe.latencies().get(Stage::Total, None, None)),
            frames_with_holes: timeline.iter().filter(|frame| frame.has_holes).count(),
            frames_lacking_detail: timeline.iter().filter(|frame| frame.stand_ins > 0).count(),
            tiles_loaded: stats.tiles_loaded,
            tiles_wasted: stats.tiles_unused,
            peak_resident_bytes: timeline
                .iter()
                .map(|frame| frame.resident_bytes)
                .fold(0, u64::max),
            budget_bytes: setup.options.memory_bytes,
            timeline,
        })
    }
}
