//! Costly sums: elimination on pruned tables, in an order that was searched for.
//!
//! If the messages would not fit in memory, a few nodes form a *cutset*. The rest is summed once for
//! each of its joint states, and the results are mixed by their masses. That trades memory for time.
//!
//! R. Dechter, "Bucket elimination: A unifying framework for reasoning", Artificial Intelligence
//! 113(1-2), 1999, section 10.

use fastrand::Rng;

use super::counter;
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{
    MAX_MESSAGE_ENTRIES, MAX_TERM_ENTRIES, STEPS_PER_ENTRY, TABULATING_STEPS,
};
use crate::engines::map::SearchError;
use crate::engines::sum::mass::{Mass, pick};
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::engines::sum::tables::{
    BucketTree, Ordering, TableModel, entries, find_order, log_sum, normalise,
};
use crate::graph::Problem;

pub(in crate::engines::sum) struct Conditioning {
    model: TableModel,
    order: Vec<u32>,
    cutset: Vec<u32>,
    steps: u64,
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    Some(Box::new(Conditioning::new(task, max_steps, MAX_MESSAGE_ENTRIES, halt)?))
}

/// The problem as nothing but tables. Its long terms become counters, with further variables.
pub(in crate::engines::sum) fn tabulate(
    problem: &Problem,
    unit: f64,
    halt: Halt<'_>,
) -> Option<TableModel> {
    let mut model = TableModel::new(problem, unit, MAX_TERM_ENTRIES, halt)?;
    if !model.long_terms.is_empty() {
        let rewritten =
            counter::rewrite(problem, |term| model.long_terms.binary_search(&term).is_ok())?;
        model = TableModel::new(&rewritten, unit, MAX_TERM_ENTRIES, halt)?;
    }
    model.long_terms.is_empty().then_some(model)
}

impl Conditioning {
    /// The messages may have `max_entries` in all.
    pub fn new(
        task: &SumTask<'_>,
        max_steps: u64,
        max_entries: f64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        let tabulating = TABULATING_STEPS * task.problem.size();
        if task.clauses.len() > 0 || tabulating > max_steps {
            return None;
        }
        let mut model = tabulate(task.problem, task.unit, halt)?;
        let mut needed = vec![task.wanted.is_empty(); model.sizes.len()];
        for var in (0..task.wanted.len()).filter(|&var| task.wanted[var]) {
            needed[model.nodes.of[var] as usize] = true;
        }
        let is_gone = model.sum_out_leaves(&needed);
        let ordering =
            find_order(&model.tables, &model.sizes, &vec![false; needed.len()], max_steps, halt)?;
        let (cutset, work) =
            find_cutset(&ordering, &model.sizes, max_entries, max_steps as f64 / STEPS_PER_ENTRY)?;
        let mut order = ordering.nodes;
        order.retain(|node| !is_gone[*node as usize] && !cutset.contains(node));
        let steps = tabulating + (STEPS_PER_ENTRY * work) as u64;
        (steps <= max_steps).then_some(Self { model, order, cutset, steps })
    }
}

/// Nodes to condition on, so that the messages have at most `max_entries`; and the entries of all
/// cliques in all cases. Each is the node that is in the most of the cliques' entries.
fn find_cutset(
    ordering: &Ordering,
    sizes: &[usize],
    max_entries: f64,
    max_work: f64,
) -> Option<(Vec<u32>, f64)> {
    let (mut left, mut cutset, mut cases) = (sizes.to_vec(), Vec::new(), 1.0);
    loop {
        let (mut memory, mut work, mut shares) = (0.0, 0.0, vec![0.0; sizes.len()]);
        for (&node, scope) in ordering.nodes.iter().zip(&ordering.scopes) {
            let message: f64 = scope.iter().map(|&other| left[other as usize] as f64).product();
            let clique = message * left[node as usize] as f64;
            (memory, work) = (memory + message, work + clique);
            scope.iter().for_each(|&other| shares[other as usize] += message);
        }
        if cases * work > max_work {
            return None;
        }
        if memory <= max_entries {
            return Some((cutset, cases * work));
        }
        let node = (0..sizes.len())
            .filter(|&node| left[node] > 1)
            .max_by(|&a, &b| shares[a].total_cmp(&shares[b]))?;
        cases *= std::mem::replace(&mut left[node], 1) as f64;
        cutset.push(node as u32);
    }
}

impl Summer for Conditioning {
    fn steps(&self) -> Option<u64> {
        Some(self.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (model, halt, mut rng) = (&self.model, turn.settings.halt, Rng::with_seed(turn.seed));
        let (sizes, len) = (&model.sizes, task.problem.len());
        let mut beliefs = Vec::from_iter(sizes.iter().map(|&size| vec![0.0; size]));
        let (mut total, mut samples) = (f64::NEG_INFINITY, vec![Vec::new(); turn.samples]);
        for mut case in 0..entries(&self.cutset, sizes) {
            let mut fixed = vec![None; sizes.len()];
            for node in self.cutset.iter().map(|&node| node as usize) {
                (fixed[node], case) = (Some(case % sizes[node]), case / sizes[node]);
            }
            let tables =
                model.tables.iter().map(|table| table.given(|node| fixed[node as usize], sizes));
            let tree =
                BucketTree::eliminate(tables.collect(), &self.order, sizes, |_| false, halt)?;
            if !tree.total.is_finite() {
                continue;
            }
            // What is known so far gives way to this case, by its share of the mass so far.
            total = log_sum(&[total, tree.total]);
            let share = (tree.total - total).exp();
            for sample in &mut samples {
                halt.check()?;
                if rng.f64() < share {
                    let mut states = tree.trace_back(|logs| {
                        normalise(logs);
                        pick(logs, &mut rng)
                    });
                    states
                        .iter_mut()
                        .zip(&fixed)
                        .for_each(|(state, fixed)| *state = fixed.unwrap_or(*state));
                    *sample = task.clauses.holding(&model.values(&states)[..len]);
                }
            }
            for ((belief, marginal), fixed) in
                beliefs.iter_mut().zip(tree.marginals(halt)?).zip(&fixed)
            {
                belief.iter_mut().for_each(|chance| *chance *= 1.0 - share);
                belief.iter_mut().zip(marginal).for_each(|(chance, part)| *chance += share * part);
                fixed.iter().for_each(|&state| belief[state] += share);
            }
        }
        if !total.is_finite() {
            return Ok(Sum::exact(Mass::ZERO, Vec::new()));
        }
        let means = model.means(&beliefs)[..len].to_vec();
        Ok(Sum { samples, ..Sum::exact(Mass { least: model.least, log: total }, means) })
    }
}
