//! Exact sums. A step takes some ten nanoseconds here, as it includes an `exp` and the way back.

use super::Budget;

/// A sum that takes no more is always made, and no better method is sought for it.
pub const QUICK: Budget = Budget { base: 100_000, per_size: 500 };
/// The most steps that `auto` gives to one other sum before it has tried sampling, and to all of them.
pub const AUTO_STEPS: u64 = 150_000_000;
pub const AUTO_STEPS_IN_ALL: u64 = 400_000_000;
/// Sampling is tried for this many steps of each chain. What is still open may then have an exact sum of
/// so many steps per second of the time limit.
pub const SAMPLING_TRIAL: u64 = 12_000_000;
pub const STEPS_PER_SECOND: f64 = 90_000_000.0;
/// Such a sum is given up after this share of the time limit.
pub const EXACT_SHARE: f64 = 0.9;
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

/// Tables of logarithms take no larger weight, which leaves their sums ten decimals.
pub const MAX_TABLE_WEIGHT: f64 = 1e6;
/// The most entries of one term's table, of all the problem's tables, and of all messages (8 bytes each).
pub const MAX_TERM_ENTRIES: usize = 1 << 16;
pub const MAX_TABULATED_ENTRIES: usize = 1 << 24;
pub const MAX_MESSAGE_ENTRIES: f64 = if cfg!(target_family = "wasm") { 2.5e7 } else { 1e8 };
/// The steps per literal to make those tables, and per entry of a clique to go up and down.
pub const TABULATING_STEPS: u64 = 60;
pub const STEPS_PER_ENTRY: f64 = 2.0;
/// The search for an order takes this share of the sum's steps.
pub const ORDERING_SHARE: f64 = 0.15;
/// It gives up if none of so many first orders is within this factor of the steps that are allowed.
pub const FIRST_ORDERS: usize = 8;
pub const HOPELESS: f64 = 1e5;
/// The most nodes that it orders, beyond those that cost nothing.
pub const MAX_ORDERED_CORE: usize = 6_000;
/// The steps per cluster in a sum over partitions.
pub const STEPS_PER_CLUSTER: f64 = 5.0;
/// The most histograms of exchangeable nodes.
pub const MAX_HISTOGRAMS: f64 = 4e6;

/// A join graph's cluster has at most this many entries, and that many over all tables.
pub const CLUSTER_ENTRIES: usize = 1 << 10;
pub const JOIN_GRAPH_ENTRIES: usize = 200_000;
/// In message passing, a term with a larger table is a count. Past this count it is a mean field.
pub const SHORT_TERM_ENTRIES: usize = 256;
pub const MAX_PROPAGATED_COUNT: usize = 64;
/// A join graph of up to this many nodes follows an order that was searched for.
pub const WELL_ORDERED_NODES: usize = 2_000;
/// The most sweeps and steps of message passing, and the change in a logarithm at which it has settled.
pub const PROPAGATION_SWEEPS: usize = 100;
pub const PROPAGATION: Budget = Budget { base: 5_000_000, per_size: 600 };
pub const MESSAGE_TOLERANCE: f64 = 1e-3;
/// The share of the old message in a new one.
pub const DAMPING: f64 = 0.3;

/// The most instances of a question that each get an exact sum of their own.
pub const MAX_SEPARATE_INSTANCES: usize = 32;
/// The sampled values that are scored exactly, in search of the likeliest, and the samples behind them.
pub const SCORED_CANDIDATES: usize = 8;
pub const CANDIDATE_SAMPLES: usize = 2_000;
/// The most values that the samples behind questions may hold.
pub const SAMPLED_VALUES: usize = 60_000_000;
/// The most passes of sampling by joins, and the share of the atoms that each draws anew.
pub const JOIN_PASSES: usize = 24;
pub const REDRAWN: f64 = 0.4;
/// A model that is not ground and presolved after this share of the time limit is sampled by joins instead.
pub const GROUNDING_SHARE: f64 = 0.5;
