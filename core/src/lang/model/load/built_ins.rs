//! LoMRF's built-in predicates, which need no declaration and become conditions.

use rustc_hash::FxHashSet;

use crate::lang::source::Span;
use crate::lang::syntax::ast::{Atom, Formula, FormulaKind, StatementKind, Term, TermKind};
use crate::lang::syntax::{Document, Operator};

/// Its manual starts them with a capital, and its parser without.
const PREDICATES: [(&str, Operator); 7] = [
    ("Equals", Operator::Equal),
    ("NotEquals", Operator::Unequal),
    ("LessThan", Operator::Less),
    ("LessThanEq", Operator::AtMost),
    ("GreaterThan", Operator::Greater),
    ("GreaterThanEq", Operator::AtLeast),
    ("Substr", Operator::Contains),
];

/// The built-in names that a declaration overrides.
fn overridden(document: &Document) -> FxHashSet<String> {
    let names = document.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Declaration(declaration) => Some(&declaration.name.text),
        _ => None,
    });
    let names = names.chain(&document.broken).filter(|name| named(name).is_some());
    names.map(|name| name.to_string()).collect()
}

fn named(name: &str) -> Option<Operator> {
    PREDICATES.iter().find(|(built_in, _)| built_in.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}

fn operator(atom: &Atom, overridden: &FxHashSet<String>) -> Option<Operator> {
    named(&atom.name.text)
        .filter(|_| atom.arguments.len() == 2 && !overridden.contains(&*atom.name.text))
}

pub(super) fn first_use(document: &Document) -> Option<Span> {
    let (overridden, mut first) = (overridden(document), None);
    for statement in &document.statements {
        statement.each_atom(&mut |atom| {
            first = first.or(operator(atom, &overridden).map(|_| atom.name.span));
        });
    }
    first
}

pub(super) fn replace(document: &mut Document) {
    let overridden = overridden(document);
    let replace_in = |formula: &mut Formula| {
        formula.each_leaf_mut(&mut |leaf| {
            let FormulaKind::Atom(atom) = leaf else { return };
            let Some(operator) = operator(atom, &overridden) else { return };
            let mut operands = std::mem::take(&mut atom.arguments);
            // `Substr(part, whole)`
            if operator == Operator::Contains {
                operands.reverse();
            }
            let height = operands.iter().map(|operand| operand.height + 1).max().unwrap_or(0);
            let kind = TermKind::Apply(operator, operands);
            *leaf = FormulaKind::Test(Term { kind, span: atom.span, height });
        });
    };
    for statement in &mut document.statements {
        if let StatementKind::Formula(_, formula) = &mut statement.kind {
            replace_in(formula);
        }
    }
    document.definite_clauses.iter_mut().for_each(|(_, body)| replace_in(body));
}
