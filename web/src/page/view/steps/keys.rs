//! The keys that step: the arrows, and the page keys that a presenter's remote sends.

use leptos::ev;
use leptos::prelude::*;

use crate::state::App;

/// Where the arrows move a cursor.
const TYPING: &str = "input[type=text], input[type=search], input.title, textarea, .editor";
/// Where someone who goes by keyboard needs the keys for the control itself.
const BROWSING: &str = "select, article, .scrolling, [role=tablist]";

/// Calls `step` with -1 or 1, until the view is gone. After a click the keys step wherever the focus
/// was left, since a presenter does not think of it.
pub fn listen(app: App, step: impl Fn(isize) + 'static) {
    let keys = window_event_listener(ev::keydown, move |event| {
        let (by, is_arrow) = match event.key().as_str() {
            "ArrowLeft" => (-1, true),
            "ArrowRight" => (1, true),
            "PageUp" => (-1, false),
            "PageDown" => (1, false),
            _ => return,
        };
        let target: web_sys::Element = event_target(&event);
        let is_in = |selector: &str| matches!(target.closest(selector), Ok(Some(_)));
        let is_taken = match app.used_pointer.get_value() {
            true => is_arrow && is_in(TYPING),
            false => is_in(TYPING) || is_arrow && is_in(BROWSING) || is_in("article"),
        };
        if !is_taken && !is_in("dialog") && !event.alt_key() && !event.meta_key() {
            event.prevent_default();
            // A long stage is paged through first, since a presenter has no other way to see it.
            if !(app.presenting.get_untracked() && crate::glue::page_through(".stage", by)) {
                step(by);
            }
        }
    });
    on_cleanup(move || keys.remove());
}
