//! Core-guided search.

use super::Budget;

/// On a larger problem it only looks for a valid assignment. The second is for one with few weights.
pub const MAX_SOFT_SIZE: u64 = 500_000;
pub const MAX_LOGIC_SIZE: u64 = 2_000_000;
/// It goes first on a problem with no more weights per variable than this.
pub const FEW_WEIGHTS: f64 = 0.67;
pub const FIRST_CORES: Budget = Budget { base: 2_000_000, per_size: 1_000 };
/// With so many literals in hard terms, it takes its turns before the relaxations do.
pub const MANY_HARD_LITERALS: u64 = 100_000;
/// Its budget starts afresh whenever the gap falls to this share, up to so many budgets in all.
pub const RENEWING_SHARE: f64 = 0.85;
pub const MAX_BUDGETS: u64 = 20;

/// The steps for finding out which assumptions refute each other.
pub const PROBING: Budget = Budget { base: 500_000, per_size: 30 };
/// How often a core is refuted again, in the hope of a smaller one.
pub const TRIMS: usize = 3;
/// A core of up to this many literals is minimised.
pub const MAX_MINIMISED: usize = 100;
/// The steps for one question in minimising or exhausting a core, and the decisions beyond its
/// assumptions.
pub const SIDE_STEPS: u64 = 100_000;
pub const SIDE_GUESSES: usize = 10;
