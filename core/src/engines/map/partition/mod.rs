//! Clique partitioning, with any other factors attached: a search whose moves keep a relation an
//! equivalence, and a bound from the triangle inequalities.
//!
//! No [`Problem`](crate::graph::Problem) holds all of transitivity, so neither is a solver of the
//! portfolio. They work on a [`Clustering`], in which it is understood.
//!
//! M. Grötschel and Y. Wakabayashi, "A cutting plane algorithm for a clustering problem",
//! Mathematical Programming 45, 1989.

mod affinities;
mod anneal;
mod bound;
mod clustering;
mod clusters;
mod relaxation;
mod side;
mod stars;
#[cfg(test)]
mod tests;
mod triangles;

pub(crate) use anneal::Annealer;
pub(crate) use bound::TriangleBound;
pub(crate) use clustering::Clustering;
