//! The evidence as pieces that can be left out one at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Diagnostics;
use crate::common::halt::Halt;
use crate::lang::model::{Constant, Facts, PredicateId, Program};
use crate::lang::source::Span;

/// A line of evidence, or a row of a table.
pub(crate) struct Piece {
    pub text: String,
    pub span: Span,
    pub predicate: PredicateId,
    pub arguments: Vec<Constant>,
}

impl Program {
    /// The program before its `:-` and `:=` rules were applied, since they read the evidence.
    pub fn underived(&self, halt: Halt) -> Result<Self, Diagnostics> {
        if self.origin().has_rules { self.origin().load(halt) } else { Ok(self.clone()) }
    }

    pub fn pieces(&self) -> Vec<Piece> {
        let place = |span: Span| (span.source, span.start);
        let soft =
            BTreeMap::from_iter(self.formulas.iter().map(|formula| (place(formula.span), formula)));
        let mut pieces = BTreeMap::new();
        for (id, predicate) in self.predicates.iter().enumerate().filter(|(_, it)| !it.internal) {
            let (facts, arity) = (&predicate.facts, predicate.types.len());
            let rows = facts
                .spans
                .iter()
                .enumerate()
                .filter(|(_, span)| !self.origin().is_model(span.source));
            for (row, &span) in rows {
                let arguments = facts.arguments[row * arity..][..arity].to_vec();
                let sign = facts.values[row].map_or("?", |value| if value { "" } else { "!" });
                let text = match soft.get(&place(span)) {
                    Some(formula) => formula.text.clone(),
                    None => format!("{sign}{}", self.atom_text(id, &arguments)),
                };
                pieces.entry(place(span)).or_insert(Piece { text, span, predicate: id, arguments });
            }
        }
        pieces.into_values().collect()
    }

    /// As if the piece were deleted, but its constants and the closed predicates stay.
    pub fn without(&self, piece: &Piece) -> Self {
        let (mut program, mut kept) = (self.clone(), Facts::default());
        let (facts, arity) = (&self.predicates[piece.predicate].facts, piece.arguments.len());
        for row in (0..facts.spans.len()).filter(|&row| facts.spans[row] != piece.span) {
            kept.arguments.extend(&facts.arguments[row * arity..][..arity]);
            kept.values.push(facts.values[row]);
            kept.spans.push(facts.spans[row]);
        }
        program.predicates[piece.predicate].facts = Arc::new(kept);
        program.clauses.retain(|clause| self.formulas[clause.formula].span != piece.span);
        program
    }
}
