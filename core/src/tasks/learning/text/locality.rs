//! Which types are *local*: a constant that no fact of a database mentions makes no difference there.
//!
//! That holds for the words of `Has(page, +word) => Spam(page)`. The closed predicate `Has` decides every
//! grounding on an absent word, so a database needs only the copies for its own.

use crate::lang::model::{
    Disjunction, Literal, Node, PredicateId, Program, Term, TypeId, Variable,
};

pub(super) fn is_local(program: &Program, domain: TypeId, targets: &[PredicateId]) -> bool {
    let is_harmless = |body: &Disjunction| {
        let has_target = body.literals.iter().any(|literal| targets.contains(&literal.predicate))
            || !body.nested.is_empty();
        let mut variables =
            (0..body.variables.len()).filter(|&variable| body.variables[variable].domain == domain);
        variables.all(|variable| {
            let literals = body.literals.iter().map(|literal| value_of_literal(literal, variable));
            let values = literals.chain(body.nested.iter().map(|node| value(node, variable)));
            variable < body.free && (!has_target || any(values).is_some())
        })
    };
    let mut derived = program.derivations.iter().flat_map(|rule| &rule.unless.variables);
    let mut counted = program.cardinalities.iter().flat_map(|constraint| &constraint.variables);
    targets.iter().all(|&id| !program.predicates[id].types.contains(&domain))
        && program.clauses.iter().all(|clause| is_harmless(&clause.body))
        && derived.all(|variable| variable.domain != domain)
        && counted.all(|variable| variable.domain != domain)
}

/// Its value where `absent` is a constant that no fact has, if that decides it.
fn value(node: &Node, absent: Variable) -> Option<bool> {
    match node {
        Node::Literal(literal) => value_of_literal(literal, absent),
        Node::Or(parts) => any(parts.iter().map(|part| value(part, absent))),
        Node::And(parts) => {
            any(parts.iter().map(|part| value(part, absent).map(|is| !is))).map(|is| !is)
        }
        _ => None,
    }
}

fn value_of_literal(literal: &Literal, absent: Variable) -> Option<bool> {
    literal.arguments.contains(&Term::Variable(absent)).then_some(!literal.positive)
}

/// The disjunction of values that may be unknown.
fn any(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let values = Vec::from_iter(values);
    match values.contains(&Some(true)) {
        true => Some(true),
        false => (!values.contains(&None)).then_some(false),
    }
}
