//! The state of one run: the clock, the best valid world, the proven bound and the rounds.
//!
//! Worlds and bounds are compared by their *open* cost, the part that the evidence does not fix,
//! in exact arithmetic. The bound never exceeds the best world's cost. If it would, some solver is
//! at fault, and the run ends with an error instead of a proof.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use web_time::Instant;

use crate::common::halt::{Clock, Halt, deadline};
use crate::common::numeric::Exact;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::{Decomposition, Portfolio, Settings, Unsound};
use crate::graph::{Abort, Appraisal};
use crate::tasks::inspect::true_atoms;
use crate::tasks::subject::Subject;
use crate::{
    Cause, CertainCost, Diagnostic, Hooks, Options, Progress, Round, Solution, Status, Techniques,
    World,
};

/// What `optimal` allows between cost and bound.
const TOLERANCE: f64 = 1e-6;

/// Why a loop ended. The best world and the bound say how good its answer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// The method can do no more.
    Finished,
    /// The gap was met, or the run was stopped.
    Halted,
    Infeasible,
}

/// A valid world, with figures from counting its groundings.
#[derive(Clone)]
struct Scored {
    world: World,
    open_cost: Exact,
    cost: f64,
    weight: f64,
}

#[derive(Default)]
struct State {
    best: Option<Scored>,
    /// On the open cost.
    bound: Exact,
    /// What went wrong inside the engine.
    fault: Option<String>,
    rounds: Vec<Round>,
    /// When the last round ended.
    lap: f64,
    techniques: Techniques,
    warnings: Vec<Diagnostic>,
    /// The progress hook has not heard of the latest state, or of its world.
    unreported: bool,
    new_world: bool,
    /// Some thread is in the progress hook.
    reporting: bool,
}

pub(super) struct MapRun<'a> {
    pub subject: &'a dyn Subject,
    pub options: &'a Options,
    pub portfolio: &'a Portfolio,
    fixed_cost: Exact,
    hooks: Hooks<'a>,
    clock: Clock<'a>,
    started: Instant,
    state: Mutex<State>,
}

impl<'a> MapRun<'a> {
    pub fn new(
        subject: &'a dyn Subject,
        options: &'a Options,
        portfolio: &'a Portfolio,
        hooks: Hooks<'a>,
    ) -> Self {
        let started = Instant::now();
        let clock = Clock::new(hooks.stop, deadline(started, options.time_limit));
        let (fixed_cost, state) = Default::default();
        Self { subject, options, portfolio, fixed_cost, hooks, clock, started, state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn halt(&self) -> Halt<'_> {
        self.clock.halt()
    }

    pub fn settings(&self) -> Settings<'_> {
        let ilp = self.hooks.solver.unwrap_or(&Microlp);
        Settings { seed: self.options.seed, ilp, halt: self.halt() }
    }

