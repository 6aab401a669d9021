//! Simulated annealing: a move that raises the cost by `d` is taken with probability `exp(-d / T)`,
//! while the temperature `T` falls. It finds good assignments and proves nothing.
//!
//! Between moves no hard factor is broken: see [`Walk`].
//!
//! S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing", Science
//! 220(4598), 1983.

use fastrand::Rng;

use super::solver::{Finding, Solver, Task};
use super::walk::Walk;
use crate::common::tuning::annealing::*;
use crate::graph::{Assignment, Flips};

/// Restarts from the best assignment, each at a heat of its own.
#[derive(Default)]
pub(super) struct Annealing {
    /// The heat of the last run that improved on the best.
    good_heat: Option<f64>,
}

impl Solver for Annealing {
    fn applies(&self, _: &Task<'_>) -> bool {
        true
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        if task.best.is_none() {
            finding.best = anneal(task, task.start.to_vec(), FIRST_HEAT, task.budget, rng);
            finding.used.local_searches = 1;
            return finding;
        }
        let mut spent = 0;
        while spent < task.budget && !task.halt.now() {
            let start = finding.best.as_ref().map_or(task.start, |best| &best.values).to_vec();
            let budget = RESTART.steps(task.problem.size()) >> rng.u32(1..5);
            let heat = self.choose_heat(&mut rng);
            let found = anneal(task, start, heat, budget, rng.fork());
            if found.as_ref().is_some_and(|found| found.cost < finding.cutoff(task.cutoff())) {
                (finding.best, self.good_heat) = (found, Some(heat));
            }
            finding.used.local_searches += 1;
            spent += budget + 3 * task.problem.size();
        }
        finding
    }
}

impl Annealing {
    /// Half of the restarts stay within a factor of two of the heat that last paid. The others try
    /// any, the lower ones more often.
    fn choose_heat(&self, rng: &mut Rng) -> f64 {
        match self.good_heat.filter(|_| rng.bool()) {
            Some(heat) => heat * (0.5 + 1.5 * rng.f64().powi(2)),
            None => HEATS.start + (HEATS.end - HEATS.start) * rng.f64().powi(2),
        }
    }
}

/// One run of about `budget` steps from `start`, which may break hard factors.
fn anneal(
    task: &Task<'_>,
    start: Vec<bool>,
    heat: f64,
    budget: u64,
    rng: Rng,
) -> Option<Assignment> {
    let (problem, adjacency) = (task.problem, task.adjacency());
    let mut walk = Walk::new(Flips::new(problem, adjacency, start), budget, rng, task.halt);
    walk.satisfy()?;
    walk.flips.descend();
    let (mut best_cost, mut best_values) = (walk.flips.cost, walk.flips.values.clone());
    let deltas = (0..problem.len()).map(|var| walk.flips.effect(var).delta.abs() as f64);
    let typical = deltas.sum::<f64>() / problem.len() as f64;

    let began = walk.flips.steps;
    walk.budget = began + budget;
    while typical > 0.0 && !walk.is_spent() {
        let progress = (walk.flips.steps - began) as f64 / budget as f64;
        sweep(&mut walk, heat * typical * COOLING.powf(progress));
        if walk.flips.cost < best_cost {
            best_cost = walk.flips.cost;
            best_values.clone_from(&walk.flips.values);
        }
    }
    walk.flips.descend();
    if walk.flips.cost < best_cost {
        return problem.assignment(walk.flips.values);
    }
    Flips::new(problem, adjacency, best_values).into_local_optimum()
}

/// Offers each variable one move.
fn sweep(walk: &mut Walk<'_>, temperature: f64) {
    // The rise in cost that the Metropolis rule allows this time.
    let allowance = |rng: &mut Rng| -temperature * f64::from(rng.f32().ln());
    walk.flips.steps += walk.flips.values.len() as u64;
    for var in 0..walk.flips.values.len() {
        let effect = walk.flips.effect(var);
        let delta = effect.delta as f64;
        if effect.breaks > 0 {
            if (delta < 0.0 || walk.rng.u8(..UPHILL_CHAIN_PERIOD) == 0) && !walk.is_spent() {
                let ceiling = walk.flips.cost as f64 + allowance(&mut walk.rng);
                walk.try_chain(var, ceiling);
            }
        } else if delta < 0.0 || delta < HOPELESS * temperature && delta < allowance(&mut walk.rng)
        {
            walk.flips.flip(var);
        }
    }
}
