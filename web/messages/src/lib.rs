//! What the playground's page and its workers say to each other.
//!
//! A request is a [`Problem`] and a [`Task`]. The reply is a `Result<_, Diagnostics>` in JSON.
//! Requests carry all that they need, worlds included, so a worker can be replaced at any time and
//! any worker can answer.

mod lesson;

use std::collections::BTreeMap;
use std::ops;
use std::sync::Arc;

use melon_core::{
    AtomValue, Capped, Cause, ClauseSize, Diagnostic, Diagnostics, Dialect, FormulaScore, Link,
    Method, Round, Signature, Status,
};
use serde::{Deserialize, Serialize};

pub use self::lesson::{Draft, Goal, Lesson, Range, Switches, Tab, Text};

/// What the page calls a method.
pub fn method_name(method: Method) -> &'static str {
    match method {
        Method::Plain => "Paper’s algorithm",
        Method::MaxWalkSat => "MaxWalkSAT",
        _ => "Full engine",
    }
}

/// A [`Link`] on its way to a worker: a line of JSON, then the evidence as it is. To escape
/// megabytes of evidence and read them back would take half as long as to load them.
#[derive(Clone)]
pub struct Problem(Arc<String>);

impl Problem {
    /// Packs a link.
    pub fn new(mut link: Link) -> Self {
        link.lesson.clear();
        let evidence = std::mem::take(&mut link.evidence);
        Self(Arc::new([&link.to_json(), "\n", &evidence].concat()))
    }

    /// What is sent.
    pub fn text(&self) -> &str {
        &self.0
    }

    /// The link in a problem's [`text`](Self::text).
    pub fn read(text: &str) -> Result<Link, Diagnostics> {
        let (json, evidence) = text.split_once('\n').unwrap_or((text, ""));
        let mut link = Link::from_json(json)?;
        link.evidence = evidence.to_owned();
        Ok(link)
    }
}

/// What to do with a problem. A `world` is the text of its true atoms.
#[derive(Serialize, Deserialize)]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Task {
    /// Loads it. Replies with [`Checked`].
    Check,
    /// Solves it, sending a [`Tick`] at each change. Replies with [`Solved`].
    Solve,
    /// Solves it for the figures alone, and with `trace` the steps and a [`Tick`] at each change.
    /// Replies with [`Outcome`].
    Measure { trace: bool },
    /// Lists the atoms of a world that came from elsewhere. Replies with [`WorldView`].
    Describe { world: String },
    /// Scores a world. Replies with a [`Capped`] list of [`Formula`].
    Score { world: String },
    /// Replies with an atom's [`Explanation`](melon_core::Explanation).
    Explain { world: String, atom: String },
    /// Solves it with `atom` held at `value`. Replies with [`Alternative`].
    WhatIf { world: String, atom: String, value: bool },
    /// Replies with [`Marginals`](melon_core::Marginals), or with none if it is large and `if_small`.
    Marginals { if_small: bool },
    /// Replies with [`BestWorlds`], or with none if it is large.
    BestWorlds,
    /// Writes each of `weights` at a `place` in the model. Replies with pairs of a weight and the
    /// probability of `atom`.
    Sweep { place: ops::Range<usize>, weights: Vec<f64>, atom: String },
    /// Learns weights from the evidence, sending the method and the objective at each step. Replies
    /// with [`Learned`](melon_core::Learned).
    Learn,
    /// Replies, for each goal, with the reason why it is not met, if it is not.
    Judge { lesson: Box<Lesson> },
    /// Reads the evidence as the CSV file of this name. Replies with [`TableAtoms`].
    Table { name: String, predicate: String, has_header: bool },
}

/// A table as evidence.
#[derive(Clone, Serialize, Deserialize)]
pub struct TableAtoms {
    /// An atom per line.
    pub text: String,
    /// Doubts about how it was read.
    pub warnings: Vec<Diagnostic>,
}

/// What the editors need to know about a model that loads.
#[derive(Clone, Serialize, Deserialize)]
pub struct Checked {
    /// Warnings and notes.
    pub warnings: Vec<Diagnostic>,
    /// The dialect that it was read in.
    pub dialect: Dialect,
    /// The declarations.
    pub predicates: Vec<Signature>,
    /// The first constants of each type.
    pub constants: BTreeMap<String, Vec<String>>,
}

/// The state of a run.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tick {
    /// Time since the run began.
    pub seconds: f64,
    /// The round under way.
    pub round: usize,
    /// Cost of the best valid world so far.
    pub cost: Option<f64>,
    /// Proven bound on the least cost.
    pub lower_bound: Option<f64>,
    /// The world that has this cost, so that it outlives the worker.
    pub world: Option<String>,
}

