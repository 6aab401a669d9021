//! From a Boolean problem to the cost function network that it encodes, and back.

use fastrand::Rng;

use super::buckets::Eliminated;
use super::network::{FORBIDDEN, Network};
use super::orders::Remaining;
use super::tabulate::tabulate;
use crate::common::halt::Halt;
use crate::common::tuning::cfn::RESOLUTION;
use crate::engines::eliminate::Nodes;
use crate::engines::map::solver::Task;
use crate::graph::{Assignment, Cost, INFEASIBLE, Lit, Problem};

/// A problem's network, which is recovered when a solver first runs.
#[derive(Default)]
pub(super) struct LazyNetwork(Option<Option<Box<Recovered>>>);

impl LazyNetwork {
    pub fn is_refused(&self) -> bool {
        matches!(self.0, Some(None))
    }

    pub fn get(&mut self, task: &Task<'_>) -> Option<&Recovered> {
        self.0
            .get_or_insert_with(|| Recovered::new(task.problem, task.halt).map(Box::new))
            .as_deref()
    }
}

/// A problem as a network. Its variables are the nodes that are not cheap to eliminate.
pub(super) struct Recovered {
    pub network: Network,
    nodes: Nodes,
    eliminated: Eliminated,
    /// The network's cost for a cost of 1, so that messages can be fractions of that.
    scale: Cost,
    /// Every cost of the problem is a multiple of this.
    step: Cost,
}

impl Recovered {
    /// `None` if the network would be far larger than the problem, or if the run is being stopped.
    pub fn new(problem: &Problem, halt: Halt<'_>) -> Option<Self> {
        let terms = problem.terms.iter().map(|term| {
            let weight = term.factor.weight().unwrap_or(0);
            u128::from(weight.unsigned_abs()) * u128::from(term.factor.most_charges(term.len()))
        });
        let weights = problem.weights().take(problem.len() + problem.pairs.len());
        let total: u128 = weights.map(|weight| weight.unsigned_abs().into()).chain(terms).sum();
        let total = Cost::try_from(total).ok().filter(|&total| total <= FORBIDDEN / 4)?;
        let (nodes, scale) = (Nodes::new(problem), (RESOLUTION / total.max(1)).max(1));
        let whole = tabulate(problem, &nodes, scale, halt)?;
        let order = Remaining::new(&whole, &mut Rng::with_seed(0)).fringe();
        // The first value is the one that makes an atom false.
        let (eliminated, network) = Eliminated::new(&whole, &order, |_| 0, halt).ok()?;
        Some(Self { network, nodes, eliminated, scale, step: problem.cost_step() })
    }

    /// The value of each variable. A block with no true literal gets its first.
    pub fn values(&self, atoms: &[bool]) -> Vec<usize> {
        let holds = |state: &Option<Lit>| state.is_some_and(|literal| literal.holds(atoms));
        let states = self.eliminated.kept.iter().map(|&node| &self.nodes.states[node]);
        states.map(|states| states.iter().position(holds).unwrap_or(0)).collect()
    }

    pub fn assignment(&self, problem: &Problem, values: &[usize]) -> Option<Assignment> {
        problem.assignment(self.nodes.values(&self.eliminated.extend(values)))
    }

    /// The network's cost for the task's best assignment, or its ceiling.
    pub fn cutoff(&self, task: &Task<'_>) -> Cost {
        task.best.map_or(self.network.ceiling, |best| best.cost * self.scale)
    }

    /// A bound this near the cost of an assignment shows that none is better.
    pub fn margin(&self, tolerance: Cost) -> Cost {
        (self.step * self.scale - 1).max(tolerance * self.scale)
    }

    /// A bound on the problem, from one on the network.
    pub fn bound(&self, bound: Cost) -> Cost {
        let unit = self.step * self.scale;
        match bound < self.network.ceiling {
            true => (bound + unit - 1).div_euclid(unit) * self.step,
            false => INFEASIBLE,
        }
    }
}
