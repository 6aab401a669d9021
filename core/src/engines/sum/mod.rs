//! Sums over the assignments of a problem, exact and sampled.
//!
//! Each way to sum is a [`Summer`](summer::Summer) in a file of its own, and has a line in
//! [`methods`]. A [`Summation`] is the method that was chosen for one component. Marginals run theirs
//! through a [`Schedule`], and learning runs its own again under each set of weights.

mod approximate;
mod count;
mod estimation;
mod exact;
mod links;
mod marginal_map;
mod mass;
mod methods;
mod sample;
mod schedule;
mod summation;
mod summer;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use count::{CountDistribution, count_distribution};
pub(crate) use marginal_map::{likeliest_of, marginal_map};
pub(crate) use schedule::{Exactness, Schedule, SumFailure};
pub(crate) use summation::{Summation, keep_cheapest};
pub(crate) use summer::{Estimate, Sum, SumTask, Turn};
