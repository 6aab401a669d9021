//! The extra runs behind the step-through and the comparison, made only while their tab is open.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Method, Options, Progress, Solution};
use melon_messages::{Question, tasks};

use super::App;
use super::document::Document;
use super::lane::Failure;
use super::outcome::Outcome;
use super::solving::{AUTOMATIC_LIMIT, limited};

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

/// A recorded run of the paper's algorithm.
pub struct Recording {
    pub solution: Solution,
    pub options: Options,
}

#[derive(Clone, Copy)]
pub struct Trace {
    pub run: Outcome<Result<Arc<Recording>, Failure>>,
    /// As [`Link::step`](melon_core::Link::step). It may lie past the end, which then stands for it.
    pub position: RwSignal<usize>,
    /// How far the run under way has come.
    pub progress: RwSignal<Option<Progress<'static>>>,
}

impl Trace {
    pub fn new(document: Document) -> Self {
        Self {
            run: Outcome::new(document),
            position: RwSignal::new(0),
            progress: RwSignal::default(),
        }
    }

    pub fn reset(self, position: usize) {
        self.run.reset();
        self.position.set(position);
    }
}

impl App {
    pub(super) fn run_trace(self) {
        let mut options = limited(self.document.options(), AUTOMATIC_LIMIT);
        (options.method, options.trace) = (Method::Plain, TRACED);
        let Trace { run, progress, .. } = self.trace;
        let (revision, question) = (run.job.begin(), Question::Task(tasks::solve(options.clone())));
        progress.set(None);
        run.job.lane.start(
            self.solver.job(&self.document.parcel(), &question),
            move |event| progress.set(serde_json::from_str(&event).ok()),
            move |reply| {
                run.set(revision, reply.map(|solution| Arc::new(Recording { solution, options })));
            },
        );
    }

    pub(super) fn compare(self) {
        self.comparison.set(self.comparison.job.begin(), Vec::new());
        self.run_contender();
    }

    /// Runs the contenders that are left, one at a time so that each has the whole pool.
    fn run_contender(self) {
        let comparison = self.comparison;
        let Some(mut runs) = untrack(|| comparison.current()) else { return };
        let Some(next) = CONTENDERS.get(runs.len()) else { return };
        let mut options = limited(self.document.options(), COMPARISON_LIMIT);
        (options.method, options.cpi, options.cpa) = (next.method, next.cpi, next.cpa);
        let (revision, question) = (comparison.job.begin(), Question::Task(tasks::solve(options)));
        comparison.job.lane.ask(self.solver, &self.document.parcel(), &question, move |reply| {
            runs.push(reply.map(Arc::new));
            comparison.set(revision, runs);
            if !comparison.job.lane.was_stopped() {
                self.run_contender();
            }
        });
    }
}
