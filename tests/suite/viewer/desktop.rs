//! The viewer on an X server of its own, with xdotool for the user's hands.
//!
//! Nothing here waits for a fixed time and hopes: each step asks again until the answer comes.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use tempfile::TempDir;
use terrella::Pose;

use crate::support::screen::{Running, Screen, eventually};

pub struct Desktop {
    viewer: Running,
    screen: Screen,
    pub window: String,
    folder: TempDir,
}

impl Desktop {
    /// Starts the viewer with these arguments, in a window at the screen's top left corner.
    pub fn open(source: Option<&Path>, words: &str, scale_factor: u32) -> Self {
        let screen = Screen::start([1280, 960]);
        let folder = tempfile::tempdir().unwrap();
        let viewer = Running::start(
            screen
                .command(env!("CARGO_BIN_EXE_terrella"))
                .args(source)
                .args(words.split_whitespace())
                .current_dir(&folder)
                .env("WINIT_X11_SCALE_FACTOR", scale_factor.to_string()),
        );
        let mut desktop = Self { viewer, screen, window: String::new(), folder };
        // The title names the planet once the first frame is up.
        desktop.window = eventually("a window opened", || {
            assert_eq!(desktop.viewer.0.try_wait().unwrap(), None);
            desktop.screen.tool("xdotool", ["search", "--onlyvisible", "--name", ". - terrella$"])
        });
        desktop.send(&format!("windowmove {0} 0 0 windowfocus --sync {0}", desktop.window));
        desktop
    }

    /// Runs a chain of xdotool's commands.
    #[track_caller]
    pub fn send(&self, commands: &str) -> String {
        self.screen.send(commands)
    }

    pub fn clipboard(&self) -> Option<String> {
        self.screen.tool("xclip", ["-selection", "clipboard", "-out"])
    }

    /// Puts text on the clipboard, and pastes it into the window.
    pub fn paste(&self, text: &str) {
        let file = self.folder.path().join("clipboard.txt");
        std::fs::write(&file, text).unwrap();
        let mut xclip = self.screen.command("xclip");
        xclip.args(["-selection", "clipboard", "-quiet"]).arg(file);
        let _owner = Running::start(xclip.stderr(Stdio::null()));
        eventually("the clipboard took the text", || self.clipboard().filter(|it| it == text));
        self.send("key ctrl+v");
        self.command_line();
    }

    /// The view as a command. Its arrival also shows that all earlier input has been taken in.
    pub fn command_line(&self) -> String {
        self.send("key c");
        self.viewer.line()
    }

    pub fn pose(&self) -> Pose {
        let line = self.command_line();
        let value = |name| line.split(' ').skip_while(|&word| word != name).nth(1);
        let number = |text: &str| text.parse::<f64>().unwrap();
        let at: Vec<f64> = value("--at").expect(&line).split(',').map(number).collect();
        Pose::new(at[0], at[1], at[2])
            .facing(value("--heading").map_or(0.0, number), value("--pitch").map_or(-90.0, number))
    }

    pub fn pose_at_rest(&self) -> Pose {
        let mut last = None;
        eventually("the camera stopped", || {
            last.replace(self.pose()).filter(|&it| Some(it) == last)
        })
    }

    /// The viewer saves it once the picture lacks nothing.
    pub fn screenshot(&self) -> image::RgbImage {
        self.send("key p");
        image::open(self.path(&self.viewer.line())).unwrap().into_rgb8()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// How often the viewer's main thread has gone to sleep, and the clock ticks used by all its threads.
    pub fn activity(&self) -> (String, String) {
        let read =
            |name| std::fs::read_to_string(format!("/proc/{}/{name}", self.viewer.0.id())).unwrap();
        (
            read("status").lines().filter(|line| line.contains("ctxt_switches")).collect(),
            read("stat").split(' ').skip(13).take(2).collect(),
        )
    }

    #[track_caller]
    pub fn quit(mut self) {
        self.send("key ctrl+q");
        assert!(eventually("the viewer ended", || self.viewer.0.try_wait().unwrap()).success());
    }
}
