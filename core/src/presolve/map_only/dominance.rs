//! Dominance, also called dead-end elimination: a variable is fixed if one of its values is never
//! worse than the other, whatever the free variables do.
//!
//! Flipping that variable in an optimal assignment gives another optimal one, so some optimum
//! always agrees with all that is fixed. Ties go to false.
//!
//! R. F. Goldstein, "Efficient rotamer elimination applied to protein side-chains and related spin
//! glasses", Biophysical Journal 66(5), 1994.

use std::collections::VecDeque;

use crate::common::tuning::presolve::WAKE_LENGTH;
use crate::graph::{Adjacency, Cost, Factor, Lit, Problem, Var};
use crate::presolve::lossless::{Partial, Split};

pub(crate) struct Reduced {
    pub split: Split,
    pub propagated: u64,
    pub dominated: u64,
    /// Some variable was made true where false may turn out to cost the same.
    pub ties: bool,
}

/// Fixes the `given` literals and all that propagation and dominance then allow, and splits the
/// rest. `None` if the hard factors refute them.
pub(crate) fn reduce(problem: &Problem, adjacency: &Adjacency, given: &[Lit]) -> Option<Reduced> {
    let mut state = Dominance::new(Partial::new(problem, adjacency));
    given.iter().for_each(|&literal| state.partial.fix(literal));
    state.run()?;
    if given.is_empty() {
        (0..problem.terms.len()).for_each(|term| state.drop_dear_literals(term));
        state.run()?;
    }
    let Dominance { partial, dominated, ties, .. } = state;
    Some(Reduced { split: partial.split(), propagated: partial.propagated, dominated, ties })
}

/// The least and the most that making a variable true can add to the cost.
#[derive(Clone, Copy)]
struct Range {
    least: Cost,
    most: Cost,
}

struct Dominance<'a> {
    partial: Partial<'a>,
    /// Per variable, for the polynomial alone, given the first `seen` literals of the trail.
    ranges: Vec<Range>,
    seen: usize,
    /// The variables that are due for a look.
    queue: VecDeque<Var>,
    queued: Vec<bool>,
    /// Per term, its free literals when it last woke them; 0 once it is decided.
    woken_at: Vec<u32>,
    dominated: u64,
    ties: bool,
}

impl<'a> Dominance<'a> {
    fn new(partial: Partial<'a>) -> Self {
        let problem = partial.problem;
        let mut ranges = Vec::from_iter(problem.unary.iter().map(|&c| Range { least: c, most: c }));
        for pair in &problem.pairs {
            for var in [pair.a, pair.b] {
                ranges[var as usize].least += pair.weight.min(0);
                ranges[var as usize].most += pair.weight.max(0);
            }
        }
        Self {
            partial,
            ranges,
            seen: 0,
            queue: (0..problem.len() as Var).collect(),
            queued: vec![true; problem.len()],
            woken_at: vec![u32::MAX; problem.terms.len()],
            dominated: 0,
            ties: false,
        }
    }

    /// Propagates and fixes until neither applies; `None` on a contradiction.
    fn run(&mut self) -> Option<()> {
        loop {
            self.partial.propagate()?;
            while let Some(&literal) = self.partial.trail.get(self.seen) {
                self.seen += 1;
                self.notice(literal);
            }
            let Some(var) = self.queue.pop_front() else { return Some(()) };
            self.queued[var as usize] = false;
            if self.partial.is_free(var as usize) {
                self.try_to_fix(var);
            }
        }
    }

    /// Narrows the ranges around a literal that has become true, and wakes what it affects.
    fn notice(&mut self, literal: Lit) {
        let (problem, adjacency) = (self.partial.problem, self.partial.adjacency);
        adjacency.neighbours(problem, literal.index()).for_each(|(other, weight)| {
            let now = weight * Cost::from(literal.positive());
            self.ranges[other].least += now - weight.min(0);
            self.ranges[other].most += now - weight.max(0);
            self.wake(other);
        });
        for occurrence in &adjacency.occurrences[literal.index()] {
            let term = occurrence.term();
            let free = if self.partial.is_live(term) { self.partial.counts[term].free } else { 0 };
            if free <= WAKE_LENGTH && free < self.woken_at[term] {
                self.woken_at[term] = free;
                let literals = problem.literals_of(&problem.terms[term]);
                literals.iter().for_each(|other| self.wake(other.index()));
            }
        }
    }

    fn wake(&mut self, var: usize) {
        if !self.queued[var] && self.partial.is_free(var) {
            self.queued[var] = true;
            self.queue.push_back(var as Var);
        }
    }

    fn try_to_fix(&mut self, var: Var) {
        let Partial { problem, adjacency, ref counts, .. } = self.partial;
        let Range { mut least, mut most } = self.ranges[var as usize];
        let (mut true_is_safe, mut false_is_safe) = (true, true);
        for occurrence in &adjacency.occurrences[var as usize] {
            let (trues, free) = (counts[occurrence.term()].trues, counts[occurrence.term()].free);
            let positive = problem.literals[occurrence.at()].positive();
            let factor = problem.terms[occurrence.term()].factor;
            if let Factor::Between(min, max) = factor {
                let (may_rise, may_fall) = (trues + free <= max, trues >= min);
                true_is_safe &= if positive { may_rise } else { may_fall };
                false_is_safe &= if positive { may_fall } else { may_rise };
            } else {
                // The step from k to k + 1 true literals is monotone in k, so the ends bound it.
                let step = |k: u32| factor.cost(i64::from(k) + 1) - factor.cost(k.into());
                let sign = if positive { 1 } else { -1 };
                let (first, last) = (sign * step(trues), sign * step(trues + free - 1));
                least += first.min(last);
                most += first.max(last);
            }
        }
        if false_is_safe && least >= 0 {
            self.dominated += 1;
            self.partial.fix(Lit::new(var, false));
        } else if true_is_safe && most <= 0 {
            self.dominated += 1;
            self.ties |= most == 0;
            self.partial.fix(Lit::new(var, true));
        }
    }

    /// Of the literals that occur in this term only, a cheaper one can always stand in for a
    /// dearer one, so only as many as can be of use are kept.
    fn drop_dear_literals(&mut self, index: usize) {
        if !self.partial.is_live(index) {
            return;
        }
        let Partial { problem, adjacency, .. } = self.partial;
        let (term, count) = (&problem.terms[index], self.partial.counts[index]);
        let mut private: Vec<(Cost, Lit)> = Vec::new();
        for &literal in problem.literals_of(term) {
            let (var, Range { least, most }) = (literal.index(), self.ranges[literal.index()]);
            if self.partial.is_free(var) && least == most && adjacency.occurrences[var].len() == 1 {
                private.push((if literal.positive() { least } else { -least }, literal));
            }
        }
        private.sort_unstable();
        // `cheaper` literals are true whenever this one is.
        for (cheaper, (cost, literal)) in (count.trues..).zip(private) {
            let useless = match term.factor {
                Factor::Clause(weight) => weight > 0 && cheaper > 0 && cost >= 0,
                Factor::Clique(weight) => cost + weight * Cost::from(cheaper) >= 0,
                Factor::Between(min, max) => {
                    let is_unneeded = cheaper >= min && cost >= 0;
                    let is_crowded_out = cheaper >= max && count.trues + count.free > max;
                    is_unneeded || is_crowded_out
                }
            };
            if useless {
                self.dominated += 1;
                self.ties |= !literal.positive();
                self.partial.fix(!literal);
            }
        }
    }
}
