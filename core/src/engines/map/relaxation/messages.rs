//! The dual variables of a problem's linear relaxation, and how a subproblem inherits them.
//!
//! A message is a cost that has moved from a variable onto one of its pairs or terms. Any messages
//! give a valid bound, so those of a parent are a sound start for its parts, and usually a good one.

use super::minima::lesser;
use crate::graph::{Adjacency, Pair, Problem};
use crate::presolve::lossless::Part;

/// The messages of one [`Problem`].
#[derive(Clone)]
pub(in crate::engines::map) struct Messages {
    /// One per [`Problem::pairs`].
    pub(super) pairs: Vec<PairMessages>,
    /// One per [`Problem::literals`].
    pub literals: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct PairMessages {
    /// From the pair's `a` and from its `b`.
    pub from: [f64; 2],
    /// A copy of the pair's weight, so that a sweep reads one place in memory for each pair.
    weight: f64,
}

impl PairMessages {
    fn new(pair: &Pair, from: [f64; 2]) -> Self {
        Self { from, weight: pair.weight as f64 }
    }

    /// Takes from one side all that leaves the pair's minimum the same for both values there.
    #[inline]
    pub fn gather(&mut self, side: usize) -> f64 {
        let other = self.from[1 - side];
        let needed = lesser(other, 0.0) - lesser(other + self.weight, 0.0);
        std::mem::replace(&mut self.from[side], needed) - needed
    }
}

impl Messages {
    pub fn zero(problem: &Problem) -> Self {
        let pairs = problem.pairs.iter().map(|pair| PairMessages::new(pair, [0.0; 2])).collect();
        Self { pairs, literals: vec![0.0; problem.literals.len()] }
    }

    /// The messages for a part of `parent`, whose terms are what is left of the terms `origins`.
    pub fn inherited(
        &self,
        parent: &Problem,
        adjacency: &Adjacency,
        Part { problem, vars }: &Part,
        origins: &[u32],
    ) -> Self {
        // A part keeps the order of its parent's variables, so both lists of pairs are sorted alike.
        let mut at = 0;
        let pairs = Vec::from_iter(problem.pairs.iter().map(|pair| {
            let (above, b) =
                (adjacency.above(vars[pair.a as usize] as usize), vars[pair.b as usize]);
            at = at.max(above.start);
            while at < above.end && parent.pairs[at].b < b {
                at += 1;
            }
            // A pair that is left of a longer term has no messages yet.
            let is_inherited = at < above.end && parent.pairs[at].b == b;
            PairMessages::new(pair, if is_inherited { self.pairs[at].from } else { [0.0; 2] })
        }));
        let mut literals = Vec::with_capacity(problem.literals.len());
        for (term, &origin) in problem.terms.iter().zip(origins) {
            let mut at = parent.terms[origin as usize].span.start;
            for literal in problem.literals_of(term) {
                while parent.literals[at].var() != vars[literal.index()] {
                    at += 1;
                }
                literals.push(self.literals[at]);
            }
        }
        Self { pairs, literals }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Factor, Lit};
    use crate::presolve::lossless::{Builder, Partial};

    #[test]
    fn a_part_has_the_messages_of_the_pairs_and_literals_that_it_keeps() {
        let positive = |vars: &[u32]| Vec::from_iter(vars.iter().map(|&var| Lit::new(var, true)));
        let mut builder = Builder::new(vec![0; 5]);
        for vars in [&[0, 1][..], &[2, 4], &[0, 1, 2], &[0, 2, 3, 4]] {
            builder.add(Factor::Clause(3), positive(vars));
        }
        let (parent, mut messages) = (&builder.problem, Messages::zero(&builder.problem));
        (messages.pairs[0].from, messages.pairs[1].from) = ([1.0, 2.0], [3.0, 4.0]);
        messages.literals = vec![5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0];

        let adjacency = Adjacency::new(parent);
        let mut partial = Partial::new(parent, &adjacency);
        partial.fix(Lit::new(0, false));
        let split = partial.split();
        let part = messages.inherited(parent, &adjacency, &split.parts[0], &split.origins[0]);
        // The clause of three has become the pair of variables 1 and 2.
        assert_eq!(Vec::from_iter(part.pairs.iter().map(|pair| pair.from)), [[0.0; 2], [3.0, 4.0]]);
        assert_eq!(part.literals, [9.0, 10.0, 11.0]);
    }
}
