//! Errors and warnings as data.

mod draft;
mod render;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use draft::{Draft, Drafts, count, listing, nearest};
use render::Excerpt;

use crate::lang::source::{Sources, Span};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input is probably not what was meant.
    Warning,
    /// A choice was made that the user may want to change.
    Note,
}

/// A stretch of a source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// The name of the source.
    pub file: String,
    /// The first line, from 1.
    pub line: usize,
    /// The first character in that line, from 1.
    pub column: usize,
    /// Byte offset of the start in the decoded text.
    pub start: usize,
    /// Byte offset just past the end.
    pub end: usize,
}

/// One message about the input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where, if it has a place.
    pub location: Option<Location>,
    /// What to do about it.
    pub hint: Option<String>,
    #[serde(skip)]
    excerpt: Option<Box<Excerpt>>,
}

impl Diagnostic {
    /// A message with no place and no hint.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), location: None, hint: None, excerpt: None }
    }

    /// Gives it a place, and keeps the line there for rendering.
    pub(crate) fn at(mut self, sources: &Sources, span: Span) -> Self {
        let location = sources.locate(span);
        self.excerpt = Some(Box::new(Excerpt::new(sources.file(span), &location)));
        self.location = Some(location);
        self
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Renders it as rustc would, with the source line, in ANSI colours if `styled`.
    pub fn render(&self, styled: bool) -> String {
        render::render(self, styled)
    }
}

/// Why an operation failed: at least one error, and any warnings met on the way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<_> = self.0.iter().map(|diagnostic| diagnostic.render(false)).collect();
        writeln!(f, "{}", rendered.join("\n\n"))
    }
}

impl std::error::Error for Diagnostics {}
