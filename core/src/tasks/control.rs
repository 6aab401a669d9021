//! Watching and stopping a run.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::{IlpSolver, LearnMethod, World};

/// A caller's ways into a run.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Hooks<'a> {
    /// Set it from any thread to end the run with the best world so far.
    pub stop: Option<&'a AtomicBool>,
    /// Called from any of the pool's threads when the cost or the bound improves, and in a traced
    /// run after each round. Calls never overlap.
    pub progress: Option<&'a (dyn Fn(Progress<'_>) + Sync)>,
    /// Called after each round of sampling, in marginal inference.
    pub sampling: Option<&'a (dyn Fn(Sampling) + Sync)>,
    /// Called after each step that improves the weights, in learning.
    pub learning: Option<&'a (dyn Fn(Learning) + Sync)>,
    /// The ILP back end; microlp if `None`. Outside WebAssembly it runs on a thread of its own,
    /// which may outlive a stopped run until the solver next looks up.
    pub solver: Option<&'static dyn IlpSolver>,
}

/// The state of a run.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Time since the run began.
    pub seconds: f64,
    /// The round under way, from 1.
    pub round: usize,
    /// Cost of the best valid world so far.
    pub cost: Option<f64>,
    /// Proven bound on the least cost.
    pub lower_bound: f64,
    /// As [`Solution::gap`](crate::Solution::gap).
    pub gap: Option<f64>,
    /// The best valid world, if it is new since the last call.
    #[serde(skip)]
    pub world: Option<&'a World>,
}

/// The state of the sampler.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Sampling {
    /// Time since the run began.
    pub seconds: f64,
    /// As [`Marginals::samples`](crate::Marginals::samples).
    pub samples: u64,
    /// The largest standard error among the atoms that are still being sampled.
    pub error: f64,
}

/// The state of weight learning.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Learning {
    /// Time since the run began.
    pub seconds: f64,
    /// The method at work. Those of the likelihood start with `Pseudo`.
    pub method: LearnMethod,
    /// As [`Learned::objective`](crate::Learned::objective).
    pub objective: Option<f64>,
    /// During the search for rules, how many it has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rules: Option<usize>,
}
