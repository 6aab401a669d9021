//! Where each variable of a [`Problem`] occurs.

use std::ops::Range;

use super::{Cost, Lists, Problem};

/// A variable's place in a term.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occurrence {
    term: u32,
    at: u32,
}

impl Occurrence {
    /// Index into [`Problem::terms`].
    #[inline]
    pub fn term(self) -> usize {
        self.term as usize
    }

    /// Index into [`Problem::literals`].
    #[inline]
    pub fn at(self) -> usize {
        self.at as usize
    }
}

#[derive(Debug)]
pub(crate) struct Adjacency {
    /// The first pair whose `a` is at least each variable.
    first_pair: Vec<u32>,
    /// The pairs in which it is `b`.
    pub below: Lists<u32>,
    pub occurrences: Lists<Occurrence>,
}

impl Adjacency {
    pub fn new(problem: &Problem) -> Self {
        debug_assert!(problem.is_well_formed());
        let len = problem.len();
        let mut first_pair = Vec::with_capacity(len + 1);
        for (index, pair) in problem.pairs.iter().enumerate() {
            first_pair.resize(pair.a as usize + 1, index as u32);
        }
        first_pair.resize(len + 1, problem.pairs.len() as u32);
        let below = problem.pairs.iter().zip(0..).map(|(pair, index)| (pair.b as usize, index));
        let occurrences = problem.terms.iter().zip(0..).flat_map(|(term, number)| {
            let entry = move |at: usize| Occurrence { term: number, at: at as u32 };
            term.span.clone().map(move |at| (problem.literals[at].index(), entry(at)))
        });
        Self {
            first_pair,
            below: Lists::new(len, below),
            occurrences: Lists::new(len, occurrences),
        }
    }

    /// The pairs in which `var` is `a`.
    #[inline]
    pub fn above(&self, var: usize) -> Range<usize> {
        self.first_pair[var] as usize..self.first_pair[var + 1] as usize
    }

    /// The number of pairs of `var`.
    #[inline]
    pub fn pair_degree(&self, var: usize) -> usize {
        self.below[var].len() + self.above(var).len()
    }

    /// The other variable and the weight of each pair of `var`, in ascending order.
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
