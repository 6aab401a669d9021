//! The grounder of a Markov logic network: evidence and worlds as relations, and joins over them.

pub(crate) mod ground;
pub(crate) mod store;
