//! The Earth that is compiled in. `scripts/bake-earth` makes its archives.

use std::sync::Arc;

use super::archive::Archive;
use super::{Legend, Stack};
use crate::error::Result;
use crate::formats::Layer;

macro_rules! asset {
    ($include:ident, $name:literal) => {
        $include!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/Earth/", $name))
    };
}

/// The name and the text of each config: the system's, and its bodies'.
pub(crate) const CONFIGS: [(&str, &str); 3] = [
    ("Sol", "Name = Sol\nPlanet1 = Earth\nEarth:Moon1 = Moon"),
    ("Earth", asset!(include_str, "Earth.cfg")),
    ("Moon", asset!(include_str, "../Moon.cfg")),
];

pub(crate) const CREDIT: &str =
    "NASA Blue Marble and Earth Observatory, GEBCO, NOAA GLOBE, NCAR, Natural Earth";

// A static, unlike a constant, is certain to be in the program only once.
static ARCHIVES: [(Layer, &[u8]); 5] = [
    (Layer::Surf, asset!(include_bytes, "Archive/Surf.tree")),
    (Layer::Mask, asset!(include_bytes, "Archive/Mask.tree")),
    (Layer::Elev, asset!(include_bytes, "Archive/Elev.tree")),
    (Layer::Cloud, asset!(include_bytes, "Archive/Cloud.tree")),
    (Layer::Label, asset!(include_bytes, "Archive/Label.tree")),
];

pub(crate) fn lay_earth_over(stack: &mut Stack) -> Result<()> {
    stack.legends.push(Legend::BuiltIn(asset!(include_str, "Label.cfg")));
    for (layer, bytes) in ARCHIVES {
        let name = format!("the built-in Earth's {layer}.tree");
        stack.lay_over(Arc::new(Archive::new(name, layer, bytes, bytes.len() as u64)?));
    }
    Ok(())
}
