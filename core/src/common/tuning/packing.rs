//! The decision diagram for packing problems.

use super::Budget;

/// A smaller problem is left to elimination, and a larger one has states that take too long.
pub const VARIABLES: std::ops::RangeInclusive<usize> = 12..=2048;
/// At least one pair of variables in so many must exclude each other, or the states are too many.
pub const SPARSEST: usize = 8;
/// The most words in all states together, and the most choices remembered. Each takes 8 bytes.
pub const MAX_WORDS: usize = 1 << 22;
/// What it takes to make, hash and store a state, beyond a step for each of its words.
pub const STEPS_PER_STATE: usize = 20;
pub const FIRST_PACKING: Budget = Budget { base: 300_000, per_size: 300 };
