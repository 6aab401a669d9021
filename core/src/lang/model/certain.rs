//! Where a model has certain weights, to warn of them or to refuse a task that cannot rank them.

use super::{Clause, Program, Term, Weight};
use crate::Diagnostic;
use crate::lang::limits::MAX_WEIGHT;
use crate::lang::source::Span;

/// As for the loader's messages.
const MOST_WARNINGS: usize = 20;

impl Program {
    /// Brings the warnings in line with the weights.
    pub fn warn_of_certain_weights(&mut self) {
        let warnings = Vec::from_iter(self.certain_places().take(MOST_WARNINGS).map(|span| {
            let message = format!(
                "a weight past {MAX_WEIGHT:e} in magnitude counts as certain, and outranks all others"
            );
            self.point(span, Diagnostic::warning("certain-weight", message))
                .with_hint("the best world breaks as few certain weights as it can; each costs 1e30")
        }));
        self.warnings.retain(|warning| warning.code != "certain-weight");
        self.warnings.extend(warnings);
    }

    /// Fails if there is a certain weight. `task` is a subject, as "an export".
    pub fn refuse_certain_weights(&self, task: &str) -> Result<(), Diagnostic> {
        self.certain_places().next().map_or(Ok(()), |span| Err(self.certain_refusal(span, task)))
    }

    pub fn certain_refusal(&self, span: Span, task: &str) -> Diagnostic {
        let message = format!("{task} takes weights up to {MAX_WEIGHT:e} in magnitude");
        self.point(span, Diagnostic::error("weight-out-of-range", message))
            .with_hint("lower this weight to one that still outweighs the others")
    }

    /// Per formula with a certain weight: the formula, or the first fact that gives it one.
    fn certain_places(&self) -> impl Iterator<Item = Span> {
        let clauses = if self.weights.has_certain() { &self.clauses[..] } else { &[] };
        let formulas = clauses.chunk_by(|a, b| a.formula == b.formula);
        formulas.filter_map(|clauses| clauses.iter().find_map(|clause| self.certain_place(clause)))
    }

    fn certain_place(&self, clause: &Clause) -> Option<Span> {
        match clause.weight {
            Weight::Hard => None,
            Weight::Soft(share) => {
                self.weights.is_certain(share).then(|| self.formulas[clause.formula].span)
            }
            Weight::PerGrounding { variable, source, first } => {
                let source = &clause.body.literals[source];
                let place = source.arguments.iter().position(|&t| t == Term::Variable(variable))?;
                let facts = &self.predicates[source.predicate].facts;
                let mut rows = facts.arguments.chunks(source.arguments.len());
                Some(
                    facts.spans
                        [rows.position(|row| self.weights.is_certain(first + row[place]))?],
                )
            }
        }
    }
}
