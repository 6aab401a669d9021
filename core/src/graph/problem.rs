//! A factor graph with integer costs. Factors of one or two literals are folded into a quadratic
//! polynomial, which is far quicker to work on, and the others are kept as terms.

use std::ops::Range;

use super::{Cost, Factor, Lit, Var};
use crate::common::numeric::gcd;

/// Costs `weight` if both variables are true. `a < b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub a: Var,
    pub b: Var,
    pub weight: Cost,
}

/// A factor and its literals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    /// The upper bound of a hard one is at most the number of its literals.
    pub factor: Factor<Cost>,
    /// Its place in [`Problem::literals`], which are sorted within it.
    pub span: Range<usize>,
}

impl Term {
    #[inline]
    pub fn len(&self) -> usize {
        self.span.end - self.span.start
    }
}

/// A cost function on Boolean variables, with hard constraints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Problem {
    /// What each variable costs when true.
    pub unary: Vec<Cost>,
    /// Sorted and distinct.
    pub pairs: Vec<Pair>,
    pub terms: Vec<Term>,
    pub literals: Vec<Lit>,
}

/// Values for all of a problem's variables that satisfy its hard factors.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub cost: Cost,
    pub values: Vec<bool>,
}

impl Problem {
    /// The number of variables.
    pub fn len(&self) -> usize {
        self.unary.len()
    }

    /// The steps that one pass over it takes.
    pub fn size(&self) -> u64 {
        (self.unary.len() + self.pairs.len() + self.literals.len()) as u64
    }

    #[inline]
    pub fn literals_of(&self, term: &Term) -> &[Lit] {
        &self.literals[term.span.clone()]
    }

    pub fn trues(&self, term: &Term, values: &[bool]) -> i64 {
        self.literals_of(term).iter().filter(|literal| literal.holds(values)).count() as i64
    }

    /// `None` if a hard factor fails.
    pub fn cost(&self, values: &[bool]) -> Option<Cost> {
        debug_assert_eq!(values.len(), self.len());
        let mut cost: Cost = self.unary.iter().zip(values).map(|(&c, &v)| c * Cost::from(v)).sum();
        for pair in &self.pairs {
            cost += pair.weight * Cost::from(values[pair.a as usize] & values[pair.b as usize]);
        }
        for term in &self.terms {
            let trues = self.trues(term, values);
            if term.factor.excess(trues) > 0 {
                return None;
            }
            cost += term.factor.cost(trues);
        }
        Some(cost)
    }

    pub fn assignment(&self, values: Vec<bool>) -> Option<Assignment> {
        Some(Assignment { cost: self.cost(&values)?, values })
    }

    /// Every coefficient of the objective.
    pub fn weights(&self) -> impl Iterator<Item = Cost> {
        let pairs = self.pairs.iter().map(|pair| pair.weight);
        let terms = self.terms.iter().filter_map(|term| term.factor.weight());
        self.unary.iter().copied().chain(pairs).chain(terms)
    }

    /// Every cost is a multiple of this, so a bound may be rounded up to the next one.
    pub fn cost_step(&self) -> Cost {
        let mut step = 0;
        for weight in self.weights() {
            step = gcd([step, weight]);
            if step == 1 {
                break;
            }
        }
        step.max(1)
    }

    /// Whether the fields are as their comments say. It is for assertions.
    pub fn is_well_formed(&self) -> bool {
        let inside = |var: Var| (var as usize) < self.len();
        let term_is_well_formed = |term: &Term| {
            let literals = self.literals_of(term);
            literals.is_sorted_by(|x, y| x.var() < y.var())
                && literals.iter().all(|literal| inside(literal.var()))
                && !matches!(term.factor, Factor::Between(_, max) if max as usize > term.len())
                && !matches!(term.factor, Factor::Clique(..=0))
        };
        self.pairs.is_sorted_by(|x, y| (x.a, x.b) < (y.a, y.b))
            && self.pairs.iter().all(|pair| pair.a < pair.b && inside(pair.b))
            && self.terms.iter().all(term_is_well_formed)
    }
}
