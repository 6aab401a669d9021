//! Counting in clauses: a tree whose every node counts its leaves in unary.
//!
//! A node's `k`-th output is forced true once more than `k` of its leaves are. Outputs are only
//! made when they are asked for, so a bound that is small needs few clauses.
//!
//! O. Bailleux and Y. Boufkhad, "Efficient CNF encoding of Boolean cardinality constraints", CP 2003.
//! R. Martins, S. Joshi, V. Manquinho and I. Lynce, "Incremental cardinality constraints for
//! MaxSAT", CP 2014.

use super::Oracle;
use crate::common::tuning::clause_learning::PAIRWISE;
use crate::graph::Lit;

pub(crate) struct Totalizer {
    len: usize,
    outputs: Vec<Lit>,
    halves: Option<Box<[Self; 2]>>,
}

impl Totalizer {
    pub fn new(literals: &[Lit]) -> Self {
        let len = literals.len();
        if len <= 1 {
            return Self { len, outputs: literals.to_vec(), halves: None };
        }
        let (left, right) = literals.split_at(len / 2);
        Self { len, outputs: Vec::new(), halves: Some(Box::new([left, right].map(Self::new))) }
    }

    /// A literal that is true if more than `count` are; `None` if there are not so many.
    pub fn more_than(&mut self, count: usize, oracle: &mut Oracle) -> Option<Lit> {
        if let Some([left, right]) = self.halves.as_deref_mut() {
            left.more_than(count, oracle);
            right.more_than(count, oracle);
            for sum in self.outputs.len() + 1..=self.len.min(count + 1) {
                let output = oracle.fresh();
                for on_left in sum.saturating_sub(right.len)..=sum.min(left.len) {
                    let fewer =
                        |half: &Self, count: usize| Some(!half.outputs[count.checked_sub(1)?]);
                    let premises =
                        fewer(left, on_left).into_iter().chain(fewer(right, sum - on_left));
                    oracle.add_clause(premises.chain([output]));
                }
                self.outputs.push(output);
            }
        }
        self.outputs.get(count).copied()
    }
}

impl Oracle {
    /// Requires between `min` and `max` true literals, unless the literal `unless` is true.
    pub fn add_bounds(&mut self, literals: &[Lit], min: u32, max: u32, unless: Option<Lit>) {
        let Some(most_false) = literals.len().checked_sub(min as usize) else {
            return self.add_clause(unless);
        };
        self.add_at_most(literals, max as usize, unless);
        self.add_at_most(&Vec::from_iter(literals.iter().map(|&l| !l)), most_false, unless);
    }

    /// About how many clauses [`add_bounds`](Self::add_bounds) makes.
    pub fn clauses_for(len: usize, min: u32, max: u32) -> u64 {
        let at_most =
            |most: usize| if most + 1 >= len { 1 } else { 2 * len as u64 * (most as u64 + 1) };
        at_most((max as usize).min(len)) + at_most(len.saturating_sub(min as usize))
    }

    fn add_at_most(&mut self, literals: &[Lit], most: usize, unless: Option<Lit>) {
        if most >= literals.len() {
            // It always holds.
        } else if most + 1 == literals.len() {
            self.add_clause(literals.iter().map(|&literal| !literal).chain(unless));
        } else if most == 1 && literals.len() <= PAIRWISE {
            for (index, &a) in literals.iter().enumerate() {
                literals[..index]
                    .iter()
                    .for_each(|&b| self.add_clause([!a, !b].into_iter().chain(unless)));
            }
        } else if let Some(too_many) = Totalizer::new(literals).more_than(most, self) {
            self.add_clause([!too_many].into_iter().chain(unless));
        }
    }
}
