//! Questions about a model or a world that need no solving.

mod asked;
mod atoms;
mod check;
mod clusters;
mod explain;
mod score;
mod spellings;

pub(crate) use asked::{Asked, possible_atoms};
pub(crate) use atoms::{atom_value, query_atoms, true_atoms};
pub(crate) use check::check;
pub(crate) use clusters::{clusters, relation};
pub(crate) use explain::explain;
pub(crate) use score::{Listing, score, score_hard};

use crate::common::halt::{Clock, Halt};

/// Runs work that only a stop could interrupt, with no way to stop it.
pub(crate) fn to_the_end<T, E: std::fmt::Debug>(work: impl FnOnce(Halt<'_>) -> Result<T, E>) -> T {
    work(Clock::default().halt()).expect("a clock with no flag and no deadline never stops")
}
