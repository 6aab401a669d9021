//! Every constant that was chosen by measurement. None of them can make a proof wrong.
//!
//! Work is counted in *steps*, not seconds, so that a run takes the same path on any machine and
//! any number of threads. A step is about one literal touched, and takes a few nanoseconds.

pub(crate) mod cfn;
pub(crate) mod cores;
pub(crate) mod implicit;
pub(crate) mod learning;
pub(crate) mod marginals;
pub(crate) mod packing;
pub(crate) mod partition;
pub(crate) mod rules;
pub(crate) mod sampling;
pub(crate) mod semidefinite;

/// A term with more literals is handled as a whole, in time linear in its length. For a shorter
/// one it pays to update each of its literals whenever another changes.
pub(crate) const LONG_TERM: usize = 24;

/// Steps of work that grow with the size of a problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub base: u64,
    pub per_size: u64,
}

impl Budget {
    /// The steps for a problem of this size.
    pub fn steps(self, size: u64) -> u64 {
        self.base + self.per_size * size
    }
}

pub(crate) mod stopping {
    use std::time::Duration;

    /// Steps between looks at the clock.
    pub const STRIDE: u64 = 1 << 16;
    /// How long scoring the last world may go on after the stop flag is set.
    pub const GRACE_AFTER_STOP: Duration = Duration::from_millis(1500);
    /// And past a deadline: this long, or this share of the time limit if that is longer.
    pub const GRACE_AFTER_DEADLINE: Duration = Duration::from_millis(180);
    pub const GRACE_SHARE: f64 = 0.06;
    /// How often the engine looks up while it waits for an ILP solver.
    #[cfg(not(target_family = "wasm"))]
    pub const ILP_POLL: Duration = Duration::from_millis(10);
    /// How long a stopped ILP solver may take to hand in its last solution and bound.
    #[cfg(not(target_family = "wasm"))]
    pub const ILP_LAST_WORD: Duration = Duration::from_millis(40);
    /// How long to look for the cause of an infeasibility that is proven already.
    pub const CONFLICT_PATIENCE: Duration = Duration::from_secs(10);
}

pub(crate) mod joins {
    /// Tasks that a large join is cut into. Fixed, so results do not depend on the thread count.
    pub const CHUNKS: usize = 32;
    /// A join with less estimated work is not worth splitting.
    pub const SERIAL_WORK: f64 = 4096.0;
    /// Steps between looks at the clock.
    pub const JOIN_STRIDE: u32 = 4096;
    /// The same for words of bitsets, of which one step may read any number.
    pub const WORD_STRIDE: usize = 1 << 20;
    /// Nodes evaluated between looks at the clock. A join looks too, after some thousand evaluations.
    pub const NESTED_STRIDE: usize = 256;
    /// With more variables than this, only one starting variable is tried.
    pub const MAX_STARTS: usize = 12;
    /// Of more tests than this, only the most selective are consulted.
    pub const MAX_CONSULTED: usize = 128;
    /// The tests and filters that one step of fuel pays for.
    pub const TESTS_PER_STEP: usize = 32;
    /// Up to this many unifiers are counted with no filter, which would make a join enumerate.
    pub const FEW_UNIFIERS: usize = 4;
    /// With more unifiers than this, it is cheaper to look at the atoms of each grounding.
    pub const MAX_UNIFIERS: usize = 256;
    /// Up to this many tests each get a query of their own.
    pub const SHORT_DISJUNCTION: usize = 8;
    /// A clause with more constants shares no rule: each could become a variable, and the time to plan
    /// a join grows with the cube of their number.
    pub const MAX_LIFTED: usize = 16;
    /// The fewest values of `y` for which `y = f(x)` gets a table.
    pub const MIN_TABULATED: u32 = 8;
    /// The most rows in such a table, if `f` has several variables.
    pub const MAX_TABULATED: u64 = 1 << 18;
    /// The slots of the filter for repeated atoms.
    pub const RECENT_ATOMS: usize = 1024;
    /// Results that a task counts before it tells the others.
    pub const COUNT_BATCH: u64 = 4096;
    /// The most atoms of one predicate, and of all, that get a table rather than a hash map.
    pub const DENSE_PREDICATE: u64 = 1 << 22;
    pub const DENSE_TOTAL: u64 = 1 << 24;
}

pub(crate) mod grounding {
    use super::Budget;

