//! A progress bar on standard error, drawn only when that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// The bar disappears when this is dropped.
    pub fn new(task: impl std::fmt::Display, tiles: usize) -> Self {
        let style =
            ProgressStyle::with_template("{msg:16} {wide_bar} {pos}/{len} tiles, {eta} left");
        let bar = ProgressBar::new(tiles as u64).with_finish(ProgressFinish::AndClear);
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self(bar.with_message(task.to_string()))
    }

    pub fn advance(&self) {
        self.0.inc(1);
    }
}
