//! A diagnostic while the input is being read, when its place is still a span.

use super::{Diagnostic, Fix, Phrase, Setting, Severity, nearest};
use crate::lang::source::{Sources, Span};

/// Characters in a message, which may quote a name of any length.
const LONGEST: usize = 600;

/// A diagnostic whose line and column are not yet looked up. It is boxed, since every step of the
/// parser returns a `Result` with room for one.
#[derive(Clone, Debug)]
pub(crate) struct Draft(pub(super) Box<Content>);

#[derive(Clone, Debug)]
pub(super) struct Content {
    pub severity: Severity,
    code: String,
    pub span: Option<Span>,
    pub message: Phrase,
    hint: Option<Phrase>,
    pub replacements: Vec<(Span, String)>,
    offered: Option<Setting>,
    pub is_said_once: bool,
}

impl Draft {
    fn new(severity: Severity, code: &str, span: Option<Span>, message: Phrase) -> Self {
        Self(Box::new(Content {
            severity,
            code: code.to_owned(),
            span,
            message,
            hint: None,
            replacements: Vec::new(),
            offered: None,
            is_said_once: false,
        }))
    }

    pub fn error(
        code: &'static str,
        span: impl Into<Option<Span>>,
        message: impl Into<Phrase>,
    ) -> Self {
        Self::new(Severity::Error, code, span.into(), message.into())
    }

    pub fn warning(
        code: &'static str,
        span: impl Into<Option<Span>>,
        message: impl Into<Phrase>,
    ) -> Self {
        Self::new(Severity::Warning, code, span.into(), message.into())
    }

    pub fn note(
        code: &'static str,
        span: impl Into<Option<Span>>,
        message: impl Into<Phrase>,
    ) -> Self {
        Self::new(Severity::Note, code, span.into(), message.into())
    }

    /// Says at `span` what a diagnostic without a place says.
    pub fn relaying(diagnostic: Diagnostic, span: Span) -> Self {
        let message = diagnostic.message_pieces.or_plain(diagnostic.message);
        let mut draft = Self::new(diagnostic.severity, &diagnostic.code, Some(span), message);
        draft.0.hint = diagnostic.hint.map(|hint| diagnostic.hint_pieces.or_plain(hint));
        draft
    }

    pub fn hint(mut self, hint: impl Into<Phrase>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds a hint that names settings, in the form that [`Phrase::naming`] reads.
    pub fn advice(self, template: &'static str) -> Self {
        self.hint(Phrase::naming(template))
    }

    /// Adds a hint unless it has a better one.
    pub fn or_hint(self, hint: impl Into<Phrase>) -> Self {
        if self.0.hint.is_some() { self } else { self.hint(hint) }
    }

    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// Offers to put `text` in the place of `span`.
    pub fn replace(mut self, span: Span, text: impl Into<String>) -> Self {
        self.0.replacements.push((span, text.into()));
        self
    }

    /// Offers a setting that the hint does not name.
    pub fn offer(mut self, setting: Setting) -> Self {
        self.0.offered = Some(setting);
        self
    }

    /// For what a file has on every line or on none: only its first place is shown.
    pub fn once(mut self) -> Self {
        self.0.is_said_once = true;
        self
    }

    pub fn prefixed(mut self, prefix: impl Into<Phrase>) -> Self {
        self.0.message = prefix.into() + self.0.message;
        self
    }

    /// Hints at the candidate that `name` may be a slip for, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(near) => self.did_you_mean(near),
            None => self,
        }
    }

    /// Hints at `meant`, and offers it in place of what the diagnostic points at.
    pub fn did_you_mean(self, meant: &str) -> Self {
        let hinted = self.hint(format!("did you mean `{meant}`?"));
        match hinted.0.span {
            Some(span) => hinted.replace(span, meant),
            None => hinted,
        }
    }

    pub fn locate(self, sources: &Sources) -> Diagnostic {
        let Content { severity, code, span, message, hint, replacements, offered, .. } = *self.0;
        let mut diagnostic = Diagnostic::coded(severity, &code, message.clipped(LONGEST));
        for (span, text) in replacements {
            diagnostic.fixes.push(Fix::Replace { location: sources.locate(span), text });
        }
        if let Some(hint) = hint {
            diagnostic = diagnostic.with_hint_phrase(hint.clipped(LONGEST));
        }
        diagnostic.fixes.extend(offered.map(Fix::Set));
        match span {
            Some(span) => diagnostic.at(sources, span),
            None => diagnostic,
        }
    }
}
