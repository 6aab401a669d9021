//! Constraints that count: RockIt's `|y| ... <= k`, and `!` arguments.

use std::ops::RangeInclusive;

use super::Loader;
use super::query::every_atom;
use super::scope::Scope;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{Cardinality, Literal, Node, PredicateId, TypedVariable, Variable};
use crate::lang::source::Span;
use crate::lang::syntax::ast;

/// A cardinality constraint, before it is known which of its predicates are closed.
pub(super) struct Counting {
    variables: Vec<TypedVariable>,
    keys: Vec<Variable>,
    literals: Vec<Literal>,
    bounds: RangeInclusive<u32>,
}

impl Loader<'_> {
    pub(super) fn type_cardinality(
        &mut self,
        written: &ast::Cardinality,
    ) -> Result<Counting, Draft> {
        let mut scope = Scope::new(self, 0);
        for name in &written.counted {
            if scope.find(&name.text).is_none() {
                scope.add_free(&name.text, name.span)?;
            }
        }
        let mut is_key = vec![false; scope.slots.len()];
        let literals =
            written.literals.iter().map(|(positive, atom)| scope.literal(atom, *positive));
        let mut literals: Vec<_> = literals.collect::<Result<_, _>>()?;
        if let Some(slot) = scope.slots.iter().find(|slot| !slot.used) {
            let message = format!("`{}` is counted over, but occurs in no literal", slot.name);
            return Err(Draft::error("unused-variable", slot.span, message));
        }
        is_key.resize(scope.slots.len(), true);
        for helper in std::mem::take(&mut scope.helpers) {
            // What is computed from keys alone is a key.
            let mut of_keys = true;
            helper.guard.each_occurrence(&mut |variable| of_keys &= is_key[variable]);
            is_key[helper.variable] = of_keys;
            let Node::Literal(guard) = helper.guard else {
                let span = scope.slots[helper.variable].span;
                return Err(Draft::error(
                    "invalid-cardinality",
                    span,
                    "a cardinality constraint cannot compute its arguments",
                ));
            };
            literals.push(guard);
        }
        let variables = scope.finish(Node::Or(Vec::new()), false)?.variables;
        let keys = (0..variables.len()).filter(|&variable| is_key[variable]).collect();
        Ok(Counting { variables, keys, literals, bounds: written.bounds.clone() })
    }

    pub(super) fn add_cardinality(&mut self, span: Span, counting: Counting) -> Result<(), Draft> {
        let Counting { variables, keys, literals, bounds } = counting;
        // A closed predicate with some open atoms is counted only where it is positive.
        let is_counted = |literal: &Literal| match self.program.predicates[literal.predicate].closed
        {
            true => literal.positive && self.has_open_atoms(literal.predicate),
            false => true,
        };
        let (mut counted, guards): (Vec<_>, Vec<_>) = literals.into_iter().partition(is_counted);
        if counted.is_empty() {
            return Err(Draft::error(
                "invalid-cardinality",
                span,
                "this constraint counts nothing: all its predicates are closed",
            )
            .hint("it counts the true atoms of open predicates; closed ones only select them"));
        }
        for literal in counted.iter_mut().filter(|literal| !literal.positive) {
            literal.positive = true;
            let name = &self.program.predicates[literal.predicate].name;
            let message =
                format!("as in RockIt, the true atoms of `{name}` are counted in spite of the `!`");
            let hint =
                format!("to select atoms with it instead, declare it closed: `*{name}(...)`");
            self.problems.add(Draft::warning("open-selector", span, message).hint(hint));
        }
        let (formula, (min, max)) = (self.add_formula(span), bounds.into_inner());
        self.program.cardinalities.push(Cardinality {
            formula,
            variables,
            keys,
            guards,
            counted,
            min,
            max,
        });
        Ok(())
    }

    pub(super) fn add_exactly_one(&mut self, span: Span, predicate: PredicateId) {
        let (marked, types) =
            (&self.exactly_one[&predicate], &self.program.predicates[predicate].types);
        let mut values = marked.iter().map(|&place| &self.program.domains[types[place]]);
        if let Some(empty) = values.find(|domain| domain.constants.is_empty()) {
            let message =
                format!("the `!` is ignored, since type `{}` has no constants", empty.name);
            return self.problems.add(Draft::warning("empty-type", span, message));
        }
        let variable = |(place, &domain)| TypedVariable { name: format!("x{}", place + 1), domain };
        let variables = types.iter().enumerate().map(variable).collect();
        let keys = (0..types.len()).filter(|place| !marked.contains(place)).collect();
        let counted =
            vec![Literal { predicate, positive: true, arguments: every_atom(types.len()) }];
        let (formula, guards) = (self.add_formula(span), Vec::new());
        self.program.cardinalities.push(Cardinality {
            formula,
            variables,
            keys,
            guards,
            counted,
            min: u32::from(!self.may_have_none.contains(&predicate)),
            max: 1,
        });
    }
}
