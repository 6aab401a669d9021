//! Markov chain Monte Carlo.

use std::ops::RangeInclusive;

use super::Budget;

/// The chains of one problem. Fixed, so results do not depend on the thread count.
pub const CHAINS: usize = 8;
/// The same if they are given a start. They then share a mode, so more of them would show little.
pub const CHAINS_FROM_START: usize = 4;
/// The steps for finding one chain's start, or for proving that some variables cannot change.
pub const START_SEARCH: Budget = Budget { base: 5_000_000, per_size: 200 };
/// The sweeps of the first rounds, and the most steps of one chain per problem in any round.
pub const FIRST_ROUND: u64 = 32;
pub const LONGEST_ROUND: u64 = 12_500_000;
/// But later rounds have at least this many sweeps, as each turn begins with a pass over the problem.
pub const SHORTEST_ROUND: u64 = 8;
/// Errors are not trusted before each chain has made this many steps over all problems, as far as that
/// is within so many sweeps.
pub const LEAST_STEPS: u64 = 10_000_000;
pub const LEAST_SWEEPS: RangeInclusive<u64> = 128..=2048;
/// A scout takes this many steps, as far as that is within so many sweeps. There are as many scouts as
/// sweeps, but no fewer than chains.
pub const SCOUT_STEPS: u64 = 1_000_000;
pub const SCOUT_SWEEPS: RangeInclusive<u64> = 12..=64;
pub const MOST_SCOUTS: usize = 32;
/// A mode whose free energy is this far above the best, beyond the noise, gets no chain.
pub const MODE_MARGIN: f64 = 12.0;
/// A larger problem gets no second opinion.
pub const MAX_CHECKED_SIZE: u64 = 300_000;
/// Importance sampling makes so many draws before the chains start, and is given up after so many.
pub const FIRST_DRAWS: u64 = 16;
pub const TRIAL_DRAWS: u64 = 400;
/// It is trusted with so many effective draws, if none has more than this share of the weight, and if no
/// state of a chain would weigh this many times the mean.
pub const LEAST_EFFECTIVE_DRAWS: f64 = 100.0;
pub const HEAVIEST_DRAW: f64 = 0.03;
pub const UNCOVERED: f64 = 100.0;
/// The two methods disagree if they differ by this, and by six standard errors more.
pub const DISAGREEMENT: f64 = 0.02;
/// Chains disagree above this R-hat. Within a chain, an atom's variance counts as at least this.
pub const MAX_R_HAT: f64 = 1.01;
pub const RARE: f64 = 0.01;
/// In chains from a given start, a variable has not moved if its chance of changing stays below this.
pub const FROZEN: f64 = 1e-6;
/// So many chains, of so many sweeps, start from its other value to see whether they come back.
pub const PROBES: usize = 16;
pub const PROBE_SWEEPS: u64 = 16;
/// One that does not is harmless if it pays this much, and 1 more for each such variable.
pub const HARMLESS_COST: f64 = 14.0;
/// But not if those are over this share of the variables: it may then be caught between two good modes.
pub const HARMLESS_SHARE: f64 = 0.25;

/// A clique that charges this much for a pair is drawn as one many-valued node.
pub const EXCLUSIVE_CLIQUE: f64 = 3.0;
/// The sweeps from one draw of whole regions to the next, and the same among hard terms.
pub const BLOCK_PERIOD: u64 = 256;
pub const BLOCK_PERIOD_WITH_BARRIERS: u64 = 8;
/// The logarithm of the variables in a region, and the most steps for drawing one.
pub const BLOCK_BITS: RangeInclusive<u32> = 3..=6;
pub const BLOCK: Budget = Budget { base: 2_000, per_size: 50 };

/// Problems of up to this size together are tempered from the start, and none above that size is.
pub const ALWAYS_TEMPERED_SIZE: u64 = 3_000;
pub const MAX_TEMPERED_SIZE: u64 = 50_000;
/// The others are tempered if their chains still disagree after this many sweeps.
pub const PATIENCE: u64 = 1_000;
/// A ladder is tried with twice this many sweeps, and must swap this often between all its rungs.
pub const PILOT_SWEEPS: u64 = 32;
pub const LEAST_SWAP_RATE: f64 = 0.25;
pub const MAX_RUNGS: usize = 48;
/// A chain has mixed once this many states have come down its ladder.
pub const LEAST_ARRIVALS: u64 = 10;
