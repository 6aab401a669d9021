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
/// The gradient may promise the same share, but of a value no larger than this.
pub const MAX_VALUE_SCALE: f64 = 1e4;
/// L-BFGS never tries a weight this far from where its round began.
pub const FARTHEST_MOVE: f64 = 1e12;
/// The steps by slopes alone in one search, the points that one tries, and the share of the slope
/// at which it ends.
pub const MAX_SLIDES: usize = 30;
pub const SLIDE_TRIES: usize = 60;
pub const SLIDE_FLAT: f64 = 0.1;
/// The share of a value that may be rounding.
pub const VALUE_ROUNDING: f64 = 1e-12;

/// `auto` narrows the prior of `+x` copies if the examples are no larger than this, from so many copies on.
pub const MAX_VALIDATED_SIZE: usize = 20_000_000;
pub const MANY_COPIES: usize = 100;
/// It makes so many folds, and halves the deviation at most so often.
pub const FOLDS: usize = 5;
pub const MAX_HALVINGS: i32 = 8;

/// `auto` makes ground networks of up to this many factors, and sums them exactly within this budget.
pub const AUTO_FACTORS: u64 = 3_000_000;
pub const AUTO_EXACT: Budget = Budget { base: 5_000_000, per_size: 30 };
/// The most steps that `exact` gives to one value of the likelihood.
pub const EXACT_STEPS: u64 = 1_000_000_000;

/// The sweeps of a chain for one step, burn-in included, and the work that one chain per component
/// should take.
pub const SWEEPS: RangeInclusive<u64> = 20..=5_000;
pub const STEP_WORK: u64 = 9_400_000;
/// The samples that the covariance is taken from, at most and per sweep, and the share of each
/// indicator's variance that is added to it.
pub const KEPT_SAMPLES: usize = 256;
pub const SAMPLES_PER_SWEEP: usize = 4;
pub const DAMPING: f64 = 0.2;
pub const MAX_STEPS: usize = 200;
/// How often a step is tried again, and the least share of its length that the next try keeps.
pub const MAX_RETRIES: usize = 4;
pub const LEAST_SHORTENING: f64 = 0.1;
/// A step that promises this share of the last one's gain, or more, has made no progress.
pub const NO_PROGRESS: f64 = 0.5;
/// The steps that average the noise.
pub const AVERAGED_STEPS: u32 = 6;
/// The most that one step changes a weight.
pub const LONGEST_MOVE: f64 = 10.0;
/// A sampled gradient is small if the weights miss the optimum by this mean square, in posterior
/// deviations. If it is not after averaging, the descent goes on, up to so many times.
pub const SMALL_MISS: f64 = 1.0;
pub const MAX_RESTARTS: usize = 2;
/// It also goes on if the miss is above the first of these, plus so many times what noise explains.
pub const NEGLIGIBLE_MISS: f64 = 1e-3;
pub const NOISE_MARGIN: f64 = 50.0;

/// Max-margin learning ends at this relative duality gap, or after so many rounds of MAP inference.
pub const MARGIN_GAP: f64 = 1e-5;
pub const MARGIN_ROUNDS: usize = 2_000;
/// The most passes over the dual problem between two rounds.
pub const MARGIN_PASSES: usize = 500;
/// A wider prior than this is reached by proximal steps.
pub const PROXIMAL_VARIANCE: f64 = 4.0;

/// The share of what the gradient promises that a step under the Laplace prior must gain.
pub const SUFFICIENT_DECREASE: f64 = 1e-4;

/// Standard errors come from the whole Hessian for up to so many weights, by steps of this length in
/// units of the curvature.
pub const MAX_FULL_HESSIAN: usize = 100;
pub const DIFFERENCE_STEP: f64 = 1e-4;

/// A `!` predicate gets a unit formula per value if it has no more values than this.
pub const MAX_VALUES: usize = 100;

/// Stochastic EM draws so many worlds in each step, after so many sweeps.
pub const IMPUTED_WORLDS: usize = 4;
pub const IMPUTING_SWEEPS: u64 = 20;
/// It averages the weights of so many steps, and compares up to so many averages.
pub const EM_STEPS: usize = 4;
pub const EM_AVERAGES: usize = 15;
/// It has converged when two averages differ by this mean square, in posterior deviations.
pub const EM_DRIFT: f64 = 0.5;
/// The worlds that pseudo-likelihood draws from soft labels.
pub const SOFT_WORLDS: usize = 16;

/// The standard error to which held-out labels of one database are predicted.
pub const FOLD_TOLERANCE: f64 = 0.02;
