//! Solvers for variables with many values. They see a block of atoms of which at most one is true
//! as one variable, and the clauses between blocks as tables: a cost function network.
//!
//! [`ValueBranching`] proves, and [`ValueSearch`] finds good assignments where that is out of reach.

mod annealing;
mod branching;
mod buckets;
mod costs;
mod dead_ends;
mod draft;
mod gates;
mod marginals;
mod neighbourhoods;
mod network;
mod orders;
mod passing;
mod recover;
mod search;
mod tabulate;
#[cfg(test)]
mod tests;
mod tree;

pub(super) use branching::ValueBranching;
pub(super) use gates::{Late, is_made_of_tables, is_partly_tabular, is_tabular};
pub(super) use search::ValueSearch;
