//! The solvers for variables with many values.

use super::Budget;

/// A smaller problem is left to the Boolean solvers.
pub const LEAST_SIZE: u64 = 400;
/// The share of the atoms that must be in blocks for these solvers to get turns. They join after so
/// many turns, or when their budget is this long.
pub const SOME_BLOCKS: f64 = 0.25;
pub const LATE_TURNS: u32 = 2;
pub const LATEST_ENTRY: u64 = 150_000_000;
/// They go first if this share of the atoms is in blocks, and of the problem is in pairs, and if it
/// has so many pairs and literals for each atom.
pub const MOSTLY: f64 = 0.75;
pub const TABULAR_DENSITY: u64 = 10;
/// Tables count as full if an atom is paired with so many values of a block, on average.
pub const FULL_ROW: usize = 3;
/// They also go first if it is mostly clauses of these lengths, with at least so many on each set of
/// variables, and at most so many sets for each variable.
pub const TABLE_ARITIES: std::ops::RangeInclusive<usize> = 3..=8;
pub const CLAUSES_PER_TABLE: f64 = 2.5;
pub const TABLES_PER_VARIABLE: usize = 2;
pub const FIRST_VALUE_BRANCHING: Budget = Budget { base: 3_000_000, per_size: 400 };
pub const FIRST_VALUE_SEARCH: Budget = Budget { base: 1_000_000, per_size: 30 };
/// The first turn on a problem that is mostly tables.
pub const TABULAR_TURN: Budget = Budget { base: 10_000_000, per_size: 600 };

/// The most entries in all tables, by the size of the problem and at all. Each takes 8 bytes.
pub const ROOM: Budget = Budget { base: 100_000, per_size: 64 };
pub const MAX_ENTRIES: u64 = 1 << 25;
/// A clause on three variables or more joins a table if that has at most so many entries.
pub const MAX_TABLE: u64 = 1024;
/// The "at most one" terms of these lengths become tables, if those are as full as that of two
/// variables with so many values that must differ.
pub const SHORT_CLIQUES: std::ops::RangeInclusive<usize> = 3..=16;
pub const FEW_VALUES: usize = 8;
/// A variable is eliminated beforehand if a table on it and its neighbours has at most so many
/// entries, or with up to two neighbours, so many.
pub const SMALL_BUCKET: f64 = 256.0;
pub const SMALL_CHAIN_BUCKET: f64 = 32_768.0;
/// Small costs are multiplied until they add up to about this.
pub const RESOLUTION: i64 = 1 << 48;
/// The steps for entering one member of a function into a network.
pub const ENTRY_STEPS: usize = 40;

/// Sweeps go on while so many more, at the present rate, would close the gap: in a node, at the
/// root, and at the root of a neighbourhood.
pub const PATIENCE: i64 = 6;
pub const ROOT_PATIENCE: i64 = 2_000;
pub const PART_PATIENCE: i64 = 40;
/// The root's gap counts as no wider than this many times what its bound has gained.
pub const WIDEST_GAP: i64 = 2;
/// The most sweeps in one node, and between two roundings of the root.
pub const MAX_SWEEPS: u32 = 50;
pub const ROUNDING_PERIOD: u32 = 16;
/// A variable whose two best values differ by less than this share of the gap is undecided.
pub const LEAST_CERTAINTY: f64 = 0.03;
/// A dive ends after so many failed nodes, unless the open nodes hold so many decisions. With twice
/// as many the search ends.
pub const DIVE_BACKTRACKS: u32 = 24;
pub const MAX_DECISIONS: usize = 4_000_000;
/// The most words in the saved costs of a dive.
pub const MAX_DIVE_WORDS: usize = 1 << 22;

/// The first temperature of a run as a multiple of a typical move's cost, and the last as a fraction
/// of the first.
pub const HEATS: std::ops::Range<f64> = 0.2..3.0;
pub const COOLING: f64 = 0.15;
/// The sweeps of the shortest run of annealing, and how often that may be doubled.
pub const FIRST_SWEEPS: u32 = 20;
pub const MAX_DOUBLINGS: u32 = 6;
/// The method that last found a better assignment gets this many times the steps of each other.
pub const FAVOUR: u64 = 4;
/// It starts afresh after this long without success, and at least as long as its descent took.
pub const STALL: Budget = Budget { base: 10_000_000, per_size: 300 };
/// The entries of the largest bucket beside a cutset, and the most for all variables together.
pub const BUCKETS: std::ops::Range<f64> = 256.0..32_768.0;
pub const CUTSET_ENTRIES: f64 = 3e7;
/// How far chance may raise a variable's claim to be in the cutset.
pub const CUTSET_NOISE: f64 = 2.0;
/// The variables of the first neighbourhood, and the factors after a search that ends or does not.
pub const FIRST_NEIGHBOURHOOD: f64 = 12.0;
pub const GROWTH: f64 = 1.05;
pub const SHRINKAGE: f64 = 0.9;
/// The steps for one neighbourhood, by the size of its network.
pub const NEIGHBOURHOOD: Budget = Budget { base: 200_000, per_size: 400 };
