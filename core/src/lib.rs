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

mod diagnostic;
mod dialect;
mod input;
mod limits;
mod source;

mod syntax;

mod model;

mod halt;
mod numeric;
mod store;
mod tuning;
mod world;

mod graph;
mod ground;

mod ilp;
mod lp;
mod presolve;
mod sat;
mod solve;

mod control;
mod export;
mod inference;
mod inspect;
mod learning;
mod marginal;
mod options;
mod ranking;
mod report;
mod truth;

#[cfg(test)]
mod testing;

mod api;
mod link;

pub use api::Model;
pub use control::{Hooks, Learning, Progress, Sampling};
pub use diagnostic::{Diagnostic, Diagnostics, Location, Severity};
pub use dialect::Dialect;
pub use ilp::{Ilp, IlpSolver, Microlp, Monitor, Verdict};
pub use input::{Input, Resolver};
pub use learning::learn;
pub use limits::Limits;
pub use link::Link;
pub use options::{LearnMethod, LearnOptions, MarginalMethod, MarginalOptions, Method, Options};
pub use report::*;
pub use source::Source;
pub use truth::Truth;
pub use world::World;
