//! The extra runs behind the step-through and the comparison, made only while their tab is open.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Method, Options, Progress, Solution};
use melon_messages::{Parcel, Question, tasks};

use super::lane::{Failure, Lane};
use super::solving::{AUTOMATIC_LIMIT, limited};
use super::{App, Tab};

/// Seconds for each method in a comparison.
pub const COMPARISON_LIMIT: f64 = 5.0;
/// The entries in each list of a traced step.
const TRACED: usize = 1_000;

/// Ground clauses that reached the solver.
pub fn groundings(solution: &Solution) -> u64 {
    solution.rounds.iter().map(|round| round.violated).sum()
}

/// ILP rows added over all rounds.
pub fn ilp_rows(solution: &Solution) -> u64 {
    solution.rounds.iter().map(|round| round.rows).sum()
}

pub type Measured = Result<Arc<Solution>, Failure>;

pub struct Contender {
    pub name: &'static str,
    pub description: &'static str,
    pub method: Method,
    cpi: bool,
    cpa: bool,
}

pub const CONTENDERS: [Contender; 5] = {
    const fn new(text: [&'static str; 2], method: Method, cpi: bool, cpa: bool) -> Contender {
        Contender { name: text[0], description: text[1], method, cpi, cpa }
    }
    [
        new(["Full grounding", "every open clause, one ILP"], Method::Plain, false, false),
        new(["CPI", "only the violated clauses"], Method::Plain, true, false),
        new(["CPI with CPA", "the paper’s algorithm"], Method::Plain, true, true),
        new(["MaxWalkSAT", "local search"], Method::MaxWalkSat, true, true),
        new(["Full engine", "simplifies and splits too"], Method::Full, true, true),
    ]
};

#[derive(Clone, Copy)]
pub struct Trace {
    pub lane: Lane,
    pub solution: RwSignal<Option<Measured>>,
    /// As [`Link::step`](melon_core::Link::step). It may lie past the end, which then stands for it.
    pub position: RwSignal<usize>,
    /// How far the run under way has come.
    pub progress: RwSignal<Option<Progress<'static>>>,
    revision: StoredValue<Option<u32>>,
}

impl Trace {
    pub fn new() -> Self {
        Self {
            lane: Lane::new(),
            solution: RwSignal::new(None),
            position: RwSignal::new(0),
            progress: RwSignal::default(),
            revision: StoredValue::new(None),
        }
    }

    pub fn reset(self, position: usize) {
        self.lane.cancel();
        self.solution.set(None);
        self.position.set(position);
    }
}

#[derive(Clone, Copy)]
pub struct Comparison {
    pub lane: Lane,
    /// One for each of the [`CONTENDERS`] that has run.
    pub solutions: RwSignal<Vec<Measured>>,
    revision: StoredValue<Option<u32>>,
}

impl Comparison {
    pub fn new() -> Self {
        Self { lane: Lane::new(), solutions: RwSignal::default(), revision: StoredValue::new(None) }
    }

    pub fn reset(self) {
        self.lane.cancel();
        self.solutions.set(Vec::new());
    }
}

impl App {
    /// Runs what the open tab shows, if that is out of date or wanted `again`.
    pub(super) fn run_experiment(self, again: bool) {
        let revision = Some(self.document.revision.get_untracked());
        let is_due = |last: StoredValue<Option<u32>>| {
            std::mem::replace(&mut *last.write_value(), revision) != revision || again
        };
        match self.tab.get_untracked() {
            Tab::Steps if is_due(self.trace.revision) => self.run_trace(),
            Tab::Compare if is_due(self.comparison.revision) => {
                self.comparison.reset();
                self.compare(
                    self.document.parcel(),
                    limited(self.document.options(), COMPARISON_LIMIT),
                );
            }
            _ => {}
        }
    }

    pub fn trace_is_stale(self) -> bool {
        let revision = Some(self.document.revision.get());
        self.trace.lane.busy.get() || self.trace.revision.get_value() != revision
    }

    pub(super) fn cancel_experiments(self) {
        let Self { trace, comparison, .. } = self;
        for (lane, revision) in
            [(trace.lane, trace.revision), (comparison.lane, comparison.revision)]
        {
            if lane.busy.get_untracked() {
                lane.cancel();
                revision.set_value(None);
            }
        }
    }

    fn run_trace(self) {
        let mut options = limited(self.document.options(), AUTOMATIC_LIMIT);
        (options.method, options.trace) = (Method::Plain, TRACED);
        let Trace { lane, solution, progress, .. } = self.trace;
        progress.set(None);
        lane.start(
            self.solver.job(&self.document.parcel(), &Question::Task(tasks::solve(options))),
            move |event| progress.set(serde_json::from_str(&event).ok()),
            move |reply| solution.set(Some(reply.map(Arc::new))),
        );
    }

    /// Runs the contenders that are left, one at a time so that each has the whole pool.
    fn compare(self, parcel: Parcel, mut options: Options) {
        let Comparison { lane, solutions, .. } = self.comparison;
        let Some(next) = CONTENDERS.get(solutions.read_untracked().len()) else { return };
        (options.method, options.cpi, options.cpa) = (next.method, next.cpi, next.cpa);
        let question = Question::Task(tasks::solve(options.clone()));
        lane.ask(self.solver, &parcel.clone(), &question, move |reply| {
            solutions.update(|solutions| solutions.push(reply.map(Arc::new)));
            if !lane.was_stopped() {
                self.compare(parcel, options);
            }
        });
    }
}
