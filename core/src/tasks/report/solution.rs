//! What a run returns.

use serde::{Deserialize, Serialize};

use crate::{CertainCost, Diagnostic, Location, Step, Techniques, World};

/// What is known about the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// No world costs less, within 1e-6.
    Optimal,
    /// Every hard formula holds, but a cheaper world may exist.
    Feasible,
    /// No world satisfies the hard formulas and the evidence.
    Infeasible,
    /// The run stopped before it found a valid world.
    Unknown,
}

/// The outcome of a run. Figures that describe a world are `None` when there is none.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Solution {
    /// What is known about the answer.
    pub status: Status,
    /// The sum of `|w|` over all violated soft groundings.
    pub cost: Option<f64>,
    /// `cost - fixed_cost`, computed exactly. Worlds are compared by it, since a huge fixed cost
    /// leaves `cost` no digits for their differences.
    #[serde(default)]
    pub open_cost: Option<f64>,
    /// The cost in two parts that keep their digits, if the model has certain weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certain: Option<CertainCost>,
    /// The sum of `w` over all true soft groundings.
    pub weight: Option<f64>,
    /// The part of the cost that no world can avoid, because the evidence decides it.
    pub fixed_cost: f64,
    /// A proven bound on the least cost.
    pub lower_bound: f64,
    /// `(cost - lower_bound) / (cost - fixed_cost)`, and 0 when they meet. Certain weights that are
    /// proven unavoidable count as fixed.
    pub gap: Option<f64>,
    /// Time spent solving.
    pub seconds: f64,
    /// The true query atoms, sorted, evidence included.
    pub atoms: Vec<String>,
    /// One record per round that added something.
    pub rounds: Vec<Round>,
    /// How often each technique of [`Method::Full`](crate::Method::Full) applied.
    pub techniques: Techniques,
    /// How many of the pool's threads took grounding or solving tasks.
    pub threads_used: usize,
    /// If infeasible: hard groundings and evidence that cannot all hold.
    pub conflict: Vec<Cause>,
    /// The hard groundings that the world breaks: 0, unless [`relax`](crate::Options::relax) made it.
    #[serde(default)]
    pub hard_violated: u64,
    /// Those groundings, up to 10,000 of each formula.
    #[serde(default)]
    pub broken: Vec<Cause>,
    /// Why the run ended early, if a limit or the ILP solver was the reason.
    pub warnings: Vec<Diagnostic>,
    /// The cheapest worlds by rising cost, if [`Options::best`](crate::Options::best) asks for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worlds: Option<Vec<RankedWorld>>,
    /// With those: whether another world is as cheap as the best. `None` if that is not known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tied: Option<bool>,
    /// The best valid world, or if the status is infeasible, a relaxed one.
    #[serde(skip)]
    pub world: Option<World>,
}

/// One of the cheapest worlds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RankedWorld {
    /// As [`Solution::cost`].
    pub cost: f64,
    /// As [`Solution::open_cost`].
    pub open_cost: f64,
    /// As [`Solution::certain`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certain: Option<CertainCost>,
    /// The true query atoms, sorted, evidence included.
    pub atoms: Vec<String>,
    /// The world itself.
    #[serde(skip)]
    pub world: World,
}

/// One round of cutting plane inference. The counts are of what it added.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Round {
    /// Groundings newly found violated.
    pub violated: u64,
    /// Rows at one per ground clause.
    pub rows_without_cpa: u64,
    /// Rows after aggregation.
    pub rows: u64,
    /// The further rows that [`strengthen`](crate::Options::strengthen) this round's ILP. Each round
    /// derives its own, so they are not carried over as `rows` are.
    #[serde(default)]
    pub strengthening_rows: u64,
    /// Time that the round took.
    pub seconds: f64,
    /// Cost of the round's world, or `None` if it breaks a hard formula or there is none.
    pub cost: Option<f64>,
    /// The proven bound after the round.
    pub lower_bound: f64,
    /// The round in detail, if [`Options::trace`](crate::Options::trace) asks for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<Step>,
}

/// One member of a conflict, or a hard grounding that is broken.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Cause {
    /// A ground hard clause, or an evidence literal.
    pub text: String,
    /// Whether it is evidence.
    pub evidence: bool,
    /// The formula or the evidence line; `None` for an atom that is false because it is unlisted.
    pub location: Option<Location>,
}

/// The first entries of a list that may be long.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Capped<T> {
    /// The entries kept.
    pub items: Vec<T>,
    /// How many there are in all.
    pub total: u64,
}

impl<T> Default for Capped<T> {
    fn default() -> Self {
        Self { items: Vec::new(), total: 0 }
    }
}

impl<T> Capped<T> {
    /// Keeps the first `cap` of `all`, and makes entries of those only.
    pub(crate) fn of<S>(
        all: impl IntoIterator<Item = S>,
        cap: usize,
        entry: impl FnMut(S) -> T,
    ) -> Self {
        let mut all = all.into_iter().fuse();
        let items: Vec<T> = all.by_ref().take(cap).map(entry).collect();
        Self { total: (items.len() + all.count()) as u64, items }
    }
}
