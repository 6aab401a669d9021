//! The ground factor graph: what grounders produce, and solvers and exports consume.
//!
//! Every factor depends only on how many of its literals are true. A [`FactorGraph`] is neutral:
//! nothing in it is merged or simplified, and each factor names the weight that it carries. A
//! [`Problem`] is a part of one with the weights filled in as integers, ready to be solved.

mod adjacency;
mod clauses;
mod connected;
mod factor;
mod factors;
mod flips;
mod ground_model;
mod implicit;
mod index_set;
mod lists;
mod literal;
mod partitioned;
mod prices;
mod problem;
mod regions;
mod tier;

pub(crate) use adjacency::Adjacency;
pub(crate) use clauses::Clauses;
pub(crate) use connected::Connected;
pub(crate) use factor::{Charge, Cost, Factor, HARD, INFEASIBLE};
pub(crate) use factors::{FactorGraph, Factors};
pub(crate) use flips::{Effect, Flips};
pub(crate) use ground_model::{
    Abort, Appraisal, GroundModel, GroundNetwork, Grounding, Growth, LiftedGraph,
};
pub(crate) use implicit::{ImplicitNetwork, ImplicitRules};
pub(crate) use index_set::IndexSet;
pub(crate) use lists::Lists;
pub(crate) use literal::{Lit, Var};
pub(crate) use partitioned::{Link, Pairing, PartitionNetwork};
pub(crate) use prices::{Prices, Scale};
pub(crate) use problem::{Assignment, Pair, Problem, Term};
pub(crate) use regions::regions;
pub(crate) use tier::Tier;
