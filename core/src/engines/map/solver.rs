//! What every component solver is given, and what it gives back.

use std::sync::OnceLock;

use crate::common::halt::Halt;
use crate::engines::map::ilp::IlpSolver;
use crate::graph::{Adjacency, Assignment, Cost, INFEASIBLE, Problem};
use crate::{Diagnostic, Techniques};

/// One method at work on one problem. It keeps its state from one turn to the next.
///
/// What it finds may depend on the tasks that it was given, but never on time or on threads,
/// unless the run is being stopped.
pub(crate) trait Solver: Send {
    /// Whether it can still be of use on this problem.
    fn applies(&self, task: &Task<'_>) -> bool;

    /// Works for about `task.budget` steps.
    fn run(&mut self, task: &Task<'_>) -> Finding;
}

/// What is the same for all problems of a run.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub seed: u64,
    pub ilp: &'static dyn IlpSolver,
    pub halt: Halt<'a>,
}

/// A connected, presolved problem and what is known of it.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub(super) adjacency: &'a OnceLock<Adjacency>,
    /// The real cost that a cost of 1 stands for.
    pub unit: f64,
    /// A bound this near the best cost closes the problem.
    pub tolerance: Cost,
    pub best: Option<&'a Assignment>,
    /// The values of `best`, or with none, those of the last world.
    pub start: &'a [bool],
    pub budget: u64,
    /// How many smaller problems are open too.
    pub rank: usize,
    pub seed: u64,
    pub ilp: &'static dyn IlpSolver,
    pub halt: Halt<'a>,
    /// Runs the portfolio for parts. The caller supplies it, so that solvers need not know of it.
    pub(super) part_solver: PartSolver,
}

type PartSolver = fn(&Task<'_>, Problem, &[bool], u64) -> Result<PartOutcome, Unsound>;

/// What is known of a part of a problem, after some work on it.
pub(crate) struct PartOutcome {
    pub best: Option<Assignment>,
    pub bound: Cost,
    pub is_closed: bool,
    pub steps: u64,
}

impl<'a> Task<'a> {
    /// Works on a connected, presolved problem for about `budget` steps. `start` need not be valid.
    pub fn solve_part(
        &self,
        part: Problem,
        start: &[bool],
        budget: u64,
    ) -> Result<PartOutcome, Unsound> {
        (self.part_solver)(self, part, start, budget)
    }

    pub fn adjacency(&self) -> &'a Adjacency {
        self.adjacency.get_or_init(|| Adjacency::new(self.problem))
    }

    /// What an assignment must cost less than to be of interest.
    pub fn cutoff(&self) -> Cost {
        self.best.map_or(INFEASIBLE, |best| best.cost)
    }
}

/// The worlds and bounds that a solver offers.
#[derive(Debug)]
pub(crate) struct Finding {
    pub best: Option<Assignment>,
    /// No assignment costs less; [`INFEASIBLE`] if there is none.
    pub bound: Cost,
    /// The solver has found the optimum as nearly as its tolerances allow, or has failed.
    pub settled: bool,
    /// Why it failed, for the user.
    pub failure: Option<String>,
    /// A solver that it ran on a part of the problem was at fault.
    pub unsound: Option<Unsound>,
    pub used: Techniques,
}

impl Default for Finding {
    /// Nothing.
    fn default() -> Self {
        let used = Techniques::default();
        Self { best: None, bound: -INFEASIBLE, settled: false, failure: None, unsound: None, used }
    }
}

impl From<Unsound> for Finding {
    fn from(unsound: Unsound) -> Self {
        Self { unsound: Some(unsound), ..Self::default() }
    }
}

impl Finding {
    /// Keeps `found` if it is the best so far.
    pub fn offer(&mut self, found: Option<Assignment>) {
        if let Some(found) = found.filter(|found| found.cost < self.cutoff(INFEASIBLE)) {
            self.best = Some(found);
        }
    }

    /// Whether its bound meets the best cost, its own or the task's.
    pub fn closes(&self, task: &Task<'_>) -> bool {
        self.cutoff(task.cutoff()) - self.bound <= task.tolerance
    }

    /// The cost of its assignment, or `known` if that is less.
    pub fn cutoff(&self, known: Cost) -> Cost {
        self.best.as_ref().map_or(known, |best| best.cost.min(known))
    }
}

/// A bound lies above the cost of a known world. That is a fault in a solver, and never a proof.
#[derive(Clone, Debug)]
pub(crate) struct Unsound {
    /// The solver that showed it.
    pub solver: &'static str,
}

impl From<Unsound> for Diagnostic {
    fn from(Unsound { solver }: Unsound) -> Self {
        let message =
            format!("internal error: {solver} proved a bound above the cost of a known world");
        Self::error("internal-error", message).with_hint("this is a bug in Melon")
    }
}

/// The least multiple of `step` that is not below `bound`.
pub(super) fn round_up(bound: f64, step: Cost) -> Cost {
    let steps = (bound / step as f64).next_down().ceil() as Cost;
    steps.saturating_mul(step).clamp(-INFEASIBLE, INFEASIBLE)
}
