//! The search for rules.

/// The units by which all candidates are judged, the candidates of one depth that are then judged by all
/// units, and those that are refined further.
pub const SAMPLE: f64 = 600.0;
pub const SHORTLIST: usize = 24;
pub const BEAM: usize = 5;
/// The most Newton steps for a candidate's weight, and what a step must promise.
pub const NEWTON_STEPS: usize = 8;
pub const NEGLIGIBLE_GAIN: f64 = 0.2;

/// What a rule must gain in log pseudo-likelihood for each condition, and more for each constant. That
/// is about the logarithm of the number of choices, so chance alone rarely reaches it.
pub const CONDITION_COST: f64 = 3.0;
pub const CONSTANT_COST: f64 = 1.5;
/// What it must gain on held-out data, and how many may fail there before the search ends.
pub const HELD_OUT_GAIN: f64 = 1.0;
pub const PATIENCE: usize = 5;

pub const MAX_VARIABLES: usize = 6;
/// The ways to fill the arguments of one predicate in one step.
pub const MAX_FILLINGS: usize = 2_000;

/// A constant is tried in a place where so many facts have it. The most frequent are taken: many for a
/// first condition, and few for a later one.
pub const LEAST_FACTS: usize = 3;
pub const FIRST_CONSTANTS: usize = 300;
pub const LATER_CONSTANTS: usize = 12;

/// The steps of one join, per fact and open atom of its database. A rule that needs more is passed over.
pub const STEPS_PER_ATOM: u64 = 50;
/// How many rules are scored before the worst are dropped.
pub const BATCH: usize = 256;
/// The share of a time limit that the search may take. The rest is for the weights.
pub const TIME_SHARE: f64 = 0.7;
