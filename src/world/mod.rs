//! What an installation's files say: its bodies, and where they and their Sun stand at a time.

mod air;
mod bases;
mod body;
mod installation;
mod keys;
mod locate;
pub(crate) mod orbit;
mod rotation;
mod scenario;
mod settings;
mod system;
mod time;
mod vessel;

pub(crate) use air::Air;
pub(crate) use bases::{Base, BaseSearch};
pub(crate) use body::{Body, CloudLayer, Setting};
pub(crate) use installation::{Installation, Root, Shelf};
pub(crate) use keys::ConfigFile;
#[cfg(feature = "cli")]
pub(crate) use locate::planet_folder;
pub(crate) use locate::{Location, locate};
pub(crate) use scenario::ScenarioFile;
pub(crate) use settings::{Relief, Settings};
pub(crate) use system::{Member, Situation, System};
pub use time::Time;
pub(crate) use vessel::{Port, VesselClass, facing};
