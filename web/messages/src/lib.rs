//! What the playground's page and its workers say to each other.
//!
//! The page sends a [`Parcel`] of texts and a [`Question`], and gets a `Result<_, Diagnostics>` in
//! JSON. Tasks, options, replies and events are the core's; the types here add only what a view
//! needs beside them. A question carries all that it needs, worlds included, so a worker can be
//! replaced at any time and any worker can answer.

pub mod inside;
mod lesson;
mod parcel;
pub mod tasks;

use std::collections::BTreeMap;
use std::ops;

use melon_core::{
    AtomValue, Capped, ClauseSize, Diagnostic, Dialect, FormulaScore, Method, Options, Signature,
    Solution, Task,
};
use serde::{Deserialize, Serialize};

pub use self::lesson::{
    Allowance, Draft, Fault, Field, Goal, Lesson, Likeness, Range, Review, Switches, Tab, Text,
    Verdicts,
};
pub use self::parcel::{Parcel, Weights};

/// Posted when a worker begins to parse a parcel's texts. All other posts but [`LOADED`] are the JSON
/// of an [`Event`](melon_core::Event), and after a line break, the text of its world if it has one.
pub const LOADING: &str = "loading";
/// Posted when it has parsed them.
pub const LOADED: &str = "loaded";

/// What the page calls a method.
pub fn method_name(method: Method) -> &'static str {
    match method {
        Method::Plain => "Paper’s algorithm",
        Method::MaxWalkSat => "MaxWalkSAT",
        _ => "Full engine",
    }
}

/// What the page asks about a parcel. A `world` is the text of its true atoms.
#[derive(Serialize, Deserialize)]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Question {
    /// Replies with the core's [`Reply`](melon_core::Reply), its long lists cut.
    Task(Task),
    /// The same, or `null` if the model is too large to be asked this unprompted.
    IfSmall(Task),
    /// Only loads it. Replies with [`Loaded`].
    Load,
    /// Solves it, posting worlds with the events. Replies with [`Solved`].
    Solve(Options),
    /// Lists the atoms of a world that came from elsewhere. Replies with [`WorldView`].
    Describe { world: String },
    /// Scores a world. Replies with a [`Capped`] list of [`Formula`].
    Formulas { world: String },
    /// Replies with [`BestWorlds`], or with `null` if the model is large.
    BestWorlds(Options),
    /// Gives a [`WrittenWeight`]'s formula each of `weights`. Replies with pairs of a weight and the
    /// probability of `atom`.
    Sweep { formula: usize, weights: Vec<f64>, atom: String },
    /// Replies with [`Verdicts`].
    Judge { lesson: Box<Lesson>, options: Options },
    /// Takes the parcel as the lesson's start, which need not load. Replies with a [`Review`].
    Review { lesson: Box<Lesson>, options: Options },
    /// Replies with an [`inside::Branching`] of a round, if it can be [`inside::Shown`].
    Branch { options: Options, round: Option<usize>, picks: inside::Picks },
    /// Replies likewise with an [`inside::Proof`].
    Prove,
    /// Replies likewise with an [`inside::Walk`].
    Walk { seed: u64 },
    /// Reads the evidence as the CSV file of this name. Replies with [`TableAtoms`].
    Table { name: String, predicate: String, layout: TableLayout },
}

/// What the user says of a table's form.
#[derive(Clone, Serialize, Deserialize)]
pub struct TableLayout {
    /// Whether the first row names the columns.
    pub has_header: bool,
    /// Detected when `None`.
    pub delimiter: Option<char>,
    /// The columns to read; with none, all.
    pub columns: Vec<String>,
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
pub struct Loaded {
    /// Warnings and notes.
    pub warnings: Vec<Diagnostic>,
    /// The dialect that it was read in.
    pub dialect: Dialect,
    /// Its format, if it has no formulas but is ground already.
    pub ground_format: Option<GroundFormat>,
    /// The declarations.
    pub predicates: Vec<Signature>,
    /// The first constants of each type.
    pub constants: BTreeMap<String, Vec<String>>,
    /// The first weights of the model.
    pub weights: Vec<WrittenWeight>,
}

/// A kind of ground file.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "they are the formats of these names")]
pub enum GroundFormat {
    Uai,
    Wcnf,
}

/// A weight as the text of a parcel has it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct WrittenWeight {
    /// Index into [`Model::formulas`](melon_core::Model::formulas).
    pub formula: usize,
    /// The formula without its weight.
    pub text: String,
    /// The number.
    pub value: f64,
    /// Its bytes in the model.
    pub place: ops::Range<usize>,
}

/// A model's text with `weights` in place of those that are `written` in it. The places in a reply
/// refer to this text.
pub fn with_weights_written(model: &str, written: &[WrittenWeight], weights: &Weights) -> String {
    let mut text = model.to_owned();
    // From the end, so that the earlier places stay where they are.
    for WrittenWeight { formula, place, .. } in written.iter().rev() {
        if let Some(weight) = weights.get(formula) {
            text.replace_range(place.clone(), &weight.to_string());
        }
    }
    text
}

/// The reply to [`Question::Solve`].
#[derive(Serialize, Deserialize)]
pub struct Solved {
    /// The model as loaded.
    pub loaded: Loaded,
    /// How the run ended. Its atoms are in `world` instead.
    pub solution: Solution,
    /// The best valid world.
    pub world: Option<WorldView>,
}

/// A world, ready to show.
#[derive(Serialize, Deserialize)]
pub struct WorldView {
    /// The true atoms that the evidence leaves open, queried or not: the `world` of a [`Question`].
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
    /// For each predicate, the constants that the model itself lists for each argument, in its order.
    pub declared: BTreeMap<String, Vec<Vec<String>>>,
}

/// A formula's clauses, and what it costs in a world.
#[derive(Serialize, Deserialize)]
pub struct Formula {
    /// What it costs.
    pub score: FormulaScore,
    /// What it is converted to.
    pub clauses: Capped<ClauseSize>,
}

/// The reply to [`Question::BestWorlds`].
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
