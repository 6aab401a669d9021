//! The semidefinite bound.

/// The dimensions of each spin's vector.
pub(crate) const RANK: usize = 32;
/// The certificate takes the cube of the variables in time, and their square in memory.
pub(crate) const MAX_VARIABLES: usize = 2_500;
/// With fewer variables, or fewer pairs and literals for each, branching does better.
pub(crate) const MIN_VARIABLES: usize = 50;
pub(crate) const MIN_DENSITY: u64 = 10;
pub(crate) const MAX_SIZE: u64 = 1_500_000;
/// It ignores hard terms, so at most one in this many pairs and terms may be hard.
pub(crate) const SOFT_PER_HARD: usize = 20;
/// The most literals of a clause that get forms, and of a clique that is written as pairs.
pub(crate) const MAX_CLAUSE: usize = 4;
pub(crate) const MAX_CLIQUE: usize = 100;
/// The steps of ascent in the first stage. Each stage has twice those of the one before.
pub(crate) const FIRST_STAGE: u32 = 40;
/// The length of those steps in the first stage, and the factor on it for each later one.
pub(crate) const FIRST_STEP: f64 = 0.06;
pub(crate) const STEP_DECAY: f64 = 0.4;
/// The least share by which the diagonal is raised for the certificate, and the factor after a failure.
pub(crate) const LEAST_SHIFT: f64 = 1e-4;
pub(crate) const SHIFT_GROWTH: f64 = 3.0;
/// A stage that closes less of the gap than this is the last.
pub(crate) const MIN_PROGRESS: f64 = 0.01;
/// The parts in which the forms are added up. Fixed, so results do not depend on the thread count.
pub(crate) const PARTS: usize = 4;
