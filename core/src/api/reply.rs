//! The reply to each [`Task`](crate::Task). In JSON, the fields of the report that it holds stand
//! among its own, so a solve's reply reads back as a [`Solution`], and so on.

use serde::Serialize;

use crate::{
    Accuracy, AtomValue, Capped, Diagnostic, Dialect, Explanation, ExportMap, Fit, Learned,
    Signature, Solution, SolverName, Status, WeightedFormula,
};

/// The answer to a [`Request`](crate::Request), in the variant of its task.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's type says it")]
#[allow(clippy::large_enum_variant, reason = "there is one per request")]
pub enum Reply {
    Solve(Solved),
    Marginals(Estimated),
    Learn(Learned),
    Score(Scored),
    Explain(Explained),
    WhatIf(Alternative),
    Check(Checked),
    Export(Exported),
}

/// A most probable world, and what was asked about it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Solved {
    /// The world and its figures.
    #[serde(flatten)]
    pub solution: Solution,
    /// The solver that was chosen.
    pub solver: SolverName,
    /// The threads in the pool.
    pub threads: usize,
    /// The dialect that the files were read in, unless the run was stopped while loading.
    pub dialect: Option<Dialect>,
    /// With `sum_others`: the joint probability of the query atoms' values, if it is known exactly. The
    /// status then says whether they are proven to be the likeliest, and there are no costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// Its logarithm, which tells a probability that is too small for a double from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_probability: Option<f64>,
    /// With `all_atoms`: every query atom.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<AtomValue>>,
    /// If asked for: the true atoms that the evidence leaves open, which another task takes as its
    /// `world`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub whole_world: Option<Vec<String>>,
    /// If asked for: every item of the relation, by cluster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clusters: Option<Vec<crate::Membership>>,
    /// With `violations`: what the world costs, by formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<crate::Score>,
    /// With `truth`: how well the world matches it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truth: Option<Accuracy>,
}

/// The probability of each query atom, exact or sampled.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Estimated {
    /// The probabilities, and how far they can be trusted.
    #[serde(flatten)]
    pub answer: crate::Marginals,
    /// The ILP solver that was chosen.
    pub solver: SolverName,
    /// The threads in the pool.
    pub threads: usize,
    /// The dialect that the files were read in, unless the run was stopped while loading.
    pub dialect: Option<Dialect>,
    /// The atoms that were below `min_probability`.
    pub left_out: usize,
    /// With `truth`: how well the probabilities match it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truth: Option<Fit>,
}

/// What a given world costs.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Scored {
    /// The cost, by formula.
    #[serde(flatten)]
    pub score: crate::Score,
    /// Warnings and notes.
    pub warnings: Vec<Diagnostic>,
}

/// Why an atom has its value.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Explained {
    /// The atom, and what pushes it each way.
    #[serde(flatten)]
    pub explanation: Explanation,
    /// With `probability`: which evidence the atom's probability rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub influences: Option<crate::Influences>,
    /// That of the search for the world, if none was given.
    pub status: Option<Status>,
    /// Warnings and notes.
    pub warnings: Vec<Diagnostic>,
}

/// The best world in which an atom has a given value.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Alternative {
    /// That world and its figures. It is infeasible if no valid world gives the atom this value.
    #[serde(flatten)]
    pub solution: Solution,
    /// The atom, with the value that it was held at.
    pub assumed: AtomValue,
    /// The status of the search for the world to compare with, if none was given.
    pub base_status: Option<Status>,
    /// The cost of the world to compare with.
    pub base_cost: f64,
    /// How much more the alternative costs, if there is one.
    pub extra_cost: Option<f64>,
    /// The other atoms that change, with their new values.
    pub changes: Capped<AtomValue>,
}

/// The declarations and the size of a model.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Checked {
    /// The groundings of each formula.
    #[serde(flatten)]
    pub check: crate::Check,
    /// The declared predicates.
    pub predicates: Vec<Signature>,
    /// The formulas whose weights a request's `weights` can replace, by their index here.
    pub soft_formulas: Vec<WeightedFormula>,
    /// Whether the model is a UAI or WCNF file, for which the dialect only says how atoms are spelled.
    #[serde(skip)]
    pub is_ground: bool,
}

/// A ground problem for another solver.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Exported {
    /// The version of this layout.
    pub version: u32,
    /// `lp`, `mps` or `wcnf`.
    pub format: &'static str,
    /// The way back to atoms and costs.
    #[serde(flatten)]
    pub map: ExportMap,
    /// The text of the file, unless it has been written elsewhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

impl Reply {
    /// The warnings and notes about the request, from loading, and from the task, in that order.
    pub fn warnings_mut(&mut self) -> &mut Vec<Diagnostic> {
        match self {
            Self::Solve(Solved { solution, .. }) | Self::WhatIf(Alternative { solution, .. }) => {
                &mut solution.warnings
            }
            Self::Marginals(reply) => &mut reply.answer.warnings,
            Self::Learn(reply) => &mut reply.warnings,
            Self::Score(reply) => &mut reply.warnings,
            Self::Explain(reply) => &mut reply.warnings,
            Self::Check(reply) => &mut reply.check.warnings,
            Self::Export(reply) => &mut reply.map.warnings,
        }
    }
}
