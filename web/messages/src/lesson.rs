//! A lesson, as [`Link::lesson`] stores it. It may come from anyone, so its texts are untrusted.

use std::collections::BTreeMap;

use melon_core::{Link, Method, Options, Status};
use serde::{Deserialize, Serialize};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The texts are Markdown.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lesson {
    /// What it teaches.
    pub text: String,
    /// What the exercise asks for.
    pub task: String,
    /// Shown on request.
    pub hint: String,
    /// With none, there is no exercise.
    pub goals: Vec<Goal>,
    /// The tab that it opens on.
    pub view: Tab,
    /// What the student began with. Its author has none.
    #[serde(skip_serializing_if = "is_default")]
    pub start: Option<Draft>,
    /// Shown on request.
    #[serde(skip_serializing_if = "is_default")]
    pub solution: Option<Draft>,
}

/// A view of the answer.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "they are the tabs of these names")]
pub enum Tab {
    Probabilities,
    Learn,
    Steps,
    Compare,
    #[default]
    #[serde(other)]
    Result,
}

/// The content of the two editors, and the switches.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "as in `Link`")]
pub struct Draft {
    pub model: String,
    pub evidence: String,
    pub run: Switches,
}

/// One of the editors.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "as in `Link`")]
pub enum Text {
    Model,
    Evidence,
}

/// The least and the most that a figure may be.
pub type Range = (f64, f64);

/// Conditions that must all hold. docs/playground.md describes each.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "see the manual")]
pub struct Goal {
    pub text: String,
    /// Takes the place of the student's evidence, and is never shown.
    pub evidence: Option<String>,
    /// Takes the place of the student's switches.
    pub run: Option<Switches>,
    pub holds: Vec<String>,
    pub probability: BTreeMap<String, Range>,
    pub status: Option<Status>,
    pub method: Option<Method>,
    pub cost: Option<Range>,
    pub rounds: Option<Range>,
    pub rows: Option<Range>,
    pub groundings: Option<Range>,
    pub unchanged: Option<Text>,
    pub keeps: Vec<String>,
    /// Added to the reason for a failure.
    pub why: String,
}

/// How to solve, under the names that a link has.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "as in a link")]
pub struct Switches {
    pub method: Method,
    pub no_cpi: bool,
    pub no_cpa: bool,
}

impl Draft {
    /// That of a link.
    pub fn of(link: &Link) -> Self {
        let Options { method, cpi, cpa, .. } = link.options;
        let run = Switches { method, no_cpi: !cpi, no_cpa: !cpa };
        Self { model: link.model.clone(), evidence: link.evidence.clone(), run }
    }
}

impl Switches {
    /// Sets them in `options`.
    pub fn apply(self, options: &mut Options) {
        (options.method, options.cpi, options.cpa) = (self.method, !self.no_cpi, !self.no_cpa);
    }
}
