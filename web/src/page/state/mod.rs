//! Everything that the page knows, as signals, and everything that it does.
//!
//! There is one [`Document`], and each change to it is a new revision. Every result is an
//! [`Outcome`](outcome::Outcome) for some revision, and `schedule` decides which are computed.

pub mod dial;
pub mod distribution;
pub mod document;
pub mod evidence;
pub mod experiments;
mod files;
pub mod inside;
pub mod lane;
pub mod lesson;
pub mod library;
mod native;
pub mod outcome;
pub mod preferences;
mod routing;
mod schedule;
pub mod solving;
mod tables;
pub mod training;
pub mod work;

use std::time::Duration;

pub use distribution::Asked;
use leptos::prelude::*;
use melon_core::{Diagnostic, Link, Location, Severity};
pub use melon_messages::Tab;
use melon_messages::{GroundFormat, Loaded, Question};

use self::dial::Dial;
use self::distribution::Distribution;
use self::document::{Document, Opening, Revision};
use self::experiments::{Measured, Trace};
use self::inside::Inside;
use self::lane::{Failure, Worker};
use self::lesson::Course;
use self::library::Library;
use self::native::Service;
use self::outcome::Outcome;
use self::preferences::Preferences;
use self::schedule::Schedule;
use self::solving::Solving;
use self::tables::Tables;
use self::training::Training;
use self::work::Offer;

