//! A folder to run `melon` in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::models;

pub const MELON: &str = env!("CARGO_BIN_EXE_melon");

pub struct Sandbox(TempDir);

impl Sandbox {
    /// Starts with the smokers, as `s.mln` and `s.db`.
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("s.mln", models::SMOKERS).write("s.db", models::SMOKERS_EVIDENCE);
        sandbox
    }

    /// Has the files of this folder in `tests/faults`.
    pub fn of_fault(name: &str) -> Self {
        let sandbox = Self::new();
        let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../tests/faults").join(name);
        for file in folder.read_dir().unwrap().map(Result::unwrap) {
            fs::copy(file.path(), sandbox.0.path().join(file.file_name())).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell command, with the binary under test first on `PATH`. A lone `melon ...` replaces
    /// the shell, so that it gets the signals.
    pub fn command(&self, line: &str) -> Command {
        let folder = PathBuf::from(MELON).with_file_name("");
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let lone = line.starts_with("melon ") && !line.contains(['|', ';', '&']);
        let mut command = Command::new("bash");
        command.arg("-c").arg(if lone { format!("exec {line}") } else { line.to_owned() });
        command.current_dir(self.0.path()).env("PATH", path).env("TERM", "xterm");
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "MELON_TOKEN", "MELON_PLAYGROUND"] {
            command.env_remove(name);
        }
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// The JSON of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).exits(0).json()
    }

    /// Checks with `melon score` that `world.db` is valid and costs what `solution` says.
    #[track_caller]
    pub fn confirm(&self, input: &str, solution: &Value) {
        let score = self.json(&format!("melon score {input} --world world.db"));
        assert_eq!(score["hard_violated"], 0);
        assert_near(&score["cost"], solution["cost"].as_f64().unwrap(), 1e-6);
    }
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{:.2000}\n{:.2000}", self.stdout, self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, stdout: &str) -> Self {
        assert_eq!(self.stdout, stdout);
        self
    }

    /// Standard output contains `text`, however it is padded.
    #[track_caller]
    pub fn shows(self, text: &str) -> Self {
        assert!(squeeze(&self.stdout).contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    /// Standard error contains `text`, however it is padded.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(squeeze(&self.stderr).contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_near(actual: &Value, expected: f64, tolerance: f64) {
    let near = actual.as_f64().is_some_and(|actual| (actual - expected).abs() <= tolerance);
    assert!(near, "{actual} is not {expected}");
}

/// Says why a test does nothing, past the harness's capture of output.
pub fn skip(reason: &str) {
    let _ = writeln!(std::io::stderr(), "skipped: {reason}");
}

pub fn installed(program: &str) -> bool {
    let found = Sandbox::new().run(&format!("command -v {program}")).code == Some(0);
    if !found {
        skip(&format!("{program} is not installed"));
    }
    found
}
