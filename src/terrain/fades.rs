//! How far each patch has blended in from its parent.
//!
//! Blending goes by time and not by distance. So it also hides tiles that arrive late, and a settled
//! picture shows each tile exactly as it is stored.

use rustc_hash::FxHashMap;

use super::drawing::Surface;
use crate::geo::PatchId;

#[derive(Clone, Debug)]
pub(super) struct Shown {
    /// None while an ancestor stands in.
    pub surface: Option<Surface>,
    /// 0 looks like the parent, and 1 like itself.
    pub progress: f32,
    pub is_split: bool,
}

/// The visible patches of a view's last drawing, and of the one being made.
#[derive(Debug, Default)]
pub(super) struct Fades {
    last: FxHashMap<PatchId, Shown>,
    next: FxHashMap<PatchId, Shown>,
}

impl Fades {
    /// Makes the drawing just recorded the last one.
    pub fn turn(&mut self) {
        std::mem::swap(&mut self.last, &mut self.next);
        self.next.clear();
    }

    pub fn last(&self, patch: PatchId) -> Option<&Shown> {
        self.last.get(&patch)
    }

    pub fn record(&mut self, patch: PatchId, shown: Shown) {
        self.next.insert(patch, shown);
    }

    /// The progress of a ready patch, `step` later. One that was off screen has nothing to blend from.
    pub fn advance(&self, patch: PatchId, parent: Option<PatchId>, step: f32) -> f32 {
        let parent_stood_in =
            || parent.and_then(|parent| self.last(parent)).is_some_and(|shown| !shown.is_split);
        match self.last(patch) {
            Some(shown) => (shown.progress + step).min(1.0),
            None if parent_stood_in() => step.min(1.0),
            None => 1.0,
        }
    }
}
