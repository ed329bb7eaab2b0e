//! Trading resolution for frame rate while the picture changes.

use std::time::Duration;

use crate::{Effect, View};

/// Of the window's width and height. Each step about halves the pixels.
const SCALES: [f64; 6] = [1.0, 0.7, 0.5, 0.35, 0.25, 0.18];
/// From this step on, drafts also go without the effects whose cost does not shrink with the picture.
const LEAN_STEP: usize = 3;
const COSTLY: [Effect; 3] = [Effect::Shadows, Effect::CloudShadows, Effect::Stars];
/// A frame slower than this calls for the next smaller size...
const SLOW: Duration = Duration::from_millis(70);
/// ...and one this fast could afford twice the pixels.
const FAST: Duration = Duration::from_millis(28);
/// One frame alone may have been held up by a shader's compilation or another program.
const SLOW_FRAMES: i32 = 2;
const FAST_FRAMES: i32 = 12;

#[derive(Debug)]
pub(super) struct Pace {
    step: usize,
    /// Slow frames in a row, or if negative, fast ones.
    streak: i32,
}

impl Pace {
    pub fn new(is_software: bool) -> Self {
        Self { step: if is_software { LEAN_STEP } else { 0 }, streak: 0 }
    }

    /// What to draw for a view while it changes.
    pub fn draft(&self, mut view: View) -> View {
        view.size_px = self.draft_size(view.size_px);
        if self.step >= LEAN_STEP {
            view.effects = COSTLY.into_iter().fold(view.effects, |all, it| all.with(it, false));
        }
        view
    }

    /// How long a view must have been still before the full picture is drawn. Input waits while it is, so
    /// the slower the adapter, the surer we must be that the user has finished.
    pub fn lull(&self) -> Duration {
        const EACH_STEP: Duration = Duration::from_millis(150);
        EACH_STEP * self.step as u32
    }

    fn draft_size(&self, size_px: [u32; 2]) -> [u32; 2] {
        size_px.map(|side| (f64::from(side) * SCALES[self.step]).ceil() as u32)
    }

    /// Takes note of how long a frame of the draft size took.
    pub fn record(&mut self, time: Duration) {
        self.streak = match time {
            _ if time > SLOW => self.streak.max(0) + 1,
            _ if time < FAST => self.streak.min(0) - 1,
            _ => 0,
        };
        if self.streak == SLOW_FRAMES {
            (self.step, self.streak) = ((self.step + 1).min(SCALES.len() - 1), 0);
        } else if self.streak == -FAST_FRAMES {
            (self.step, self.streak) = (self.step.saturating_sub(1), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_settles_on_one_that_the_adapter_can_keep_up() {
        for (nanos_a_pixel, width) in [(5, 1000), (200, 500), (900, 250), (1_000_000, 180)] {
            let mut pace = Pace::new(false);
            let widths: Vec<u32> = (0..200)
                .map(|_| {
                    let [width, height] = pace.draft_size([1000, 1000]);
                    pace.record(Duration::from_nanos(u64::from(width * height) * nanos_a_pixel));
                    width
                })
                .collect();
            assert_eq!(widths[20..], [width; 180]);
        }
    }
}
