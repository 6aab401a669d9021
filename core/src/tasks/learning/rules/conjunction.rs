//! A candidate rule: a conjunction of conditions, and a conclusion.

use crate::lang::model::{
    Constant, Disjunction, Literal, Node, Term, TypeId, TypedVariable, Variable,
};

/// Its constants are places in the [vocabulary](super::Vocabulary), as each database numbers its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub head: Literal,
    pub body: Vec<Literal>,
    /// Pairs of variables that must differ.
    pub distinct: Vec<[Variable; 2]>,
    /// Per variable. Those of the head come first.
    pub types: Vec<TypeId>,
}

impl Rule {
    pub fn conditions(&self) -> usize {
        self.body.len() + self.distinct.len()
    }

    pub fn constants(&self) -> usize {
        let terms = self.body.iter().chain([&self.head]).flat_map(|literal| &literal.arguments);
        terms.filter(|term| matches!(term, Term::Constant(_))).count()
    }

    pub fn head_variables(&self) -> usize {
        self.head.arguments.iter().filter(|term| matches!(term, Term::Variable(_))).count()
    }

    /// The same rule, spelled so that most others that mean it are equal to it.
    pub fn normalised(mut self) -> Self {
        let first = self.head_variables();
        let rank = |term: &Term| match *term {
            Term::Variable(variable) => (0, variable.min(first)),
            Term::Constant(constant) => (1, constant as usize),
        };
        self.body.sort_by_cached_key(|it| {
            (!it.positive, it.predicate, Vec::from_iter(it.arguments.iter().map(rank)))
        });
        let mut order = Vec::from_iter(0..first);
        let mut renumbered = |variable: Variable| {
            order.iter().position(|&other| other == variable).unwrap_or_else(|| {
                order.push(variable);
                order.len() - 1
            })
        };
        for term in self.body.iter_mut().flat_map(|literal| &mut literal.arguments) {
            if let Term::Variable(variable) = term {
                *variable = renumbered(*variable);
            }
        }
        for pair in &mut self.distinct {
            *pair = pair.map(&mut renumbered);
            pair.sort_unstable();
        }
        self.distinct.sort_unstable();
        self.types = order.iter().map(|&variable| self.types[variable]).collect();
        self
    }

    /// The clause in one database, whose constants `local` gives. `None` if a constant that it needs is
    /// not there. A negated condition on such a constant always holds.
    pub fn clause(&self, local: impl Fn(Constant) -> Option<Constant>) -> Option<Disjunction> {
        let localised = |literal: &Literal, positive: bool| {
            let term = |&term: &Term| match term {
                Term::Constant(constant) => local(constant).map(Term::Constant),
                variable => Some(variable),
            };
            let arguments = literal.arguments.iter().map(term).collect::<Option<_>>()?;
            Some(Literal { predicate: literal.predicate, positive, arguments })
        };
        let mut literals = vec![localised(&self.head, self.head.positive)?];
        for condition in &self.body {
            match localised(condition, !condition.positive) {
                None if condition.positive => return None,
                literal => literals.extend(literal),
            }
        }
        let equal = |&[left, right]: &[Variable; 2]| Node::Equal {
            positive: true,
            left: Term::Variable(left),
            right: Term::Variable(right),
        };
        let variables = self
            .types
            .iter()
            .map(|&domain| TypedVariable { name: String::new(), domain })
            .collect();
        Some(Disjunction {
            variables,
            free: self.types.len(),
            literals,
            nested: self.distinct.iter().map(equal).collect(),
        })
    }
}
