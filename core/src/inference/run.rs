//! The state of one run: the clock, the best valid world, the proven bound and the rounds.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use web_time::Instant;

use crate::ground::{Abort, Grounder, Tally};
use crate::halt::{Clock, Halt};
use crate::ilp::{IlpSolver, Microlp};
use crate::store::Snapshot;
use crate::{
    Cause, Diagnostic, Hooks, Options, Progress, Round, Severity, Solution, Status, Techniques,
    World,
};

/// What `optimal` allows between cost and bound, beside rounding.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// The incumbent and the bound say how good the answer is.
    Stopped,
    Infeasible,
}

/// A world, indexed for joins.
#[derive(Clone)]
pub(super) struct Candidate {
    pub world: World,
    pub snapshot: Snapshot,
}

/// A valid world, with figures from counting its groundings.
#[derive(Clone)]
pub(super) struct Scored {
    world: World,
    pub cost: f64,
    weight: f64,
}

#[derive(Default)]
struct State {
    best: Option<Scored>,
    bound: f64,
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

pub(super) struct Run<'a> {
    pub grounder: &'a Grounder,
    pub options: &'a Options,
    pub solver: &'static dyn IlpSolver,
    pub fixed_cost: f64,
    hooks: Hooks<'a>,
    clock: Clock<'a>,
    started: Instant,
    state: Mutex<State>,
}

impl<'a> Run<'a> {
    pub fn new(grounder: &'a Grounder, options: &'a Options, hooks: Hooks<'a>) -> Self {
        let started = Instant::now();
        let limit =
            options.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let clock = Clock::new(hooks.stop, limit.and_then(|limit| started.checked_add(limit)));
        let (solver, state) = (hooks.solver.unwrap_or(&Microlp), Mutex::default());
        Self { grounder, options, solver, fixed_cost: 0.0, hooks, clock, started, state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn halt(&self) -> Halt<'_> {
        self.clock.halt()
    }

    /// A clock that also stops after `limit`.
    pub fn clock_for(&self, limit: Duration) -> Clock<'a> {
        let left = self.halt().time_left().map_or(limit, |left| left.min(limit));
        Clock::new(self.hooks.stop, Some(Instant::now() + left))
    }

    pub fn begin(&mut self, fixed_cost: f64) {
        self.fixed_cost = fixed_cost;
        self.state().bound = fixed_cost;
    }

    pub fn candidate(&self, world: World) -> Candidate {
        Candidate { snapshot: self.grounder.store.world(&world.trues), world }
    }

    /// Checks a world against every formula, and keeps it if it is valid and the best so far.
    /// No world becomes the answer any other way.
    pub fn offer(&self, candidate: &Candidate) -> Result<Option<Scored>, Abort> {
        let tally = self.grounder.tally(&candidate.snapshot, self.halt().with_grace())?;
        Ok(self.offer_scored(&candidate.world, &tally))
    }

    pub fn offer_scored(&self, world: &World, tally: &Tally) -> Option<Scored> {
        if tally.hard_violated() > 0 {
            return None;
        }
        let scored = Scored { world: world.clone(), cost: tally.cost(), weight: tally.weight() };
        let mut state = self.state();
        if state.best.as_ref().is_none_or(|best| scored.cost < best.cost) {
            state.best = Some(scored.clone());
            state.new_world = true;
            self.changed(state);
        }
        Some(scored)
    }

    /// Records that no world costs less than `bound`.
    pub fn raise(&self, bound: f64) {
        let mut state = self.state();
        if bound > state.bound {
            state.bound = bound;
            self.changed(state);
        }
    }

    /// Ends with the world that the proof was about, rather than an equally good one that local
    /// search happened to find first, so that the answer does not depend on timing.
    pub fn settle(&self, scored: Option<Scored>) -> End {
        let mut state = self.state();
        if let Some(scored) = scored.filter(|scored| meets(scored.cost, state.bound)) {
            state.best = Some(scored);
        }
        End::Stopped
    }

    /// Stops at the gap, and tells the progress hook. The hook runs with no lock held, as it may
    /// use the pool and so pick up a task of this run; that task leaves its news for this loop.
    fn changed<'s>(&'s self, mut state: MutexGuard<'s, State>) {
        if self.bound_and_gap(&state).1.is_some_and(|gap| gap > 0.0 && gap <= self.options.gap) {
            self.clock.stop();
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
        match &state.best {
            None => (state.bound, None),
            Some(best) if meets(best.cost, state.bound) => (best.cost, Some(0.0)),
            Some(best) => {
                (state.bound, Some((best.cost - state.bound) / (best.cost - self.fixed_cost)))
            }
        }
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
            Diagnostic::new(Severity::Warning, message).with_hint("another solver may succeed"),
        );
    }

    pub fn has_world(&self) -> bool {
        self.state().best.is_some()
    }

    /// Whether a round has ended and some world is valid.
    pub fn has_result(&self) -> bool {
        let state = self.state();
        state.best.is_some() && !state.rounds.is_empty()
    }

    pub fn finish(self, end: End, conflict: Vec<Cause>) -> Solution {
        let state = std::mem::take(&mut *self.state());
        let (lower_bound, gap) = self.bound_and_gap(&state);
        let status = match (gap, end) {
            (Some(0.0), _) => Status::Optimal,
            (Some(_), _) => Status::Feasible,
            (None, End::Infeasible) => Status::Infeasible,
            (None, End::Stopped) => Status::Unknown,
        };
        let best = state.best.as_ref();
        Solution {
            status,
            cost: best.map(|best| best.cost),
            weight: best.map(|best| best.weight),
            fixed_cost: self.fixed_cost,
            lower_bound,
            gap,
            atoms: best
                .map(|best| crate::inspect::true_atoms(self.grounder, &best.world))
                .unwrap_or_default(),
            seconds: self.seconds(),
            threads_used: self.clock.threads_used(),
            world: best.map(|best| best.world.clone()),
            rounds: state.rounds,
            techniques: state.techniques,
            conflict,
            warnings: state.warnings,
        }
    }
}

fn meets(cost: f64, bound: f64) -> bool {
    cost - bound <= TOLERANCE + 4.0 * f64::EPSILON * cost
}
