//! A round of the paper's algorithm in enough detail to teach from.

use serde::{Deserialize, Serialize};

use crate::{Capped, Location};

/// What one round saw, added and changed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Step {
    /// The open atoms that were true when the round began.
    pub world: Capped<String>,
    /// The new groundings, clause by clause.
    pub tables: Capped<Table>,
    /// The atoms that the round's ILP changed, with their new values.
    pub flipped: Capped<GroundLiteral>,
    /// The gates of this round and the earlier ones, inner ones first.
    #[serde(default)]
    pub gates: Capped<Gate>,
}

/// A variable that stands for a nested conjunction. Hard rows tie it to its inputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Gate {
    /// What tables and rows call it.
    pub name: String,
    /// It is true if all of these are.
    pub inputs: Vec<GroundLiteral>,
}

/// An atom and a sign, or a value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct GroundLiteral {
    /// The atom.
    pub atom: String,
    /// False for its negation.
    pub positive: bool,
}

/// The new groundings of one clause, and the rows that they become.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Table {
    /// The formula that the clause comes from.
    pub formula: String,
    /// Where that formula is.
    pub location: Location,
    /// `None` if hard.
    pub weight: Option<f64>,
    /// One per literal with open atoms. Empty where aggregation does not apply.
    pub columns: Vec<Column>,
    /// The column aggregated over, if any.
    pub aggregated: Option<usize>,
    /// The groundings.
    pub groundings: Capped<TableRow>,
    /// The ILP rows at one per grounding.
    pub rows_without_cpa: Capped<Inequality>,
    /// The ILP rows that the round added.
    pub rows: Capped<Inequality>,
}

/// A column of a [`Table`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Column {
    /// The literal, with its variables.
    pub literal: String,
    /// Distinct rows left when this column is projected out.
    pub distinct: u64,
}

/// A grounding in a [`Table`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TableRow {
    /// The whole ground clause, evidence literals included.
    pub text: String,
    /// One per column if there are columns, else the open literals. `None` is false by evidence.
    pub cells: Vec<Option<GroundLiteral>>,
    /// The group that it joins, from 0 in each table.
    pub group: usize,
    /// For a cardinality constraint, the least and the most cells that may be true.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trues: Option<(u32, u32)>,
}

/// `sum of left <= sum of right`, or `>=`, as the paper writes it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Inequality {
    /// The left side.
    pub left: Vec<Summand>,
    /// `>=` if true, else `<=`.
    pub at_least: bool,
    /// The right side.
    pub right: Vec<Summand>,
}

/// `coefficient * variable`, `coefficient * (1 - variable)`, or a bare number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summand {
    /// The factor.
    pub coefficient: f64,
    /// An atom, or a counter such as `z1`; `None` for a bare number.
    pub variable: Option<String>,
    /// Whether it stands as `1 - variable`.
    pub negated: bool,
}
