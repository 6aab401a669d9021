//! Solving the document, and keeping the best world whatever becomes of the worker.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Link, Status};
use melon_messages::{Outcome, Problem, Solved, Task, Tick, WorldView};
use web_time::Instant;

use super::App;
use super::lane::{Failure, Lane};

/// Seconds for a run that nobody asked for, such as that of a link.
pub const AUTOMATIC_LIMIT: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    /// By the Solve button or by opening files: only the user's own time limit applies.
    Requested,
    Automatic,
}

/// The end of a run.
pub struct Answer {
    /// What was solved.
    pub problem: Problem,
    pub revision: u32,
    pub outcome: Outcome,
    pub world: Option<WorldView>,
    /// Why it ended early, or where it ran.
    pub remark: Option<String>,
}

/// A run under way.
#[derive(Clone)]
pub struct Attempt {
    pub problem: Problem,
    revision: u32,
    run: Run,
    pub began: Instant,
}

#[derive(Clone, Copy)]
pub struct Solving {
    pub lane: Lane,
    pub what_if: Lane,
    /// The latest run's progress, without worlds.
    pub ticks: RwSignal<Vec<Tick>>,
    pub answer: RwSignal<Option<Arc<Answer>>>,
    /// Why the revision was not solved at all.
    pub refusal: RwSignal<Option<(u32, String)>>,
    /// The atom that the user asks about.
    pub selected: RwSignal<Option<String>>,
    pub attempt: StoredValue<Option<Attempt>>,
    /// The last tick that came with a world.
    best: StoredValue<Option<Tick>>,
}

impl Solving {
    pub fn new() -> Self {
        Self {
            lane: Lane::new(),
            what_if: Lane::new(),
            ticks: RwSignal::default(),
            answer: RwSignal::new(None),
            refusal: RwSignal::new(None),
            selected: RwSignal::new(None),
            attempt: StoredValue::new(None),
            best: StoredValue::new(None),
        }
    }

    pub fn reset(self) {
        self.lane.cancel();
        self.what_if.cancel();
        self.ticks.set(Vec::new());
        self.answer.set(None);
        self.selected.set(None);
    }

    /// Whether an automatic run of `revision` may start. It never interrupts one that was asked for.
    pub fn yields_to(self, revision: u32) -> bool {
        self.attempt.read_value().as_ref().is_none_or(|attempt| {
            attempt.revision != revision
                && (attempt.run == Run::Automatic || !self.lane.busy.get_untracked())
        })
    }

    pub(super) fn record(self, event: &str) {
        let Ok(mut tick) = serde_json::from_str::<Tick>(event) else { return };
        if let Some(world) = tick.world.take() {
            self.best.set_value(Some(Tick { world: Some(world), ..tick.clone() }));
        }
        self.ticks.update(|ticks| ticks.push(tick));
    }
}

/// The link with a time limit of at most `seconds`.
pub fn limited(mut link: Link, seconds: f64) -> Link {
    link.options.time_limit = Some(link.options.time_limit.map_or(seconds, |own| own.min(seconds)));
    link
}

impl App {
    pub fn solve(self, run: Run) {
        let link = self.document.link.get_untracked();
        let cut_short = run == Run::Automatic
            && link.options.time_limit.is_none_or(|seconds| seconds > AUTOMATIC_LIMIT);
        let attempt =
            self.begin(if cut_short { limited(link, AUTOMATIC_LIMIT) } else { link }, run);
        let problem = attempt.problem.clone();
        let on_end = move |reply| match reply {
            Ok(Solved { checked, outcome, world }) => {
                if self.document.revision.get_untracked() == attempt.revision {
                    self.accept(checked);
                }
                let unproven = matches!(outcome.status, Status::Feasible | Status::Unknown);
                let remark = if unproven && self.solving.lane.was_stopped() {
                    Some("You stopped the run.".to_owned())
                } else if unproven && cut_short && outcome.seconds >= 0.95 * AUTOMATIC_LIMIT {
                    Some(format!("An automatic run ends after {AUTOMATIC_LIMIT} s; Solve runs on."))
                } else {
                    None
                };
                self.finish(&attempt, outcome, world, remark);
            }
            Err(failure) => self.salvage(attempt, failure),
        };
        let job = self.solver.job(&problem, &Task::Solve);
        self.solving.lane.start(job, move |event| self.solving.record(&event), on_end);
        self.run_experiment(true);
    }

