//! Finding the reference data. The unit tests include this file too.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A path in the folder of reference data that may lie beside the checkout.
///
/// Where it does not, the test reports that it was skipped and should return. In CI that is a failure.
pub fn shared(relative: &str) -> Option<PathBuf> {
    present(Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(relative))
}

/// Likewise for any path that a test cannot do without.
#[allow(clippy::explicit_write)]
pub fn present(path: PathBuf) -> Option<PathBuf> {
    if path.exists() {
        return Some(path);
    }
    assert!(std::env::var_os("CI").is_none(), "{} is needed in CI", path.display());
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    // Written past the harness, which would hide the output of a test that passes.
    writeln!(std::io::stderr(), "skipped {test}: there is no {}", path.display()).unwrap();
    None
}