/// The figures of a [`Solution`](melon_core::Solution), under the same names.
#[derive(Clone, Serialize, Deserialize)]
#[allow(missing_docs, reason = "documented on `Solution`")]
pub struct Outcome {
    pub status: Status,
    pub cost: Option<f64>,
    pub fixed_cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub gap: Option<f64>,
    pub seconds: f64,
    pub threads_used: Option<usize>,
    pub rounds: Vec<Round>,
    #[serde(default)]
    pub conflict: Vec<Cause>,
    #[serde(default)]
    pub warnings: Vec<Diagnostic>,
}

impl Outcome {
    /// Ground clauses that reached the solver.
    pub fn groundings(&self) -> u64 {
        self.rounds.iter().map(|round| round.violated).sum()
    }

    /// ILP rows added over all rounds.
    pub fn rows(&self) -> u64 {
        self.rounds.iter().map(|round| round.rows).sum()
    }
}

/// The reply to [`Task::Solve`].
#[derive(Serialize, Deserialize)]
pub struct Solved {
    /// The model as loaded.
    pub checked: Checked,
    /// How the run ended.
    pub outcome: Outcome,
    /// The best valid world.
    pub world: Option<WorldView>,
}

/// A world, ready to show.
#[derive(Serialize, Deserialize)]
pub struct WorldView {
    /// The true atoms that the evidence leaves open, queried or not: the `world` of a [`Task`].
    pub text: String,
    /// The query atoms, the inferred ones first. The false ones are there only if `complete`.
    pub atoms: Atoms,
    /// False if there are too many false atoms to list.
    pub complete: bool,
    /// The drawing that the model asks for.
    pub picture: Option<Picture>,
}

/// A row of a world's table.
#[derive(Clone, Copy)]
pub struct Atom<'a> {
    /// As in evidence, and so without a line break.
    pub text: &'a str,
    /// Its value in the world.
    pub value: bool,
    /// Whether the evidence decides it.
    pub evidence: bool,
}

/// A line for each atom: a digit for its two flags, then its text. The page reads one string much
/// sooner than a list of thousands.
#[derive(Serialize, Deserialize)]
pub struct Atoms(String);

impl Atoms {
    /// The atoms, in order.
    pub fn iter(&self) -> impl Iterator<Item = Atom<'_>> {
        self.0.split_terminator('\n').map(|line| {
            let flags = line.as_bytes()[0];
            Atom { text: &line[1..], value: flags & 1 != 0, evidence: flags & 2 != 0 }
        })
    }
}

impl<'a> FromIterator<Atom<'a>> for Atoms {
    fn from_iter<I: IntoIterator<Item = Atom<'a>>>(atoms: I) -> Self {
        let lines = atoms.into_iter().flat_map(|Atom { text, value, evidence }| {
            [["0", "1", "2", "3"][usize::from(value) + 2 * usize::from(evidence)], text, "\n"]
        });
        Self(lines.collect())
    }
}

/// What a `// picture:` comment asks for.
#[derive(Serialize, Deserialize)]
pub struct Picture {
    /// A grid if true, else a graph.
    pub grid: bool,
    /// The predicates that it names.
    pub predicates: Vec<String>,
    /// Their true atoms, and the false ones too unless they are very many.
    pub atoms: Capped<AtomValue>,
}

/// A formula's clauses, and what it costs in a world.
#[derive(Serialize, Deserialize)]
pub struct Formula {
    /// What it costs.
    pub score: FormulaScore,
    /// What it is converted to.
    pub clauses: Capped<ClauseSize>,
}

/// The reply to [`Task::WhatIf`].
#[derive(Serialize, Deserialize)]
pub struct Alternative {
    /// How the run ended.
    pub outcome: Outcome,
    /// The other atoms that change, with their new values.
    pub changes: Capped<AtomValue>,
}

/// The reply to [`Task::BestWorlds`].
#[derive(Serialize, Deserialize)]
pub struct BestWorlds {
    /// The cheapest first.
    pub worlds: Vec<BestWorld>,
    /// Whether no other world is cheaper than the last.
    pub is_proven: bool,
}

/// One of the [`BestWorlds`].
#[derive(Serialize, Deserialize)]
pub struct BestWorld {
    /// Its cost.
    pub cost: f64,
    /// Known if all worlds can be summed exactly.
    pub probability: Option<f64>,
    /// Whether another world costs the same.
    pub is_tied: bool,
    /// The open atoms that are true in it.
    pub trues: Capped<AtomValue>,
    /// Where it differs from the first.
    pub changes: Capped<AtomValue>,
}
