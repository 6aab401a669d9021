//! A ground problem with integer costs: a quadratic polynomial, plus factors that depend only on
//! how many of their literals are true.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use crate::ground::{Lit, Var};
use crate::numeric::gcd;

pub(crate) type Cost = i64;

/// Costs `weight` if both variables are true. `a < b`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub a: Var,
    pub b: Var,
    pub weight: Cost,
    /// The cost that the dual has moved here from `a` and from `b`.
    pub messages: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// This cost, of either sign, if no literal is true.
    Clause(Cost),
    /// This positive cost for each pair of true literals.
    Clique(Cost),
    /// Hard bounds on the true literals; the upper one is at most their number.
    Between(u32, u32),
}

impl Shape {
    #[inline]
    pub fn cost(self, trues: i64) -> Cost {
        match self {
            Self::Clause(weight) if trues == 0 => weight,
            Self::Clique(weight) => weight * (trues * (trues - 1) / 2),
            _ => 0,
        }
    }

    /// How many flips it is from being satisfied.
    #[inline]
    pub fn excess(self, trues: i64) -> i64 {
        match self {
            Self::Between(min, max) => (i64::from(min) - trues).max(trues - i64::from(max)).max(0),
            _ => 0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Factor {
    pub shape: Shape,
    /// Its place in [`Problem::literals`], which are sorted within it.
    pub span: Range<usize>,
}

/// Two problems are equal if they have the same costs, whatever their messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// What each variable costs when true.
    pub(super) unary: Vec<Cost>,
    /// Sorted and distinct.
    pub(super) pairs: Vec<Pair>,
    pub(super) factors: Vec<Factor>,
    pub(super) literals: Vec<Lit>,
    /// The cost that the dual has moved onto each of `literals`.
    pub(super) messages: Vec<f64>,
}

/// Values for all of a problem's variables that satisfy its hard factors.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub cost: Cost,
    pub values: Vec<bool>,
}

impl Problem {
    pub(super) fn len(&self) -> usize {
        self.unary.len()
    }

    /// What one pass over it touches.
    pub(super) fn size(&self) -> u64 {
        (self.unary.len() + self.pairs.len() + self.literals.len()) as u64
    }

    pub(super) fn literals_of(&self, factor: &Factor) -> &[Lit] {
        &self.literals[factor.span.clone()]
    }

    pub(super) fn trues(&self, factor: &Factor, values: &[bool]) -> i64 {
        self.literals_of(factor).iter().filter(|literal| literal.holds(values)).count() as i64
    }

    /// `None` if a hard factor fails.
    pub(super) fn cost(&self, values: &[bool]) -> Option<Cost> {
        let mut cost: Cost = self.unary.iter().zip(values).map(|(&c, &v)| c * Cost::from(v)).sum();
        for pair in &self.pairs {
            cost += pair.weight * Cost::from(values[pair.a as usize] & values[pair.b as usize]);
        }
        self.factors.iter().try_fold(cost, |cost, factor| {
            let trues = self.trues(factor, values);
            (factor.shape.excess(trues) == 0).then(|| cost + factor.shape.cost(trues))
        })
    }

    pub(super) fn assignment(&self, values: Vec<bool>) -> Option<Assignment> {
        Some(Assignment { cost: self.cost(&values)?, values })
    }

    /// The least that two different costs can differ by.
    pub(super) fn granule(&self) -> Cost {
        let factors = self.factors.iter().filter_map(|factor| match factor.shape {
            Shape::Clause(weight) | Shape::Clique(weight) => Some(weight),
            Shape::Between(..) => None,
        });
        let pairs = self.pairs.iter().map(|pair| pair.weight);
        gcd(self.unary.iter().copied().chain(pairs).chain(factors)).max(1)
    }

    fn terms(&self) -> impl Iterator<Item = (Var, Var, Cost)> {
        self.pairs.iter().map(|pair| (pair.a, pair.b, pair.weight))
    }
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        (&self.unary, &self.factors, &self.literals)
            == (&other.unary, &other.factors, &other.literals)
            && self.terms().eq(other.terms())
    }
}

impl Eq for Problem {}

impl Hash for Problem {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.unary, &self.factors, &self.literals).hash(state);
        self.terms().for_each(|term| term.hash(state));
    }
}

/// Lists of items, one per variable.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Each list keeps the order in which its items come.
    pub fn new(len: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; len + 2];
        entries.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..len + 2).for_each(|index| starts[index] += starts[index - 1]);
        let mut items = vec![T::default(); starts[len + 1] as usize];
        entries.for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        Self { starts, items }
    }

    /// All lists, end to end.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// Where each variable of a [`Problem`] occurs.
#[derive(Debug)]
pub(super) struct Graph {
    /// The first pair whose `a` is at least each variable.
    first_pair: Vec<u32>,
    /// The pairs in which it is `b`.
    pub below: Lists<u32>,
    /// Its factors, each with its own place in [`Problem::literals`].
    pub factors: Lists<(u32, u32)>,
}

impl Graph {
    pub fn new(problem: &Problem) -> Self {
        let len = problem.len();
        let mut first_pair = Vec::with_capacity(len + 1);
        for (index, pair) in problem.pairs.iter().enumerate() {
            first_pair.resize(pair.a as usize + 1, index as u32);
        }
        first_pair.resize(len + 1, problem.pairs.len() as u32);
        let below = problem.pairs.iter().zip(0..).map(|(pair, index)| (pair.b as usize, index));
        let factors = problem.factors.iter().zip(0..).flat_map(|(factor, index)| {
            factor.span.clone().map(move |at| (problem.literals[at].index(), (index, at as u32)))
        });
        Self { first_pair, below: Lists::new(len, below), factors: Lists::new(len, factors) }
    }

    /// The pairs in which `var` is `a`.
    #[inline]
    pub fn above(&self, var: usize) -> Range<usize> {
        self.first_pair[var] as usize..self.first_pair[var + 1] as usize
    }

    /// The other variable and the weight of each pair of `var`.
    #[inline]
    pub fn neighbours<'a>(
        &'a self,
        problem: &'a Problem,
        var: usize,
    ) -> impl Iterator<Item = (usize, Cost)> + 'a {
        let below = self.below[var].iter().map(|&index| &problem.pairs[index as usize]);
        let above = problem.pairs[self.above(var)].iter();
        below
            .map(|pair| (pair.a as usize, pair.weight))
            .chain(above.map(|pair| (pair.b as usize, pair.weight)))
    }
}
