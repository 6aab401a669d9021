//! Solving the problems that presolve leaves: one [`Solver`](solver::Solver) trait, a file per
//! solver, and a [`Portfolio`] that says when each one runs.

pub(crate) mod ilp;
pub(crate) mod implicit;
mod lp;
pub(crate) mod partition;
pub(crate) mod sat;

mod solver;

mod annealing;
mod branch_and_bound;
mod branch_and_cut;
mod cfn;
mod combilp;
mod core_guided;
mod dual_ascent;
mod elimination;
mod focused;
mod integer_program;
mod linearise;
mod neighbourhoods;
mod packing;
mod relaxation;
mod semidefinite;
mod walk;

mod component;
mod confirm;
mod decomposition;
#[cfg(test)]
mod lying_tests;
mod portfolio;
mod search;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use confirm::{FALSE_REFUTATION, confirm_infeasible};
pub(crate) use decomposition::Decomposition;
pub(crate) use portfolio::{PORTFOLIO, Portfolio};
pub(crate) use search::{Goal, SearchError, search};
pub(crate) use solver::{Settings, Unsound};
