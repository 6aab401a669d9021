//! Gibbs sampling: each node in turn is drawn from its distribution given all the others.
//!
//! The estimates are *Rao-Blackwellised*: they add up those distributions, not the states drawn. The
//! mean is the same and the variance smaller, and a rare state counts without ever being visited.
//!
//! S. Geman and D. Geman, "Stochastic relaxation, Gibbs distributions, and the Bayesian restoration
//! of images", IEEE Transactions on Pattern Analysis and Machine Intelligence 6(6), 1984.
//! A. E. Gelfand and A. F. M. Smith, "Sampling-based approaches to calculating marginal densities",
//! Journal of the American Statistical Association 85(410), 1990.

use fastrand::Rng;

use super::landscape::{Landscape, Temperature, chance_of};
use crate::common::tuning::LONG_TERM;
use crate::engines::sum::mass::pick;
use crate::graph::{Effect, Factor, Flips, Lit};

pub(super) struct Gibbs<'a, 'b> {
    pub landscape: &'a Landscape<'a>,
    pub flips: &'b mut Flips<'a>,
    pub temperature: Temperature,
    pub rng: &'b mut Rng,
}

impl Gibbs<'_, '_> {
    /// Draws every node once, and tells `record` each variable's chance of being true.
    pub fn sweep(&mut self, mut record: impl FnMut(usize, f64)) {
        let (landscape, mut chances) = (self.landscape, Vec::new());
        landscape.layout.links.iter().for_each(|links| self.regroup(links));
        for node in 0..landscape.layout.nodes.len {
            let (states, clique) =
                (&landscape.layout.nodes.states[node], landscape.layout.cliques[node]);
            if let [None, Some(literal)] = *states {
                let var = literal.index();
                let chance = if landscape.layout.is_link(var) {
                    self.flips.values[var].into()
                } else {
                    self.draw_variable(var)
                };
                record(var, chance);
                continue;
            }
            // Drawing the node neither reaches nor leaves the states with two true literals.
            if clique.is_some_and(|term| self.flips.trues[term as usize] > 1) {
                for var in states.iter().flatten().map(|literal| literal.index()) {
                    record(var, f64::from(self.flips.values[var]));
                }
            } else {
                self.draw_node(states, &mut chances);
                for (state, &chance) in states.iter().zip(&chances) {
                    if let Some(literal) = state {
                        record(
                            literal.index(),
                            if literal.positive() { chance } else { 1.0 - chance },
                        );
                    }
                }
            }
            if clique.is_some() {
                let literal = states[self.rng.usize(1..states.len())];
                self.draw_variable(literal.expect("only the first state has no literal").index());
            }
        }
    }

    #[inline]
    fn energy(&self, effect: Effect) -> f64 {
        self.temperature.energy(self.landscape.unit * effect.delta as f64, effect.breaks.into())
    }

    /// Returns its chance of being true.
    #[inline]
    fn draw_variable(&mut self, var: usize) -> f64 {
        let (value, chance) =
            (self.flips.values[var], chance_of(self.energy(self.flips.effect(var))));
        if self.rng.f64() < chance {
            self.flips.flip(var);
        }
        if value { 1.0 - chance } else { chance }
    }

    /// Leaves the chance of each of `states` in `chances`.
    #[inline]
    fn draw_node(&mut self, states: &[Option<Lit>], chances: &mut Vec<f64>) {
        // With no literal true, each state is one flip away.
        let mut back = Effect { breaks: 0, delta: 0 };
        if let Some(now) = states.iter().flatten().find(|literal| literal.holds(&self.flips.values))
        {
            self.flips.flip(now.index());
            back = self.flips.effect(now.index());
        }
        chances.clear();
        chances.extend(states.iter().map(|state| {
            let none = Effect { breaks: 0, delta: 0 };
            let Effect { breaks, delta } =
                state.map_or(none, |literal| self.flips.effect(literal.index()));
            self.energy(Effect { breaks: breaks - back.breaks, delta: delta - back.delta })
        }));
        let least = chances.iter().copied().fold(0.0, f64::min);
        chances.iter_mut().for_each(|energy| *energy = (least - *energy).exp());
        let scale = 1.0 / chances.iter().sum::<f64>();
        chances.iter_mut().for_each(|chance| *chance *= scale);
        if let Some(literal) = states[pick(chances, self.rng)] {
            self.flips.flip(literal.index());
        }
    }

    /// Offers pairs of literals of each long cardinality constraint to trade values. That keeps the
    /// count, which may allow no single flip.
    pub fn trade(&mut self) {
        let problem = self.landscape.problem;
        for term in self.landscape.layout.barriers.iter().map(|&term| &problem.terms[term as usize])
        {
            if term.len() <= LONG_TERM || term.factor == Factor::Between(1, term.len() as u32) {
                continue;
            }
            let literals = problem.literals_of(term);
            for &first in literals {
                let second = literals[self.rng.usize(..literals.len())];
                if first.holds(&self.flips.values) == second.holds(&self.flips.values) {
                    continue;
                }
                let one = self.flips.effect(first.index());
                self.flips.flip(first.index());
                let other = self.flips.effect(second.index());
                let both =
                    Effect { breaks: one.breaks + other.breaks, delta: one.delta + other.delta };
                let is_taken = self.rng.f64() < chance_of(self.energy(both));
                self.flips.flip(if is_taken { second.index() } else { first.index() });
            }
        }
    }
}
