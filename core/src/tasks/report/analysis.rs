//! Facts about a model or a world that need no solving.

use serde::{Deserialize, Serialize};

use crate::{Capped, CertainCost, Diagnostic, Dialect, Location};

/// What a world costs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Score {
    /// The sum of `|w|` over all violated soft groundings.
    pub cost: f64,
    /// The part of the cost that the evidence does not decide, computed exactly. Compare worlds by
    /// it, since a huge fixed cost leaves `cost` no digits for their differences.
    #[serde(default)]
    pub open_cost: f64,
    /// The cost in two parts that keep their digits, if the model has certain weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certain: Option<CertainCost>,
    /// The sum of `w` over all true soft groundings.
    pub weight: f64,
    /// Violated hard groundings. A world is valid if there are none.
    pub hard_violated: u128,
    /// One per formula, in source order.
    pub formulas: Vec<FormulaScore>,
}

/// What one formula contributes to a [`Score`], summed over its clauses.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FormulaScore {
    /// The formula as written.
    pub formula: String,
    /// Where it is.
    pub location: Location,
    /// Whether it must hold.
    pub hard: bool,
    /// All its groundings. Counts saturate at `u128::MAX`.
    pub groundings: u128,
    /// Those that the world violates.
    pub violated: u128,
    /// Its part of the cost.
    pub cost: f64,
    /// The first violated groundings, as many as were asked for.
    pub violations: Vec<String>,
}

/// The size of a model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Check {
    /// The dialect that the files were read in.
    pub dialect: Dialect,
    /// One per formula, in source order.
    pub formulas: Vec<FormulaSize>,
    /// The loader's warnings, and one for each formula whose grounding would be very large.
    pub warnings: Vec<Diagnostic>,
}

/// A formula and the clauses that it becomes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FormulaSize {
    /// The formula as written.
    pub formula: String,
    /// Where it is.
    pub location: Location,
    /// Its clauses.
    pub clauses: Vec<ClauseSize>,
}

/// A clause and how many groundings it has.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ClauseSize {
    /// The clause in source syntax, with its share of the weight or its period.
    pub clause: String,
    /// All its groundings. Counts saturate at `u128::MAX`.
    pub groundings: u128,
    /// Those that the evidence leaves open.
    pub open: u128,
}

/// A predicate's declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Signature {
    /// The predicate.
    pub name: String,
    /// The type of each argument.
    pub types: Vec<String>,
    /// Whether atoms that the evidence does not list are false.
    pub closed: bool,
    /// How many of its atoms the evidence makes true or false by listing them.
    #[serde(default)]
    pub evidence_atoms: usize,
}

/// A ground atom and its value in a world.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct AtomValue {
    /// The atom as the dialect spells it.
    pub text: String,
    /// Its predicate.
    pub predicate: String,
    /// Its constants, without quotes or escapes.
    pub arguments: Vec<String>,
    /// Its value.
    pub value: bool,
    /// Whether the evidence decides it.
    pub evidence: bool,
}

/// Why an atom has its value.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Explanation {
    /// The atom.
    pub atom: AtomValue,
    /// The evidence line that decides it, if one does.
    pub evidence: Option<Location>,
    /// Groundings that are violated when it is false and not when it is true, heaviest first.
    pub towards_true: Capped<Push>,
    /// Groundings that are violated when it is true and not when it is false, heaviest first.
    pub towards_false: Capped<Push>,
}

/// A grounding that depends on one atom while all others keep their values.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Push {
    /// The ground clause.
    pub text: String,
    /// Its weight; `None` if hard.
    pub weight: Option<f64>,
    /// Its formula's place.
    pub location: Location,
}

/// A file format of other solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// CPLEX LP.
    Lp,
    /// Free-form MPS.
    Mps,
    /// Weighted CNF as in MaxSAT Evaluations since 2022: no header, `h` for hard.
    Wcnf,
    /// Weighted CNF with the `p wcnf` header.
    WcnfClassic,
}

/// The way back from an exported problem: `cost = offset + objective / scale`, minimised.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ExportMap {
    /// Added to the scaled objective.
    pub offset: f64,
    /// What weights were multiplied by.
    pub scale: f64,
    /// `atoms[i]` is variable `x{i + 1}` in LP and MPS, and `i + 1` in WCNF. Other variables are
    /// auxiliary.
    pub atoms: Vec<String>,
    /// Notes on the export, such as weights that had to be rounded.
    pub warnings: Vec<Diagnostic>,
}

/// An item and its cluster.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Membership {
    /// A constant, without quotes.
    pub item: String,
    /// Clusters are numbered from 1, in the order in which their first items were named.
    pub cluster: usize,
}
