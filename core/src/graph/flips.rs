//! An assignment that knows what flipping each variable would do: the base of all local search.
//!
//! `deltas` and `breaks` always hold each flip's effect on the pairs and the short terms. A long
//! term would have to update all its variables whenever its count changes, so its part is worked
//! out on demand instead.
//!
//! H. H. Hoos and T. Stützle, "Stochastic Local Search: Foundations and Applications", Morgan
//! Kaufmann, 2004, section 6.2.

use super::{Adjacency, Assignment, Cost, Factor, IndexSet, Problem};
use crate::common::tuning::LONG_TERM;

pub(crate) struct Flips<'a> {
    pub problem: &'a Problem,
    pub adjacency: &'a Adjacency,
    pub values: Vec<bool>,
    /// Relative to the values that it started from.
    pub cost: Cost,
    /// Per term, its true literals.
    pub trues: Vec<u32>,
    /// The hard terms that fail.
    pub broken: IndexSet,
    /// The work done so far.
    pub steps: u64,
    deltas: Vec<Cost>,
    breaks: Vec<i32>,
    in_long_term: Vec<bool>,
}

/// What one flip would change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effect {
    /// The change in hard violations. It comes first, so that it ranks above any cost.
    pub breaks: i32,
    pub delta: Cost,
}

impl<'a> Flips<'a> {
    pub fn new(problem: &'a Problem, adjacency: &'a Adjacency, values: Vec<bool>) -> Self {
        let mut deltas = problem.unary.clone();
        for pair in &problem.pairs {
            deltas[pair.a as usize] += pair.weight * Cost::from(values[pair.b as usize]);
            deltas[pair.b as usize] += pair.weight * Cost::from(values[pair.a as usize]);
        }
        for (delta, &value) in deltas.iter_mut().zip(&values) {
            *delta = if value { -*delta } else { *delta };
        }
        let mut flips = Self {
            problem,
            adjacency,
            cost: 0,
            trues: problem.terms.iter().map(|term| problem.trues(term, &values) as u32).collect(),
            broken: IndexSet::new(problem.terms.len()),
            steps: problem.size(),
            deltas,
            breaks: vec![0; problem.len()],
            in_long_term: vec![false; problem.len()],
            values,
        };
        for (index, term) in problem.terms.iter().enumerate() {
            let trues = i64::from(flips.trues[index]);
            flips.broken.set(index, term.factor.excess(trues) > 0);
            if term.len() > LONG_TERM {
                problem.literals_of(term).iter().for_each(|l| flips.in_long_term[l.index()] = true);
            } else {
                flips.adjust(index, usize::MAX, changes(term.factor, trues));
            }
        }
        flips
    }

    #[inline]
    pub fn effect(&self, var: usize) -> Effect {
        let effect = Effect { breaks: self.breaks[var], delta: self.deltas[var] };
        if self.in_long_term[var] { self.with_long_terms(var, effect) } else { effect }
    }

    /// How many flips each hard term is from holding, added up.
    pub fn excess(&self) -> i64 {
        let excess = |term: usize| self.problem.terms[term].factor.excess(self.trues[term].into());
        self.broken.iter().map(|&term| excess(term as usize)).sum()
    }

    fn with_long_terms(&self, var: usize, mut effect: Effect) -> Effect {
        for occurrence in &self.adjacency.occurrences[var] {
            let term = &self.problem.terms[occurrence.term()];
            if term.len() > LONG_TERM {
                let holds = self.problem.literals[occurrence.at()].holds(&self.values);
                let trues = self.trues[occurrence.term()].into();
                let change = changes(term.factor, trues)[usize::from(holds)];
                match term.factor {
                    Factor::Between(..) => effect.breaks += change as i32,
                    _ => effect.delta += change,
                }
            }
        }
        effect
    }

    #[inline]
    pub fn flip(&mut self, var: usize) {
        let (problem, adjacency) = (self.problem, self.adjacency);
        self.cost += self.effect(var).delta;
        let value = !self.values[var];
        self.values[var] = value;
        self.deltas[var] = -self.deltas[var];
        self.breaks[var] = -self.breaks[var];
        adjacency.neighbours(problem, var).for_each(|(other, weight)| {
            self.deltas[other] += if self.values[other] == value { -weight } else { weight };
        });
        for occurrence in &adjacency.occurrences[var] {
            let (index, term) = (occurrence.term(), &problem.terms[occurrence.term()]);
            let now_holds = problem.literals[occurrence.at()].positive() == value;
            let before = i64::from(self.trues[index]);
            let after = if now_holds { before + 1 } else { before - 1 };
            self.trues[index] = after as u32;
            let (old, new) = (changes(term.factor, before), changes(term.factor, after));
            if old != new && term.len() <= LONG_TERM {
                self.adjust(index, var, [new[0] - old[0], new[1] - old[1]]);
            }
            if term.factor.is_hard() {
                self.broken.set(index, term.factor.excess(after) > 0);
            }
        }
        self.steps +=
            (1 + adjacency.pair_degree(var) + 3 * adjacency.occurrences[var].len()) as u64;
    }

    /// Adds to what flipping a false and a true literal of the term would do.
    #[inline]
    fn adjust(&mut self, index: usize, except: usize, changes: [i64; 2]) {
        let term = &self.problem.terms[index];
        for literal in self.problem.literals_of(term).iter().filter(|l| l.index() != except) {
            let change = changes[usize::from(literal.holds(&self.values))];
            match term.factor {
                Factor::Between(..) => self.breaks[literal.index()] += change as i32,
                _ => self.deltas[literal.index()] += change,
            }
        }
        self.steps += term.len() as u64;
    }

    /// Takes every flip that breaks nothing and either saves cost or makes a variable false.
    pub fn descend(&mut self) {
        self.flip_while(|value, delta| delta < 0 || delta == 0 && value);
    }

    /// Makes every variable false that can be, one by one, at no cost.
    pub fn release(&mut self) {
        self.flip_while(|value, delta| value && delta <= 0);
    }

    /// Takes the flips that are `wanted`, by the old value and the change in cost.
    fn flip_while(&mut self, wanted: impl Fn(bool, Cost) -> bool) {
        // One flip can free another behind it, so the passes alternate in direction.
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        let mut moved = true;
        while moved {
            moved = false;
            for &var in &order {
                let effect = self.effect(var);
                if effect.breaks == 0 && wanted(self.values[var], effect.delta) {
                    self.flip(var);
                    moved = true;
                }
            }
            order.reverse();
        }
    }

    /// The local optimum below the current values, unless a hard term fails.
    pub fn into_local_optimum(mut self) -> Option<Assignment> {
        self.descend();
        self.problem.assignment(self.values)
    }
}

/// The change in cost, or for a hard factor in violations, from one more and one less true literal.
#[inline]
fn changes(factor: Factor<Cost>, trues: i64) -> [i64; 2] {
    match factor {
        Factor::Clause(weight) => [-weight * i64::from(trues == 0), weight * i64::from(trues == 1)],
        Factor::Clique(weight) => [weight * trues, -weight * (trues - 1)],
        Factor::Between(..) => [1, -1].map(|by| factor.excess(trues + by) - factor.excess(trues)),
    }
}
