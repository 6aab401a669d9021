//! The examples, the lessons and the help, as `web/bundle` reads them.

use melon_core::Link;
use serde::{Deserialize, Deserializer, de};

use super::Tab;
use super::document::Opening;
use crate::glue;

#[derive(Deserialize)]
pub struct Library {
    pub examples: Vec<Entry>,
    pub lessons: Vec<Entry>,
    pub help: Help,
}

/// Its HTML is the project's own, unlike any text of a user's.
#[derive(Deserialize)]
pub struct Help {
    pub syntax: String,
    pub glossary: Vec<Term>,
}

#[derive(Deserialize)]
pub struct Term {
    pub name: String,
    pub html: String,
}

#[derive(Deserialize)]
pub struct Entry {
    /// The fragment that opens it.
    #[serde(rename = "id")]
    pub address: String,
    pub title: String,
    pub summary: String,
    /// Markdown. A lesson has it in its problem instead.
    pub text: String,
    pub view: Tab,
    #[serde(deserialize_with = "stored_link")]
    pub problem: Link,
}

fn stored_link<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Link, D::Error> {
    Link::from_json(&String::deserialize(deserializer)?)
        .map_err(|why| de::Error::custom(crate::format::diagnostics(&why.0)))
}

impl Library {
    pub fn load() -> &'static Self {
        let mut library: Self =
            serde_json::from_str(&glue::library()).expect("a README.md in examples/ is malformed");
        for (kind, entries) in
            [("example=", &mut library.examples), ("lesson=", &mut library.lessons)]
        {
            entries.iter_mut().for_each(|entry| entry.address.insert_str(0, kind));
        }
        Box::leak(Box::new(library))
    }

    pub fn find(&self, address: &str) -> Option<&Entry> {
        self.examples.iter().chain(&self.lessons).find(|entry| entry.address == address)
    }

    /// The place of a lesson in the course, from 0.
    pub fn lesson_number(&self, entry: &Entry) -> Option<usize> {
        self.lessons.iter().position(|lesson| lesson.address == entry.address)
    }
}

impl Entry {
    pub fn opening(&'static self) -> Opening {
        Opening {
            link: self.problem.clone(),
            origin: Some(self),
            tab: self.view,
            ..Opening::default()
        }
    }
}
