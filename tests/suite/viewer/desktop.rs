//! The viewer on an X server of its own, with xdotool for the user's hands.
//!
//! Nothing here waits for a fixed time and hopes: each step asks again until the answer comes.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use terrella::Pose;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(180);
pub const PAUSE: Duration = Duration::from_millis(300);

/// A process that ends with the test, and the lines that it prints.
struct Running(Child, mpsc::Receiver<String>);

impl Running {
    fn start(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::piped()).spawn();
        let mut child =
            child.unwrap_or_else(|cause| panic!("{command:?}: {cause}; scripts/test installs it"));
        let (sender, lines) = mpsc::channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self(child, lines)
    }

    #[track_caller]
    fn line(&self) -> String {
        self.1.recv_timeout(PATIENCE).expect("the program should have printed a line")
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "it never came about that {what}");
        std::thread::sleep(PAUSE);
    }
}

pub struct Desktop {
    viewer: Running,
    _server: Running,
    display: String,
    pub window: String,
    folder: TempDir,
}

impl Desktop {
    /// Starts the viewer with these arguments, in a window at the screen's top left corner.
    pub fn open(source: Option<&Path>, words: &str, scale_factor: u32) -> Self {
        let arguments = "-displayfd 1 -screen 0 1280x960x24 -nolisten tcp -noreset -r".split(' ');
        let server = Running::start(Command::new("Xvfb").args(arguments).stderr(Stdio::null()));
        let display = format!(":{}", server.line());
        let folder = tempfile::tempdir().unwrap();
        let viewer = Running::start(
            Command::new(env!("CARGO_BIN_EXE_terrella"))
                .args(source)
                .args(words.split_whitespace())
                .current_dir(&folder)
                .env("DISPLAY", &display)
                .env("WINIT_X11_SCALE_FACTOR", scale_factor.to_string())
                .env_remove("WAYLAND_DISPLAY")
                .env_remove("WAYLAND_SOCKET"),
        );
        let mut desktop = Self { viewer, _server: server, display, window: String::new(), folder };
        // The title names the planet once the first frame is up.
        desktop.window = eventually("a window opened", || {
            assert_eq!(desktop.viewer.0.try_wait().unwrap(), None);
            desktop.tool("xdotool", ["search", "--onlyvisible", "--name", ". - terrella$"])
        });
        desktop.send(&format!("windowmove {0} 0 0 windowfocus --sync {0}", desktop.window));
        desktop
    }

    fn tool<'a>(&self, name: &str, arguments: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let output = Command::new(name).args(arguments).env("DISPLAY", &self.display).output();
        let output =
            output.unwrap_or_else(|cause| panic!("{name}: {cause}; scripts/test installs it"));
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap().trim().to_owned())
    }

    /// Runs a chain of xdotool's commands.
    #[track_caller]
    pub fn send(&self, commands: &str) -> String {
        self.tool("xdotool", commands.split_whitespace()).expect(commands)
    }

    pub fn clipboard(&self) -> Option<String> {
        self.tool("xclip", ["-selection", "clipboard", "-out"])
    }

    /// Puts text on the clipboard, and pastes it into the window.
    pub fn paste(&self, text: &str) {
        let file = self.folder.path().join("clipboard.txt");
        std::fs::write(&file, text).unwrap();
        let mut xclip = Command::new("xclip");
        xclip.args(["-selection", "clipboard", "-quiet"]).arg(file).env("DISPLAY", &self.display);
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