    /// The most join steps in a search for the atoms of violated groundings.
    pub const SEARCH_STEPS: usize = 20_000_000;
    /// The join steps that a rule may take to be grounded on all atoms of the network, by the size
    /// of the round. Long rules, such as transitivity, have many groundings of which few matter.
    pub const SHORT_RULE: Budget = Budget { base: 2_000_000, per_size: 32 };
    pub const LONG_SOFT_RULE: Budget = Budget { base: 200_000, per_size: 2 };
    pub const LONG_HARD_RULE: Budget = Budget { base: 20_000, per_size: 0 };
    /// With more variables in its open literals, a rule gets those steps for every two of them.
    pub const NARROW_RULE: usize = 5;
    /// The join steps that every rule may take once a network has proved hard to solve.
    pub const WIDE_STEPS: u64 = 1_500_000;
    /// A rule that still brings in atoms after this many rounds is following a chain, a link per
    /// round. It then takes all its atoms, if that needs at most so many steps per past round.
    pub const LONG_CHAIN: usize = 8;
    pub const CHAIN_STEPS: usize = 30_000;
    /// From the second round on, the network takes the atoms that its own can lead to, in at most so
    /// many waves, while it grows by no more than this factor.
    pub const CLOSURE_WAVES: usize = 4;
    pub const CLOSURE_GROWTH: f64 = 1.6;
    /// The groundings that a lazy rule adds in its first round. Each truncated round doubles it.
    pub const FIRST_BATCH: usize = 100_000;
    /// Before a search that may hold more groundings than this, its results are counted.
    pub const UNCOUNTED: u128 = 1 << 20;
    /// A rule with more groundings than this is not walked through for an even sample.
    pub const MAX_SAMPLED: u128 = 1 << 32;
    /// A rule with more groundings has its open ones counted within so many steps, or not at all.
    pub const SLOW_TO_COUNT: u128 = 1 << 64;
    pub const STEPS_TO_COUNT: u64 = 1 << 21;
    /// In a complete network, a nested formula on up to this many atoms becomes clauses, not gates.
    pub const SPELLED_ATOMS: usize = 5;
    /// Rounds without a valid world, after which one is sought from the hard formulas alone.
    pub const ROUNDS_BEFORE_FEASIBILITY: usize = 4;
}

pub(crate) mod presolve {
    /// A block of components is closed once it has this many factors and variables.
    pub const BLOCK_FACTORS: usize = 2048;
    /// A term with more free literals does not wake them all for each one that is fixed.
    pub const WAKE_LENGTH: u32 = 16;
    /// Weights that are rounded to multiples of this, or of less, count as exact in probabilities.
    pub const FINE_UNIT: f64 = 1e-9;
    /// Worlds whose total mass is `exp` of minus this, beside that of one world, change no double.
    pub const NEGLIGIBLE_COST: u64 = 50;
}

pub(crate) mod portfolio {
    use super::Budget;

    /// Budgets stop doubling when the first solver's is this long, so that worlds and bounds are shared often.
    pub const LONGEST_TURN: u64 = 50_000_000;
    /// A smaller problem is searched afresh in every round, and never just repaired.
    pub const REPAIR_FROM_SIZE: u64 = 5_000;
    /// A component is closed once its bound is within this real cost of its best assignment, and
    /// within this share of its largest weight. Floating point cannot do better.
    pub const CLOSE_ENOUGH: f64 = 2e-8;
    pub const CLOSE_ENOUGH_SHARE: f64 = 1e-9;
    /// Turns that the exact solvers still get once the ILP solver has done all it can.
    pub const TURNS_AFTER_ILP: u32 = 4;

    /// On a larger problem, branch and bound would end in its first few nodes.
    pub const SMALL_SIZE: u64 = 15_000;
    /// On a larger one, the heuristics at the ILP solver's root can run for seconds between checkpoints.
    pub const QUICK_ILP_SIZE: u64 = 3_000;
    /// With no more variables, its tree is shallow, and it is the likeliest to succeed.
    pub const FEW_VARIABLES: usize = 64;
    /// With more variables, the simplex method waits until the rounds have settled.
    pub const SIMPLEX_VARIABLES: usize = 12_000;
    /// With more literals of terms per variable, most rows are slack. Up to this size, it then goes
    /// before dual ascent.
    pub const MANY_ROWS: usize = 12;
    pub const SIMPLEX_SIZE: u64 = 120_000;

