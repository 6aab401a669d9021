//! What differs when a model is loaded for learning: a formula needs no weight, and the loader notes
//! where each statement's parts stand.

use rustc_hash::FxHashMap;

use super::files::is_evidence;
use super::scope::Scope;
use crate::dialect::{Construct, Dialect};
use crate::model::{Node, Role, Soft, Term};
use crate::source::Span;
use crate::syntax::Document;
use crate::syntax::ast::{
    self, Atom, Declaration, Formula, FormulaKind, StatementKind, TermKind, Weight,
};

/// A unit formula with no weight, such as `Smokes(x)`, is parsed as a declaration. This makes a formula
/// of each that declares a predicate again, and with other types.
pub(super) fn read_unit_formulas(document: &mut Document<'_>) {
    let (mut declared, mut lacks_weight) = (FxHashMap::default(), false);
    for statement in &mut document.statements {
        if let StatementKind::Declaration(own) = &statement.kind {
            let types = Vec::from_iter(own.types.iter().map(|name| name.text.clone()));
            let is_plain = own.result.is_none() && own.exactly_one.is_empty();
            match declared.get(&own.name.text) {
                None => _ = declared.insert(own.name.text.clone(), types),
                Some(first) if is_plain && (*first != types || types.is_empty() && !own.closed) => {
                    let nowhere = Span { end: statement.span.start, ..statement.span };
                    statement.kind =
                        StatementKind::Formula(Weight::Missing(nowhere), unit(own, statement.span));
                }
                Some(_) => {}
            }
        }
        lacks_weight |= matches!(statement.kind, StatementKind::Formula(Weight::Missing(_), _));
    }
    if lacks_weight && document.marks.allows(Dialect::Alchemy) {
        document.marks.record(Construct::MissingWeight);
    }
}

fn unit<'a>(declaration: &Declaration<'a>, span: Span) -> Formula<'a> {
    let arguments = declaration.types.iter().map(|name| ast::Term {
        kind: TermKind::Name(name.text.clone()),
        span: name.span,
        height: 0,
    });
    let name = declaration.name.clone();
    let atom = Atom { span: name.span.to(span), name, arguments: arguments.collect() };
    let kind =
        if declaration.closed { FormulaKind::EitherSign(atom) } else { FormulaKind::Atom(atom) };
    Formula { kind, height: 0 }
}

/// For any statement but a soft formula.
pub(super) fn role(kind: &StatementKind<'_>) -> Role {
    match kind {
        StatementKind::Include(path) if !is_evidence(path) => Role::Include,
        StatementKind::Domain(..) | StatementKind::Declaration(_) => Role::Declaration,
        _ => Role::Other,
    }
}

impl Scope<'_, '_> {
    /// Describes a formula that was just typed as `body`. `None` if it has no weight to learn.
    pub(super) fn describe(
        &self,
        weight: &Weight<'_>,
        formula: &Formula<'_>,
        body: &Node,
    ) -> Option<Soft> {
        let (value, weight_span) = match *weight {
            Weight::Missing(span) => (None, span),
            Weight::Soft(value, span) | Weight::Fixed(value, span) => (Some(value), span),
            Weight::Hard | Weight::Variable(_) => return None,
        };
        let each =
            (0..self.slots.len()).filter(|variable| self.each.contains(variable)).map(|variable| {
                let own = self.occurrences.iter().filter(|(other, _)| *other == variable);
                let mut places = Vec::from_iter(own.map(|&(_, span)| span));
                places.sort_unstable();
                places.dedup();
                (self.slots[variable].domain.unwrap_or_default(), places)
            });
        let mut soft = Soft {
            weight: value,
            is_fixed: matches!(weight, Weight::Fixed(..)),
            weight_span,
            each: each.collect(),
            stars: Vec::new(),
            is_quantified: false,
            unit_of: None,
        };
        self.find_marks(formula, &mut soft);
        if let Node::Literal(literal) = body {
            let variables = (0..self.slots.len()).map(Term::Variable);
            let is_general =
                literal.arguments.iter().copied().eq(variables) && self.helpers.is_empty();
            soft.unit_of = is_general.then_some(literal.predicate);
        }
        Some(soft)
    }

    fn find_marks(&self, formula: &Formula<'_>, soft: &mut Soft) {
        if let FormulaKind::EitherSign(Atom { name, .. }) = &formula.kind {
            let text = self.loader.program.sources.get(name.span.source).text();
            let start = text[..name.span.start as usize].rfind('*').unwrap_or_default() as u32;
            soft.stars.push(Span { start, end: start + 1, ..name.span });
        }
        soft.is_quantified |= matches!(formula.kind, FormulaKind::Quantified { .. });
        formula.kind.parts().iter().for_each(|part| self.find_marks(part, soft));
    }
}
