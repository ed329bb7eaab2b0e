//! The `terrella` program.

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    quieten_wayland();
    terrella::run_cli()
}

/// Mesa looks for a Wayland display even to draw offscreen, and libwayland prints an error if it has no
/// folder to look in. It says nothing about a folder that is not there.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn quieten_wayland() {
    const FOLDER: &str = "XDG_RUNTIME_DIR";
    if !std::env::var_os(FOLDER).is_some_and(|path| std::path::Path::new(&path).is_absolute()) {
        // SAFETY: no other thread has been started, so none can be reading the environment.
        unsafe { std::env::set_var(FOLDER, "/nonexistent") };
    }
}
