//! Programs on an X server of their own, with xdotool for the user's hands.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(180);
pub const PAUSE: Duration = Duration::from_millis(300);

/// A process that ends with the test, and the lines that it prints.
pub struct Running(pub Child, mpsc::Receiver<String>);

impl Running {
    pub fn start(command: &mut Command) -> Self {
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
    pub fn line(&self) -> String {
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

pub struct Screen {
    _server: Running,
    display: String,
    /// Holds the file in which the server keeps its pixels.
    folder: TempDir,
    size_px: [u32; 2],
}

impl Screen {
    pub fn start(size_px @ [width, height]: [u32; 2]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let words =
            format!("-displayfd 1 -screen 0 {width}x{height}x24 -nolisten tcp -noreset -r -fbdir");
        let server = Running::start(
            Command::new("Xvfb").args(words.split(' ')).arg(folder.path()).stderr(Stdio::null()),
        );
        Self { display: format!(":{}", server.line()), _server: server, folder, size_px }
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        command
    }

    /// What a program prints, if it succeeds.
    pub fn tool<'a>(
        &self,
        name: &str,
        arguments: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        let output = self.command(name).args(arguments).output();
        let output =
            output.unwrap_or_else(|cause| panic!("{name}: {cause}; scripts/test installs it"));
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap().trim().to_owned())
    }

    /// Runs a chain of xdotool's commands.
    #[track_caller]
    pub fn send(&self, commands: &str) -> String {
        self.tool("xdotool", commands.split_whitespace()).expect(commands)
    }

    /// What is on the screen now.
    pub fn picture(&self) -> image::RgbImage {
        let file = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let [width, height] = self.size_px;
        // An XWD file ends with its pixels, as blue, green, red and a spare byte.
        let pixels = file[file.len() - (4 * width * height) as usize..].chunks(4);
        let rgb = pixels.flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect();
        image::RgbImage::from_raw(width, height, rgb).unwrap()
    }
}
