//! Everything that the page knows, as signals, and everything that it does.

pub mod distribution;
pub mod document;
pub mod experiments;
mod files;
pub mod lane;
pub mod lesson;
pub mod library;
mod native;
pub mod preferences;
mod routing;
pub mod solving;
mod tables;
pub mod training;

use std::time::Duration;

use leptos::prelude::*;
use melon_core::{Diagnostic, Link, Location, Severity};
pub use melon_messages::Tab;
use melon_messages::{GroundFormat, Loaded, Question};

use self::distribution::Distribution;
use self::document::{Document, Opening};
use self::experiments::{Comparison, Trace};
use self::lane::{Failure, Lane, Worker};
use self::library::Library;
use self::native::Service;
use self::preferences::Preferences;
use self::solving::{Occasion, Solving};
use self::tables::Tables;
use self::training::Training;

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
    pub distribution: Distribution,
    pub training: Training,
    pub tables: Tables,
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
    loaded_revision: RwSignal<u32>,
    pub diagnostics: RwSignal<Vec<Diagnostic>>,
    pub tab: RwSignal<Tab>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Something that went wrong, shown until it is dismissed.
    pub notice: RwSignal<Option<String>>,
    /// A place for the editors to show.
    pub reveal: RwSignal<Option<Location>>,
    pub presenting: RwSignal<bool>,
    /// Whether the focus was last moved by a click, and not by a key.
    pub used_pointer: StoredValue<bool>,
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
            distribution: Distribution::new(),
            training: Training::new(),
            tables: Tables::new(),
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
            reveal: RwSignal::new(None),
            presenting: RwSignal::new(false),
            used_pointer: StoredValue::new(false),
            checking: Lane::new(),
        };
        app.follow_address();
        app.find_service();
        app
    }

    /// Shows another document and solves it. The last one is already saved, if it was changed.
    pub fn open(self, opening: Opening, occasion: Occasion) {
        let step = opening.link.step;
        self.tab.set(if step.is_some() { Tab::Steps } else { opening.tab });
        self.trace.reset(step.unwrap_or(0));
        self.comparison.reset();
        self.distribution.reset();
        self.training.reset();
        self.solving.reset();
        self.checking.cancel();
        self.loaded.set(None);
        self.diagnostics.set(Vec::new());
        self.dialog.set(None);
        self.notice.set(None);
        self.document.open(opening);
        if !self.document.link.read_untracked().model.is_empty() {
            self.solve(occasion);
        }
    }

    /// Changes the text and saves it. Returns the new revision.
    fn change_text(self, change: impl FnOnce(&mut Link)) -> u32 {
        let read_as = self.loaded.with_untracked(|loaded| {
            Some(loaded.as_ref().filter(|loaded| loaded.ground_format.is_none())?.dialect)
        });
        let revision = self.document.change(|link| {
            // Detection is for what is opened. One typed character must not change what the rest means.
            link.dialect = link.dialect.or(read_as);
            change(link);
        });
        self.save();
        revision
    }

    /// Changes the text: saves it now, and checks it once the typing pauses.
    pub fn edit(self, change: impl FnOnce(&mut Link)) {
        let revision = self.change_text(change);
        let check = move || {
            if self.document.revision.get_untracked() == revision {
                self.check();
            }
        };
        set_timeout(check, TYPING_PAUSE);
    }

    /// Changes the text for the user, who can undo that in the editor.
    pub fn rewrite(self, change: impl FnOnce(&mut Link)) {
        self.change_text(change);
        self.document.rewritten.notify();
        self.check();
    }

    /// Whether the places of the weights in `loaded` are those of the document.
    pub fn can_reweight(self) -> bool {
        self.loaded_revision.get() >= self.document.parsed_revision.get()
    }

    /// Changes a weight, for which nothing is parsed.
    pub fn reweight(self, formula: usize, weight: f64) {
        if untrack(|| self.can_reweight()) {
            let written =
                self.loaded.with_untracked(|loaded| Some(loaded.as_ref()?.weights.clone()));
            self.document.reweight(&written.unwrap_or_default(), formula, weight);
            self.save();
            self.check();
        }
    }

    /// The format of the model, if it is a ground file.
    pub fn ground_format(self) -> Option<GroundFormat> {
        self.loaded.read().as_ref()?.ground_format
    }

    /// Changes a setting, which takes effect without a pause.
    pub fn configure(self, change: impl FnOnce(&mut Link)) {
        self.document.change(change);
        self.save();
        self.check();
    }

    fn check(self) {
        let revision = self.document.revision.get_untracked();
        self.checking.ask(self.reader, &self.document.parcel(), &Question::Load, move |reply| {
            if self.document.revision.get_untracked() != revision {
                return;
            }
            match reply {
                Ok(loaded) => {
                    self.accept(loaded);
                    if self.is_live() && self.solving.yields_to(revision) {
                        self.solve(Occasion::Automatic);
                    }
                }
                Err(Failure::Refused(errors)) => self.diagnostics.set(errors.0),
                Err(failure) => self.notice.set(Some(failure.to_string())),
            }
        });
    }

    fn accept(self, loaded: Loaded) {
        self.diagnostics.set(loaded.warnings.clone());
        self.loaded.set(Some(loaded));
        self.loaded_revision.set(self.document.revision.get_untracked());
    }

    pub fn has_errors(self) -> bool {
        self.diagnostics.read().iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn is_small(self) -> bool {
        let link = self.document.link.read_untracked();
        link.model.len() + link.evidence.len() <= LIVE_SIZE
    }

    fn is_live(self) -> bool {
        self.preferences.live.get_untracked() && self.is_small()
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

    fn lanes(self) -> [Lane; 8] {
        let Self { solving, trace, comparison, distribution, training, .. } = self;
        let Distribution { lane, worlds_lane, sweep_lane, .. } = distribution;
        [
            solving.lane,
            solving.side_lane,
            trace.lane,
            comparison.lane,
            training.lane,
            lane,
            worlds_lane,
            sweep_lane,
        ]
    }

    pub fn is_busy(self) -> bool {
        self.lanes().iter().any(|lane| lane.busy.get())
    }

    /// Ends every search, each with the best that it has.
    pub fn stop(self) {
        self.lanes().into_iter().for_each(Lane::stop);
    }
}
