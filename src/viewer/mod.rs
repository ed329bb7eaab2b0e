//! The window: `terrella view`.
//!
//! `window` owns the event loop and `screen` the surface. Each frame, `app` turns egui's input into
//! gestures for `navigation`, lays out the `panel`, and has `scene` draw the planet into a texture that
//! is shown behind it. A frame in which only the panel changes does not draw the planet again.

mod app;
mod clock;
mod controls;
mod inspector;
mod navigation;
mod pace;
mod panel;
mod places;
mod scene;
mod screen;
mod voyage;
mod watch;
mod window;

use std::path::{Path, PathBuf};

pub(crate) use window::run;

use crate::{Options, Planet, Pose, Quality, Result, View};

/// How the viewer starts.
pub(crate) struct Launch {
    pub planet: Planet,
    pub pose: Pose,
    /// The pose is that of the scenario's camera, which is to be followed as time passes.
    pub follows_scenario: bool,
    /// The lens, the time and the manner of drawing.
    pub view: View,
    pub options: Options,
    /// In points.
    pub window_size: [u32; 2],
    pub shell: Box<dyn Shell>,
}

/// What the viewer asks of the program around it.
pub(crate) trait Shell {
    /// Opens another planet. After a failure the present one stands.
    fn open(&mut self, path: &Path) -> Result<Planet>;
    /// Takes note that the camera is now at another body of the same system.
    fn move_to(&mut self, planet: &Planet);
    /// Opens the present planet again, as it now is on disk.
    fn reopen(&self) -> Result<Planet>;
    /// The planet folders that its tiles come from, the winner last.
    fn folders(&self) -> Vec<PathBuf>;
    /// The folder whose loose tiles win over all others, which is where edits must go to be seen.
    fn edit_folder(&self) -> Option<PathBuf>;
    /// Lays an add-on in the current folder over the planet, making it if need be.
    fn start_add_on(&mut self, planet: &Planet) -> Result<()>;
    /// The view of the whole planet.
    fn home(&self, planet: &Planet, view: &View) -> Pose;
    /// The types of label that are switched at the start.
    fn label_switches(&self) -> Vec<(String, bool)> {
        Vec::new()
    }
    /// The place that the viewer was asked by name to start at.
    fn sought(&self) -> Option<&crate::labels::Found> {
        None
    }
    /// Takes note of the switches for the next command line.
    fn keep_label_switches(&mut self, _: &[(String, bool)]) {}
    /// Prints the command that shows this view, and returns it.
    fn command_line(&self, pose: Pose, view: &View, quality: Option<Quality>) -> String;
    /// Saves a picture under a new name, and returns the name.
    fn save_picture(&self, size_px: [u32; 2], rgba: &[u8]) -> Result<String>;
}
