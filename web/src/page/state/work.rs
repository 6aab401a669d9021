//! Keeping the user's work.
//!
//! What is opened is never written to. The first change makes it a piece of saved work of its own,
//! so opening something else cannot destroy anything.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::Link;
use serde::Deserialize;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

use super::document::{Document, Opening};
use super::lesson::lesson_of;
use super::{App, routing};
use crate::{format, glue};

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

/// `None` where the browser forbids storage.
fn parsed<T: serde::de::DeserializeOwned>(json: Result<JsValue, JsValue>) -> Option<T> {
    serde_json::from_str(&json.ok()?.as_string()?).ok()
}

impl Work {
    /// Newest first, without their problems.
    pub async fn list() -> Vec<Self> {
        parsed(glue::list_work().await).unwrap_or_default()
    }
}

/// Work of the user's that what is shown would otherwise hide.
#[derive(Clone)]
pub enum Offer {
    /// It began as the same link or file.
    Saved(Work),
    /// It was left in an embedded page, which saves nothing.
    Unsaved(Box<Opening>),
}

impl App {
    /// An embedded page saves nothing, as its address belongs to the page around it. It warns instead.
    pub fn save(self) {
        let Document { link, origin, id, fingerprint, .. } = self.document;
        if self.embedded {
            return self.document.is_unsaved.set(true);
        }
        let key = id.get_untracked().unwrap_or_else(|| {
            let key = glue::new_work_id();
            routing::push_address(&format!("work={key}"));
            id.set(Some(key.clone()));
            key
        });
        let link = link.read_untracked();
        let origin =
            origin.get_untracked().map_or(fingerprint.get_value(), |it| it.address.clone());
        let saving = JsFuture::from(glue::save_work(&key, &link.title, &origin, &link.to_json()));
        spawn_local(async move {
            if saving.await.is_err() {
                let message = "This browser would not save your work. Download it to keep it.";
                self.notice.set(Some(message.to_owned()));
            }
        });
    }

    pub(super) async fn load_work(self, id: &str) -> Result<Opening, String> {
        let work: Work = parsed(glue::load_work(id).await).ok_or(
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
        let fingerprint = if origin.is_some() { String::new() } else { work.origin };
        Ok(Opening { link, origin, fingerprint, id: Some(work.id), tab: view.unwrap_or_default() })
    }

    /// Looks for work that began as the link or file which has just been opened.
    pub(super) fn offer_earlier_work(self) {
        let (fingerprint, id) = (self.document.fingerprint.get_value(), self.document.id);
        if self.embedded || fingerprint.is_empty() || id.read_untracked().is_some() {
            return;
        }
        let problem = self.document.link.read_untracked().to_json();
        spawn_local(async move {
            let found = parsed(glue::find_work(&fingerprint, &problem).await);
            if self.document.fingerprint.get_value() == fingerprint {
                self.offer.set(found.map(Offer::Saved));
            }
        });
    }

    pub fn take_offer(self) {
        match self.offer.get_untracked() {
            Some(Offer::Saved(work)) => self.go(&format!("work={}", work.id)),
            Some(Offer::Unsaved(opening)) => {
                self.open(*opening);
                self.save();
            }
            None => {}
        }
    }
}
