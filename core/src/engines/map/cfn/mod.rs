//! Solvers for variables with many values. They see a block of atoms of which at most one is true
//! as one variable, and the clauses between blocks as tables: a cost function network.
//!
//! [`ValueBranching`] proves, and [`ValueSearch`] finds good assignments where that is out of reach.

mod annealing;
mod costs;
mod dead_ends;
mod gates;
mod marginals;
mod neighbourhoods;
mod network;
mod passing;
mod recover;
#[cfg(test)]
mod tests;
mod tree;

use fastrand::Rng;

use super::solver::{Finding, Solver, Task};
use crate::common::tuning::cfn::*;
use annealing::Chain;
pub(super) use gates::{Late, is_partly_tabular, is_tabular};
use neighbourhoods::Neighbourhoods;
use network::{FORBIDDEN, Network};
use recover::Recovered;
use tree::Tree;

/// A problem's network, which is recovered when a solver first runs.
#[derive(Default)]
struct LazyNetwork(Option<Option<Box<Recovered>>>);

impl LazyNetwork {
    fn is_refused(&self) -> bool {
        matches!(self.0, Some(None))
    }

    fn get(&mut self, task: &Task<'_>) -> Option<&Recovered> {
        self.0
            .get_or_insert_with(|| Recovered::new(task.problem, task.halt).map(Box::new))
            .as_deref()
    }
}

/// Message passing on the tables, and then branching on values with the same bound.
#[derive(Default)]
pub(super) struct ValueBranching {
    network: LazyNetwork,
    tree: Option<Box<Tree>>,
}

impl Solver for ValueBranching {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.network.is_refused() && !self.tree.as_ref().is_some_and(|tree| tree.is_out_of_room())
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        let Some(recovered) = self.network.get(task) else { return finding };
        let (network, margin) = (&recovered.network, recovered.margin(task.tolerance));
        let tree = self.tree.get_or_insert_with(|| Box::new(Tree::new(network, margin)));
        tree.cut_off(network, recovered.cutoff(task));
        let (end, mut best) = (tree.steps() + task.budget, None);
        while !tree.is_finished() && tree.steps() < end && !task.halt.now() {
            tree.advance(network, ROOT_PATIENCE, task.halt);
            if let Some(found) = tree.found.take() {
                let descended =
                    Chain::new(network, found.clone()).anneal(0.0, 0, &mut rng, task.halt);
                best = [descended, found].into_iter().min_by_key(|values| network.cost(values));
                best.iter().for_each(|values| tree.cut_off(network, network.cost(values)));
            }
        }
        finding.offer(best.and_then(|values| recovered.assignment(task.problem, &values)));
        finding.bound = recovered.bound(tree.bound());
        finding.used.branched = u64::from(tree.is_finished());
        finding
    }
}

/// Annealing on values, and large neighbourhoods. The one that last found something better gets most
/// of the work. It proves nothing.
#[derive(Default)]
pub(super) struct ValueSearch {
    network: LazyNetwork,
    neighbourhoods: Neighbourhoods,
    /// The runs of annealing so far.
    runs: u32,
    prefers_neighbourhoods: bool,
    /// The budget that is left over; negative after a run that took more.
    saved: i64,
}

impl Solver for ValueSearch {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.network.is_refused()
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        let Some(recovered) = self.network.get(task) else { return finding };
        let (network, margin) = (&recovered.network, recovered.margin(task.tolerance));
        let mut best = recovered.values(task.start);
        let mut least = network.cost(&best);
        self.saved += task.budget as i64;
        while self.saved > 0 && !task.halt.now() {
            self.runs += 1;
            let (annealed, steps) = anneal(network, best.clone(), self.runs, &mut rng, task);
            let cost = network.cost(&annealed);
            self.prefers_neighbourhoods &= cost >= least;
            if cost <= least {
                (best, least) = (annealed, cost);
            }
            let share = if self.prefers_neighbourhoods { steps * FAVOUR } else { steps / 2 };
            let mut taken = 0;
            while taken < share.min(task.budget) && !task.halt.now() {
                taken +=
                    self.neighbourhoods.improve(network, &mut best, margin, &mut rng, task.halt);
            }
            let cost = network.cost(&best);
            self.prefers_neighbourhoods |= cost < least;
            (least, self.saved) = (cost, self.saved - (steps + taken) as i64);
            finding.used.local_searches += 1;
        }
        if least < FORBIDDEN {
            finding.offer(recovered.assignment(task.problem, &best));
        }
        finding
    }
}

/// The `run`-th run of annealing, and its steps. The right length and heat are not known, so the
/// lengths follow a ruler sequence and the heat is drawn at random.
fn anneal(
    network: &Network,
    start: Vec<usize>,
    run: u32,
    rng: &mut Rng,
    task: &Task<'_>,
) -> (Vec<usize>, u64) {
    let mut chain = Chain::new(network, start);
    let heat = HEATS.start * (HEATS.end / HEATS.start).powf(rng.f64());
    let (temperature, sweeps) =
        (heat * chain.typical_move(), FIRST_SWEEPS << run.trailing_zeros().min(MAX_DOUBLINGS));
    (chain.anneal(temperature, sweeps, rng, task.halt), chain.steps)
}
