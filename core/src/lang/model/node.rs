//! Walking and rewriting formula trees.

use super::{Node, Term, Variable};

impl Node {
    /// The negation, again in negation normal form.
    pub(super) fn negated(mut self) -> Self {
        let all = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::And(parts) => return Self::Or(all(parts)),
            Self::Or(parts) => return Self::And(all(parts)),
            Self::Exists(variable, body) => {
                return Self::Forall(variable, Box::new(body.negated()));
            }
            Self::Forall(variable, body) => {
                return Self::Exists(variable, Box::new(body.negated()));
            }
            Self::Literal(ref mut literal) => literal.positive ^= true,
            Self::Equal { ref mut positive, .. } => *positive ^= true,
            Self::Condition(ref mut condition) => condition.positive ^= true,
        }
        self
    }

    pub(super) fn subtrees(&self) -> &[Self] {
        match self {
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Exists(_, body) | Self::Forall(_, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub(super) fn is_atomic(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::Equal { .. } | Self::Condition(_))
    }

    /// Visits this node and then all below it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.subtrees().iter().for_each(|part| part.walk(visit));
    }

    /// Visits this node and then all below it, as the visit left them.
    pub(super) fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        match self {
            Self::And(parts) | Self::Or(parts) => {
                parts.iter_mut().for_each(|part| part.walk_mut(visit));
            }
            Self::Exists(_, body) | Self::Forall(_, body) => body.walk_mut(visit),
            _ => {}
        }
    }

    /// Visits every occurrence of a variable as an argument or operand.
    pub(crate) fn each_occurrence(&self, visit: &mut impl FnMut(Variable)) {
        let mut visit = |term: Term| {
            if let Term::Variable(variable) = term {
                visit(variable);
            }
        };
        self.walk(&mut |node| match node {
            Self::Literal(literal) => literal.arguments.iter().copied().for_each(&mut visit),
            Self::Equal { left, right, .. } => [*left, *right].into_iter().for_each(&mut visit),
            Self::Condition(condition) => condition.test.each_term(&mut visit),
            _ => {}
        });
    }

    pub(super) fn uses(&self, variable: Variable) -> bool {
        let mut found = false;
        self.each_occurrence(&mut |other| found |= other == variable);
        found
    }

    /// Replaces every variable. A quantified one must become a variable again.
    pub(super) fn substituted(mut self, replacement: &impl Fn(Variable) -> Term) -> Self {
        let replace = |term: &mut Term| {
            if let Term::Variable(variable) = *term {
                *term = replacement(variable);
            }
        };
        self.walk_mut(&mut |node| match node {
            Self::Literal(literal) => literal.arguments.iter_mut().for_each(replace),
            Self::Equal { left, right, .. } => [left, right].into_iter().for_each(replace),
            Self::Condition(condition) => {
                condition.test.each_term_mut(&mut |term, _| replace(term))
            }
            Self::Exists(variable, _) | Self::Forall(variable, _) => {
                if let Term::Variable(renamed) = replacement(*variable) {
                    *variable = renamed;
                }
            }
            Self::And(_) | Self::Or(_) => {}
        });
        self
    }

    /// Its nodes and arguments, as a measure of the memory that a copy takes.
    pub(super) fn symbols(&self) -> usize {
        let mut symbols = 0;
        self.walk(&mut |node| {
            symbols += match node {
                Self::Literal(literal) => 1 + literal.arguments.len(),
                Self::Condition(condition) => condition.test.size(),
                _ => 1,
            }
        });
        symbols
    }
}
