//! The messages of a term that is too long for a table: a clause, a clique or a bound on a count.
//!
//! Its literals are taken as independent. A pass forwards and one backwards over the count of true ones
//! then give each its message. Where the count is too high for that, all get one mean field.
//!
//! D. Tarlow, I. Givoni and R. Zemel, "HOP-MAP: Efficient message passing with high order potentials",
//! AISTATS 2010.

use crate::common::tuning::marginals::{MAX_PROPAGATED_COUNT, MESSAGE_TOLERANCE};
use crate::engines::sum::summer::SumTask;
use crate::engines::sum::tables::TableModel;
use crate::graph::{Cost, Factor, Term};

/// Log odds are kept within this, so a long term never rules a state out.
const STRONGEST: f64 = 30.0;

pub(super) struct CountFactor {
    factor: Factor<Cost>,
    unit: f64,
    /// Per literal: its node, and whether it holds in each state.
    literals: Vec<(usize, Vec<bool>)>,
    /// Per literal, what it was last told, as log odds.
    sent: Vec<f64>,
    /// Counts from this on are alike.
    top: usize,
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl CountFactor {
    pub fn new(task: &SumTask<'_>, term: &Term, model: &TableModel) -> Self {
        let literals = task.problem.literals_of(term).iter();
        let literals = literals
            .map(|&literal| (model.nodes.of[literal.index()] as usize, model.holds(literal)));
        let top = match term.factor {
            Factor::Clause(_) => 1,
            Factor::Clique(_) => term.len(),
            Factor::Between(min, max) => {
                (if max as usize >= term.len() { min } else { max + 1 }) as usize
            }
        };
        Self {
            factor: term.factor,
            unit: task.unit,
            literals: literals.collect(),
            sent: vec![0.0; term.len()],
            top,
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.literals.iter().map(|&(node, _)| node)
    }

    pub fn steps(&self) -> usize {
        self.literals.len() * (32 + self.top.min(MAX_PROPAGATED_COUNT))
    }

    /// Updates the `fields` of its nodes from their `beliefs`, and tells which have `changed`. `kept` is
    /// the share of the old message.
    pub fn send(
        &mut self,
        beliefs: &[Vec<f64>],
        kept: f64,
        fields: &mut [Vec<f64>],
        mut changed: impl FnMut(usize),
    ) {
        let heard = self.literals.iter().zip(beliefs).zip(&self.sent).map(
            |(((_, holds), belief), sent)| {
                let mass = |wanted: bool| {
                    belief
                        .iter()
                        .zip(holds)
                        .filter(|&(_, &holds)| holds == wanted)
                        .map(|pair| pair.0)
                        .sum::<f64>()
                };
                let odds = (mass(true) / mass(false)).ln() - sent;
                if odds.is_nan() { 0.0 } else { odds.clamp(-STRONGEST, STRONGEST) }
            },
        );
        let heard = Vec::from_iter(heard);
        let new = if self.top <= MAX_PROPAGATED_COUNT {
            self.by_counting(&heard)
        } else {
            vec![self.mean_field(&heard); heard.len()]
        };
        for (((node, holds), sent), new) in self.literals.iter().zip(&mut self.sent).zip(new) {
            let step = if new.is_nan() {
                0.0
            } else {
                (1.0 - kept) * (new.clamp(-STRONGEST, STRONGEST) - *sent)
            };
            *sent += step;
            fields[*node]
                .iter_mut()
                .zip(holds)
                .for_each(|(field, &holds)| *field += step * f64::from(holds));
            if step.abs() > MESSAGE_TOLERANCE {
                changed(*node);
            }
        }
    }

    fn by_counting(&self, heard: &[f64]) -> Vec<f64> {
        let (top, next) = (self.top, |count: usize| (count + 1).min(self.top));
        let scaled = |mut masses: Vec<f64>| {
            let largest = masses.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            masses.iter_mut().for_each(|mass| *mass /= largest);
            masses
        };
        let least = (0..=top as i64).map(|count| self.factor.cost(count)).min().unwrap_or(0);
        let last = (0..=top as i64).map(|count| match self.factor.excess(count) {
            0 => (-self.unit * (self.factor.cost(count) - least) as f64).exp(),
            _ => 0.0,
        });
        // Per literal, from the last: the mass of what follows it, by the count after it.
        let mut ahead = vec![Vec::from_iter(last)];
        for chance in heard[1..].iter().rev().map(|&odds| logistic(odds)) {
            let after = &ahead[ahead.len() - 1];
            ahead.push(scaled(
                (0..=top)
                    .map(|count| (1.0 - chance) * after[count] + chance * after[next(count)])
                    .collect(),
            ));
        }
        let mut before = Vec::from_iter((0..=top).map(|count| f64::from(count == 0)));
        Vec::from_iter(heard.iter().zip(ahead.iter().rev()).map(|(&odds, after)| {
            let mass = |then: &dyn Fn(usize) -> usize| {
                (0..=top).map(|count| before[count] * after[then(count)]).sum::<f64>()
            };
            let (message, chance) = ((mass(&next) / mass(&|count| count)).ln(), logistic(odds));
            let mut counts = Vec::from_iter(before.iter().map(|mass| (1.0 - chance) * mass));
            (0..=top).for_each(|count| counts[next(count)] += chance * before[count]);
            before = scaled(counts);
            message
        }))
    }

    /// The field under which the expected count keeps its bounds, or which that count exerts in a clique.
    fn mean_field(&self, heard: &[f64]) -> f64 {
        let is_too_high = |field: f64| {
            let count: f64 = heard.iter().map(|odds| logistic(odds + field)).sum();
            match self.factor {
                Factor::Between(min, max) => {
                    count > f64::from(max) || field > 0.0 && count > f64::from(min)
                }
                factor => field > -self.unit * factor.weight().unwrap_or(0) as f64 * count,
            }
        };
        let halved = |(low, high): (f64, f64), _| match low.midpoint(high) {
            middle if is_too_high(middle) => (low, middle),
            middle => (middle, high),
        };
        (0..20).fold((-STRONGEST, STRONGEST), halved).0
    }
}
