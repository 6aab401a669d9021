//! What differs when a model is loaded for learning: a formula needs no weight, and the loader notes
//! where each statement's parts stand.

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::is_evidence;
use super::scope::Scope;
use crate::lang::dialect::{Construct, Dialect};
use crate::lang::model::{Node, Role, Soft, Term};
use crate::lang::source::Span;
use crate::lang::syntax::Document;
use crate::lang::syntax::ast::{
    self, Atom, Declaration, Formula, FormulaKind, Name, Pragma, StatementKind, TermKind, Weight,
};

/// A unit formula with no weight, such as `Smokes(x)`, is parsed as a declaration. This makes a formula
/// of each that declares a predicate again, and with other types.
pub(super) fn read_unit_formulas(document: &mut Document<'_>) {
    let (mut declared, mut lacks_weight) = (FxHashMap::default(), false);
    for statement in &mut document.statements {
        if let StatementKind::Declaration(declaration) = &statement.kind {
            let types = Vec::from_iter(declaration.types.iter().map(|name| name.text.clone()));
            let is_plain = declaration.result.is_none() && declaration.exactly_one.is_empty();
            match declared.get(&declaration.name.text) {
                None => _ = declared.insert(declaration.name.text.clone(), types),
                Some(first)
                    if is_plain && (*first != types || types.is_empty() && !declaration.closed) =>
                {
                    let nowhere = Span { end: statement.span.start, ..statement.span };
                    statement.kind = StatementKind::Formula(
                        Weight::Missing(nowhere),
                        unit(declaration, statement.span),
                    );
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

/// The reverse: `Grows(plot, +crop)` is parsed as a formula, but declares its predicate if nothing
/// else does.
pub(super) fn read_marked_declarations(document: &mut Document<'_>) {
    let mut declared = FxHashSet::default();
    for statement in &document.statements {
        if let StatementKind::Declaration(declaration) = &statement.kind {
            declared.insert(declaration.name.text.clone());
        }
    }
    for statement in &mut document.statements {
        let StatementKind::Formula(Weight::Missing(_), formula) = &statement.kind else { continue };
        let FormulaKind::Atom(Atom { name, arguments, .. }) = &formula.kind else { continue };
        let types =
            arguments.iter().map(|term| Some(Name { text: term.name()?.clone(), span: term.span }));
        if arguments.iter().any(|term| matches!(term.kind, TermKind::Each(_)))
            && let Some(types) = types.collect()
            && declared.insert(name.text.clone())
        {
            statement.kind = StatementKind::Declaration(Declaration {
                name: name.clone(),
                result: None,
                types,
                exactly_one: Vec::new(),
                may_have_none: false,
                closed: false,
            });
        }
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
        StatementKind::Include(path) if !is_evidence(path) => Role::Applied,
        StatementKind::Pragma(Pragma::FixWeight | Pragma::Unique(_)) => Role::Applied,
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
        unique: &[Name<'_>],
    ) -> Option<Soft> {
        let (value, weight_span) = match *weight {
            Weight::Missing(span) => (None, span),
            _ => weight.number().map(|(value, span)| (Some(value), span))?,
        };
        let marked =
            Vec::from_iter((0..self.slots.len()).filter(|variable| self.each.contains(variable)));
        let is_unique =
            |&place: &usize| unique.iter().any(|name| name.text == self.slots[marked[place]].name);
        let each = marked.iter().map(|&variable| {
            let occurrences = self.occurrences.iter().filter(|(other, _)| *other == variable);
            let mut places = Vec::from_iter(occurrences.map(|&(_, span)| span));
            places.sort_unstable();
            places.dedup();
            (self.slots[variable].domain.unwrap_or_default(), places)
        });
        let mut soft = Soft {
            weight: value,
            is_fixed: weight.is_fixed(),
            weight_span,
            each: each.collect(),
            unordered: (0..marked.len()).filter(is_unique).collect(),
            alternatives: Vec::new(),
            stays_whole: matches!(weight, Weight::Scaled(_)),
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
            let text = self.loader.program.sources.file(name.span);
            let start = text[..name.span.start as usize].rfind('*').unwrap_or_default() as u32;
            let star = Span { start, end: start + 1, ..name.span };
            soft.alternatives.push((star, vec![String::new(), "!".to_owned()]));
        }
        if let FormulaKind::OneOf { span, heads, .. } = &formula.kind {
            soft.alternatives.push((*span, heads.clone()));
        }
        soft.stays_whole |= matches!(formula.kind, FormulaKind::Quantified { .. });
        formula.kind.parts().iter().for_each(|part| self.find_marks(part, soft));
    }
}
