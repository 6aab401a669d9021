//! The tasks of a [`Request`](crate::Request), each with exactly the settings that it reads.

use serde::{Deserialize, Serialize};

use crate::{Format, LearnOptions, MarginalOptions, Options, SolverName, Source};

/// How many groundings or changed atoms are listed unless a request says otherwise.
const MOST: usize = 100;

/// What a request asks for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "task", rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's type says it")]
pub enum Task {
    Solve(Solve),
    Marginals(Marginals),
    Learn(Learn),
    Score(Score),
    Explain(Explain),
    WhatIf(WhatIf),
    Check(Check),
    Export(Export),
}

/// Find a most probable world.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Solve {
    /// How to search.
    pub options: Options,
    /// By default HiGHS, where it is built in.
    pub solver: Option<SolverName>,
    /// Formulas that must hold. Only the worlds in which they do are counted.
    pub given: Vec<String>,
    /// Marginal MAP: find the likeliest values of the query atoms, with all other atoms summed out.
    pub sum_others: bool,
    /// Add `values`: every query atom, the false ones too.
    pub all_atoms: bool,
    /// Add `whole_world`: the true atoms that the evidence leaves open, queried or not.
    pub whole_world: bool,
    /// A predicate on pairs, to add its connected components in the world as `clusters`.
    pub clusters: Option<String>,
    /// Add `score`, with up to this many violated groundings of each formula.
    pub violations: Option<usize>,
    /// The true values of query atoms, to add the world's precision and recall as `truth`.
    pub truth: Option<Source>,
}

/// Find the probability of each query atom.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Marginals {
    /// How to sum or sample.
    pub options: MarginalOptions,
    /// The ILP solver that finds a valid world to start from.
    pub solver: Option<SolverName>,
    /// Formulas that must hold. Only the worlds in which they do are counted.
    pub given: Vec<String>,
    /// Leave out the atoms that are less probable. `truth` still scores them.
    pub min_probability: Option<f64>,
    /// The true values of query atoms, to add the CLL and AUC-PR as `truth`.
    pub truth: Option<Source>,
}

/// Find the weights that fit the evidence, of which each text is a database.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Learn {
    /// How to learn.
    pub options: LearnOptions,
    /// The ILP solver of the methods that search for worlds.
    pub solver: Option<SolverName>,
}

/// Compute the weight, cost and violations of a given world.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Score {
    /// The true atoms; all others are false unless the evidence says otherwise. It is required.
    pub world: Option<Source>,
    /// List up to this many violated groundings of each formula.
    pub violations: Option<usize>,
}

/// List the groundings that push an atom towards true and towards false in a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Explain {
    /// A ground atom. It is required.
    pub atom: String,
    /// The true atoms of the world; by default those of a most probable one.
    pub world: Option<Source>,
    /// List at most this many groundings each way, and pieces of evidence.
    pub most: usize,
    /// Add `influences`: the atom's probability, and how it would change without each piece of evidence.
    pub probability: bool,
    /// How to search, if no world is given.
    pub options: Options,
    /// By default HiGHS, where it is built in.
    pub solver: Option<SolverName>,
}

/// Find the best world in which an atom has a given value, and how it differs from another world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct WhatIf {
    /// A ground atom. It is required.
    pub atom: String,
    /// The value to hold it at; by default the opposite of that in `world`.
    pub value: Option<bool>,
    /// The true atoms of the world to compare with; by default those of a most probable one.
    pub world: Option<Source>,
    /// List at most this many changed atoms.
    pub most: usize,
    /// How to search. The time limit covers both searches.
    pub options: Options,
    /// By default HiGHS, where it is built in.
    pub solver: Option<SolverName>,
}

/// Report errors, warnings and grounding sizes without solving.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Check {}

/// Write the full ground problem for an ILP or MaxSAT solver.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Export {
    /// The file format.
    pub format: Format,
    /// Aggregate the rows of LP and MPS; without it each ground clause has a row.
    pub cpa: bool,
}

impl Default for Explain {
    fn default() -> Self {
        let options = Options::default();
        Self {
            atom: String::new(),
            world: None,
            most: MOST,
            probability: false,
            options,
            solver: None,
        }
    }
}

impl Default for WhatIf {
    fn default() -> Self {
        let Explain { atom, world, most, options, solver, .. } = Explain::default();
        Self { atom, value: None, world, most, options, solver }
    }
}

impl Default for Export {
    fn default() -> Self {
        Self { format: Format::Lp, cpa: true }
    }
}

impl Task {
    /// Every task, with its default settings.
    pub fn all() -> Vec<Self> {
        vec![
            Self::Solve(Solve::default()),
            Self::Marginals(Marginals::default()),
            Self::Learn(Learn::default()),
            Self::Score(Score::default()),
            Self::Explain(Explain::default()),
            Self::WhatIf(WhatIf::default()),
            Self::Check(Check::default()),
            Self::Export(Export::default()),
        ]
    }

    /// Its name in JSON, in a route and on the command line.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Solve(_) => "solve",
            Self::Marginals(_) => "marginals",
            Self::Learn(_) => "learn",
            Self::Score(_) => "score",
            Self::Explain(_) => "explain",
            Self::WhatIf(_) => "what-if",
            Self::Check(_) => "check",
            Self::Export(_) => "export",
        }
    }

    /// The seconds after which it ends with its answer so far.
    pub fn time_limit(&self) -> Option<f64> {
        // Texts are shared, so the copy is cheap.
        *self.clone().time_limit_mut()?
    }

    /// The time limit, if the task is one that can end early with its answer so far.
    pub fn time_limit_mut(&mut self) -> Option<&mut Option<f64>> {
        match self {
            Self::Solve(Solve { options, .. })
            | Self::Explain(Explain { options, .. })
            | Self::WhatIf(WhatIf { options, .. }) => Some(&mut options.time_limit),
            Self::Marginals(task) => Some(&mut task.options.time_limit),
            Self::Learn(task) => Some(&mut task.options.time_limit),
            Self::Score(_) | Self::Check(_) | Self::Export(_) => None,
        }
    }

    /// The text that it holds, and what messages call that if it has no name.
    pub(super) fn text_mut(&mut self) -> Option<(&mut Source, &'static str)> {
        match self {
            Self::Solve(Solve { truth, .. }) | Self::Marginals(Marginals { truth, .. }) => {
                Some((truth.as_mut()?, "truth.db"))
            }
            Self::Score(Score { world, .. })
            | Self::Explain(Explain { world, .. })
            | Self::WhatIf(WhatIf { world, .. }) => Some((world.as_mut()?, "world.db")),
            Self::Learn(_) | Self::Check(_) | Self::Export(_) => None,
        }
    }
}
