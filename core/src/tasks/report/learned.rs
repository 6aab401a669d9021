//! What weight learning returns.

use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Fit, LearnMethod, Location, MarginalStatus};

/// Whether learning came to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LearnStatus {
    /// The objective no longer improves, its gradient is small, and any chains have moved.
    Converged,
    /// The run ended before that, with the best weights so far. Unless it was stopped, a warning says why.
    Stopped,
}

/// The outcome of [`learn`](crate::learn).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Learned {
    /// Whether learning came to its end.
    pub status: LearnStatus,
    /// The method that gave the weights. It is `Auto` only if none had begun.
    pub method: LearnMethod,
    /// One per soft formula of `model`, in its order.
    pub weights: Vec<LearnedWeight>,
    /// The user's model with the weights filled in.
    pub model: String,
    /// What the method maximises, the log prior included. Sampling does not know it.
    pub objective: Option<f64>,
    /// The deviation of the prior for the weights of `+x` copies, if `Auto` chose it.
    pub copies_prior_sd: Option<f64>,
    /// Always `None`: rules between the atoms to predict get no prior of their own.
    pub couplings_prior_sd: Option<f64>,
    /// With cross-validation, how well each database was predicted from the others.
    pub folds: Vec<Fold>,
    /// Time spent.
    pub seconds: f64,
    /// What is odd about the model or the data.
    pub warnings: Vec<Diagnostic>,
}

/// One soft formula of a learned model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct LearnedWeight {
    /// On one line, without the weight.
    pub formula: String,
    /// As it is written in the model.
    pub weight: f64,
    /// Whether it was marked to stay as it is.
    pub fixed: bool,
    /// The statement that it comes from; `None` for an added unit formula or a rule that was found.
    pub location: Option<Location>,
    /// Its true groundings in the data, among those that the labels can change. Of several clauses, each
    /// counts in part. With a coefficient, each counts as its number.
    pub count: Option<f64>,
    /// The count that the method expects under the learned weights.
    pub expected_count: Option<f64>,
    /// About how far other data of this size would move the weight. `None` for max-margin learning, for a
    /// weight that is held, and after a stop.
    pub standard_error: Option<f64>,
    /// For a rule that was found: the groundings whose conditions hold in the data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub support: Option<f64>,
    /// The share of those whose conclusion holds too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub precision: Option<f64>,
}

/// How well one database was predicted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fold {
    /// The name of its source, or `fold 1` and so on within one database.
    pub database: String,
    /// That of the probabilities.
    pub status: MarginalStatus,
    /// Whether the training on the other databases ended without converging.
    #[serde(default)]
    pub stopped_early: bool,
    /// Over all atoms to predict.
    #[serde(flatten)]
    pub fit: Fit,
}
