//! Good worlds under hard rules that are never grounded: a dive rounds any world to a valid one,
//! and annealing repairs each of its moves. Both find what a value forces by propagation.

mod dive;
mod moves;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use crate::common::halt::{Halt, Halted};
use crate::graph::{Adjacency, Assignment, FactorGraph, ImplicitRules, Problem};
use crate::presolve::lossless::Builder;

pub(crate) struct Propagator {
    /// Everything but the implicit rules, on the graph's own variables.
    problem: Problem,
    adjacency: Adjacency,
    rng: Rng,
    pub best: Option<Assignment>,
}

impl Propagator {
    pub fn new(graph: &FactorGraph<'_>, seed: u64, halt: Halt<'_>) -> Result<Self, Halted> {
        let (scale, mut pace) = (graph.scale(), halt.pace());
        let mut builder = Builder::new(vec![0; graph.atoms.len()]);
        for (factor, literals) in graph.factors() {
            builder.add_ground(factor, literals.iter().copied(), graph.prices, &scale);
            pace.take(literals.len())?;
        }
        builder.merge();
        let (adjacency, rng) = (Adjacency::new(&builder.problem), Rng::with_seed(seed));
        Ok(Self { problem: builder.problem, adjacency, rng, best: None })
    }

    /// Looks for a valid assignment near `guide`. Returns the steps that it took.
    pub fn round(&mut self, rules: &dyn ImplicitRules, guide: &[bool], halt: Halt<'_>) -> u64 {
        let mut dive = dive::Dive::new(&self.problem, &self.adjacency, rules, halt);
        let (found, steps) = (dive.run(guide, &mut self.rng), dive.pace.steps);
        self.keep(found);
        steps
    }

    /// One run of about `budget` steps from the best assignment, if there is one.
    pub fn anneal(&mut self, rules: &dyn ImplicitRules, budget: u64, halt: Halt<'_>) {
        let Some(start) = self.best.as_ref().map(|best| best.values.clone()) else { return };
        let moves =
            moves::Moves::new(&self.problem, &self.adjacency, rules, start, self.rng.fork());
        let found = moves.anneal(budget, halt);
        self.keep(Some(found));
    }

    fn keep(&mut self, values: Option<Vec<bool>>) {
        let found = values.and_then(|values| self.problem.assignment(values));
        self.best = self.best.take().into_iter().chain(found).min_by_key(|best| best.cost);
    }
}
