//! Lifting: constants that nothing tells apart are solved for by how many of them do what.
//!
//! [`Cells`] finds such constants, [`Bundles`] groups them so that every count can be expressed,
//! and [`Lifted`] grounds the model on one or two constants of each bundle.

mod bundles;
mod cells;
mod lifted;

pub(crate) use lifted::Lifted;
