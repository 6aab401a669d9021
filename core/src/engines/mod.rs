//! Algorithms on the connected problems that presolve leaves.

pub(crate) mod eliminate;
pub(crate) mod map;
pub(crate) mod sum;