    pub const FIRST_ELIMINATION: Budget = Budget { base: 20_000, per_size: 100 };
    pub const FIRST_CLAUSE_LEARNING: Budget = Budget { base: 20_000_000, per_size: 100 };
    pub const FIRST_BRANCHING: Budget = Budget { base: 300_000, per_size: 100 };
    pub const FIRST_DEEP_BRANCHING: Budget = Budget { base: 300_000, per_size: 1_500 };
    pub const FIRST_ASCENT: Budget = Budget { base: 0, per_size: 150 };
    pub const FIRST_CUTTING: Budget = Budget { base: 3_000_000, per_size: 300 };
    pub const FIRST_ANNEALING: Budget = Budget { base: 300_000, per_size: 15 };
    pub const REPAIR: Budget = Budget { base: 100_000, per_size: 100 };
    /// The budgets for a first turn. Some solvers' steps take longer than others'.
    pub const SHORT_TURN: Budget = Budget { base: 200_000, per_size: 40 };
    pub const TURN: Budget = Budget { base: 500_000, per_size: 100 };
    pub const LONG_TURN: Budget = Budget { base: 3_000_000, per_size: 600 };
    pub const FOCUSED_TURN: Budget = Budget { base: 10_000_000, per_size: 1_000 };
    pub const PART_TURN: Budget = Budget { base: 20_000, per_size: 100 };
    /// A solver whose turn closes less of the gap than this has its budget halved, up to so often.
    pub const HELPFUL_SHARE: f64 = 0.002;
    pub const MAX_IDLE: u32 = 3;
}

pub(crate) mod elimination {
    /// The most entries in all tables together. Each takes 8 bytes.
    pub const MAX_ENTRIES: u64 = 1 << 25;
    /// The most steps, however long the other solvers have had.
    pub const MAX_STEPS: u64 = 2_000_000_000;
    /// A problem with more pairs and literals per variable is not even ordered.
    pub const MAX_DENSITY: u64 = 60;
    /// A larger problem is ordered in its first turn only if it has at most so many links per node.
    pub const PLANNED_AT_ONCE: u64 = 300;
    pub const TREE_LIKE: f64 = 1.1;
}

pub(crate) mod branching {
    /// A problem with no more variables is enumerated.
    pub const TINY: usize = 3;
    /// Keeps the recursion within the small stacks of WebAssembly threads.
    pub const MAX_DEPTH: u32 = 250;
    /// Sweeps go on while this many more, at the present rate, would close the gap.
    pub const PATIENCE: f64 = 3.0;
    pub const ROOT_PATIENCE: f64 = 200.0;
    /// A gap counts as no wider than this many times the best gain of one pass.
    pub const WIDEST_GAP: f64 = 8.0;
    /// The most passes in one node.
    pub const MAX_PASSES: u32 = 500;
    /// A search cannot be resumed, and the other solvers wait for it. This is the longest one.
    pub const MAX_STEPS: u64 = 1_000_000_000;
}

pub(crate) mod ascent {
    use super::Budget;

    /// The passes of the first stage.
    pub const FIRST_PASSES: u64 = 6;
    /// A stage that closes less of the gap than this is the last.
    pub const MIN_PROGRESS: f64 = 1e-3;
    /// When a proof seems near, it may run this many budgets into debt before it gives way.
    pub const OVERDRAFT: i64 = 3;
    /// The steps for mending a rounded relaxation.
    pub const MENDING: Budget = Budget { base: 10_000, per_size: 10 };
    /// The undecided region gets this many times the steps of all passes so far.
    pub const REGION_EFFORT: u64 = 4;
    /// The problem on an undecided region counts in so many parts of a cost.
    pub const FINE: i64 = 1 << 12;
    /// How much the terms outside the region may miss their minima by, in least steps of cost.
    pub const ALLOWED_MISS: f64 = 0.5;
    /// A region with more of the variables than this is no easier than the whole.
    pub const MAX_REGION_SHARE: f64 = 0.4;
    /// What it takes to find a region and cut it out, in passes over the problem.
    pub const REGION_PASSES: u64 = 10;
}

