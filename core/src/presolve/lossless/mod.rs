//! Transformations that keep the cost of every valid world, and so the whole distribution.

mod cliques;
mod equivalences;
mod exclusions;
mod merge;
mod propagate;
mod split;

pub(crate) use cliques::find_cliques;
pub(crate) use equivalences::merge_equivalent;
pub(crate) use exclusions::drop_excluded_pairs;
pub(crate) use merge::Builder;
pub(crate) use propagate::Partial;
pub(crate) use split::{Part, Split};
