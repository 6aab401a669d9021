//! Decides what runs.
//!
//! A solve or a learning that the user asked for runs to its end, whatever is typed meanwhile. All
//! other work is automatic: it waits for those two, is dropped when the document changes, and starts
//! at most once for a revision, so that Stop is final.

use leptos::prelude::*;

use super::document::{Document, Revision};
use super::outcome::Job;
use super::solving::Occasion;
use super::{App, Dialog, State, Tab};

#[derive(Clone, Copy)]
pub struct Schedule {
    /// The last revision after which the typing paused.
    pub(super) settled: RwSignal<Option<Revision>>,
    /// The revision that may be solved unasked.
    pub(super) solvable: RwSignal<Option<Revision>>,
    /// One that the open tab may work on besides, since the user has just turned to it.
    pub(super) viewed: RwSignal<Option<Revision>>,
    /// Loads the texts for the editors' messages.
    pub(super) checking: Job,
}

impl Schedule {
    pub fn new(document: Document) -> Self {
        let [settled, solvable, viewed] = [(); 3].map(|()| RwSignal::new(None));
        Self { settled, solvable, viewed, checking: Job::new(document) }
    }
}

impl App {
    pub(super) fn follow_schedule(self) {
        Effect::new(move || {
            let mut automatic = [&self.pool_jobs()[..], &self.reader_jobs()].concat();
            automatic.extend((!self.solving.is_requested()).then_some(self.solving.answer.job));
            automatic.into_iter().filter(|job| job.is_behind()).for_each(Job::cancel);
            self.feed_reader();
            if !self.solving.is_requested() && !self.training.learned.job.is_busy() {
                self.feed_pool();
            }
        });
    }

    /// The automatic jobs of the pool, but for solving.
    fn pool_jobs(self) -> [Job; 10] {
        let State { solving, trace, comparison, distribution, dial, inside, .. } = *self.0;
        [
            solving.side_job,
            trace.run.job,
            comparison.job,
            distribution.chances.job,
            distribution.worlds.job,
            distribution.answers.job,
            dial.curve.job,
            inside.branching.job,
            inside.proof.job,
            inside.walk.job,
        ]
    }

    fn reader_jobs(self) -> [Job; 4] {
        let State { schedule, solving, course, .. } = *self.0;
        [schedule.checking, solving.formulas.job, course.verdicts.job, course.review.job]
    }

    /// Starts a job if it is `wanted` and has not been started for this revision.
    fn start_if(self, wanted: bool, job: Job, start: fn(Self)) {
        if wanted && job.is_due() {
            untrack(|| start(self));
        }
    }

    fn feed_reader(self) {
        let now = self.document.revision.get();
        let is_settled = self.schedule.settled.get() == Some(now);
        let answer = self.solving.answer.current();
        self.start_if(is_settled, self.schedule.checking, Self::check);

        let has_world = answer.as_ref().is_some_and(|answer| answer.world.is_some());
        let shows_costs = has_world && self.tab.get() == Tab::Result;
        self.start_if(shows_costs, self.solving.formulas.job, Self::count_violations);

        let has_lesson = !self.document.link.read().lesson.is_empty();
        let can_judge = answer.is_some() || self.loaded_revision.get() == now && self.is_small();
        self.start_if(has_lesson && can_judge, self.course.verdicts.job, Self::judge);
        let is_sharing = matches!(self.dialog.get(), Some(Dialog::Author | Dialog::Share));
        self.start_if(has_lesson && is_settled && is_sharing, self.course.review.job, Self::review);
    }

    /// The pool takes these in the order in which they start.
    fn feed_pool(self) {
        if self.is_adding_tables() {
            return;
        }
        let now = Some(self.document.revision.get());
        let is_solvable = self.schedule.solvable.get() == now;
        self.start_if(is_solvable, self.solving.answer.job, |app| app.run(Occasion::Automatic));

        let (tab, is_viewed) = (self.tab.get(), is_solvable || self.schedule.viewed.get() == now);
        let shows = |wanted: Tab| is_viewed && tab == wanted;
        self.start_if(shows(Tab::Steps), self.trace.run.job, Self::run_trace);
        self.start_if(shows(Tab::Compare), self.comparison.job, Self::compare);
        self.start_if(shows(Tab::Branching), self.inside.branching.job, Self::branch);
        self.start_if(shows(Tab::Proof), self.inside.proof.job, Self::prove);
        self.start_if(shows(Tab::Walk), self.inside.walk.job, Self::walk);

        let answer = self.solving.answer.current();
        let has_world = answer.as_ref().is_some_and(|answer| answer.world.is_some());
        self.start_if(has_world, self.distribution.chances.job, |app| {
            app.find_marginals(Occasion::Automatic)
        });
        let shows_worlds = answer.is_some() && tab == Tab::Probabilities;
        let has_question = shows_worlds && self.distribution.has_question();
        self.start_if(has_question, self.distribution.answers.job, Self::answer_question);
        self.start_if(shows_worlds, self.distribution.worlds.job, Self::find_best_worlds);
        let has_curve = shows_worlds && self.can_reweight() && self.curve_axes().is_some();
        self.start_if(has_curve, self.dial.curve.job, Self::plot_curve);
    }

    /// Clears the pool for a run that the user asked for. What is dropped resumes after it.
    pub(super) fn make_way(self) {
        self.pool_jobs().into_iter().for_each(Job::cancel);
        if !untrack(|| self.solving.is_requested()) {
            self.solving.answer.job.cancel();
        }
    }

    /// Drops all work on a document that is being left.
    pub(super) fn drop_jobs(self) {
        self.make_way();
        self.reader_jobs().into_iter().for_each(Job::repeat);
    }

    fn searches(self) -> impl Iterator<Item = Job> {
        self.pool_jobs().into_iter().chain([self.solving.answer.job, self.training.learned.job])
    }

    pub fn is_busy(self) -> bool {
        self.searches().any(Job::is_busy)
    }

    /// Ends every search, each with the best that it has.
    pub fn stop(self) {
        self.schedule.solvable.set(None);
        self.schedule.viewed.set(None);
        self.searches().for_each(|job| job.lane.stop());
    }
}
