//! Notes on files that load as they are, but would mean something else to pracmln or LoMRF.

use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;
use crate::lang::syntax::Document;
use crate::lang::syntax::ast::{FormulaKind, StatementKind};
use crate::{Input, Source};

pub(super) fn notes(input: &Input, document: &Document) -> Vec<Draft> {
    let kinds = || document.statements.iter().map(|statement| &statement.kind);
    if kinds()
        .any(|kind| matches!(kind, StatementKind::Declaration(declaration) if declaration.closed))
    {
        // Neither tool has `*`.
        return Vec::new();
    }
    let mut notes = Vec::new();
    if let Some(span) = definite_clause(document) {
        notes.push(
            Draft::note(
                "dialect-difference",
                span,
                "read as Tuffy's rule, which adds to the evidence",
            )
            .advice("if it is LoMRF's definite clause, use {dialect=lomrf}"),
        );
    }
    if let Some(span) = document.marks.open_scope {
        notes.push(
            Draft::note(
                "dialect-difference",
                span,
                "this quantifier reaches past its brackets, as far right as it can",
            )
            .advice("in pracmln and ProbCog it ends with them: use {dialect=pracmln}"),
        );
    } else if let Some(model) = input.models.iter().find(|model| is_written_by_pracmln(model)) {
        let message = format!("{} has the layout that pracmln writes", model.name());
        notes.push(Draft::note("dialect-difference", None, message).advice(
            "pracmln divides no weight among clauses: use {dialect=pracmln} for its meaning",
        ));
    }
    notes
}

/// A `:-` rule whose body has none of Tuffy's commas.
fn definite_clause(document: &Document) -> Option<Span> {
    document.statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Rule(rule) if rule.scope.is_none() => {
            matches!(&rule.body.kind, FormulaKind::And(parts) if parts.len() == 1)
                .then_some(statement.span)
        }
        _ => None,
    })
}

fn is_written_by_pracmln(model: &Source) -> bool {
    let mut lines = model.text().lines().map(str::trim_end);
    lines.any(|line| line == "// predicate declarations") && lines.any(|line| line == "// formulas")
}
