//! Collecting what is wrong with an input, up to a cap.

use super::{Diagnostic, Diagnostics, Fix, Phrase, Setting, Severity};
use crate::common::halt::{Halt, Halted};
use crate::lang::source::{Sources, Span};

/// Messages of one severity that a run reports.
const CAP: usize = 20;
/// Characters in a message, which may quote a name of any length.
const LONGEST: usize = 600;

/// A diagnostic whose line and column are not yet looked up. It is boxed, since every step of the
/// parser returns a `Result` with room for one.
#[derive(Clone, Debug)]
pub(crate) struct Draft(Box<Content>);

#[derive(Clone, Debug)]
struct Content {
    severity: Severity,
    code: String,
    span: Option<Span>,
    message: Phrase,
    hint: Option<Phrase>,
    replacements: Vec<(Span, String)>,
    offered: Option<Setting>,
    is_said_once: bool,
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

/// The messages of one load. Every loop of the loader asks it whether to [go on](Self::is_full), so
/// it also holds the stop flag: a stop ends the work as too many errors do.
#[derive(Clone, Default)]
pub(crate) struct Drafts<'h> {
    halt: Option<Halt<'h>>,
    kept: Vec<Draft>,
    /// By severity, with those past the cap.
    counts: [usize; 3],
}

impl<'h> Drafts<'h> {
    pub fn until(halt: Halt<'h>) -> Self {
        Self { halt: Some(halt), ..Self::default() }
    }

    /// An empty collection with the same stop flag.
    pub fn fresh(&self) -> Self {
        Self { halt: self.halt, ..Self::default() }
    }

    /// The same messages, to be kept beyond the load.
    pub fn detached(&self) -> Drafts<'static> {
        Drafts { halt: None, kept: self.kept.clone(), counts: self.counts }
    }

    /// Follows an edit of the sources.
    pub fn move_spans(&mut self, moved: impl Fn(Span) -> Span) {
        for Draft(draft) in &mut self.kept {
            let replaced = draft.replacements.iter_mut().map(|(span, _)| span);
            draft.span.iter_mut().chain(replaced).for_each(|span| *span = moved(*span));
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.halt.is_some_and(Halt::now)
    }

    pub fn add(&mut self, problem: Draft) {
        let same = |Draft(kept): &Draft| {
            (problem.0.is_said_once || kept.span == problem.0.span)
                && kept.message == problem.0.message
        };
        if self.kept.iter().any(same) {
            return;
        }
        self.counts[problem.0.severity as usize] += 1;
        if !self.overflows(problem.0.severity) {
            self.kept.push(problem);
        }
    }

    /// Keeps the value or the problem.
    pub fn check<T>(&mut self, result: Result<T, Draft>) -> Option<T> {
        result.map_err(|problem| self.add(problem)).ok()
    }

    pub fn errors(&self) -> usize {
        self.counts[Severity::Error as usize]
    }

    pub fn failed(&self) -> bool {
        self.errors() > 0 || self.is_stopped()
    }

    pub fn extend(&mut self, other: Self) {
        let unseen = other.counts;
        other.kept.into_iter().for_each(|problem| self.add(problem));
        for (count, other) in self.counts.iter_mut().zip(unseen) {
            *count = other.max(*count);
        }
    }

    /// Whether further messages of this severity would go unseen.
    pub fn overflows(&self, severity: Severity) -> bool {
        self.counts[severity as usize] > CAP
    }

    /// Whether it is pointless to read on.
    pub fn is_full(&self) -> bool {
        self.overflows(Severity::Error) || self.is_stopped()
    }

    /// The warnings and notes, or everything if there is an error: errors first, in file order.
    pub fn finish(mut self, sources: &Sources) -> Result<Vec<Diagnostic>, Diagnostics> {
        // What was read only in part may have looked wrong.
        if self.is_stopped() {
            return Err(Diagnostic::from(Halted).into());
        }
        self.kept.sort_by_key(|problem| (problem.0.severity as usize, problem.0.span));
        for (severity, plural) in [(Severity::Error, "errors"), (Severity::Warning, "warnings")] {
            if self.overflows(severity) {
                self.kept.push(Draft::note(
                    "too-many-messages",
                    None,
                    format!("only {CAP} {plural} are shown"),
                ));
            }
        }
        let failed = self.errors() > 0;
        let diagnostics = self.kept.into_iter().map(|problem| problem.locate(sources)).collect();
        if failed { Err(Diagnostics(diagnostics)) } else { Ok(diagnostics) }
    }
}

/// The candidate within a few keystrokes of `name`, ignoring case.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    if name.len() > 100 {
        return None;
    }
    let (name, slips) = (name.to_lowercase(), name.chars().count() / 3);
    candidates
        .take(10_000)
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= slips + 2)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= slips)
        .min()
        .map(|(_, candidate)| candidate)
}

/// "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "`a`, `b` and `c`", cut short if there are many.
pub(crate) fn listing(names: &[&str]) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<_> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        items.push(format!("{} more", names.len() - SHOWN));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
