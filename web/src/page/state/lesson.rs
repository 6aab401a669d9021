//! The lesson that a document carries.

use leptos::prelude::*;
use melon_core::Link;
use melon_messages::{Draft, Lesson};

use super::App;
use crate::glue;

/// `None` if it has none, or one that cannot be read.
pub fn lesson_of(link: &Link) -> Option<Lesson> {
    serde_json::from_str(&link.lesson).ok()
}

/// A lesson that comes from its author starts at the texts that it came with.
pub fn received(mut link: Link) -> Link {
    if let Some(lesson) = lesson_of(&link).filter(|lesson| lesson.start.is_none()) {
        link.lesson = glue::json(&Lesson { start: Some(Draft::of(&link)), ..lesson });
    }
    link
}

impl App {
    /// Whoever changes a lesson is its author, and the editors hold its start.
    pub fn change_lesson(self, change: impl FnOnce(&mut Lesson)) {
        let mut lesson = lesson_of(&self.document.link.read_untracked()).unwrap_or_default();
        change(&mut lesson);
        self.set_lesson(glue::json(&Lesson { start: None, ..lesson }));
    }

    pub fn set_lesson(self, json: String) {
        // It is no longer the built-in lesson that it may have begun as.
        self.document.origin.set(None);
        self.document.link.update(|link| link.lesson = json);
        self.save();
    }
}
