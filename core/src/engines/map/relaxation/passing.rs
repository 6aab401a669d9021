//! A lower bound by sequential reweighted message passing, which is block coordinate ascent on the
//! dual of the linear relaxation.
//!
//! A message moves cost between a variable and a term without changing any assignment's total. So
//! for any messages at all, the sum of every term's and every variable's minimum is a valid bound.
//! A sweep visits the variables in order. Each gathers all that its terms can spare, and passes it
//! on to the terms that have variables still ahead. No such step lowers the bound.
//!
//! V. Kolmogorov, "A new look at reweighted message passing", IEEE Transactions on Pattern
//! Analysis and Machine Intelligence 37(5), 2015.

use super::Messages;
use super::long_term::{keep_what_is_needed, slope};
use super::minima::{FORBIDDEN, least_costs, lesser};
use crate::common::tuning::LONG_TERM;
use crate::graph::{Adjacency, Factor, Lit, Problem, Term};

pub(in crate::engines::map) struct MessagePassing<'a> {
    pub(super) problem: &'a Problem,
    pub(super) messages: &'a mut Messages,
    adjacency: &'a Adjacency,
    /// What each variable costs when true, after its messages.
    rest: Vec<f64>,
    /// The fraction of that which goes to each term ahead.
    shares: Vec<f64>,
    /// From the last sweep: making a variable true raises the bound from before that pass by this
    /// if it is positive, and making it false does so by its negation.
    pub reduced_costs: Vec<f64>,
    long_terms: Vec<usize>,
    scratch: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Whether the term takes a share from its literal at `at`.
    #[inline]
    fn feeds(self, term: &Term, at: usize) -> bool {
        let has_literal_ahead = match self {
            Self::Forward => at + 1 < term.span.end,
            Self::Backward => at > term.span.start,
        };
        has_literal_ahead || term.len() > LONG_TERM
    }
}

/// A cost on a literal as one on its variable, or the other way round, up to a constant.
#[inline]
fn signed(literal: Lit, cost: f64) -> f64 {
    if literal.positive() { cost } else { -cost }
}

impl<'a> MessagePassing<'a> {
    /// No hard factor of `problem` may force a literal.
    pub fn new(problem: &'a Problem, adjacency: &'a Adjacency, messages: &'a mut Messages) -> Self {
        let shares = Vec::from_iter((0..problem.len()).map(|var| {
            let (mut backward, mut forward) =
                (adjacency.below[var].len(), adjacency.above(var).len());
            for occurrence in &adjacency.occurrences[var] {
                let term = &problem.terms[occurrence.term()];
                backward += usize::from(Direction::Backward.feeds(term, occurrence.at()));
                forward += usize::from(Direction::Forward.feeds(term, occurrence.at()));
            }
            1.0 / backward.max(forward).max(1) as f64
        }));
        let long_terms = (0..problem.terms.len()).filter(|&t| problem.terms[t].len() > LONG_TERM);
        let long_terms = long_terms.collect();
        let (rest, reduced_costs) = (vec![0.0; problem.len()], vec![0.0; problem.len()]);
        Self {
            problem,
            messages,
            adjacency,
            rest,
            shares,
            reduced_costs,
            long_terms,
            scratch: Vec::new(),
        }
    }

    /// The steps that one sweep takes.
    pub fn sweep_steps(&self) -> u64 {
        let terms = self.problem.terms.iter().map(|term| term.len() * term.len().min(LONG_TERM));
        self.problem.size() + terms.sum::<usize>() as u64
    }

    /// The bound that the messages give, less what rounding can have added. It is computed from
    /// the exact costs, so errors never build up. Call it before the first pass.
    pub fn bound(&mut self) -> f64 {
        let problem = self.problem;
        self.rest.iter_mut().zip(&problem.unary).for_each(|(rest, &cost)| *rest = cost as f64);
        let mut magnitude: f64 = self.rest.iter().map(|cost| cost.abs()).sum();
        let mut bound = 0.0;
        for (pair, messages) in problem.pairs.iter().zip(&self.messages.pairs) {
            let ([a, b], weight) = (messages.from, pair.weight as f64);
            self.rest[pair.a as usize] -= a;
            self.rest[pair.b as usize] -= b;
            bound += lesser(lesser(a, b), lesser(a + b + weight, 0.0));
            magnitude += a.abs() + b.abs() + weight.abs();
        }
        for term in &problem.terms {
            let messages = &self.messages.literals[term.span.clone()];
            for (&literal, &message) in problem.literals_of(term).iter().zip(messages) {
                self.rest[literal.index()] -= signed(literal, message);
                bound -= if literal.positive() { 0.0 } else { message };
                magnitude += message.abs();
            }
            let [off, on] = least_costs(term.factor, 0, &[], &messages[1..], &mut self.scratch);
            let least = lesser(off, on + messages[0]);
            bound += least;
            magnitude += least.abs();
        }
        bound += self.rest.iter().map(|&cost| lesser(cost, 0.0)).sum::<f64>();
        bound - magnitude * f64::EPSILON * (8.0 + problem.size() as f64)
    }

    /// A sweep in each direction.
    pub fn pass(&mut self) {
        self.start_long_terms();
        for direction in [Direction::Forward, Direction::Backward] {
            self.sweep(direction);
            (0..self.long_terms.len()).for_each(|index| self.settle(self.long_terms[index]));
        }
    }

