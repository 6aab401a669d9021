//! The problem being edited: a model, pieces of evidence and settings, which a [`Link`] holds.

use leptos::prelude::*;
use melon_core::{Link, Options};
use melon_messages::{Parcel, Weights, WrittenWeight, with_weights_written};

use super::Tab;
use super::lesson::{lesson_of, received};
use super::library::Entry;

/// Counts changes and openings.
pub type Revision = u32;

/// A document about to be shown.
#[derive(Clone, Default)]
pub struct Opening {
    pub link: Link,
    /// The example or lesson that it began as.
    pub origin: Option<&'static Entry>,
    /// Tells which link or `.melon` file it began as; empty if none.
    pub fingerprint: String,
    /// Its key among the saved work.
    pub id: Option<String>,
    pub tab: Tab,
}

impl Opening {
    pub fn of(link: Link) -> Self {
        let tab = lesson_of(&link).map(|lesson| lesson.view).unwrap_or_default();
        Self { link: received(link), tab, ..Self::default() }
    }

    /// For a link or a `.melon` file.
    pub fn received(link: Link) -> Self {
        // FNV-1a, since saved work keeps this from one release to the next.
        let texts = [&link.title, &link.model, &link.evidence, &link.lesson];
        let bytes = texts.into_iter().flat_map(|text| text.bytes().chain([0]));
        let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        Self { fingerprint: format!("link={hash:016x}"), ..Self::of(link) }
    }
}

/// The editor would do the same, and then disagree with the core about positions.
pub fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

/// Weights that were dragged since the model was last typed in or opened. The editor shows them,
/// but the workers get the text from before, which they have parsed already, with these beside it.
#[derive(Clone)]
struct Reweighting {
    original: String,
    weights: Weights,
}

#[derive(Clone, Copy)]
pub struct Document {
    pub link: RwSignal<Link>,
    pub origin: RwSignal<Option<&'static Entry>>,
    pub id: RwSignal<Option<String>>,
    pub fingerprint: StoredValue<String>,
    /// Whether an embedded page has changes, which it cannot save.
    pub is_unsaved: RwSignal<bool>,
    pub revision: RwSignal<Revision>,
    /// The last revision that was not a drag, and so has to be parsed.
    pub parsed_revision: RwSignal<Revision>,
    reweighting: RwSignal<Option<Reweighting>>,
    /// Fires when another document is shown.
    pub opened: Trigger,
    /// Fires when the page has changed the text.
    pub rewritten: Trigger,
    /// Fires when a file has added to the saved work.
    pub imported: Trigger,
}

impl Document {
    pub fn new() -> Self {
        Self {
            link: RwSignal::default(),
            origin: RwSignal::new(None),
            id: RwSignal::new(None),
            fingerprint: StoredValue::default(),
            is_unsaved: RwSignal::new(false),
            revision: RwSignal::new(0),
            parsed_revision: RwSignal::new(0),
            reweighting: RwSignal::new(None),
            opened: Trigger::new(),
            rewritten: Trigger::new(),
            imported: Trigger::new(),
        }
    }

    pub fn open(self, Opening { mut link, origin, fingerprint, id, .. }: Opening) {
        for text in [&mut link.model, &mut link.evidence] {
            if text.contains('\r') {
                *text = with_line_feeds(text);
            }
        }
        link.step = None;
        self.origin.set(origin);
        self.fingerprint.set_value(fingerprint);
        self.id.set(id);
        self.is_unsaved.set(false);
        self.change(|current| *current = link);
        self.opened.notify();
    }

    /// What would show the document again as it stands.
    pub fn reopening(self, tab: Tab) -> Opening {
        let (link, origin) = (self.link.get_untracked(), self.origin.get_untracked());
        Opening {
            link,
            origin,
            fingerprint: self.fingerprint.get_value(),
            id: self.id.get_untracked(),
            tab,
        }
    }

    /// Returns the new revision.
    pub fn change(self, change: impl FnOnce(&mut Link)) -> Revision {
        self.link.update(change);
        self.revision.update(|revision| *revision += 1);
        self.reweighting.set(None);
        self.parsed_revision.set(self.revision.get_untracked());
        self.revision.get_untracked()
    }

    /// Gives a formula another weight. `written` are the weights of the `parsed_revision`.
    pub fn reweight(self, written: &[WrittenWeight], formula: usize, weight: f64) {
        let begin = || Reweighting {
            original: self.link.read_untracked().model.clone(),
            weights: Weights::new(),
        };
        let mut reweighting = self.reweighting.get_untracked().unwrap_or_else(begin);
        reweighting.weights.insert(formula, weight);
        let model = with_weights_written(&reweighting.original, written, &reweighting.weights);
        self.link.update(|link| link.model = model);
        self.reweighting.set(Some(reweighting));
        self.revision.update(|revision| *revision += 1);
        self.rewritten.notify();
    }

    pub fn dragged_weights(self) -> Weights {
        self.reweighting.read().as_ref().map(|dragged| dragged.weights.clone()).unwrap_or_default()
    }

    /// What the workers load.
    pub fn parcel(self) -> Parcel {
        let mut link = self.link.get_untracked();
        if let Some(reweighting) = &*self.reweighting.read_untracked() {
            link.model.clone_from(&reweighting.original);
        }
        Parcel::new(link, &untrack(|| self.dragged_weights()))
    }

    pub fn options(self) -> Options {
        self.link.read_untracked().options.clone()
    }
}
