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
    /// What the student began with. Its author has none while the editors hold it.
    #[serde(skip_serializing_if = "is_default")]
    pub start: Option<Draft>,
    /// Whether its author has the solution in the editors. A shared lesson never does.
    #[serde(skip_serializing_if = "is_default")]
    pub edits_solution: bool,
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
    Branching,
    Proof,
    Walk,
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

/// Conditions that must all hold. docs/lessons.md describes each.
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
    #[serde(skip_serializing_if = "is_default")]
    pub nodes: Option<Range>,
    #[serde(skip_serializing_if = "is_default")]
    pub may_change: Option<Allowance>,
    #[serde(skip_serializing_if = "is_default")]
    pub no_constants: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub like_solution: Option<Likeness>,
    /// What the teacher typed into fields that could not read it. Nobody meets such a goal.
    #[serde(skip_serializing_if = "is_default")]
    pub mistyped: BTreeMap<Field, String>,
}

/// How many statements of the start may change. All else must stay.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "see the manual")]
pub struct Allowance {
    pub weights: usize,
    pub added: usize,
    pub removed: usize,
    pub facts_added: usize,
    pub facts_removed: usize,
    /// The only ones whose facts may change; with none, any.
    pub predicates: Vec<String>,
}

/// How a model is compared with the solution.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Likeness {
    /// The predicates that evidence is generated for; with none, those that the solution's has.
    pub evidence: Vec<String>,
    /// How far probabilities may differ. With none, the best worlds are compared instead.
    pub within: Option<f64>,
}

/// A text box of a goal in the teacher's form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "they are the conditions of these names")]
pub enum Field {
    Text,
    Holds,
    Probability,
    Evidence,
    Why,
    Keeps,
    Cost,
    Rounds,
    Rows,
    Groundings,
    Nodes,
    Weights,
    Added,
    Removed,
    FactsAdded,
    FactsRemoved,
    Predicates,
    LikeSolution,
    Within,
}

/// For each goal, the reason why it is not met, if it is not.
pub type Verdicts = Vec<Option<String>>;

/// What is wrong with a lesson.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Review {
    /// The mistakes in its goals.
    pub faults: Vec<Fault>,
    /// Whether a student has nothing to do.
    pub start_passes: bool,
    /// Why the solution does not pass.
    pub solution_fails: Option<String>,
}

/// A mistake in a goal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fault {
    /// Index into [`Lesson::goals`].
    pub goal: usize,
    /// Where it is.
    pub field: Field,
    /// A sentence.
    pub message: String,
}

impl Goal {
    /// Whether anyone could fail it.
    pub fn has_condition(&self) -> bool {
        let (text, why) = (self.text.clone(), self.why.clone());
        *self
            != Self { text, why, evidence: self.evidence.clone(), run: self.run, ..Self::default() }
    }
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

    /// `link` with these texts and switches.
    pub fn written_into(&self, mut link: Link) -> Link {
        (link.model, link.evidence) = (self.model.clone(), self.evidence.clone());
        self.run.apply(&mut link.options);
        link
    }
}

impl Switches {
    /// Sets them in `options`.
    pub fn apply(self, options: &mut Options) {
        (options.method, options.cpi, options.cpa) = (self.method, !self.no_cpi, !self.no_cpa);
    }
}
