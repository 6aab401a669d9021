//! Exact sums. A step takes some ten nanoseconds here, as it includes an `exp` and the way back.

use super::Budget;

/// A sum that takes no more is always made, and no better method is sought for it.
pub const QUICK: Budget = Budget { base: 100_000, per_size: 500 };
/// The most steps that `auto` gives to one other sum, and to all of them.
pub const AUTO_STEPS: u64 = 600_000_000;
pub const AUTO_STEPS_IN_ALL: u64 = 1_200_000_000;
/// The most steps that `exact` gives to one.
pub const EXACT_STEPS: u64 = 20_000_000_000;
/// The most steps, beyond quick sums, for the components that matter to the partition function alone.
pub const UNSEEN_STEPS: u64 = 50_000_000;
/// A method that is planned anew for other costs may take this many times the steps of its first plan.
pub const REPLANNED_GROWTH: u64 = 16;
/// On a larger problem even the plan takes too long.
pub const MAX_PLANNED_SIZE: u64 = 10_000_000;
/// On a problem with up to this many nodes, a slow plan is compared with one by least fill.
pub const MAX_FILL_NODES: usize = 3_000;
/// A larger problem starts its chains from a local optimum, if one is at hand, and not from MAP inference.
pub const MAX_SEARCHED_SIZE: u64 = 1_000_000;
/// A term of this many literals or more may be written as a counter, which counts up to this.
pub const LEAST_COUNTED: usize = 6;
pub const MAX_COUNTER: usize = 16;
/// The steps per literal and count in a pass over a count.
pub const COUNT_STEPS: u64 = 20;
/// The most nodes among which twins are sought.
pub const MAX_CORE: usize = 4_000;
/// The query atoms that are spelled between two looks at the clock.
pub const SPELLED_AT_ONCE: usize = 1 << 16;
