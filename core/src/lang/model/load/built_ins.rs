//! The predicates that need no declaration and become conditions: LoMRF's tests, and those that
//! Alchemy makes of functions.

use rustc_hash::FxHashSet;

use crate::lang::source::Span;
use crate::lang::syntax::ast::{Atom, Formula, FormulaKind, Name, StatementKind, Term, TermKind};
use crate::lang::syntax::{Claim, Document, FactList, Operator};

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

/// Alchemy's learner writes `y = f(x)` as `isReturnValueOff(y, x)`. This undoes that, in formulas
/// and in evidence.
pub(super) fn replace_return_values(document: &mut Document, evidence: &mut FactList) {
    const PREFIX: &str = "isReturnValueOf";
    let (mut functions, mut predicates) = (FxHashSet::default(), FxHashSet::default());
    for statement in &document.statements {
        if let StatementKind::Declaration(declaration) = &statement.kind {
            let names = if declaration.result.is_some() { &mut functions } else { &mut predicates };
            names.insert(declaration.name.text.to_string());
        }
    }
    let function_of = |name: &Name| {
        let function = functions.get(name.text.strip_prefix(PREFIX)?)?;
        (!predicates.contains(&*name.text))
            .then(|| Name { text: function.clone().into(), span: name.span })
    };
    for statement in document.statements.iter_mut().filter(|_| !functions.is_empty()) {
        let StatementKind::Formula(_, formula) = &mut statement.kind else { continue };
        formula.each_leaf_mut(&mut |leaf| {
            let FormulaKind::Atom(Atom { name, arguments, span }) = leaf else { return };
            let Some(function) = function_of(name).filter(|_| !arguments.is_empty()) else {
                return;
            };
            let (span, height) =
                (*span, arguments.iter().map(|term| term.height).fold(0, u32::max) + 1);
            let result = arguments.remove(0);
            let call = Term {
                kind: TermKind::Call(function.into(), std::mem::take(arguments)),
                span,
                height,
            };
            let kind = TermKind::Apply(Operator::Equal, vec![result, call]);
            *leaf = FormulaKind::Test(Term { kind, span, height: height + 1 });
        });
    }
    for fact in evidence.facts.iter_mut().filter(|_| !functions.is_empty()) {
        if let Some(function) = function_of(&fact.name)
            && fact.claim == Claim::Known(true)
            && !fact.arguments.is_empty()
        {
            (fact.name, fact.claim) = (function, Claim::Defines);
        }
    }
}
