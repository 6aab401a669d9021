//! Transformations that keep the cost of every valid world, and so the whole distribution.

mod cliques;
mod merge;
mod propagate;
mod split;

pub(crate) use cliques::find_cliques;
pub(crate) use merge::Builder;
pub(crate) use propagate::Partial;
pub(crate) use split::{Part, Split};
