//! When to ask again for a tile that a passing fault has kept away.

use std::time::{Duration, Instant};

const FIRST_DELAY: Duration = Duration::from_secs(2);
const LONGEST_DELAY: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub(crate) struct Retry {
    pub at: Instant,
    delay: Duration,
}

impl Retry {
    pub fn after(last: Option<Self>) -> Self {
        let delay = last.map_or(FIRST_DELAY, |last| LONGEST_DELAY.min(2 * last.delay));
        Self { at: Instant::now() + delay, delay }
    }
}
