//! The exact solver on values.

use fastrand::Rng;

use super::annealing::Chain;
use super::recover::LazyNetwork;
use super::tree::Tree;
use crate::common::tuning::cfn::ROOT_PATIENCE;
use crate::engines::map::solver::{Finding, Solver, Task};

/// Message passing on the tables, and then branching on values with the same bound.
#[derive(Default)]
pub(crate) struct ValueBranching {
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
