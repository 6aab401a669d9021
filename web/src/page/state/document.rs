//! The problem being edited, and keeping it safe.
//!
//! What is opened is never written to. The first change makes it a piece of saved work of its own,
//! so opening something else cannot destroy anything.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::{Link, Options};
use melon_messages::{Parcel, Weights, WrittenWeight, with_weights_written};
use serde::Deserialize;
use wasm_bindgen_futures::JsFuture;

use super::lesson::{lesson_of, received};
use super::library::Entry;
use super::{App, Tab, routing};
use crate::{format, glue};

/// A document about to be shown.
#[derive(Default)]
pub struct Opening {
    pub link: Link,
    /// The example or lesson that it began as.
    pub origin: Option<&'static Entry>,
    /// Its key among the saved work.
    pub id: Option<String>,
    pub tab: Tab,
}

impl Opening {
    /// For a link or a file.
    pub fn received(link: Link) -> Self {
        let tab = lesson_of(&link).map(|lesson| lesson.view).unwrap_or_default();
        Self { link: received(link), tab, ..Self::default() }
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
    /// Counts changes and openings, to tell which results are out of date.
    pub revision: RwSignal<u32>,
    /// The last revision that was not a drag, and so has to be parsed.
    pub parsed_revision: RwSignal<u32>,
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
            revision: RwSignal::new(0),
            parsed_revision: RwSignal::new(0),
            reweighting: RwSignal::new(None),
            opened: Trigger::new(),
            rewritten: Trigger::new(),
            imported: Trigger::new(),
        }
    }

    pub fn open(self, Opening { mut link, origin, id, .. }: Opening) {
        // The editor would do the same, and then disagree with the core about positions.
        for text in [&mut link.model, &mut link.evidence] {
            if text.contains('\r') {
                *text = text.replace("\r\n", "\n").replace('\r', "\n");
            }
        }
        link.step = None;
        self.origin.set(origin);
        self.id.set(id);
        self.change(|current| *current = link);
        self.opened.notify();
    }

    /// Returns the new revision.
    pub fn change(self, change: impl FnOnce(&mut Link)) -> u32 {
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

/// A record of `web/glue/storage.ts`.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Work {
    version: u32,
    pub id: String,
    pub title: String,
    pub origin: String,
    pub when: String,
    problem: String,
}

impl Work {
    /// Newest first, without their problems. Empty where the browser forbids storage.
    pub async fn list() -> Vec<Self> {
        let json = glue::list_work().await.ok().and_then(|json| json.as_string());
        json.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default()
    }
}

impl App {
    /// An embedded page saves nothing: its address belongs to the page around it.
    pub fn save(self) {
        if self.embedded {
            return;
        }
        let Document { link, origin, id, .. } = self.document;
        let key = id.get_untracked().unwrap_or_else(|| {
            let key = glue::new_work_id();
            routing::push_address(&format!("work={key}"));
            id.set(Some(key.clone()));
            key
        });
        let link = link.read_untracked();
        let origin = origin.get_untracked().map_or("", |entry| &entry.address);
        let saving = JsFuture::from(glue::save_work(&key, &link.title, origin, &link.to_json()));
        spawn_local(async move {
            if saving.await.is_err() {
                let message = "This browser would not save your work. Download it to keep it.";
                self.notice.set(Some(message.to_owned()));
            }
        });
    }

    pub(super) async fn load_work(self, id: &str) -> Result<Opening, String> {
        let json = glue::load_work(id).await.ok().and_then(|json| json.as_string());
        let work: Work = json.and_then(|json| serde_json::from_str(&json).ok()).ok_or(
            "This address names work that is not saved in this browser. \
             To pass a model on, use the link that Share makes.",
        )?;
        if work.version != 1 {
            return Err("This work was saved by a newer playground. Reload while online.".into());
        }
        let mut link = Link::from_json(&work.problem).map_err(|why| format::diagnostics(&why.0))?;
        let origin = self.library.find(&work.origin);
        // Work on a built-in lesson follows that lesson's present text and goals.
        if let Some(entry) = origin {
            link.lesson.clone_from(&entry.problem.lesson);
        }
        let view = lesson_of(&link).map(|lesson| lesson.view).or(origin.map(|entry| entry.view));
        Ok(Opening { link, origin, id: Some(work.id), tab: view.unwrap_or_default() })
    }
}
