//! Weight learning.

use std::ops::RangeInclusive;

use super::Budget;

/// The tasks that a sum is cut into.
pub const CHUNKS: usize = 16;
/// The steps that L-BFGS remembers, its iterations in one round, and the most rounds.
pub const MEMORY: usize = 20;
pub const ROUND: u64 = 100;
pub const MAX_ROUNDS: usize = 200;
/// A gradient this short, by the root of the value and in units of the curvature, is taken for 0.
pub const FLAT: f64 = 1e-8;
/// The share of the value that a last round may gain: for an answer, and for a start or a comparison.
pub const FINE: f64 = 1e-7;
pub const ROUGH: f64 = 1e-3;

/// `auto` narrows priors if the examples are no larger than this; that of `+x` weights from so many on.
pub const MAX_VALIDATED_SIZE: usize = 20_000_000;
pub const MANY_COPIES: usize = 100;
/// It makes so many folds, and halves the deviation at most so often.
pub const FOLDS: usize = 5;
pub const MAX_HALVINGS: i32 = 8;
/// The least share of its variance that a copy keeps if its constants do not seem to matter.
pub const LEAST_RELEVANCE: f64 = 0.05;
/// `auto` makes ground networks of up to this many factors, and sums them exactly within this budget.
pub const AUTO_FACTORS: u64 = 3_000_000;
pub const AUTO_EXACT: Budget = Budget { base: 5_000_000, per_size: 30 };
/// The most steps that `exact` gives to one value of the likelihood.
pub const EXACT_STEPS: u64 = 1_000_000_000;

/// The chains of one component, their sweeps for one step, and the work that those should take.
pub const CHAINS: usize = 4;
pub const SWEEPS: RangeInclusive<u64> = 16..=4_000;
pub const STEP_WORK: u64 = 30_000_000;
/// The samples of one chain that the covariance is taken from, and the share of each indicator's own
/// variance that is added to it.
pub const KEPT_SAMPLES: u64 = 64;
pub const DAMPING: f64 = 0.2;
pub const MAX_STEPS: usize = 200;
/// How often a step is tried again, and the least share of its length that the next try keeps.
pub const MAX_RETRIES: usize = 4;
pub const LEAST_SHORTENING: f64 = 0.1;
/// A step that promises this share of the last one's gain, or more, has made no progress.
pub const NO_PROGRESS: f64 = 0.5;
/// The steps that average the noise.
pub const AVERAGED_STEPS: u32 = 6;

/// Max-margin learning ends at this relative duality gap, or after so many rounds of MAP inference.
pub const MARGIN_GAP: f64 = 1e-5;
pub const MARGIN_ROUNDS: usize = 2_000;
/// The most passes over the dual problem between two rounds.
pub const MARGIN_PASSES: usize = 500;