    /// A clock that also stops after `limit`.
    pub fn clock_for(&self, limit: Duration) -> Clock<'a> {
        let left = self.halt().time_left().map_or(limit, |left| left.min(limit));
        Clock::new(self.hooks.stop, Some(Instant::now() + left))
    }

    /// Takes the cost that the evidence alone decides.
    pub fn begin(&mut self, fixed_cost: Exact) {
        self.fixed_cost = fixed_cost;
    }

    /// Checks a world against every formula, and keeps it if it is valid and the best so far.
    /// No world becomes the answer any other way. Returns its cost if it is valid.
    pub fn offer(&self, world: &World) -> Result<Option<f64>, Abort> {
        Ok(self.offer_appraised(world, self.subject.appraise(world, self.halt().with_grace())?))
    }

    pub fn offer_appraised(&self, world: &World, appraisal: Appraisal) -> Option<f64> {
        if appraisal.hard_violated > 0 {
            return None;
        }
        let (open_cost, cost) = (appraisal.cost - self.fixed_cost, appraisal.cost.to_f64());
        let mut state = self.state();
        if state.best.as_ref().is_none_or(|best| open_cost < best.open_cost) {
            let weight = appraisal.total_weight();
            state.best = Some(Scored { world: world.clone(), open_cost, cost, weight });
            state.new_world = true;
            self.changed(state);
        }
        Some(cost)
    }

    /// Records that no world has an open cost below `bound`.
    pub fn raise(&self, bound: Exact) {
        let mut state = self.state();
        if bound > state.bound {
            state.bound = bound;
            self.changed(state);
        }
    }

    /// Takes the bound of a graph that is no stricter than the model, and what its solvers did.
    pub fn hear(&self, decomposition: &mut Decomposition) {
        let (used, failures) = decomposition.take_news();
        self.count(&used);
        failures.into_iter().for_each(|message| self.solver_failed(message));
        if !decomposition.is_infeasible() {
            self.raise(decomposition.bound());
        }
    }

    /// Ends the run with an error.
    pub fn fail(&self, unsound: Unsound) -> Abort {
        let message = format!("{} proved a bound above the cost of a known world", unsound.solver);
        self.state().fault.get_or_insert(message);
        self.clock.stop();
        Abort::Halted
    }

    /// Stops at the gap, and tells the progress hook. The hook runs with no lock held, as it may
    /// use the pool and so pick up a task of this run; that task leaves its news for this loop.
    fn changed<'s>(&'s self, mut state: MutexGuard<'s, State>) {
        if let Some(open_cost) = state.best.as_ref().map(|best| best.open_cost) {
            if state.bound > open_cost {
                drop(state);
                self.fail(Unsound { solver: "a solver" });
                return;
            }
            let at_stake = self.at_stake(open_cost, state.bound);
            let is_met = (open_cost - state.bound).to_f64() <= self.options.gap * at_stake;
            // A step-through shows the paper's loop to its end, even once the answer is known.
            if is_met && (self.options.trace == 0 || state.bound < open_cost) {
                self.clock.stop();
            }
        }
        state.unreported = true;
        let Some(progress) = self.hooks.progress.filter(|_| !state.reporting) else { return };
        state.reporting = true;
        while std::mem::take(&mut state.unreported) {
            let ((lower_bound, gap), round) = (self.bound_and_gap(&state), state.rounds.len() + 1);
            let (best, is_new) = (state.best.clone(), std::mem::take(&mut state.new_world));
            drop(state);
            let (seconds, cost) = (self.seconds(), best.as_ref().map(|best| best.cost));
            let world = best.as_ref().filter(|_| is_new).map(|best| &best.world);
            progress(Progress { seconds, round, cost, lower_bound, gap, world });
            state = self.state();
        }
        state.reporting = false;
    }

    fn bound_and_gap(&self, state: &State) -> (f64, Option<f64>) {
        let bound = (self.fixed_cost + state.bound).to_f64();
        let Some(best) = &state.best else { return (bound, None) };
        match (best.open_cost - state.bound).to_f64() {
            ..=TOLERANCE => (best.cost, Some(0.0)),
            difference => (bound, Some(difference / self.at_stake(best.open_cost, state.bound))),
        }
    }

    /// What a gap is relative to. Certain weights that the bound has too would hide any gap.
    fn at_stake(&self, open_cost: Exact, bound: Exact) -> f64 {
        let has_certain = self.subject.vocabulary().prices.has_certain();
        let is_settled = has_certain && (open_cost - bound).is_ordinary();
        if is_settled { open_cost.ordinary() } else { open_cost }.to_f64()
    }

    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Ends a round, filling in its time and bound.
    pub fn record(&self, round: Round) {
        let (mut state, now) = (self.state(), self.seconds());
        let seconds = now - std::mem::replace(&mut state.lap, now);
        let lower_bound = self.bound_and_gap(&state).0;
        state.rounds.push(Round { seconds, lower_bound, ..round });
        // Under hard formulas alone, many rounds pass with no change in cost or bound.
        if self.options.trace > 0 {
            self.changed(state);
        }
    }

    pub fn count(&self, used: &Techniques) {
        self.state().techniques += used;
    }

    pub fn warn(&self, warning: Diagnostic) {
        let mut state = self.state();
        if !state.warnings.contains(&warning) {
            state.warnings.push(warning);
        }
    }

    pub fn solver_failed(&self, message: String) {
        self.warn(
            Diagnostic::warning("solver-failed", message).with_hint("another solver may succeed"),
        );
    }

    pub fn has_world(&self) -> bool {
        self.state().best.is_some()
    }

    pub fn best_world(&self) -> Option<World> {
        self.state().best.as_ref().map(|best| best.world.clone())
    }

    pub fn rounds(&self) -> usize {
        self.state().rounds.len()
    }

    pub fn finish(self, end: End, conflict: Vec<Cause>) -> Result<Solution, Diagnostic> {
        let state = std::mem::take(&mut *self.state());
        let refuted_a_world = end == End::Infeasible && state.best.is_some();
        let refutation =
            refuted_a_world.then_some("a solver refuted a model that has a valid world");
        if let Some(fault) = state.fault.as_deref().or(refutation) {
            let error = Diagnostic::error("internal-error", format!("internal error: {fault}"));
            return Err(
                error.with_advice("this is a bug; another {solver} or {method=plain} may avoid it")
            );
        }
        let (lower_bound, gap) = self.bound_and_gap(&state);
        let status = match gap {
            Some(0.0) => Status::Optimal,
            Some(_) => Status::Feasible,
            None if end == End::Infeasible => Status::Infeasible,
            None => Status::Unknown,
        };
        let best = state.best.as_ref();
        Ok(Solution {
            status,
            cost: best.map(|best| best.cost),
            open_cost: best.map(|best| best.open_cost.to_f64()),
            certain: best.and_then(|best| {
                CertainCost::of(self.fixed_cost + best.open_cost, &self.subject.vocabulary().prices)
            }),
            weight: best.map(|best| best.weight),
            fixed_cost: self.fixed_cost.to_f64(),
            lower_bound,
            gap,
            atoms: best
                .map(|best| true_atoms(self.subject.vocabulary(), &best.world))
                .unwrap_or_default(),
            seconds: self.seconds(),
            threads_used: self.clock.threads_used(),
            world: best.map(|best| best.world.clone()),
            rounds: state.rounds,
            techniques: state.techniques,
            conflict,
            hard_violated: 0,
            broken: Vec::new(),
            worlds: None,
            tied: None,
            warnings: state.warnings,
        })
    }
}
