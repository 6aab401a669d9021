//! Comparisons and string tests on constants.

use std::sync::Arc;

use super::{Constant, Domain, Term, TypeId, Variable};
use crate::lang::syntax::Operator;

/// A test that the names of the bound constants decide.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(super) positive: bool,
    pub(super) test: Expression,
}

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Term(Term, TypeId),
    Number(f64),
    Text(Arc<str>),
    Apply(Operator, Vec<Expression>),
}

impl Condition {
    /// Its operators and operands, as a measure of the time that it takes.
    pub fn size(&self) -> usize {
        self.test.size()
    }

    /// `binding` is indexed by variable.
    pub fn holds(&self, domains: &[Domain], binding: &[Constant]) -> bool {
        self.test.truth(domains, binding) == self.positive
    }
}

impl Expression {
    pub fn each_term(&self, visit: &mut impl FnMut(Term)) {
        match self {
            Self::Term(term, _) => visit(*term),
            Self::Apply(_, operands) => operands.iter().for_each(|part| part.each_term(visit)),
            Self::Number(_) | Self::Text(_) => {}
        }
    }

    pub fn each_term_mut(&mut self, visit: &mut impl FnMut(&mut Term, &mut TypeId)) {
        match self {
            Self::Term(term, domain) => visit(term, domain),
            Self::Apply(_, operands) => {
                operands.iter_mut().for_each(|part| part.each_term_mut(visit));
            }
            Self::Number(_) | Self::Text(_) => {}
        }
    }

    /// Gives each variable its type, which is known only once the whole statement is typed.
    pub fn set_types(&mut self, type_of: &impl Fn(Variable) -> TypeId) {
        self.each_term_mut(&mut |term, domain| {
            if let Term::Variable(variable) = *term {
                *domain = type_of(variable);
            }
        });
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Apply(_, operands) => 1 + operands.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }
}
