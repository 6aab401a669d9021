//! Everything that the page knows, as signals, and everything that it does.

pub mod document;
pub mod exercise;
pub mod experiments;
mod files;
pub mod lane;
pub mod library;
mod native;
pub mod preferences;
mod routing;
pub mod solving;

use std::time::Duration;

use leptos::prelude::*;
use melon_core::{Diagnostic, Link, Location};
use melon_messages::{Checked, Problem, Task};

use self::document::{Document, Opening};
use self::experiments::{Comparison, Trace};
use self::lane::{Failure, Lane, Worker};
use self::library::Library;
use self::native::Service;
use self::preferences::Preferences;
use self::solving::{Run, Solving};
use crate::glue;

/// The pause in typing after which the text is checked.
const TYPING_PAUSE: Duration = Duration::from_millis(200);
/// Bytes of text up to which a model is solved again at every change.
const LIVE_SIZE: usize = 50_000;

#[derive(Clone, Copy, Default, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tab {
    #[default]
    Result,
    Steps,
    Compare,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dialog {
    Lessons,
    Examples,
    Work,
    Download,
    Share,
    Settings,
}

#[derive(Clone, Copy)]
pub struct App {
    pub library: &'static Library,
    pub preferences: Preferences,
    /// Whether the page is the compact one, for a frame in another site.
    pub embedded: bool,
    pub document: Document,
    pub solving: Solving,
    pub trace: Trace,
    pub comparison: Comparison,
    /// The pool, for all that searches.
    pub solver: Worker,
    /// One thread for quick questions, which must not wait behind a search.
    pub reader: Worker,
    /// Whether the solver had to do without its pool.
    pub one_thread: RwSignal<bool>,
    /// `melon serve`, if that is what serves the page.
    pub service: RwSignal<Option<Service>>,
    /// The last version of the document that loaded.
    pub checked: RwSignal<Option<Checked>>,
    pub diagnostics: RwSignal<Vec<Diagnostic>>,
    pub tab: RwSignal<Tab>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Something that went wrong, shown until it is dismissed.
    pub notice: RwSignal<Option<String>>,
    /// A place for the editors to show.
    pub reveal: RwSignal<Option<Location>>,
    checking: Lane,
}

impl App {
    pub fn start() -> Self {
        let preferences = Preferences::load();
        let search = location().search().unwrap_or_default();
        let one_thread = RwSignal::new(false);
        let app = Self {
            library: Library::load(),
            preferences,
            embedded: search.split(['?', '&', '=']).any(|word| word == "embed"),
            document: Document::new(),
            solving: Solving::new(),
            trace: Trace::new(),
            comparison: Comparison::new(),
            solver: Worker::new(preferences.threads.get_untracked(), move || one_thread.set(true)),
            reader: Worker::new(0, || ()),
            one_thread,
            service: RwSignal::new(None),
            checked: RwSignal::new(None),
            diagnostics: RwSignal::new(Vec::new()),
            tab: RwSignal::new(Tab::Result),
            dialog: RwSignal::new(None),
            notice: RwSignal::new(None),
            reveal: RwSignal::new(None),
            checking: Lane::new(),
        };
        app.follow_address();
        app.find_service();
        app
    }

    /// Shows another document and solves it. The last one is already saved, if it was changed.
    pub fn open(self, opening: Opening, run: Run) {
        // The last document may still be waiting to be saved.
        glue::end_head_start();
        let step = opening.link.step;
        self.tab.set(if step.is_some() { Tab::Steps } else { opening.tab });
        self.trace.reset(step.unwrap_or(0));
        self.comparison.reset();
        self.solving.reset();
        self.checking.cancel();
        self.checked.set(None);
        self.diagnostics.set(Vec::new());
        self.dialog.set(None);
        self.notice.set(None);
        self.document.open(opening);
        if !self.document.link.read_untracked().model.is_empty() {
            self.solve(run);
        }
    }

    /// Changes the text: saves it now, and checks it once the typing pauses.
    pub fn edit(self, change: impl FnOnce(&mut Link)) {
        let revision = self.document.change(change);
        self.save();
        let check = move || {
            if self.document.revision.get_untracked() == revision {
                self.check();
            }
        };
        set_timeout(check, TYPING_PAUSE);
    }

    /// Changes a setting, which takes effect without a pause.
    pub fn configure(self, change: impl FnOnce(&mut Link)) {
        self.document.change(change);
        self.save();
        self.check();
    }

    fn check(self) {
        let revision = self.document.revision.get_untracked();
        let problem = Problem::new(self.document.link.get_untracked());
        self.checking.ask(self.reader, &problem, &Task::Check, move |reply| {
            if self.document.revision.get_untracked() != revision {
                return;
            }
            match reply {
                Ok(checked) => {
                    self.accept(checked);
                    if self.is_live() && self.solving.yields_to(revision) {
                        self.solve(Run::Automatic);
                    }
                }
                Err(Failure::Refused(errors)) => self.diagnostics.set(errors.0),
                Err(failure) => self.notice.set(Some(failure.to_string())),
            }
        });
    }

    fn accept(self, checked: Checked) {
        self.diagnostics.set(checked.warnings.clone());
        self.checked.set(Some(checked));
    }

    fn is_live(self) -> bool {
        let link = self.document.link.read_untracked();
        self.preferences.live.get_untracked() && link.model.len() + link.evidence.len() <= LIVE_SIZE
    }

    /// Switches tabs, and brings the new one up to date.
    pub fn show(self, tab: Tab) {
        self.tab.set(tab);
        self.run_experiment(false);
    }

    pub fn set_threads(self, threads: usize) {
        self.preferences.threads.set(threads);
        self.solver.set_threads(threads);
    }

    fn lanes(self) -> [Lane; 4] {
        [self.solving.lane, self.solving.what_if, self.trace.lane, self.comparison.lane]
    }

    pub fn is_busy(self) -> bool {
        self.lanes().iter().any(|lane| lane.busy.get())
    }

    /// Ends every search, each with the best that it has.
    pub fn stop(self) {
        self.lanes().into_iter().for_each(Lane::stop);
    }
}
