//! Probabilities, and how well answers match a known truth.

use serde::{Deserialize, Deserializer, Serialize};

use crate::{Capped, Cause, Diagnostic, Location};

/// How far the probabilities can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MarginalStatus {
    /// None was sampled.
    Exact,
    /// Every standard error is within the tolerance, and the chains agree.
    Estimated,
    /// The run ended before that. A warning names the atoms.
    Unconverged,
    /// No world satisfies the hard formulas and the evidence.
    Infeasible,
    /// The run stopped before it had a valid world to start from.
    #[default]
    Unknown,
    /// From message passing, with no guarantee and no errors.
    Approximate,
}

/// The outcome of marginal inference. The default is that of a run that never began.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Marginals {
    /// How far the probabilities can be trusted.
    pub status: MarginalStatus,
    /// Every query atom that the evidence does not list, predicate by predicate.
    pub marginals: Vec<Marginal>,
    /// The logarithm of the sum of `exp(weight)` over all valid worlds, if it is known exactly.
    pub log_z: Option<f64>,
    /// Otherwise an estimate of it, if importance sampling gave one that can be trusted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log_z_estimate: Option<f64>,
    /// With `ask`: the probability of each instance of each formula.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub questions: Vec<FormulaProbability>,
    /// With `count`: one per pattern.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counts: Vec<Count>,
    /// With `samples`: worlds drawn from the distribution.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub worlds: Vec<SampledWorld>,
    /// The distinct connected components that were summed exactly.
    pub exact_components: usize,
    /// Those that were sampled.
    pub sampled_components: usize,
    /// The sweeps of all chains, each over one of those.
    pub samples: u64,
    /// Time spent.
    pub seconds: f64,
    /// How many of the pool's threads took tasks.
    pub threads_used: usize,
    /// If infeasible: hard groundings and evidence that cannot all hold.
    pub conflict: Vec<Cause>,
    /// What keeps the answer from being trusted.
    pub warnings: Vec<Diagnostic>,
}

/// The probability that one atom is true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Marginal {
    /// Spelled as in evidence.
    pub atom: String,
    /// From 0 to 1.
    pub probability: f64,
    /// A standard error: 0 if the probability is exact, and 0.5 if nothing is known. It is NaN, and
    /// null in JSON, if the status is approximate.
    #[serde(deserialize_with = "nan_if_null")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<f64>"))]
    pub error: f64,
}

fn nan_if_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}

/// The probability that a formula is true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FormulaProbability {
    /// As it was asked, with constants in place of its free variables.
    pub formula: String,
    /// From 0 to 1.
    pub probability: f64,
    /// As [`Marginal::error`].
    #[serde(deserialize_with = "nan_if_null")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<f64>"))]
    pub error: f64,
}

/// The distribution of the number of true atoms that match a pattern, evidence included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Count {
    /// As it was asked.
    pub pattern: String,
    /// That of each number, from 0 up to all the atoms that the evidence does not make false.
    pub probabilities: Vec<f64>,
    /// The largest among them, as [`Marginal::error`].
    #[serde(deserialize_with = "nan_if_null")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<f64>"))]
    pub error: f64,
}

/// A world drawn from the distribution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SampledWorld {
    /// The true query atoms, sorted, evidence included.
    pub atoms: Vec<String>,
}

/// An atom's probability, and how much each piece of evidence bears on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Influences {
    /// The weakest among the runs behind it.
    pub status: MarginalStatus,
    /// With all the evidence. `None` if the status is infeasible or unknown.
    pub probability: Option<f64>,
    /// The pieces that were tried, the largest change first.
    pub evidence: Capped<Influence>,
    /// Those that the time limit left untried. They are the furthest from the atom.
    pub untried: u64,
}

/// What leaving out one line of evidence does to an atom's probability.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Influence {
    /// The piece, as evidence spells it.
    pub text: String,
    /// Where it is.
    pub location: Location,
    /// The probability without it. `None` if no world is valid then.
    pub without: Option<f64>,
    /// That, less the probability with all the evidence.
    pub change: Option<f64>,
    /// The standard error of the change.
    pub error: f64,
}

/// How well probabilities match a [`Truth`](crate::Truth).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fit {
    /// The atoms that were scored.
    pub atoms: usize,
    /// How many of those are true.
    pub true_atoms: usize,
    /// The conditional log-likelihood: the mean logarithm of the probability of each atom's true
    /// value, which is kept 1e-4 away from 0 and 1. `None` with no atoms.
    pub cll: Option<f64>,
    /// The area under the precision-recall curve, as average precision. `None` with no true atom.
    pub auc_pr: Option<f64>,
    /// For the `!` predicates, if the truth has any of their atoms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub per_key: Option<KeyScore>,
}

/// How well a world matches a [`Truth`](crate::Truth). A share of nothing is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Accuracy {
    /// The scored atoms that are true in the world.
    pub predicted: usize,
    /// Those that are true in the truth.
    pub true_atoms: usize,
    /// Those that are true in both.
    pub correct: usize,
    /// `correct / predicted`.
    pub precision: Option<f64>,
    /// `correct / true_atoms`.
    pub recall: Option<f64>,
    /// Their harmonic mean.
    pub f1: Option<f64>,
    /// For the `!` predicates, if the truth has any of their atoms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub per_key: Option<KeyScore>,
}

/// How well the values of `!` keys match a [`Truth`](crate::Truth).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct KeyScore {
    /// The keys whose value the truth gives, and the evidence does not.
    pub keys: usize,
    /// The share of those whose likeliest value is the true one. Values that tie share the credit.
    pub accuracy: f64,
    /// The mean of minus the logarithm of the true value's probability, which counts as at least
    /// 1e-4. `None` for a world.
    pub log_loss: Option<f64>,
}
