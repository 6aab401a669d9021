//! Linear programs over columns in `[0, 1]`, for branch and cut.
//!
//! The ILP back ends cannot serve here: microlp gives no dual values, and HiGHS does not run in a
//! browser. The [`Simplex`] method works in floating point, and is never trusted. Every bound comes
//! from a [`Certificate`], which is checked in integers.

mod certificate;
mod factorise;
mod inverse;
mod pivot;
mod row;
mod simplex;
mod sparse;
#[cfg(test)]
mod tests;
mod zero_half;

pub(crate) use certificate::Certificate;
pub(crate) use row::Row;
pub(crate) use simplex::{Outcome, Simplex};
pub(crate) use zero_half::zero_half_cuts;
