//! Solving a ground network by parts: simplification, decomposition, branch and bound, local search.

mod anneal;
mod block;
mod branch;
mod builder;
mod cliques;
mod constraints;
mod dual;
mod eliminate;
mod flips;
mod index_set;
mod layout;
mod partition;
mod problem;
mod rows;
mod simplify;
mod solved;
#[cfg(test)]
mod tests;
mod union_find;

pub(crate) use constraints::{Constraints, Demand};
pub(crate) use index_set::IndexSet;
pub(crate) use layout::Layout;
pub(crate) use problem::Lists;
pub(crate) use solved::{Effort, Solved};
pub(crate) use union_find::UnionFind;