pub(crate) mod simplex {
    /// A pivot is at least this share of the largest candidate.
    pub const PIVOT_SHARE: f64 = 0.1;
    /// The least pivot of a factorisation, and of an iteration.
    pub const SINGULAR: f64 = 1e-9;
    pub const LEAST_PIVOT: f64 = 1e-7;
    /// A smaller entry counts as 0.
    pub const NEGLIGIBLE: f64 = 1e-12;
    /// How far a variable may be outside its bounds.
    pub const FEASIBLE: f64 = 1e-7;
    /// How far the two computations of a pivot may differ, as a share of it.
    pub const PIVOT_AGREEMENT: f64 = 1e-6;
    /// The least squared length that an edge is taken to have.
    pub const LEAST_WEIGHT: f64 = 1e-4;
    /// The most variables among which one is chosen to leave.
    pub const CANDIDATES: usize = 150;
    /// The steps that a factorisation takes per entry, and the most updates before the next.
    pub const FACTORISING: usize = 40;
    pub const MAX_UPDATES: usize = 1000;
    /// About what all costs together are shifted by. Well below 1, it seldom costs a proof.
    pub const PERTURBATION: f64 = 0.1;
    /// But each is shifted by at least this share of the largest, or rounding would undo it.
    pub const FINEST_PERTURBATION: f64 = 1e-14;
    /// Reduced costs tie in the ratio test within this share of that shift.
    pub const LEEWAY: f64 = 0.01;
}

pub(crate) mod cuts {
    use super::Budget;

    /// A larger problem gets no simplex method, and a search with more open nodes ends.
    pub const MAX_SIZE: u64 = 5_000_000;
    pub const MAX_NODES: usize = 200_000;
    /// The most literals that a node remembers from its reduced costs.
    pub const MAX_FORCED: usize = 100;
    /// A value this near to 0 or 1 counts as whole.
    pub const WHOLE: f64 = 1e-6;
    /// A dive makes a variable true if its value is above this.
    pub const DIVE_UP: f64 = 0.3;
    /// With more rows per column than this, they wait in a pool until they are violated.
    pub const ROWS_PER_COLUMN: usize = 2;
    /// As many come in at once as there are columns, and at least this many.
    pub const FEWEST_ROWS: usize = 200;
    /// A row leaves after it has not been binding in this many solutions.
    pub const MAX_IDLE: u32 = 4;
    /// A cut is kept if it is violated by this much, and has no larger coefficient than this.
    pub const LEAST_VIOLATION: f64 = 0.02;
    pub const MAX_COEFFICIENT: i32 = 20;
    /// The most states in the search for one cycle, and the steps for all cycles of a round.
    pub const MAX_CYCLE_SEARCH: usize = 2000;
    pub const SEPARATION: Budget = Budget { base: 200_000, per_size: 200 };
    /// The root's cuts end after this many rounds that each close less than this share of the gap.
    pub const PATIENT_ROUNDS: u32 = 3;
    pub const LEAST_PROGRESS: f64 = 0.01;
    /// A gap counts as no wider than this many times what the cuts have gained.
    pub const WIDEST_GAP: f64 = 3.0;
    /// If they close this share of the root's gap, other nodes get up to so many rounds too.
    pub const PAYING_SHARE: f64 = 0.4;
    pub const NODE_ROUNDS: u32 = 2;
    /// The steps for rounding a solution, and how many times as many go by before the next.
    pub const ROUNDING: Budget = Budget { base: 2_000, per_size: 15 };
    pub const ROUNDING_PAUSE: u64 = 6;
}

pub(crate) mod clause_learning {
    /// The steps that the SAT solver's actions are taken for; a conflict at least so many.
    pub const DECISION_STEPS: u64 = 20;
    pub const PROPAGATION_STEPS: u64 = 25;
    pub const CONFLICT_STEPS: u64 = 2_000;
    /// The learnt clauses that it may always keep.
    pub const KEPT_CLAUSES: i32 = 4_000;
    /// "At most one" of up to this many literals is written pair by pair.
    pub const PAIRWISE: usize = 12;
    /// The most clauses for the hard factors.
    pub const MAX_CLAUSES: u64 = 4_000_000;
    /// The steps for finding the core that explains an infeasible model.
    pub const CONFLICT_SET_STEPS: u64 = 50_000_000;
}

pub(crate) mod neighbourhoods {
    use super::Budget;

    /// The variables in the first regions, and the factor by which that changes after a sweep.
    pub const FIRST_SIZE: f64 = 40.0;
    pub const GROWTH: f64 = 1.3;
    /// The most of a problem's variables in one region.
    pub const MAX_SHARE: f64 = 0.6;
    /// What it takes to choose regions and cut them out, in passes over the problem.
    pub const SWEEP_PASSES: u64 = 20;
    /// The steps for one region.
    pub const SEARCH: Budget = Budget { base: 50_000, per_size: 1_000 };
}

pub(crate) mod annealing {
    use super::Budget;

