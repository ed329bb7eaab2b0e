//! Places, tile addresses and cameras, all in `f64`.
//!
//! The frame is planet-fixed and right-handed, in metres: x through 0° N 0° E, y through
//! 0° N 90° E, z through the north pole.

mod camera;
mod cone;
mod lat_lng;
mod patch;
mod sight;
mod tile;

pub use camera::{Camera, Lens, Pose};
pub(crate) use cone::Cone;
pub use lat_lng::LatLng;
pub(crate) use lat_lng::wrap_lng_deg;
pub(crate) use patch::{PatchId, UvRect};
pub(crate) use sight::{HeightRange, Sight};
pub use tile::{Bounds, TileId};
