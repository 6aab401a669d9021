//! The address bar. Its fragment is `new`, `example=NAME`, `lesson=NAME`, `work=ID` or a share link's.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::{Dialect, Link};
use melon_messages::Draft;
use wasm_bindgen::JsValue;

use super::App;
use super::document::Opening;
use super::work::{Offer, Work};
use crate::format;

const FIRST_VISIT: &str = "example=smokers";

fn address() -> String {
    location_hash().unwrap_or_default()
}

/// Changes the fragment without opening anything.
pub fn push_address(fragment: &str) {
    if let (true, Ok(history)) = (address() != fragment, window().history()) {
        _ = history.push_state_with_url(&JsValue::NULL, "", Some(&format!("#{fragment}")));
    }
}

impl App {
    pub(super) fn follow_address(self) {
        self.open_address(true);
        window_event_listener(leptos::ev::hashchange, move |_| self.open_address(false));
    }

    /// Opens an example, a lesson or saved work, even if the address bar names it already.
    pub fn go(self, fragment: &str) {
        push_address(fragment);
        self.open_address(false);
    }

    /// Opens a lesson's start or its solution. Any attempt stays among the saved work, or on offer.
    pub fn restart(self, draft: &Draft) {
        let attempt = self.document.reopening(self.tab.get_untracked());
        let link =
            attempt.origin.map_or_else(|| attempt.link.clone(), |entry| entry.problem.clone());
        if let Some(entry) = attempt.origin {
            push_address(&entry.address);
        }
        let offer = match self.document.is_unsaved.get_untracked() {
            true => Some(Offer::Unsaved(Box::new(attempt.clone()))),
            false => self.offer.get_untracked(),
        };
        self.open(Opening { link: draft.written_into(link), id: None, ..attempt });
        self.offer.set(offer);
    }

    fn open_address(self, arriving: bool) {
        let fragment = address();
        spawn_local(async move {
            match self.resolve(&fragment, arriving).await {
                _ if address() != fragment => {}
                Ok(opening) => {
                    self.open(opening);
                    self.offer_earlier_work();
                }
                Err(message) => {
                    self.dialog.set(None);
                    self.notice.set(Some(message));
                }
            }
        });
    }

    async fn resolve(self, fragment: &str, arriving: bool) -> Result<Opening, String> {
        if fragment == "new" {
            let mut opening = Opening::default();
            opening.link.dialect = Some(Dialect::Tuffy);
            return Ok(opening);
        }
        if let Some(id) = fragment.strip_prefix("work=") {
            return self.load_work(id).await;
        }
        if fragment.starts_with("example=") || fragment.starts_with("lesson=") {
            return self.resume(fragment, fragment.starts_with("lesson="), Some(fragment)).await;
        }
        if fragment.is_empty() {
            return self.resume(FIRST_VISIT, arriving, None).await;
        }
        let link = Link::from_url(fragment).map_err(|why| format::diagnostics(&why.0))?;
        Ok(Opening::received(link))
    }

    /// The latest work from `origin`, or from anywhere, if `saved` work is wanted and there is some.
    /// Otherwise the entry at `address`.
    async fn resume(
        self,
        address: &str,
        saved: bool,
        origin: Option<&str>,
    ) -> Result<Opening, String> {
        if saved && !self.embedded {
            let all = Work::list().await;
            if let Some(work) = all.iter().find(|work| origin.is_none_or(|it| it == work.origin)) {
                return self.load_work(&work.id).await;
            }
        }
        let entry = self.library.find(address).ok_or("There is no such example or lesson here.")?;
        Ok(entry.opening())
    }
}
