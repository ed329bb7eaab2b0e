//! Every integration test, in one binary, because each binary takes long to link.

mod bases;
mod bench;
mod budget;
mod embed;
#[cfg(all(feature = "viewer", feature = "capi", feature = "builtin-earth", target_os = "linux"))]
mod examples;
mod faults;
mod files;
mod ground;
mod heights;
mod labels;
mod look;
#[cfg(all(feature = "http", feature = "builtin-earth"))]
mod net;
mod scenery;
mod scenes;
mod selection;
mod support;
mod system;
mod texels;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