    fn sweep(&mut self, direction: Direction) {
        let (len, adjacency) = (self.problem.len(), self.adjacency);
        let Problem { terms, literals, .. } = self.problem;
        let Messages { pairs, literals: messages } = &mut *self.messages;
        let forward = direction == Direction::Forward;
        for step in 0..len {
            let var = if forward { step } else { len - 1 - step };
            let (below, above) = (&adjacency.below[var], adjacency.above(var));

            // The pairs ahead have not changed since the last sweep gathered from them.
            let mut cost = self.rest[var];
            if forward {
                below.iter().for_each(|&index| cost += pairs[index as usize].gather(1));
            } else {
                pairs[above.clone()].iter_mut().for_each(|pair| cost += pair.gather(0));
            }
            for occurrence in &adjacency.occurrences[var] {
                let (term, at) = (&terms[occurrence.term()], occurrence.at());
                if term.len() <= LONG_TERM {
                    let before = &messages[term.span.start..at];
                    let after = &messages[at + 1..term.span.end];
                    let [off, on] = least_costs(term.factor, 0, before, after, &mut self.scratch);
                    cost += signed(literals[at], messages[at] + on - off);
                    messages[at] = off - on;
                }
            }
            self.reduced_costs[var] = cost;

            let share = cost * self.shares[var];
            if forward {
                cost -= share * above.len() as f64;
                pairs[above].iter_mut().for_each(|pair| pair.from[0] += share);
            } else {
                cost -= share * below.len() as f64;
                below.iter().for_each(|&index| pairs[index as usize].from[1] += share);
            }
            for occurrence in &adjacency.occurrences[var] {
                let at = occurrence.at();
                if direction.feeds(&terms[occurrence.term()], at) {
                    messages[at] += signed(literals[at], share);
                    cost -= share;
                }
            }
            self.rest[var] = cost;
        }
    }

    /// A long term with no messages yet gets all that its variables have. Shared with short terms
    /// first, those costs would reach it only over many sweeps, if ever.
    fn start_long_terms(&mut self) {
        for index in 0..self.long_terms.len() {
            let (Problem { terms, literals, .. }, messages) =
                (self.problem, &mut self.messages.literals);
            let span = terms[self.long_terms[index]].span.clone();
            if messages[span.clone()].iter().all(|&message| message == 0.0) {
                for at in span {
                    let rest = std::mem::take(&mut self.rest[literals[at].index()]);
                    messages[at] = signed(literals[at], rest);
                }
                self.settle(self.long_terms[index]);
            }
        }
    }

    /// Has a long term hand back to its variables what it does not need.
    fn settle(&mut self, term: usize) {
        let (Problem { terms, literals, .. }, messages) =
            (self.problem, &mut self.messages.literals);
        let Term { factor, span } = &terms[term];
        let (literals, messages) = (&literals[span.clone()], &mut messages[span.clone()]);
        for (&literal, &message) in literals.iter().zip(&*messages) {
            self.rest[literal.index()] += signed(literal, message);
        }
        keep_what_is_needed(*factor, messages, &mut self.scratch);
        for (&literal, &message) in literals.iter().zip(&*messages) {
            self.rest[literal.index()] -= signed(literal, message);
        }
    }

    /// After a pass, chooses each variable in turn given the earlier ones.
    pub fn round(&mut self) -> Vec<bool> {
        let (problem, adjacency) = (self.problem, self.adjacency);
        let mut values = vec![false; problem.len()];
        let mut trues = vec![0; problem.terms.len()];
        for var in 0..problem.len() {
            let mut cost = problem.unary[var] as f64;
            for pair in adjacency.below[var].iter().map(|&index| &problem.pairs[index as usize]) {
                cost += pair.weight as f64 * f64::from(values[pair.a as usize]);
            }
            for pair in &self.messages.pairs[adjacency.above(var)] {
                cost -= pair.from[0];
            }
            for occurrence in &adjacency.occurrences[var] {
                let (term, at) = (&problem.terms[occurrence.term()], occurrence.at());
                let (trues, after) =
                    (trues[occurrence.term()], &self.messages.literals[at + 1..term.span.end]);
                let change = if term.len() > LONG_TERM {
                    long_term_change(term.factor, trues, after.len(), self.messages.literals[at])
                } else {
                    let [off, on] = least_costs(term.factor, trues, &[], after, &mut self.scratch);
                    on - off
                };
                cost += signed(problem.literals[at], change);
            }
            values[var] = cost < 0.0;
            for occurrence in &adjacency.occurrences[var] {
                trues[occurrence.term()] +=
                    u32::from(problem.literals[occurrence.at()].holds(&values));
            }
        }
        values
    }
}

/// What one more true literal costs a long term that has `trues`, and `left` more to choose. Its
/// message stands for that, except where the count is about to decide the matter.
fn long_term_change(factor: Factor<i64>, trues: u32, left: usize, message: f64) -> f64 {
    match factor {
        Factor::Between(_, max) if trues >= max => FORBIDDEN,
        Factor::Between(min, _) if trues + (left as u32) < min => -FORBIDDEN,
        Factor::Between(min, max) if trues >= min && trues + (left as u32) < max => 0.0,
        Factor::Between(..) => -message,
        Factor::Clause(_) if trues > 0 || left == 0 => slope(factor, trues as usize),
        Factor::Clause(_) => -message,
        Factor::Clique(_) => slope(factor, trues as usize).max(-message),
    }
}
