//! Errors and warnings as data.

mod draft;
mod drafts;
mod phrase;
mod render;
mod wording;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use draft::Draft;
pub(crate) use drafts::Drafts;
pub use phrase::{Phrase, Setting};
use render::Excerpt;
pub(crate) use wording::{count, listing, nearest};

use crate::common::halt::Halted;
use crate::lang::source::{Sources, Span};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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

/// A change that may settle a diagnostic, for a front end to offer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fix {
    /// An edit of a source.
    Replace {
        /// What to take out. It is empty for an insertion.
        location: Location,
        /// What to put there.
        text: String,
    },
    /// A setting, with the value to give it.
    Set(Setting),
}

/// One message about the input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// Its kind, such as `unknown-predicate`. Codes are stable, and the wording is not.
    #[serde(default = "unclassified")]
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// Where, if it has a place.
    pub location: Option<Location>,
    /// What to do about it.
    pub hint: Option<String>,
    /// Alternative changes, each of which may settle it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fixes: Vec<Fix>,
    #[serde(default, skip_serializing_if = "Phrase::is_plain")]
    message_pieces: Phrase,
    #[serde(default, skip_serializing_if = "Phrase::is_plain")]
    hint_pieces: Phrase,
    #[serde(skip)]
    excerpt: Option<Box<Excerpt>>,
}

fn unclassified() -> String {
    "unclassified".to_owned()
}

/// The text of a phrase, and its pieces if they are needed to spell it anew.
fn text_and_pieces(phrase: Phrase) -> (String, Phrase) {
    (phrase.to_string(), if phrase.is_plain() { Phrase::default() } else { phrase })
}

impl Diagnostic {
    /// A message with the code `unclassified`, no place and no hint.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self::coded(severity, &unclassified(), message.into())
    }

    pub(crate) fn coded(severity: Severity, code: &str, message: impl Into<Phrase>) -> Self {
        let (message, message_pieces) = text_and_pieces(message.into());
        Self {
            severity,
            code: code.to_owned(),
            message,
            location: None,
            hint: None,
            fixes: Vec::new(),
            message_pieces,
            hint_pieces: Phrase::default(),
            excerpt: None,
        }
    }

    /// An error with no place and no hint.
    pub fn error(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::coded(Severity::Error, code, message)
    }

    /// A warning with no place and no hint.
    pub fn warning(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::coded(Severity::Warning, code, message)
    }

    /// A note with no place and no hint.
    pub fn note(code: &'static str, message: impl Into<Phrase>) -> Self {
        Self::coded(Severity::Note, code, message)
    }

    /// Gives it a place, and keeps the line there for rendering.
    pub(crate) fn at(mut self, sources: &Sources, span: Span) -> Self {
        let location = sources.locate(span);
        self.excerpt = Some(Box::new(Excerpt::new(sources.file(span), &location)));
        self.location = Some(location);
        self
    }

    /// Adds what to do about it, in plain words.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        self.with_hint_phrase(hint.into().into())
    }

    /// Adds a hint that names settings, in the form that [`Phrase::naming`] reads.
    #[must_use]
    pub fn with_advice(self, template: &'static str) -> Self {
        self.with_hint_phrase(Phrase::naming(template))
    }

    /// Adds a hint. Each setting in it that has a value becomes a [`Fix::Set`], in place of those
    /// of an earlier hint.
    #[must_use]
    pub fn with_hint_phrase(mut self, hint: Phrase) -> Self {
        self.fixes.retain(|fix| !matches!(fix, Fix::Set(_)));
        let with_values = hint.settings().filter(|setting| setting.value.is_some());
        self.fixes.extend(with_values.cloned().map(Fix::Set));
        let (hint, hint_pieces) = text_and_pieces(hint);
        Self { hint: Some(hint), hint_pieces, ..self }
    }

    /// The settings that the message and the hint name, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.message_pieces.settings().chain(self.hint_pieces.settings())
    }

    /// Spells the settings in the message and the hint as a front end calls them.
    ///
    /// ```
    /// use melon_core::Diagnostic;
    ///
    /// let error = Diagnostic::error("too-slow", "no answer").with_advice("raise {time_limit}");
    /// assert_eq!(error.hint.as_deref(), Some("raise --time-limit"));
    /// let error = error.spelled(|setting| format!("`{}`", setting.name));
    /// assert_eq!(error.hint.as_deref(), Some("raise `time_limit`"));
    /// ```
    #[must_use]
    pub fn spelled(mut self, spell: impl Fn(&Setting) -> String) -> Self {
        self.message_pieces.respell(&mut self.message, &spell);
        if let Some(hint) = &mut self.hint {
            self.hint_pieces.respell(hint, &spell);
        }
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

impl From<Halted> for Diagnostic {
    fn from(_: Halted) -> Self {
        Self::error("stopped", "stopped before the work was done")
    }
}
