//! Unit propagation: a hard factor that has no room left fixes its free literals.
//!
//! Each term counts its true and its free literals. Whatever propagation fixes holds in every
//! valid assignment that agrees with what was fixed before.
//!
//! M. Davis, G. Logemann and D. Loveland, "A machine program for theorem-proving", Communications
//! of the ACM 5(7), 1962.

use crate::graph::{Adjacency, Factor, Lit, Problem};

/// The literals of one term under a [`Partial`] assignment.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub trues: u32,
    pub free: u32,
}

/// A problem with some of its variables fixed.
pub(crate) struct Partial<'a> {
    pub problem: &'a Problem,
    pub adjacency: &'a Adjacency,
    pub values: Vec<Option<bool>>,
    /// Per term.
    pub counts: Vec<Count>,
    /// The literals that were made true, in order.
    pub trail: Vec<Lit>,
    /// How many of those propagation forced.
    pub propagated: u64,
    /// Hard terms that have changed since propagation looked at them.
    pending: Vec<u32>,
}

impl<'a> Partial<'a> {
    pub fn new(problem: &'a Problem, adjacency: &'a Adjacency) -> Self {
        let hard = problem.terms.iter().zip(0..).filter(|(term, _)| term.factor.is_hard());
        let counts = problem.terms.iter().map(|term| Count { trues: 0, free: term.len() as u32 });
        Self {
            problem,
            adjacency,
            values: vec![None; problem.len()],
            counts: counts.collect(),
            trail: Vec::with_capacity(problem.len()),
            propagated: 0,
            pending: hard.map(|(_, index)| index).collect(),
        }
    }

    #[inline]
    pub fn is_free(&self, var: usize) -> bool {
        self.values[var].is_none()
    }

    /// Makes a free literal true.
    #[inline]
    pub fn fix(&mut self, literal: Lit) {
        debug_assert!(self.is_free(literal.index()));
        self.values[literal.index()] = Some(literal.positive());
        self.trail.push(literal);
        for occurrence in &self.adjacency.occurrences[literal.index()] {
            let index = occurrence.term();
            if self.problem.terms[index].factor.is_hard() && self.is_live(index) {
                self.pending.push(index as u32);
            }
            self.counts[index].trues +=
                u32::from(self.problem.literals[occurrence.at()] == literal);
            self.counts[index].free -= 1;
        }
    }

    /// Whether the term still depends on its free literals, or has failed.
    #[inline]
    pub fn is_live(&self, term: usize) -> bool {
        let Count { trues, free } = self.counts[term];
        match self.problem.terms[term].factor {
            Factor::Clause(_) => trues == 0 && free > 0,
            Factor::Clique(_) => free > 0,
            Factor::Between(min, max) => trues < min || trues + free > max,
        }
    }

    /// Fixes all that the hard terms force; `None` on a contradiction.
    #[inline]
    pub fn propagate(&mut self) -> Option<()> {
        while let Some(index) = self.pending.pop() {
            let term = &self.problem.terms[index as usize];
            let Factor::Between(min, max) = term.factor else {
                unreachable!("only hard terms wait")
            };
            let Count { trues, free } = self.counts[index as usize];
            if trues > max || trues + free < min || min > max {
                return None;
            }
            let (is_full, needs_all) = (trues == max, trues + free == min);
            if free > 0 && (is_full || needs_all) {
                for &literal in self.problem.literals_of(term) {
                    if self.is_free(literal.index()) {
                        self.propagated += 1;
                        self.fix(if is_full { !literal } else { literal });
                    }
                }
            }
        }
        Some(())
    }
}
