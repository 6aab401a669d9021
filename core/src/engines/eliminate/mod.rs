//! Variable elimination, for least costs and for sums alike.
//!
//! [`Nodes`] makes many-valued variables, [`Order`] plans the work, and [`Buckets`] does it in any
//! [`Semiring`].

mod buckets;
mod nodes;
mod odometer;
mod order;
mod semiring;

pub(crate) use buckets::Buckets;
pub(crate) use nodes::Nodes;
pub(crate) use order::Order;
pub(crate) use semiring::{MinSum, Semiring};
