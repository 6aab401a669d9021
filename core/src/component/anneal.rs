//! Simulated annealing. A flip that breaks hard factors is followed by the flips that mend them,
//! and the whole chain is accepted or undone as one move.

use fastrand::Rng;

use super::flips::{Flips, tidy};
use super::problem::{Assignment, Graph, Problem, Shape};
use crate::halt::Halt;

/// The most flips in one move.
const MAX_CHAIN: usize = 64;
/// How often a repair takes a random literal rather than the best.
const NOISE: f32 = 0.15;
/// The last temperature of a run, as a fraction of the first.
const COOLING: f64 = 0.15;
/// Steps between looks at the clock.
const STRIDE: u64 = 1 << 16;

/// One run of about `budget` steps from `start`, which may break hard factors. `heat` scales the
/// first temperature: near 1 the run forgets its start, and near 0 it only explores around it.
pub(super) fn anneal(
    problem: &Problem,
    graph: &Graph,
    start: Vec<bool>,
    heat: f64,
    budget: u64,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Option<Assignment> {
    let mut walk = Walk::new(Flips::new(problem, graph, start), budget, rng, halt);
    walk.satisfy()?;
    walk.flips.descend();
    let mut best = (walk.flips.cost, walk.flips.values.clone());
    let typical = walk.flips.deltas.iter().map(|delta| delta.abs() as f64).sum::<f64>()
        / problem.len() as f64;
    walk.flips.steps = 0;
    walk.next_look = 0;
    while typical > 0.0 && !walk.is_spent() {
        let progress = walk.flips.steps as f64 / budget as f64;
        walk.sweep(heat * typical * COOLING.powf(progress));
        if walk.flips.cost < best.0 {
            best = (walk.flips.cost, walk.flips.values.clone());
        }
    }
    walk.flips.descend();
    tidy(problem, graph, if walk.flips.cost < best.0 { walk.flips.values } else { best.1 })
}

/// An assignment near `start` that breaks no hard factor.
pub(super) fn mend(
    problem: &Problem,
    graph: &Graph,
    start: Vec<bool>,
    budget: u64,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Option<Assignment> {
    let mut walk = Walk::new(Flips::new(problem, graph, start), budget, rng, halt);
    walk.retract();
    walk.satisfy()?;
    problem.assignment(walk.flips.values)
}

struct Walk<'a> {
    flips: Flips<'a>,
    rng: &'a mut Rng,
    /// The flips of the move under way.
    chain: Vec<usize>,
    budget: u64,
    halt: Halt<'a>,
    /// The step at which to look at the clock.
    next_look: u64,
}

impl<'a> Walk<'a> {
    fn new(flips: Flips<'a>, budget: u64, rng: &'a mut Rng, halt: Halt<'a>) -> Self {
        Self { flips, rng, chain: Vec::new(), budget, halt, next_look: 0 }
    }

    fn is_spent(&mut self) -> bool {
        if self.flips.steps >= self.next_look {
            self.next_look = self.flips.steps + STRIDE;
            if self.halt.now() {
                self.budget = 0;
            }
        }
        self.flips.steps >= self.budget
    }

    /// Mends what it can by making variables false. That always ends, and it seldom breaks a
    /// grounding that the network lacks, since rules mostly fire on true atoms.
    fn retract(&mut self) {
        let mut stuck = 0;
        while let Some(&index) = self.flips.broken.iter().rev().nth(stuck) {
            let flips = &self.flips;
            match candidates(flips, index as usize)
                .filter(|&var| flips.values[var])
                .min_by_key(|&var| (flips.breaks[var], flips.deltas[var]))
            {
                Some(var) => self.flips.flip(var),
                None => stuck += 1,
            }
        }
    }

    /// Mends broken factors at random, as WalkSAT does, until none is left.
    fn satisfy(&mut self) -> Option<()> {
        while !self.flips.broken.is_empty() {
            if self.is_spent() {
                return None;
            }
            let factor = self.flips.broken[self.rng.usize(..self.flips.broken.len())];
            let last = self.mender(factor as usize).or_else(|| self.chain.last().copied())?;
            self.flips.flip(last);
            self.chain = vec![last];
        }
        Some(())
    }

    /// One of a broken factor's [`candidates`] that is not in the chain.
    fn mender(&mut self, index: usize) -> Option<usize> {
        self.flips.steps += self.flips.problem.factors[index].span.len() as u64;
        let flips = &self.flips;
        let candidates = candidates(flips, index).filter(|var| !self.chain.contains(var));
        if self.rng.f32() < NOISE {
            candidates.min_by_key(|_| self.rng.u32(..))
        } else {
            candidates.min_by_key(|&var| (flips.breaks[var], flips.deltas[var], self.rng.u32(..)))
        }
    }

    fn sweep(&mut self, temperature: f64) {
        self.flips.steps += self.flips.values.len() as u64;
        for var in 0..self.flips.values.len() {
            let delta = self.flips.deltas[var] as f64;
            if self.flips.breaks[var] > 0 {
                // Chains are dear, so one that starts uphill is tried less often.
                if (delta < 0.0 || self.rng.u8(..4) == 0) && !self.is_spent() {
                    self.try_chain(var, temperature);
                }
            } else if delta < 0.0
                || delta < 16.0 * temperature && delta < self.tolerance(temperature)
            {
                self.flips.flip(var);
            }
        }
    }

    /// The rise in cost that the Metropolis rule allows this time.
    fn tolerance(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from(self.rng.f32().ln())
    }

    fn try_chain(&mut self, first: usize, temperature: f64) {
        let ceiling = self.flips.cost as f64 + self.tolerance(temperature);
        self.chain.clear();
        let mut next = Some(first);
        while let Some(var) = next.filter(|_| self.chain.len() < MAX_CHAIN) {
            // The first repair may pay for the move, as in a swap. Later ones seldom do.
            if !self.chain.is_empty() && (self.flips.cost + self.flips.deltas[var]) as f64 > ceiling
            {
                break;
            }
            self.flips.flip(var);
            self.chain.push(var);
            next =
                self.flips.broken.last().copied().and_then(|factor| self.mender(factor as usize));
        }
        if !self.flips.broken.is_empty() || self.flips.cost as f64 > ceiling {
            self.chain.iter().rev().for_each(|&var| self.flips.flip(var));
        }
    }
}

/// The variables whose flip brings a broken factor nearer its bounds.
fn candidates(flips: &Flips<'_>, index: usize) -> impl Iterator<Item = usize> {
    let factor = &flips.problem.factors[index];
    let too_many = matches!(factor.shape, Shape::Between(_, max) if flips.trues[index] > max);
    let literals = flips.problem.literals_of(factor).iter();
    literals
        .filter(move |literal| literal.holds(&flips.values) == too_many)
        .map(|literal| literal.index())
}