    /// The most flips in one move.
    pub const MAX_CHAIN: usize = 64;
    /// How often a repair takes a random literal rather than the best.
    pub const NOISE: f32 = 0.15;
    /// The literals of a broken term that a repair chooses among.
    pub const MAX_CANDIDATES: usize = 32;
    /// The last temperature of a run, as a fraction of the first.
    pub const COOLING: f64 = 0.15;
    /// A flip that costs this many temperatures is rejected without drawing a number.
    pub const HOPELESS: f64 = 16.0;
    /// Chains are dear, so one that starts uphill is tried only once in this many sweeps.
    pub const UPHILL_CHAIN_PERIOD: u8 = 4;
    /// A run's *heat* is its first temperature as a fraction of a typical flip's cost. Near 1 it
    /// forgets its start, and near 0 it only explores around it.
    pub const FIRST_HEAT: f64 = 0.2;
    pub const HEATS: std::ops::Range<f64> = 0.01..0.7;
    /// The longest restart. Many short runs beat a few long ones, so most get a fraction of it.
    pub const RESTART: Budget = Budget { base: 100_000, per_size: 100 };
}

pub(crate) mod focused {
    use super::Budget;

    /// The chance of a move that adds one violation, and the longest run.
    pub const NOISES: std::ops::Range<f32> = 0.18..0.34;
    pub const RESTART: Budget = Budget { base: 100_000, per_size: 2_000 };
}

pub(crate) mod ilp {
    use std::time::Duration;

    use super::Budget;

    /// The ILP solver cannot be interrupted while it presolves and solves its root, so it starts
    /// only when the others have had a like amount of work: this, and `size^1.5` times the factor.
    pub const ENTRY_STEPS: u64 = 20_000_000;
    pub const ENTRY_FACTOR: f64 = 4.0;
    /// The work that one of its checkpoints stands for.
    pub const CHECKPOINT: Budget = Budget { base: 50_000, per_size: 50 };
    /// The first so many are mostly rounds of cuts at the root, and stand for so many times more.
    pub const ROOT_CHECKPOINTS: u64 = 60;
    pub const ROOT_FACTOR: u64 = 20;
    /// The most steps for strengthening the paper's rows in one round, by their entries.
    pub const STRENGTHENING: Budget = Budget { base: 1_000_000, per_size: 3_000 };
    /// How many components may have one at a time. Each holds a thread and a copy of its rows.
    pub const MAX_SESSIONS: usize = 8;
    /// microlp has no callback, so it runs in slices of so many nodes, or so much time.
    pub const MICROLP_NODES: u64 = 32;
    pub const MICROLP_SLICE: Duration = Duration::from_millis(250);
}

/// Tuffy's defaults, with Alchemy's number of flips as a floor.
pub(crate) mod walksat {
    pub const TRIES: u32 = 3;
    pub const FLIPS_PER_ATOM: u64 = 100;
    pub const MIN_FLIPS: u64 = 100_000;
    /// How often a step that gains nothing is random rather than greedy.
    pub const NOISE: f64 = 0.5;
    /// Walks that may be needed before the network stops growing.
    pub const MAX_WALKS: u32 = 100;
    /// Times that a walk reports its best world.
    pub const REPORTS: u64 = 10;
}

pub(crate) mod ranking {
    use super::Budget;

    /// The most steps of elimination for one component. Searches are far slower.
    pub const ELIMINATION: Budget = Budget { base: 2_000_000_000, per_size: 100 };
    /// Searches that share one cutoff. Fixed, so results do not depend on the thread count.
    pub const SEARCHES_AT_ONCE: usize = 8;
}

pub(crate) mod lifting {
    /// Fewer interchangeable constants than this are not worth a cell.
    pub const LEAST_CELL: usize = 6;
    /// The most atoms that may decide a constant's kind. Each doubles the number of bundles.
    pub const MAX_KIND_ATOMS: usize = 4;
    /// The most bindings of all rules on the constants that are kept.
    pub const MAX_BINDINGS: f64 = 1e6;
    /// A lifted graph is used if each factor stands for this many groundings on average.
    pub const LEAST_SAVING: u128 = 3;
    /// The turns that it gets before the ground network starts beside it.
    pub const HEAD_START: u32 = 5;
}

/// What breaking a hard grounding costs at first, as a multiple of the largest soft weight, and the
/// factor by which that grows while more than the fewest are broken.
pub(crate) const PENALTY_FACTOR: f64 = 32.0;
