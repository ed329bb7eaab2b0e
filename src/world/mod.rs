//! What a body is, from its config, and where its Sun stands at a time.

mod air;
mod body;
mod keys;
mod locate;
mod orbit;
mod rotation;
mod time;

pub(crate) use air::Air;
pub(crate) use body::{Body, CloudLayer};
#[cfg(feature = "cli")]
pub(crate) use locate::planet_folder;
pub(crate) use locate::{Location, locate};
pub use time::Time;
