//! Variable elimination, which is exact and quick on a problem of small treewidth however weak its
//! relaxation is: chains, trees of small groups, Bayesian networks, narrow grids.

use super::solver::{Finding, Solver, Task};
use crate::common::tuning::elimination::{MAX_DENSITY, MAX_STEPS, PLANNED_AT_ONCE};
use crate::engines::eliminate::{Buckets, MinSum, Nodes, Order};
use crate::graph::{Assignment, INFEASIBLE};

/// It knows its work beforehand, and saves up its budgets until they cover that.
#[derive(Default)]
pub(super) struct Elimination {
    saved: u64,
    /// It is not worth planning again before this much is saved.
    needed: u64,
}

impl Solver for Elimination {
    fn applies(&self, task: &Task<'_>) -> bool {
        self.needed <= MAX_STEPS && task.problem.size() <= MAX_DENSITY * task.problem.len() as u64
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let mut finding = Finding::default();
        let is_first = self.saved == 0;
        self.saved += task.budget;
        if self.saved < self.needed {
            return finding;
        }
        // A first plan gives up as soon as it passes the budget, which is far quicker.
        let nodes = Nodes::new(task.problem);
        if is_first
            && task.problem.size() > PLANNED_AT_ONCE
            && !nodes.is_nearly_a_tree(task.problem)
        {
            self.needed = 4 * self.saved;
            return finding;
        }
        let limit = if is_first { self.saved } else { MAX_STEPS };
        let Some(order) = Order::new(task.problem, &nodes, limit, task.halt) else {
            self.needed = if is_first { self.saved } else { u64::MAX };
            return finding;
        };
        self.needed = order.steps;
        if self.saved < self.needed {
            return finding;
        }
        let Ok(buckets) = Buckets::eliminate(MinSum, task.problem, &nodes, &order, task.halt)
        else {
            return finding;
        };
        (finding.bound, finding.used.eliminated) = (buckets.total, 1);
        if buckets.total < INFEASIBLE {
            // Of equal states the first is taken, which is the one that makes a variable false.
            let cheapest = |costs: &[_]| (0..costs.len()).min_by_key(|&s| costs[s]).unwrap_or(0);
            finding.best =
                Some(Assignment { cost: buckets.total, values: buckets.trace_back(cheapest) });
        }
        finding
    }
}
