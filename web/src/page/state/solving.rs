//! Solving the document, and keeping the best world whatever becomes of the worker.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Capped, Options, Progress, Solution, Status};
use melon_messages::{Formula, LOADED, LOADING, Parcel, Question, Solved, WorldView};
use web_time::Instant;

use super::App;
use super::document::{Document, Revision};
use super::lane::Failure;
use super::outcome::{Job, Outcome};

/// Seconds for a run that nobody asked for, such as that of a link.
pub const AUTOMATIC_LIMIT: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// By the Solve button or by opening files: only the user's own time limit applies.
    Requested,
    Automatic,
}

/// The end of a run.
pub struct Answer {
    /// What was solved.
    pub parcel: Parcel,
    pub options: Options,
    pub revision: Revision,
    pub solution: Solution,
    pub world: Option<WorldView>,
    /// Why it ended early, or where it ran.
    pub remark: Option<String>,
}

impl Answer {
    /// Whether it was made of the events of a run that gave no reply. Its threads and its fixed cost
    /// are then unknown.
    pub fn is_salvaged(&self) -> bool {
        self.solution.threads_used == 0
    }
}

/// A run under way.
#[derive(Clone)]
pub struct Attempt {
    pub parcel: Parcel,
    pub options: Options,
    pub revision: Revision,
    occasion: Occasion,
    pub began: Instant,
}

#[derive(Clone, Copy)]
pub struct Solving {
    pub answer: Outcome<Arc<Answer>>,
    /// What each formula costs in it.
    pub formulas: Outcome<Result<Arc<Capped<Formula>>, Failure>>,
    /// For searches that ask about the answer: what if, and what to give up in a conflict.
    pub side_job: Job,
    /// Whether the run under way is still parsing.
    pub is_loading: RwSignal<bool>,
    /// The latest run, and its progress without worlds.
    pub attempt: RwSignal<Option<Attempt>>,
    pub progress: RwSignal<Vec<Progress<'static>>>,
    /// Why the document was not solved at all.
    pub refusal: Outcome<String>,
    /// The atom that the user asks about.
    pub selected: RwSignal<Option<String>>,
    /// The last world that the run has sent, and its cost.
    best: StoredValue<Option<(String, f64)>>,
}

impl Solving {
    pub fn new(document: Document) -> Self {
        Self {
            answer: Outcome::new(document),
            formulas: Outcome::new(document),
            side_job: Job::new(document),
            is_loading: RwSignal::new(false),
            attempt: RwSignal::new(None),
            progress: RwSignal::default(),
            refusal: Outcome::new(document),
            selected: RwSignal::new(None),
            best: StoredValue::new(None),
        }
    }

    pub fn reset(self) {
        self.answer.reset();
        self.formulas.reset();
        self.progress.set(Vec::new());
        self.selected.set(None);
    }

    /// Whether a run that the user asked for is under way.
    pub fn is_requested(self) -> bool {
        let is_asked = |attempt: &Attempt| attempt.occasion == Occasion::Requested;
        self.answer.job.is_busy() && self.attempt.read().as_ref().is_some_and(is_asked)
    }

    pub(super) fn record(self, post: &str) {
        if [LOADING, LOADED].contains(&post) {
            return self.is_loading.set(post == LOADING);
        }
        let (event, world) =
            post.split_once('\n').map_or((post, None), |(event, world)| (event, Some(world)));
        let Ok(progress) = serde_json::from_str::<Progress<'static>>(event) else { return };
        if let Some((world, cost)) = world.zip(progress.cost) {
            self.best.set_value(Some((world.to_owned(), cost)));
        }
        self.progress.write().push(progress);
    }
}

/// The options with a time limit of at most `seconds`.
pub fn limited(mut options: Options, seconds: f64) -> Options {
    options.time_limit = Some(options.time_limit.map_or(seconds, |limit| limit.min(seconds)));
    options
}

impl App {
    /// Solves on request. The open tab's own run is repeated afterwards.
    pub fn solve(self) {
        self.run(Occasion::Requested);
        [self.trace.run.job, self.comparison.job].into_iter().for_each(Job::repeat);
    }

