//! Results that know which revision of the document they answer.

use leptos::prelude::*;
use melon_messages::Question;
use serde::de::DeserializeOwned;

use super::document::{Document, Revision};
use super::lane::{Failure, Lane, Worker};

/// Work that is done once for a revision.
#[derive(Clone, Copy)]
pub struct Job {
    pub lane: Lane,
    document: Document,
    /// The revision that it was last started for, unless it was cancelled.
    started: RwSignal<Option<Revision>>,
}

impl Job {
    pub fn new(document: Document) -> Self {
        Self { lane: Lane::new(), document, started: RwSignal::new(None) }
    }

    /// Notes that it starts, and returns the revision that it is for.
    pub fn begin(self) -> Revision {
        let revision = self.document.revision.get_untracked();
        self.started.set(Some(revision));
        revision
    }

    /// Whether it has yet to start for the document as it stands.
    pub fn is_due(self) -> bool {
        self.started.get() != Some(self.document.revision.get())
    }

    pub fn is_busy(self) -> bool {
        self.lane.busy.get()
    }

    /// Whether it is at work on an earlier revision.
    pub fn is_behind(self) -> bool {
        self.is_busy() && self.is_due()
    }

    /// Ends it without a result if it is at work. It is then due again.
    pub fn cancel(self) {
        if self.lane.busy.get_untracked() {
            self.repeat();
        }
    }

    /// Makes it due again.
    pub fn repeat(self) {
        self.lane.cancel();
        self.started.set(None);
    }
}

/// A job's latest result. It is *outdated* unless it is for the document's present revision, and no
/// view may show it then without saying so.
pub struct Outcome<T: 'static> {
    pub job: Job,
    latest: RwSignal<Option<(Option<Revision>, T)>>,
}

impl<T> Clone for Outcome<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Outcome<T> {}

impl<T: Clone + Send + Sync> Outcome<T> {
    pub fn new(document: Document) -> Self {
        Self { job: Job::new(document), latest: RwSignal::new(None) }
    }

    pub fn set(self, revision: Revision, value: T) {
        self.latest.set(Some((Some(revision), value)));
    }

    /// Asks a worker about the document as it stands, and keeps what `make` makes of the reply.
    pub fn ask<R: DeserializeOwned>(
        self,
        worker: Worker,
        question: &Question,
        make: impl FnOnce(Result<R, Failure>) -> T + 'static,
    ) {
        let (revision, parcel) = (self.job.begin(), self.job.document.parcel());
        self.job.lane.ask(worker, &parcel, question, move |reply| self.set(revision, make(reply)));
    }

    /// The result, outdated or not.
    pub fn latest(self) -> Option<T> {
        self.latest.with(|latest| Some(latest.as_ref()?.1.clone()))
    }

    pub fn revision(self) -> Option<Revision> {
        self.latest.read().as_ref()?.0
    }

    /// The result, if it is for that revision.
    pub fn at(self, revision: Revision) -> Option<T> {
        self.latest().filter(|_| self.revision() == Some(revision))
    }

    pub fn current(self) -> Option<T> {
        self.at(self.job.document.revision.get())
    }

    pub fn is_outdated(self) -> bool {
        self.latest.read().is_some() && self.revision() != Some(self.job.document.revision.get())
    }

    /// Outdates the result, as a setting has changed that only this job reads.
    pub fn expire(self) {
        self.job.repeat();
        self.latest.update(|latest| latest.iter_mut().for_each(|dated| dated.0 = None));
    }

    /// Makes a `change` to the document that does not affect this result.
    pub fn keep_through(self, change: impl FnOnce()) {
        let kept = untrack(|| self.current());
        change();
        kept.into_iter().for_each(|value| self.set(self.job.begin(), value));
    }

    pub fn reset(self) {
        self.job.repeat();
        self.latest.set(None);
    }
}
