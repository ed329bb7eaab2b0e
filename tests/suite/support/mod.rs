//! What the tests share.

mod data;
mod program;

pub use data::shared;
pub use program::terrella;
