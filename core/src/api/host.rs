//! What a front end lends to a request, and what it hears while the request runs.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize, Serializer};
use web_time::Instant;

use super::request::bad_request;
use crate::{Diagnostic, Hooks, IlpSolver, Learning, Progress, Sampling};

/// What a front end lends to a request.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Host<'a> {
    /// Set it from any thread to end the task, with its answer so far if it has one.
    pub stop: Option<&'a AtomicBool>,
    /// Called from any of the pool's threads. Calls never overlap.
    pub events: Option<&'a (dyn Fn(Event<'_>) + Sync)>,
    /// HiGHS, if the front end has it.
    pub highs: Option<&'static dyn IlpSolver>,
    /// Takes the place of [`Microlp`](crate::Microlp), for a front end that wraps it.
    pub microlp: Option<&'static dyn IlpSolver>,
    /// The moment that time limits and events count from; by default that of the call.
    pub started: Option<Instant>,
}

/// An ILP solver, or classic local search alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SolverName {
    /// HiGHS, which native builds have.
    Highs,
    /// microlp, which every build has.
    Microlp,
    /// The local search of Alchemy and Tuffy. It can only search for a world.
    Maxwalksat,
}

/// The state of a running task. Its JSON is that of the state, with `"event": "progress"`.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The cost or the bound has improved.
    Search(Progress<'a>),
    /// A round of sampling has ended.
    Sampling(Sampling),
    /// The weights have improved.
    Learning(Learning),
}

impl Event<'_> {
    /// The same without the world that it borrows, to be kept.
    pub fn detached(self) -> Event<'static> {
        match self {
            Self::Search(state) => {
                let Progress { seconds, round, cost, lower_bound, gap, .. } = state;
                Event::Search(Progress { seconds, round, cost, lower_bound, gap, world: None })
            }
            Self::Sampling(state) => Event::Sampling(state),
            Self::Learning(state) => Event::Learning(state),
        }
    }
}

impl Serialize for Event<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(tag = "event", rename = "progress")]
        struct Tagged<T> {
            #[serde(flatten)]
            state: T,
        }
        match self {
            Self::Search(state) => Tagged { state }.serialize(serializer),
            Self::Sampling(state) => Tagged { state }.serialize(serializer),
            Self::Learning(state) => Tagged { state }.serialize(serializer),
        }
    }
}

impl Host<'_> {
    /// The same host, with its clock running.
    pub(super) fn clocked(self) -> Self {
        Self { started: self.started.or_else(|| Some(Instant::now())), ..self }
    }

    fn seconds(&self) -> f64 {
        self.started.map_or(0.0, |started| started.elapsed().as_secs_f64())
    }

    pub(super) fn time_left(&self, limit: Option<f64>) -> Option<f64> {
        limit.map(|limit| (limit - self.seconds()).max(0.0))
    }

    /// Settles a wish for a solver.
    pub(super) fn solver(&self, wanted: Option<SolverName>) -> Result<SolverName, Diagnostic> {
        match (wanted, self.highs) {
            (Some(SolverName::Highs), None) => Err(bad_request("this build of melon has no HiGHS")
                .with_advice("use {solver=microlp}, or install with the default features")),
            (Some(solver), _) => Ok(solver),
            (None, Some(_)) => Ok(SolverName::Highs),
            (None, None) => Ok(SolverName::Microlp),
        }
    }

    /// The hooks of work that reports nothing and needs no solver.
    pub(super) fn stop_hook(&self) -> Hooks<'_> {
        Hooks { stop: self.stop, ..Hooks::default() }
    }

    /// Does `work` with hooks that turn each kind of progress into an [`Event`].
    pub(super) fn with_hooks<T>(&self, solver: SolverName, work: impl FnOnce(Hooks<'_>) -> T) -> T {
        let mut hooks = self.stop_hook();
        hooks.solver = if solver == SolverName::Highs { self.highs } else { self.microlp };
        let Some(send) = self.events else { return work(hooks) };
        let search = |state: Progress<'_>| {
            send(Event::Search(Progress { seconds: self.seconds(), ..state }));
        };
        let sampling = |state| send(Event::Sampling(Sampling { seconds: self.seconds(), ..state }));
        let learning = |state| send(Event::Learning(Learning { seconds: self.seconds(), ..state }));
        hooks.progress = Some(&search);
        hooks.sampling = Some(&sampling);
        hooks.learning = Some(&learning);
        work(hooks)
    }
}
