//! The ground: which patches to draw, their meshes, and heights and rays against them.

mod survey;

pub(crate) use survey::Survey;
