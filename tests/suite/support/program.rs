//! Running the `terrella` program as a user would.

use std::ffi::OsStr;
use std::io::Write;
use std::process::{Child, Command, Stdio};

pub struct Program {
    command: Command,
    input: Vec<u8>,
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The program with these arguments, split at spaces.
pub fn terrella(words: &str) -> Program {
    Program { command: Command::new(env!("CARGO_BIN_EXE_terrella")), input: Vec::new() }
        .words(words)
}

impl Program {
    pub fn words(mut self, words: &str) -> Self {
        self.command.args(words.split_whitespace());
        self
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn in_folder(mut self, folder: &std::path::Path) -> Self {
        self.command.current_dir(folder);
        self
    }

    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.input = bytes.into();
        self
    }

    /// Has a shell run `setup` first, to set limits for the program.
    #[cfg(unix)]
    pub fn in_shell(mut self, setup: &str) -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"{setup}; exec "$@""#), "sh"]);
        shell.arg(self.command.get_program()).args(self.command.get_args());
        shell.current_dir(self.command.get_current_dir().unwrap_or(".".as_ref()));
        shell.envs(self.command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        self.command = shell;
        self
    }

    pub fn spawn(mut self) -> Child {
        self.command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    pub fn run(mut self) -> Outcome {
        let piped =
            self.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        // The program may rightly stop before it has read everything.
        child.stdin.take().unwrap().write_all(&self.input).ok();
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeeds(self) -> Outcome {
        let outcome = self.run();
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        outcome
    }

    /// Expects this exit status and returns the message.
    #[track_caller]
    pub fn fails(self, status: i32) -> String {
        let outcome = self.run();
        assert_eq!(outcome.status, Some(status), "{}", outcome.stderr);
        outcome.stderr
    }
}

impl Outcome {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
