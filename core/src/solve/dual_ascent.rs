//! Dual ascent on the whole problem: passes messages until the bound stalls, and rounds them to
//! assignments on the way. Where the linear relaxation is tight, that alone is a proof, and where it
//! is nearly tight, [`solve_undecided`] does the rest.
//!
//! See [`Messages`] for the method and its source.

use fastrand::Rng;

use super::annealing::anneal;
use super::combilp::solve_undecided;
use super::relaxation::Messages;
use super::solver::{Finding, Solver, Task, round_up};
use crate::graph::{Cost, Problem};
use crate::tuning::ascent::{MIN_PROGRESS, ROUNDING_HEAT};

#[derive(Default)]
pub(super) struct DualAscent {
    /// A copy of the problem that holds the messages, and the bound that they give.
    state: Option<(Problem, Cost)>,
    stalled: bool,
}

impl Solver for DualAscent {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.stalled
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let mut finding = Finding::default();
        let (mut problem, before) =
            self.state.take().unwrap_or_else(|| (task.problem.clone(), finding.bound));
        let mut messages = Messages::new(&mut problem, task.adjacency());
        messages.bound();
        for _ in 0..task.budget.div_ceil(2 * messages.sweep_steps()) {
            if task.halt.now() {
                break;
            }
            messages.pass();
        }
        finding.bound = round_up(messages.bound(), task.problem.cost_step());
        let rng = Rng::with_seed(task.seed);
        let rounded = messages.round();
        finding.best = anneal(task, rounded.clone(), ROUNDING_HEAT, task.budget / 8, rng);
        let ascended = finding.bound;
        let best = finding.best.iter().chain(task.best).min_by_key(|best| best.cost);
        let guess = best.map_or(rounded, |best| best.values.clone());
        solve_undecided(task, problem.clone(), guess, &mut finding);

        let gap = finding.cutoff(task.cutoff()) - finding.bound;
        self.stalled =
            (ascended - before) as f64 <= MIN_PROGRESS * gap as f64 && finding.bound == ascended;
        self.state = (!self.stalled).then_some((problem, ascended));
        finding
    }
}
