//! An installation's settings, and where its bodies are.

mod places;
mod settings;

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use terrella::{Planet, PlanetBuilder};

use crate::support::tile_files::put;

/// A folder with these files in it.
pub fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        put(folder.path(), name, text);
    }
    folder
}

/// A builder for a root, and the warnings that it has given so far, without the root's path.
pub fn watched(root: &Path) -> (PlanetBuilder, impl Fn() -> Vec<String> + use<>) {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let (heard, prefix) = (warnings.clone(), root.display().to_string());
    let builder = Planet::builder().folder(root).on_warning(move |warning| {
        heard.lock().push(warning.to_string().replace(&prefix, "").replace('\\', "/"));
    });
    (builder, move || warnings.lock().clone())
}
