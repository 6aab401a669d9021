//! Collecting what is wrong with an input, up to a cap.

use super::{Diagnostic, Diagnostics, Severity};
use crate::lang::source::{Sources, Span};

/// Messages of one severity that a run reports.
const CAP: usize = 20;
/// Characters in a message, which may quote a name of any length.
const LONGEST: usize = 600;

/// A diagnostic whose line and column are not yet looked up.
#[derive(Debug)]
pub(crate) struct Draft {
    severity: Severity,
    span: Option<Span>,
    message: String,
    hint: Option<String>,
    is_said_once: bool,
}

impl Draft {
    fn new(severity: Severity, span: Option<Span>, message: String) -> Self {
        Self { severity, span, message, hint: None, is_said_once: false }
    }

    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span.into(), message.into())
    }

    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span.into(), message.into())
    }

    pub fn note(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, span.into(), message.into())
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Adds a hint unless it has a better one.
    pub fn or_hint(self, hint: String) -> Self {
        Self { hint: self.hint.or(Some(hint)), ..self }
    }

    /// For what a file has on every line or on none: only its first place is shown.
    pub fn once(self) -> Self {
        Self { is_said_once: true, ..self }
    }

    pub fn prefixed(self, prefix: &str) -> Self {
        Self { message: format!("{prefix}{}", self.message), ..self }
    }

    /// Hints at the candidate that `name` may be a slip for, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    pub fn locate(self, sources: &Sources) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(self.severity, clip(self.message));
        diagnostic.hint = self.hint.map(clip);
        match self.span {
            Some(span) => diagnostic.at(sources, span),
            None => diagnostic,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Drafts {
    kept: Vec<Draft>,
    /// By severity, with those past the cap.
    counts: [usize; 3],
}

impl Drafts {
    pub fn add(&mut self, problem: Draft) {
        let same = |kept: &Draft| {
            (problem.is_said_once || kept.span == problem.span) && kept.message == problem.message
        };
        if self.kept.iter().any(same) {
            return;
        }
        self.counts[problem.severity as usize] += 1;
        if !self.overflows(problem.severity) {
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
        self.errors() > 0
    }

    pub fn extend(&mut self, other: Self) {
        let unseen = other.counts;
        other.kept.into_iter().for_each(|problem| self.add(problem));
        for (own, other) in self.counts.iter_mut().zip(unseen) {
            *own = other.max(*own);
        }
    }

    /// Whether further messages of this severity would go unseen.
    pub fn overflows(&self, severity: Severity) -> bool {
        self.counts[severity as usize] > CAP
    }

    /// Whether it is pointless to read on.
    pub fn is_full(&self) -> bool {
        self.overflows(Severity::Error)
    }

    /// The warnings and notes, or everything if there is an error: errors first, in file order.
    pub fn finish(mut self, sources: &Sources) -> Result<Vec<Diagnostic>, Diagnostics> {
        self.kept.sort_by_key(|problem| (problem.severity as usize, problem.span));
        for (severity, plural) in [(Severity::Error, "errors"), (Severity::Warning, "warnings")] {
            if self.overflows(severity) {
                self.kept.push(Draft::note(None, format!("only {CAP} {plural} are shown")));
            }
        }
        let failed = self.failed();
        let diagnostics = self.kept.into_iter().map(|problem| problem.locate(sources)).collect();
        if failed { Err(Diagnostics(diagnostics)) } else { Ok(diagnostics) }
    }
}

fn clip(mut text: String) -> String {
    if text.len() > LONGEST {
        let head = text.floor_char_boundary(LONGEST / 2);
        let tail = text.floor_char_boundary(text.len() - LONGEST / 2);
        text.replace_range(head..tail, "...");
    }
    text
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
