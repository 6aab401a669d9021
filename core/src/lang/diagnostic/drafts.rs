//! Collecting what is wrong with an input, up to a cap.

use super::{Diagnostic, Diagnostics, Draft, Severity};
use crate::common::halt::{Halt, Halted};
use crate::lang::source::{Sources, Span};

/// Messages of one severity that a run reports.
const CAP: usize = 20;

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
