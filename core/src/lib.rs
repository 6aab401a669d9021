//! Markov logic networks: the most probable worlds, each atom's probability, and weights from data.
//!
//! ```
//! use melon_core::{Input, Model, Options, Source, Status};
//!
//! let program = "*smokes(person)\ncancer(person)\n1.5 smokes(x) => cancer(x)";
//! let mut input = Input::new(Source::new("smokers.mln", program));
//! input.evidence.push(Source::new("smokers.db", "smokes(Anna)"));
//!
//! let solution = Model::load(input)?.solve(&Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!(solution.atoms[0].starts_with("cancer"));
//! # Ok::<(), melon_core::Diagnostics>(())
//! ```
//!
//! Text goes in and data comes out: the crate touches no file, terminal or DOM. Work runs on the
//! current rayon pool, so wrap a call in [`rayon::ThreadPool::install`] to choose the threads.

// The layers. Each imports only those above it, as `tests/layers` checks.
mod common;

mod lang;

mod graph;

mod relational;

mod presolve;

mod engines;

mod tasks;

mod formats;

mod api;

#[cfg(test)]
mod testing;

pub use api::*;
pub use common::techniques::Techniques;
pub use common::world::World;
pub use engines::map::ilp::{Ilp, IlpSolver, Microlp, Monitor, Verdict};
pub use formats::link::Link;
pub use lang::diagnostic::{Diagnostic, Diagnostics, Fix, Location, Phrase, Setting, Severity};
pub use lang::dialect::Dialect;
pub use lang::input::{Input, Resolver};
pub use lang::limits::Limits;
pub use lang::source::Source;
pub use tasks::control::{Hooks, Learning, Progress, Sampling};
pub use tasks::learning::{Layer, LayerSums, learn};
pub use tasks::options::{
    LearnMethod, LearnOptions, MarginalMethod, MarginalOptions, Method, Options,
};
pub use tasks::report::*;
pub use tasks::truth::Truth;