/// The pause in typing after which the text is checked.
const TYPING_PAUSE: Duration = Duration::from_millis(200);
/// Bytes of text up to which a model is solved again at every change.
const LIVE_SIZE: usize = 50_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialog {
    Lessons,
    Examples,
    Work,
    Download,
    Share,
    Settings,
    Help,
    /// An entry of the glossary.
    Term(&'static str),
    Author,
    Table,
}

/// Every view and callback has one, so it is only a reference.
#[derive(Clone, Copy)]
pub struct App(&'static State);

impl std::ops::Deref for App {
    type Target = State;

    fn deref(&self) -> &State {
        self.0
    }
}

pub struct State {
    pub library: &'static Library,
    pub preferences: Preferences,
    /// Whether the page is the compact one, for a frame in another site.
    pub embedded: bool,
    pub document: Document,
    pub solving: Solving,
    pub trace: Trace,
    /// One for each of the [`CONTENDERS`](experiments::CONTENDERS) that has run.
    pub comparison: Outcome<Vec<Measured>>,
    pub distribution: Distribution,
    pub dial: Dial,
    pub inside: Inside,
    pub training: Training,
    pub course: Course,
    pub tables: Tables,
    schedule: Schedule,
    /// The pool, for all that searches.
    pub solver: Worker,
    /// One thread for quick questions, which must not wait behind a search.
    pub reader: Worker,
    /// Whether the solver had to do without its pool.
    pub one_thread: RwSignal<bool>,
    /// `melon serve`, if that is what serves the page.
    pub service: RwSignal<Option<Service>>,
    /// The last version of the document that loaded.
    pub loaded: RwSignal<Option<Loaded>>,
    /// The revision that it was.
    loaded_revision: RwSignal<Revision>,
    pub diagnostics: RwSignal<Vec<Diagnostic>>,
    pub tab: RwSignal<Tab>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Something that went wrong, shown until it is dismissed.
    pub notice: RwSignal<Option<String>>,
    /// The user's own earlier work on what is shown.
    pub offer: RwSignal<Option<Offer>>,
    /// A place for the editors to show.
    pub reveal: RwSignal<Option<Location>>,
    pub presenting: RwSignal<bool>,
    /// Whether the focus was last moved by a click, and not by a key.
    pub used_pointer: StoredValue<bool>,
}

impl App {
    pub fn start() -> Self {
        let (preferences, document) = (Preferences::load(), Document::new());
        let search = location().search().unwrap_or_default();
        let one_thread = RwSignal::new(false);
        let app = Self(Box::leak(Box::new(State {
            library: Library::load(),
            preferences,
            embedded: search.split(['?', '&', '=']).any(|word| word == "embed"),
            document,
            solving: Solving::new(document),
            trace: Trace::new(document),
            comparison: Outcome::new(document),
            distribution: Distribution::new(document),
            dial: Dial::new(document),
            inside: Inside::new(document),
            training: Training::new(document),
            course: Course::new(document),
            tables: Tables::new(),
            schedule: Schedule::new(document),
            solver: Worker::new(preferences.threads.get_untracked(), move || one_thread.set(true)),
            reader: Worker::new(0, || ()),
            one_thread,
            service: RwSignal::new(None),
            loaded: RwSignal::new(None),
            loaded_revision: RwSignal::new(0),
            diagnostics: RwSignal::new(Vec::new()),
            tab: RwSignal::new(Tab::Result),
            dialog: RwSignal::new(None),
            notice: RwSignal::new(None),
            offer: RwSignal::new(None),
            reveal: RwSignal::new(None),
            presenting: RwSignal::new(false),
            used_pointer: StoredValue::new(false),
        })));
        app.follow_curve();
        app.follow_schedule();
        app.follow_address();
        app.find_service();
        app
    }

    /// Shows another document, which is then solved. The last one is already saved, if it was changed.
    pub fn open(self, opening: Opening) {
        let step = opening.link.step;
        self.tab.set(if step.is_some() { Tab::Steps } else { opening.tab });
        self.drop_jobs();
        self.trace.reset(step.unwrap_or(0));
        self.comparison.reset();
        self.distribution.reset();
        self.dial.reset();
        self.inside.reset();
        self.training.reset();
        self.course.reset();
        self.solving.reset();
        self.tables.reset();
        self.loaded.set(None);
        self.diagnostics.set(Vec::new());
        self.dialog.set(None);
        self.notice.set(None);
        self.offer.set(None);
        self.document.open(opening);
        self.solve_instead_of_checking();
    }

    /// Solving loads the texts too, so new ones need not be parsed twice.
    fn solve_instead_of_checking(self) {
        let revision = Some(self.schedule.checking.begin());
        self.schedule.settled.set(revision);
        let has_model = !self.document.link.read_untracked().model.is_empty();
        self.schedule.solvable.set(revision.filter(|_| has_model));
    }

    /// Changes the text and saves it. Returns the new revision.
    fn change_text(self, change: impl FnOnce(&mut Link)) -> Revision {
        let read_as = untrack(|| {
            let is_known = self.can_reweight() && self.ground_format().is_none();
            Some(self.loaded.read().as_ref().filter(|_| is_known)?.dialect)
        });
        let revision = self.document.change(|link| {
            // Detection is for what is opened. One typed character must not change what the rest means.
            if link.dialect.is_none() && read_as.is_some() {
                (link.dialect, link.dialect_is_detected) = (read_as, true);
            }
            change(link);
        });
        self.save();
        revision
    }

    /// Changes the text: saves it now, and checks it once the typing pauses.
    pub fn edit(self, change: impl FnOnce(&mut Link)) {
        let revision = self.change_text(change);
        let settle = move || {
            if self.document.revision.get_untracked() == revision {
                self.settle();
            }
        };
        set_timeout(settle, TYPING_PAUSE);
    }

    /// Changes the text for the user, who can undo that in the editor.
    pub fn rewrite(self, change: impl FnOnce(&mut Link)) {
        self.change_text(change);
        self.document.rewritten.notify();
        self.settle();
    }

    /// Changes a setting, which takes effect without a pause.
    pub fn configure(self, change: impl FnOnce(&mut Link)) {
        self.document.change(change);
        self.save();
        self.settle();
    }

    /// No result depends on the title, so this is no new revision.
    pub fn rename(self, title: String) {
        self.document.link.update(|link| link.title = title);
        self.save();
    }

    fn settle(self) {
        self.schedule.settled.set(Some(self.document.revision.get_untracked()));
    }

    /// Whether the places of the weights in `loaded` are those of the document.
    pub fn can_reweight(self) -> bool {
        self.loaded_revision.get() >= self.document.parsed_revision.get()
    }

    /// The format of the model, if it is a ground file.
    pub fn ground_format(self) -> Option<GroundFormat> {
        self.loaded.read().as_ref()?.ground_format
    }

    fn check(self) {
        let (job, parcel) = (self.schedule.checking, self.document.parcel());
        let revision = job.begin();
        job.lane.ask(self.reader, &parcel, &Question::Load, move |reply| match reply {
            _ if self.document.revision.get_untracked() != revision => {}
            Ok(loaded) => {
                self.accept(loaded);
                if self.preferences.live.get_untracked() && self.is_small() {
                    self.schedule.solvable.set(Some(revision));
                }
            }
            Err(Failure::Refused(errors)) => self.diagnostics.set(errors.0),
            Err(failure) => self.notice.set(Some(failure.to_string())),
        });
    }

    fn accept(self, loaded: Loaded) {
        self.diagnostics.set(loaded.warnings.clone());
        self.loaded.set(Some(loaded));
        self.loaded_revision.set(self.document.revision.get_untracked());
    }

    pub fn first_error(self) -> Option<Diagnostic> {
        let diagnostics = self.diagnostics.read();
        diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error).cloned()
    }

    pub fn is_small(self) -> bool {
        let link = self.document.link.read_untracked();
        link.model.len() + link.evidence.len() <= LIVE_SIZE
    }

    /// Switches tabs, and brings the new one up to date.
    pub fn show(self, tab: Tab) {
        self.tab.set(tab);
        self.schedule.viewed.set(Some(self.document.revision.get_untracked()));
    }

    /// Closing the questions about one table goes on to the next.
    pub fn close_dialog(self) {
        match self.dialog.get_untracked() {
            Some(Dialog::Table) => self.skip_table(),
            _ => self.dialog.set(None),
        }
    }

    pub fn set_threads(self, threads: usize) {
        self.preferences.threads.set(threads);
        self.solver.set_threads(threads);
    }
}
