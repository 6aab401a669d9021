//! Probabilities, and how well answers match a known truth.

use serde::{Deserialize, Serialize};

use crate::{Cause, Diagnostic};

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
    /// A standard error: 0 if the probability is exact, and 0.5 if nothing is known.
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
}
