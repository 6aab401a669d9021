//! The disjuncts of a rule that the evidence decides, for one grounding at a time.

use super::query::variables_of;
use super::{Grounder, Rule};
use crate::lang::model::{Constant, Literal, Node, Term, Variable};
use crate::relational::store::{View, value};

impl Grounder {
    pub(super) fn observed<'a>(&'a self, rule: &'a Rule) -> impl Iterator<Item = &'a Literal> {
        rule.literals.iter().filter(|literal| !self.store.varies(literal.predicate))
    }

    /// Whether no equality, condition or observed literal satisfies this grounding, leaving aside
    /// those on an `unknown` variable.
    pub(super) fn passes_guards(
        &self,
        rule: &Rule,
        binding: &[Constant],
        unknown: Option<Variable>,
    ) -> bool {
        let is_known = |terms: &[Term]| variables_of(terms).all(|v| Some(v) != unknown);
        let by_equality = rule.equalities.iter().any(|e| {
            is_known(&[e.left, e.right])
                && (value(e.left, binding) == value(e.right, binding)) == e.positive
        });
        let by_condition = |(node, variables): &(Node, Vec<Variable>)| {
            unknown.is_none_or(|unknown| !variables.contains(&unknown))
                && matches!(node, Node::Condition(c) if c.holds(&self.program.domains, binding))
        };
        let by_fact = |literal: &Literal| {
            is_known(&literal.arguments) && self.store.test(View::Certain, literal).holds(binding)
        };
        !by_equality && !rule.nested.iter().any(by_condition) && !self.observed(rule).any(by_fact)
    }
}
