//! Names on the picture: which there are, which a view shows and where, and their letters.
//!
//! A [`Catalogue`] holds a body's types of label and the labels of its text files, and Label tiles add
//! to them as they stream in. For each view the labels in reach are taken most important first, and one
//! is kept if it finds room and nothing hides it. Layout is in points, so it is the same on any display.

mod atlas;
mod catalogue;
mod entry;
mod eye;
mod fold;
mod font;
mod grids;
mod kind;
mod labeller;
mod layout;
#[cfg(feature = "cli")]
mod named;
mod reader;
mod room;
#[cfg(feature = "cli")]
mod search;
mod sprite;
mod supply;

pub(crate) use atlas::{Atlas, Quad};
pub(crate) use catalogue::Catalogue;
pub(crate) use entry::Track;
#[cfg(feature = "cli")]
pub(crate) use entry::{Anchor, Rank};
pub(crate) use grids::{GridLines, SkyGrid};
pub use kind::LabelType;
pub(crate) use labeller::Labeller;
pub use layout::DrawnLabel;
pub(crate) use layout::Layout;
#[cfg(feature = "cli")]
pub(crate) use named::Named;
pub(crate) use reader::{Mover, Reader};
#[cfg(feature = "cli")]
pub(crate) use search::{Found, Likeness};
pub(crate) use supply::Opener;
