//! Dual ascent on the whole problem: passes messages until the bound stalls, and rounds them to
//! assignments on the way. Where the linear relaxation is tight, that alone is a proof, and where it
//! is nearly tight, [`solve_undecided`] does the rest.
//!
//! See [`MessagePassing`] for the method and its source.

use fastrand::Rng;

use super::combilp::solve_undecided;
use super::relaxation::{MessagePassing, Messages};
use super::solver::{Finding, Solver, Task, Unsound, round_up};
use super::walk::Walk;
use crate::common::tuning::ascent::*;
use crate::common::tuning::portfolio::SIMPLEX_VARIABLES;
use crate::graph::{Cost, Flips, INFEASIBLE};

#[derive(Default)]
pub(super) struct DualAscent {
    /// The messages so far, and the bound that they give.
    state: Option<(Messages, Cost)>,
    passes: u64,
    /// The budget that is left over; negative after a stage that took more.
    saved: i64,
    stalled: bool,
    /// The last stage proved a region, which only had to grow. More passes will likely do.
    is_near: bool,
}

impl Solver for DualAscent {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.stalled
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let mut finding = Finding::default();
        self.saved += task.budget as i64;
        while self.can_afford_stage(task) && !finding.closes(task) && !task.halt.now() {
            if let Err(unsound) = self.run_stage(task, &mut finding) {
                return unsound.into();
            }
        }
        finding
    }
}

impl DualAscent {
    fn can_afford_stage(&self, task: &Task<'_>) -> bool {
        let overdraft = if self.is_near { OVERDRAFT * task.budget as i64 } else { 0 };
        !self.stalled && self.saved + overdraft > 0
    }

    /// Doubles the passes so far, and then sees what they have decided.
    fn run_stage(&mut self, task: &Task<'_>, finding: &mut Finding) -> Result<(), Unsound> {
        let (mut messages, before) =
            self.state.take().unwrap_or_else(|| (Messages::zero(task.problem), -INFEASIBLE));
        let mut passing = MessagePassing::new(task.problem, task.adjacency(), &mut messages);
        let pass_steps = 2 * passing.sweep_steps();
        let passes = self.passes.min(task.budget / pass_steps).max(FIRST_PASSES);
        passing.bound();
        (0..passes).take_while(|_| !task.halt.now()).for_each(|_| passing.pass());
        let bound = round_up(passing.bound(), task.problem.cost_step());
        finding.bound = finding.bound.max(bound);
        self.passes += passes;
        if finding.closes(task) || task.halt.now() {
            return Ok(());
        }

        let (rounded, mending) = (passing.round(), MENDING.steps(task.problem.size()));
        let flips = Flips::new(task.problem, task.adjacency(), rounded.clone());
        finding.offer(Walk::new(flips, mending, Rng::with_seed(task.seed), task.halt).mend());
        self.saved -= (passes * pass_steps + mending) as i64;

        let gap = (finding.cutoff(task.cutoff()) - bound) as f64;
        self.stalled = (bound - before) as f64 <= MIN_PROGRESS * gap;
        let best = finding.best.iter().chain(task.best).min_by_key(|best| best.cost);
        let guess = best.map_or(rounded, |best| best.values.clone());
        if !finding.closes(task) {
            let budget = REGION_EFFORT * self.passes * pass_steps;
            let attempt =
                solve_undecided(&Task { budget, ..*task }, messages.clone(), guess, finding)?;
            self.saved -= attempt.steps as i64;
            // On a smaller problem branch and cut comes next, and is the better bet.
            self.is_near = attempt.proved_region && task.problem.len() > SIMPLEX_VARIABLES;
        }
        self.state = (!self.stalled).then_some((messages, bound));
        Ok(())
    }
}
