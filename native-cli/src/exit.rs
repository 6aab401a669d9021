//! How the process ends.

use std::fmt::{self, Display};
use std::path::Path;

use melon_core::{Diagnostic, Diagnostics, MarginalStatus, Reply, Setting, Severity, Status};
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

impl From<&Reply> for Exit {
    fn from(reply: &Reply) -> Self {
        match reply {
            Reply::Solve(reply) => reply.solution.status.into(),
            Reply::WhatIf(reply) => reply.solution.status.into(),
            Reply::Marginals(reply) => reply.answer.status.into(),
            _ => Self::Success,
        }
    }
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a command could not do its job. Its JSON is `{"status": "error", "diagnostics": [...]}`.
#[derive(Debug, Serialize)]
#[serde(tag = "status", rename = "error")]
pub struct Failure {
    diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::error(code, message.into()).into()
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::error("bad-usage", message)
    }

    /// The operating system refused something other than a file.
    pub fn system(message: impl Into<String>) -> Self {
        Self::error("system-error", message)
    }

    /// "cannot `verb` `path`: `cause`".
    pub fn file(verb: &str, path: &Path, cause: impl Display) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::error("file-access", format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.diagnostics[0] = self.diagnostics[0].clone().with_hint(hint);
        self
    }

    /// With the settings that it names in the words of another front end.
    #[must_use]
    pub fn spelled(self, spell: impl Fn(&Setting) -> String) -> Self {
        let diagnostics = self.diagnostics.into_iter().map(|error| error.spelled(&spell));
        Self { diagnostics: diagnostics.collect() }
    }

    /// It follows from the code of the first error.
    pub fn exit(&self) -> Exit {
        let error = self.diagnostics.iter().find(|error| error.severity == Severity::Error);
        match error.map(|error| error.code.as_str()) {
            Some("bad-usage" | "bad-request") => Exit::BadUsage,
            Some("infeasible") => Exit::Infeasible,
            Some("stopped") => Exit::NoWorld,
            _ => Exit::BadInput,
        }
    }

    /// Tells the user, and with `json` their script too.
    pub fn report(self, json: bool) -> Exit {
        terminal::diagnostics(&self.diagnostics);
        if json {
            // Standard output may be the very thing that failed.
            let _ = terminal::json(&self);
        }
        self.exit()
    }
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self { diagnostics: diagnostics.0 }
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self { diagnostics: vec![error] }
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
