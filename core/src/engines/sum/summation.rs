//! The choice of a method for one component, and that method at work.

use super::methods::{EXACT, PROPAGATION, SAMPLING, SumMethod};
use super::summer::{Sum, SumTask, Summer, Turn};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{MAX_PLANNED_SIZE, QUICK, REPLANNED_GROWTH};
use crate::engines::map::SearchError;
use crate::graph::{Factor, Lit, Problem, Var};
use crate::presolve::lossless::Builder;

pub(crate) struct Summation {
    method: SumMethod,
    /// `None` while it waits to be planned for new costs.
    summer: Option<Box<dyn Summer>>,
    /// Those of the first plan; `None` for an estimate.
    steps: Option<u64>,
}

impl Summation {
    /// `None` if each exact method would take more than `max_steps`, or too much memory.
    pub fn exact(task: &SumTask<'_>, mut max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        let (size, mut best) = (task.problem.size(), None);
        for method in EXACT.into_iter().filter(|_| size <= MAX_PLANNED_SIZE) {
            let Some(summation) = Self::by(method, task, max_steps, halt) else { continue };
            if summation.is_quick(task.problem) {
                return Some(summation);
            }
            max_steps = summation.steps?.saturating_sub(1);
            best = Some(summation);
        }
        best
    }

    pub fn estimated(task: &SumTask<'_>, halt: Halt<'_>) -> Self {
        Self::by(SAMPLING, task, u64::MAX, halt).expect("sampling applies to every problem")
    }

    /// Message passing. `None` if the problem's weights or tables are too large for it.
    pub fn approximate(task: &SumTask<'_>, halt: Halt<'_>) -> Option<Self> {
        Self::by(PROPAGATION, task, u64::MAX, halt)
    }

    pub(super) fn by(
        method: SumMethod,
        task: &SumTask<'_>,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        if is_reified(method, task) {
            // Most problems are turned down, which is far quicker without the added variables.
            (method.plan)(&SumTask::new(task.problem, task.unit), max_steps, halt)?;
        }
        let summer = as_seen_by(method, task, |task| (method.plan)(task, max_steps, halt))?;
        Some(Self { method, steps: summer.steps(), summer: Some(summer) })
    }

    /// The steps of a whole sum; `None` for an estimate.
    pub fn steps(&self) -> Option<u64> {
        self.steps
    }

    /// Whether it is exact, and not much dearer than reading the problem.
    pub fn is_quick(&self, problem: &Problem) -> bool {
        self.steps.is_some_and(|steps| steps <= QUICK.steps(problem.size()))
    }

    /// Says that the next task has the same factors with other costs.
    pub fn reweigh(&mut self) {
        self.summer.take_if(|summer| !summer.reweigh());
    }

    /// Takes one turn. It also counts as halted if new costs have put the method out of reach.
    pub fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (method, halt) = (self.method, turn.settings.halt);
        let max_steps = self.steps.map_or(u64::MAX, |steps| steps.saturating_mul(REPLANNED_GROWTH));
        as_seen_by(method, task, |task| {
            if self.summer.is_none() {
                self.summer = (method.plan)(task, max_steps, halt);
            }
            self.summer.as_mut().ok_or(Halted)?.run(task, turn)
        })
    }

    /// See [`Summer::is_stuck`]. `task` must be that of the last turn.
    pub fn is_stuck(&mut self, task: &SumTask<'_>, halt: Halt<'_>) -> Result<bool, Halted> {
        let Some(summer) = &mut self.summer else { return Ok(false) };
        as_seen_by(self.method, task, |task| summer.is_stuck(task, halt))
    }
}

/// Keeps the exact plans of fewest steps, as far as `budget` goes, and removes the others.
pub(crate) fn keep_cheapest<'a>(
    plans: impl Iterator<Item = &'a mut Option<Summation>>,
    budget: u64,
) {
    let mut plans = Vec::from_iter(plans.filter_map(|plan| Some((plan.as_ref()?.steps?, plan))));
    plans.sort_by_key(|&(steps, _)| steps);
    let mut spent = 0;
    for (steps, plan) in plans {
        spent += steps;
        plan.take_if(|_| spent > budget);
    }
}

fn is_reified(method: SumMethod, task: &SumTask<'_>) -> bool {
    !method.knows_clauses && task.clauses.len() > 0
}

/// Calls `work` with the task. For a method that knows no clauses, each is *reified*: it gets a new
/// variable, which is true just if it is false. That keeps the mass, and the order of the indicators.
fn as_seen_by<T>(method: SumMethod, task: &SumTask<'_>, work: impl FnOnce(&SumTask<'_>) -> T) -> T {
    if !is_reified(method, task) {
        return work(task);
    }
    let mut builder = Builder::from(task.problem.clone());
    for clause in task.clauses.iter() {
        let is_false = Lit::new(builder.problem.len() as Var, true);
        builder.problem.unary.push(0);
        builder.add(Factor::HARD_CLAUSE, clause.iter().copied().chain([is_false]));
        clause.iter().for_each(|&literal| builder.add(Factor::HARD_CLAUSE, [!literal, !is_false]));
    }
    work(&SumTask::new(&builder.problem, task.unit))
}
