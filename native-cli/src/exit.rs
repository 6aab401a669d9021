//! How the process ends.

use std::fmt::{self, Display};
use std::path::Path;

use melon_core::{Diagnostic, Diagnostics, MarginalStatus, Severity, Status};
use serde::Serialize;

use crate::terminal;

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    BadInput = 1,
    BadUsage = 2,
    Infeasible = 3,
    NoWorld = 4,
}

impl Exit {
    pub fn from_code(code: i32) -> Option<Self> {
        let all = [Self::Success, Self::BadInput, Self::BadUsage, Self::Infeasible, Self::NoWorld];
        all.into_iter().find(|exit| *exit as i32 == code)
    }

    /// Ends the process without running exit handlers: a stopped HiGHS thread may still be using
    /// the C++ globals that they destroy. Every writer has flushed by now.
    pub fn leave(self) -> ! {
        signal_hook::low_level::exit(self as i32)
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::NoWorld,
        }
    }
}

impl From<MarginalStatus> for Exit {
    fn from(status: MarginalStatus) -> Self {
        match status {
            MarginalStatus::Infeasible => Self::Infeasible,
            MarginalStatus::Unknown => Self::NoWorld,
            _ => Self::Success,
        }
    }
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a command could not do its job. Its JSON is `{"status": "error", "diagnostics": [...]}`.
#[derive(Debug, Serialize)]
#[serde(tag = "status", rename = "error")]
pub struct Failure {
    #[serde(skip)]
    exit: Exit,
    diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Diagnostics::from(Diagnostic::new(Severity::Error, message)).into()
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { exit: Exit::BadUsage, ..Self::input(message) }
    }

    /// "cannot `verb` `path`: `cause`".
    pub fn file(verb: &str, path: &Path, cause: impl Display) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::input(format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.diagnostics[0].hint = Some(hint.into());
        self
    }

    /// Tells the user, and with `json` their script too.
    pub fn report(self, json: bool) -> Exit {
        terminal::diagnostics(&self.diagnostics);
        if json {
            // Standard output may be the very thing that failed.
            let _ = terminal::json(&self);
        }
        self.exit
    }
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self { exit: Exit::BadInput, diagnostics: diagnostics.0 }
    }
}

impl From<clap::Error> for Failure {
    /// Keeps the first paragraph, which names the mistake.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Self::usage(cause.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl Display for Failure {
    /// The first diagnostic, on one line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Diagnostic { message, hint, .. } = &self.diagnostics[0];
        write!(f, "{message}")?;
        hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}
