//! Transformations that keep the least cost and one world that has it, but not the other worlds.
//! They are valid for MAP inference and for nothing else.

mod dominance;

pub(crate) use dominance::{Reduced, reduce};
