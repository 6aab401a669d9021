//! How to solve.

use serde::{Deserialize, Serialize};

/// The algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Cutting planes with simplification, decomposition, branch and bound and local search.
    #[default]
    Full,
    /// The RockIt paper's algorithm: one ILP per round. See [`Options::strengthen`].
    Plain,
    /// The local search of Alchemy and Tuffy. It proves nothing unless no open clause is violated.
    MaxWalkSat,
}

/// Settings for one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub method: Method,
    /// Cutting plane inference; without it everything is grounded at once.
    pub cpi: bool,
    /// Cutting plane aggregation; without it each ground clause has a row.
    pub cpa: bool,
    /// With [`Method::Plain`], add rows that tighten the relaxation of the aggregates. Without them
    /// the ILP is exactly the paper's.
    pub strengthen: bool,
    /// Stop once the relative gap is at most this.
    pub gap: f64,
    /// Stop after this many seconds.
    pub time_limit: Option<f64>,
    /// Seeds local search.
    pub seed: u64,
    /// With [`Method::Plain`], record a [`Step`](crate::Step) per round, each of its lists cut to
    /// this many entries. 0 records nothing.
    pub trace: usize,
    /// If the hard formulas conflict, return a world that breaks the fewest of their groundings
    /// and is the cheapest of those. The status stays [`Infeasible`](crate::Status::Infeasible).
    pub relax: bool,
    /// List this many of the cheapest [`worlds`](crate::Solution::worlds), up to 10,000. 0 lists none.
    pub best: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Full,
            cpi: true,
            cpa: true,
            strengthen: true,
            gap: 0.0,
            time_limit: None,
            seed: 0,
            trace: 0,
            relax: false,
            best: 0,
        }
    }
}

/// How marginals are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MarginalMethod {
    /// Exactly in each component where the time limit allows, and by sampling in the others.
    #[default]
    Auto,
    /// Exactly, or not at all.
    Exact,
    /// By sampling, wherever the hard formulas leave a choice.
    Sample,
    /// By message passing: quickly, and with no guarantee.
    Approximate,
}

/// Settings for one run of marginal inference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct MarginalOptions {
    /// The algorithm.
    pub method: MarginalMethod,
    /// Sample until every standard error is at most this.
    pub tolerance: f64,
    /// Stop after this many seconds.
    pub time_limit: Option<f64>,
    /// Seeds the sampler.
    pub seed: u64,
    /// Formulas whose probability is wanted. A free variable gives an answer per constant.
    pub ask: Vec<String>,
    /// Predicates or partly bound atoms, for the distribution of how many atoms of each are true.
    pub count: Vec<String>,
    /// How many worlds to draw from the distribution.
    pub samples: usize,
}

impl Default for MarginalOptions {
    fn default() -> Self {
        Self {
            method: MarginalMethod::Auto,
            tolerance: 0.005,
            time_limit: Some(60.0),
            seed: 0,
            ask: Vec::new(),
            count: Vec::new(),
            samples: 0,
        }
    }
}

/// What weight learning maximises, beside the log prior.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LearnMethod {
    /// Pseudo-likelihood, and from there the likelihood where that is affordable.
    #[default]
    Auto,
    /// The likelihood of the atoms to predict, given the others.
    Exact,
    /// The same, with sampled expectations.
    Sampled,
    /// The likelihood of each atom to predict given all others, multiplied.
    Pseudo,
    /// The margin of the data over the most probable other world, with Hamming loss.
    Margin,
}

/// Settings for one run of weight learning.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct LearnOptions {
    /// The objective.
    pub method: LearnMethod,
    /// The deviation of each weight's Gaussian prior. With `None` it is 2, and
    /// [`Auto`](LearnMethod::Auto) may narrow it for the copies that `+x` makes.
    pub prior_sd: Option<f64>,
    /// The starting weight, and so the prior's mean, of a formula that has none.
    pub prior_mean: f64,
    /// Give each predicate to predict a unit formula if it has none.
    pub unit_formulas: bool,
    /// Read all evidence as one database.
    pub join: bool,
    /// Also predict each database from the others, or with one, each fifth of its labels from the rest.
    pub cross_validate: bool,
    /// An atom to predict that a database does not list is unknown, unless its `!` key has a value.
    pub partly_labelled: bool,
    /// The strength of a Laplace prior as well, which sets weak weights to exactly 0.
    pub l1: f64,
    /// Search for rules that predict the query, and add them to the formulas that are written.
    pub find_rules: bool,
    /// The most conditions of a rule that is found, from 1 to 8.
    pub max_literals: usize,
    /// The most rules to find.
    pub max_rules: usize,
    /// Learn a weight per clause and write Alchemy's layout, with a unit clause for every predicate.
    pub per_clause: bool,
    /// Let each predicate count as one atom in pseudo-likelihood, as Alchemy does.
    pub balanced: bool,
    /// Stop after this many seconds.
    pub time_limit: Option<f64>,
    /// Seeds the sampler and the MAP solvers.
    pub seed: u64,
}

impl Default for LearnOptions {
    fn default() -> Self {
        Self {
            method: LearnMethod::Auto,
            prior_sd: None,
            prior_mean: 0.0,
            unit_formulas: true,
            join: false,
            cross_validate: false,
            partly_labelled: false,
            l1: 0.0,
            find_rules: false,
            max_literals: 4,
            max_rules: 20,
            per_clause: false,
            balanced: false,
            time_limit: None,
            seed: 0,
        }
    }
}