    pub(super) fn run(self, occasion: Occasion) {
        let options = self.document.options();
        let cut_short = occasion == Occasion::Automatic
            && options.time_limit.is_none_or(|seconds| seconds > AUTOMATIC_LIMIT);
        let options = if cut_short { limited(options, AUTOMATIC_LIMIT) } else { options };
        let attempt = self.begin(options.clone(), occasion);
        let (parcel, question) = (attempt.parcel.clone(), Question::Solve(options));
        let on_end = move |reply| match reply {
            Ok(Solved { loaded, solution, world }) => {
                if self.document.revision.get_untracked() == attempt.revision {
                    self.accept(loaded);
                }
                let unproven = matches!(solution.status, Status::Feasible | Status::Unknown);
                let remark = if unproven && self.solving.answer.job.lane.was_stopped() {
                    Some("You stopped the run.".to_owned())
                } else if unproven && cut_short && solution.seconds >= 0.95 * AUTOMATIC_LIMIT {
                    Some(format!("An automatic run ends after {AUTOMATIC_LIMIT} s; Solve runs on."))
                } else {
                    None
                };
                self.finish(&attempt, solution, world, remark);
            }
            Err(failure) => self.salvage(attempt, failure),
        };
        let job = self.solver.job(&parcel, &question);
        self.solving.answer.job.lane.start(job, move |event| self.solving.record(&event), on_end);
    }

    pub(super) fn begin(self, options: Options, occasion: Occasion) -> Attempt {
        if occasion == Occasion::Requested {
            self.make_way();
            self.training.learned.job.lane.stop();
        }
        let (revision, parcel) = (self.solving.answer.job.begin(), self.document.parcel());
        let attempt = Attempt { began: Instant::now(), parcel, options, revision, occasion };
        self.schedule.solvable.set(Some(revision));
        self.solving.attempt.set(Some(attempt.clone()));
        self.solving.best.set_value(None);
        self.solving.progress.set(Vec::new());
        self.solving.is_loading.set(false);
        self.solving.refusal.reset();
        attempt
    }

    fn finish(
        self,
        attempt: &Attempt,
        solution: Solution,
        world: Option<WorldView>,
        remark: Option<String>,
    ) {
        let Attempt { parcel, options, revision, .. } = attempt.clone();
        let answer = Answer { parcel, options, revision, solution, world, remark };
        self.solving.answer.set(revision, Arc::new(answer));
        self.solving.formulas.expire();
    }

    /// Ends a run whose world, if it has one, is only text so far.
    pub(super) fn adopt(
        self,
        attempt: Attempt,
        solution: Solution,
        world: Option<String>,
        remark: String,
    ) {
        match world {
            Some(world) => self.describe(attempt, solution, world, remark, true),
            None => self.finish(&attempt, solution, None, Some(remark)),
        }
    }

    /// Lists a world. Neither a second press of Stop nor one crash of the reader may lose it.
    fn describe(
        self,
        attempt: Attempt,
        solution: Solution,
        world: String,
        remark: String,
        retry: bool,
    ) {
        let parcel = attempt.parcel.clone();
        let question = Question::Describe { world: world.clone() };
        self.solving.answer.job.lane.ask(
            self.reader,
            &parcel,
            &question,
            move |reply| match reply {
                Ok(view) => self.finish(&attempt, solution, Some(view), Some(remark)),
                Err(Failure::Stopped) => self.describe(attempt, solution, world, remark, retry),
                Err(Failure::Broken(_)) if retry => {
                    self.describe(attempt, solution, world, remark, false)
                }
                Err(failure) => self.refuse(&attempt, &failure),
            },
        );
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
        let (world, cost) = self.solving.best.get_value().unzip();
        let bound = self.solving.progress.read_untracked().last().map(|last| last.lower_bound);
        let solution = serde_json::json!({
            "status": if world.is_some() { Status::Feasible } else { Status::Unknown },
            "cost": cost,
            "lower_bound": bound.unwrap_or(0.0),
            "seconds": attempt.began.elapsed().as_secs_f64(),
            // See `Answer::is_salvaged`.
            "threads_used": 0, "fixed_cost": 0, "techniques": {},
            "atoms": [], "rounds": [], "conflict": [], "warnings": [],
        });
        let solution =
            serde_json::from_str(&solution.to_string()).expect("these are a solution's fields");
        self.adopt(attempt, solution, world, remark.to_owned());
    }

    fn refuse(self, attempt: &Attempt, failure: &Failure) {
        self.solving.refusal.set(attempt.revision, failure.to_string());
    }

    pub(super) fn count_violations(self) {
        let answer = self.solving.answer.current();
        let Some(world) = answer.as_ref().and_then(|answer| answer.world.as_ref()) else { return };
        let question = Question::Formulas { world: world.text.clone() };
        self.solving.formulas.ask(self.reader, &question, |reply| reply.map(Arc::new));
    }
}
