//! Integer linear programs: the paper's rows, and the solvers behind one trait.

mod aggregate;
mod microlp;
mod paper;
mod program;
mod relay;
mod session;
mod strengthen;
mod trust;

pub use self::microlp::Microlp;
pub(crate) use aggregate::{Aggregate, Aggregation, ClauseTable};
pub(crate) use paper::{Row, Side};
pub(crate) use program::Column;
pub use program::Ilp;
pub(crate) use session::{Answer, Session};

/// An ILP back end. [microlp](https://docs.rs/microlp) is built in; the command line adds HiGHS.
pub trait IlpSolver: Sync {
    /// Minimises `ilp` with no gap, telling `monitor` of every better solution and bound.
    /// The error is the solver's own message.
    fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String>;
}

/// The engine's side of a running [`IlpSolver`].
pub trait Monitor {
    /// A feasible solution, with a value per column.
    fn solution(&mut self, values: &[f64]);
    /// A proven lower bound on the objective.
    fn bound(&mut self, bound: f64);
    /// Whether to go on. Ask often, and at points that do not depend on time: the engine counts
    /// the calls, and may keep the solver waiting in one until its next turn.
    fn proceed(&mut self) -> bool;
    /// Seconds to the deadline, if there is one.
    fn seconds_left(&self) -> Option<f64>;
}

/// How an [`IlpSolver`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It reported a solution and a bound that meet.
    Optimal,
    /// It proved that there is no solution.
    Infeasible,
    /// It was told to stop, or ran out of time.
    Stopped,
}
