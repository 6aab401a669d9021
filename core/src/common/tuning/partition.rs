//! The search over partitions, and its bound.

use std::ops::Range;

use super::Budget;

/// The most links, by the number of pairs that some grounding calls for.
pub const LINKS: Budget = Budget { base: 100_000, per_size: 30 };
/// The join steps that each of the other rules may take to be grounded on all pairs.
pub const GROUNDING_STEPS: u64 = 6_000_000;
/// How often the network may grow by the worlds of one turn.
pub const GROWTHS_PER_TURN: u32 = 4;

/// The first turns of the search and of the bound. Each later one before the rounds is twice as long, up
/// to a limit.
pub const FIRST_SEARCH: Budget = Budget { base: 2_000, per_size: 24 };
pub const FIRST_BOUND: Budget = Budget { base: 20_000, per_size: 100 };
pub const LONGEST_TURN: u64 = 100_000_000;
/// Before the first round, turns go on until this many in a row have been idle. An idle turn closes
/// less than this share of the gap, and finds no better world while the gap is wide.
pub const PATIENCE: u32 = 3;
pub const HELPFUL_SHARE: f64 = 0.05;
/// A gap above this share of the cost is wide. Unless a turn closes the second share of such a gap,
/// the search's next turn grows in place of the bound's.
pub const WIDE_GAP: f64 = 0.1;
pub const PROMISING_SHARE: f64 = 0.3;
/// A turn between rounds, by the rows of the rounds' network.
pub const BETWEEN_ROUNDS: Budget = Budget { base: 50_000, per_size: 600 };

/// The first temperature of a run as a share of the median cost of a move, and the last as a share
/// of the first.
pub const HEATS: Range<f64> = 0.15..1.0;
pub const COOLING: f64 = 0.1;
/// The most sweeps in one run, and in the descent that ends it.
pub const MAX_SWEEPS: u64 = 2_000;
pub const MAX_DESCENT: u32 = 30;
/// Merges and splits are tried once in so many sweeps.
pub const REGROUP_PERIOD: u64 = 8;
/// Where other factors bear on the links, one move in so many has a random target, and one in so
/// many is tried though the links' own costs speak against it.
pub const BLIND_PERIOD: u8 = 6;
/// The most flips that repair one move.
pub const MAX_REPAIRS: usize = 256;

/// How far a reduced cost of the mean size moves a column in one proximal step.
pub const PROXIMAL_STEP: f64 = 1.0;
/// Sweeps over the rows for each proximal step, and steps for each separation.
pub const SWEEPS_PER_STEP: u32 = 2;
pub const STEPS_PER_SEPARATION: u32 = 5;
/// A row comes in if it is violated by more than this.
pub const LEAST_VIOLATION: f64 = 1e-7;
/// The separations in a phase. One that closes less than the first share of the gap is followed by
/// cuts, and so many in a row that close less than the second are followed by a branch.
pub const PHASE: u32 = 4;
pub const CUT_BELOW: f64 = 0.5;
pub const BRANCH_BELOW: f64 = 0.03;
pub const PATIENT_PHASES: u32 = 4;
/// The steps for zero-half cuts, by the number of rows.
pub const CUTTING: Budget = Budget { base: 50_000, per_size: 200 };
/// A value or a violation below this counts as 0 in the search for stars and branches.
pub const NEGLIGIBLE: f64 = 0.02;
/// The stars that are grown at each item, and their most leaves.
pub const STARS_PER_ITEM: usize = 6;
pub const MAX_LEAVES: usize = 8;