    pub(super) fn begin(self, link: Link, run: Run) -> Attempt {
        let revision = self.document.revision.get_untracked();
        let attempt = Attempt { began: Instant::now(), problem: Problem::new(link), revision, run };
        // These would hold the run up in the pool's queue.
        self.solving.what_if.cancel();
        self.cancel_experiments();
        self.distribution.cancel();
        self.training.lane.stop();
        self.solving.attempt.set_value(Some(attempt.clone()));
        self.solving.best.set_value(None);
        self.solving.ticks.set(Vec::new());
        self.solving.refusal.set(None);
        attempt
    }

    fn finish(
        self,
        attempt: &Attempt,
        outcome: Outcome,
        world: Option<WorldView>,
        remark: Option<String>,
    ) {
        let Attempt { problem, revision, .. } = attempt.clone();
        let answer = Answer { problem, revision, outcome, world, remark };
        self.solving.answer.set(Some(Arc::new(answer)));
        self.find_marginals(Run::Automatic);
    }

    /// Ends a run whose world, if it has one, is only text so far.
    pub(super) fn adopt(
        self,
        attempt: Attempt,
        outcome: Outcome,
        world: Option<String>,
        remark: String,
    ) {
        match world {
            Some(world) => self.describe(attempt, outcome, world, remark, true),
            None => self.finish(&attempt, outcome, None, Some(remark)),
        }
    }

    /// Lists a world. Neither a second press of Stop nor one crash of the reader may lose it.
    fn describe(
        self,
        attempt: Attempt,
        outcome: Outcome,
        world: String,
        remark: String,
        retry: bool,
    ) {
        let problem = attempt.problem.clone();
        let task = Task::Describe { world: world.clone() };
        self.solving.lane.ask(self.reader, &problem, &task, move |reply| match reply {
            Ok(view) => self.finish(&attempt, outcome, Some(view), Some(remark)),
            Err(Failure::Stopped) => self.describe(attempt, outcome, world, remark, retry),
            Err(Failure::Broken(_)) if retry => {
                self.describe(attempt, outcome, world, remark, false)
            }
            Err(failure) => self.refuse(&attempt, &failure),
        });
    }

    /// Makes an answer of what a run reported before it failed.
    pub(super) fn salvage(self, attempt: Attempt, failure: Failure) {
        let remark = match &failure {
            Failure::Refused(errors) => {
                if self.document.revision.get_untracked() == attempt.revision {
                    self.diagnostics.set(errors.0.clone());
                }
                return self.refuse(&attempt, &failure);
            }
            Failure::Stopped => "You stopped the run.",
            Failure::Broken(reason) => {
                self.notice.set(Some(reason.clone()));
                "The run broke off."
            }
        };
        let best = self.solving.best.get_value().unwrap_or_default();
        let outcome = Outcome {
            status: if best.world.is_some() { Status::Feasible } else { Status::Unknown },
            cost: best.cost,
            fixed_cost: None,
            lower_bound: self.solving.ticks.read_untracked().last().and_then(|it| it.lower_bound),
            gap: None,
            seconds: attempt.began.elapsed().as_secs_f64(),
            threads_used: None,
            rounds: Vec::new(),
            conflict: Vec::new(),
            warnings: Vec::new(),
        };
        self.adopt(attempt, outcome, best.world, remark.to_owned());
    }

    fn refuse(self, attempt: &Attempt, failure: &Failure) {
        self.solving.refusal.set(Some((attempt.revision, failure.to_string())));
    }

    /// The answer, if it is to the document as it stands.
    pub fn fresh_answer(self) -> Option<Arc<Answer>> {
        self.solving.answer.get().filter(|answer| answer.revision == self.document.revision.get())
    }
}
