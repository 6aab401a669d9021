//! The search under hard rules that are never grounded.

use std::ops::Range;

/// A rule with fewer groundings is left to the rounds, and one with more cannot be propagated.
pub const GROUNDINGS: Range<f64> = 50_000.0..2e8;
/// The most atoms of a predicate in such a rule.
pub const MAX_ATOMS: u64 = 400_000;
/// The steps that it earns for each grounding that a round finds violated, or has as a row.
pub const STEPS_PER_ROW: u64 = 500;
/// Its first turn has so many more for each grounding that it stands for. No turn is longer than this.
pub const HEAD_START: u64 = 100;
pub const LONGEST_TURN: u64 = 150_000_000;
/// Worlds are rounded with no more than one in so many of its steps.
pub const ROUNDING_PAUSE: u64 = 5;
/// The most that chance multiplies a variable's priority by, in a dive.
pub const NOISE: f64 = 1.3;

/// The first temperature of a run as a share of the median weight, and the last as a share of the first.
pub const HEATS: Range<f64> = 0.3..2.0;
pub const COOLING: f64 = 0.03;
/// A move may take 2 to the power of so many flips.
pub const REACH: Range<u32> = 2..9;
