//! What every way to sum is given, and what it gives back.
//!
//! A sum is over the valid assignments of a problem, each with the mass `exp(-cost)`. It finds the
//! means of *indicators*: first each variable being true, and then each of the task's clauses being
//! false. A variable with many values is an exactly-one group, and so has an indicator per value.

use super::mass::{Mass, SumProduct};
use crate::common::halt::{Halt, Halted};
use crate::engines::map::{SearchError, Settings};
use crate::graph::{Clauses, Problem};

/// One method at work on one component. It keeps its state from one turn to the next.
///
/// What it finds may depend on the tasks that it was given, but never on time or on threads,
/// unless the run is being stopped.
pub(crate) trait Summer: Send {
    /// The steps of a whole sum, which an exact method knows beforehand. `None` for an estimate.
    fn steps(&self) -> Option<u64>;

    /// An exact method finishes in one turn. An estimate improves with each, and if it is stopped
    /// after its first, it returns what it has.
    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError>;

    /// Hears that the next task has the same factors with other costs. Returns false if it must
    /// then be planned anew.
    fn reweigh(&mut self) -> bool {
        false
    }

    /// Whether, over all its turns, it has failed to reach values that may well matter.
    fn is_stuck(&mut self, _task: &SumTask<'_>, _halt: Halt<'_>) -> Result<bool, Halted> {
        Ok(false)
    }
}

/// A connected, presolved problem, and what is asked of it.
#[derive(Clone, Copy)]
pub(crate) struct SumTask<'a> {
    pub problem: &'a Problem,
    /// The real cost that a cost of 1 stands for.
    pub unit: f64,
    /// The problem has a pair or a term on the variables of each.
    pub clauses: &'a Clauses,
    /// Per variable, whether its mean is needed; if empty, all are. An exact method may leave the others
    /// out, of its samples too.
    pub wanted: &'a [bool],
}

impl<'a> SumTask<'a> {
    /// Asks for the variables alone.
    pub fn new(problem: &'a Problem, unit: f64) -> Self {
        static NONE: Clauses = Clauses::new();
        Self { problem, unit, clauses: &NONE, wanted: &[] }
    }

    pub(super) fn indicators(&self) -> usize {
        self.problem.len() + self.clauses.len()
    }

    pub(super) fn semiring(&self) -> SumProduct {
        SumProduct { unit: self.unit }
    }
}

/// How to go about one turn. Most of it matters only to an estimate.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    /// The passes over the problem that each chain may make. With 0, it only finds a valid assignment.
    pub sweeps: u64,
    /// The sizes of all the problems that are being estimated, added up.
    pub total_size: u64,
    /// A probable assignment for all chains to start from. With none, they start far apart.
    pub start: Option<&'a [bool]>,
    /// Per indicator, whether its standard error must come within `tolerance`.
    pub wanted: &'a [bool],
    pub tolerance: f64,
    /// About how many [`Sum::samples`] are asked for.
    pub samples: usize,
    /// For this component alone.
    pub seed: u64,
    pub settings: Settings<'a>,
}

impl<'a> Turn<'a> {
    /// Asks for no sweeps and no samples, which is all that an exact method needs.
    pub fn new(settings: Settings<'a>) -> Self {
        Self {
            sweeps: 0,
            total_size: 0,
            start: None,
            wanted: &[],
            tolerance: 0.0,
            samples: 0,
            seed: settings.seed,
            settings,
        }
    }
}

/// What is known of a sum.
#[derive(Clone, Debug)]
pub(crate) struct Sum {
    /// The partition function, if it is known exactly. If it is zero, nothing else has a meaning.
    pub mass: Option<Mass>,
    /// Per indicator, the probability that it holds.
    pub means: Vec<f64>,
    /// `None` if the means are exact.
    pub doubts: Option<Doubts>,
    /// Assignments drawn from the distribution, each as the indicators that hold in it.
    pub samples: Vec<Vec<u32>>,
}

/// How far estimated means can be trusted.
#[derive(Clone, Debug)]
pub(crate) struct Doubts {
    /// Per indicator, a standard error, and whether the chains disagree on it or it is stuck.
    pub errors: Vec<f64>,
    pub is_doubtful: Vec<bool>,
    /// A state that no draw has met may still have about this chance, which `errors` leave out.
    pub resolution: f64,
    /// The sweeps of all chains, burn-in included.
    pub draws: u64,
    /// Whether all wanted indicators are within the tolerance, and no indicator at all is doubtful.
    pub has_converged: bool,
    /// An estimate of the partition function, if there is one that can be trusted.
    pub mass: Option<Mass>,
}

impl Doubts {
    /// For so many means of which nothing is known.
    pub(super) fn unknown(indicators: usize) -> Self {
        let (errors, is_doubtful) =
            (vec![Estimate::UNKNOWN.error; indicators], vec![false; indicators]);
        Self { errors, is_doubtful, resolution: 1.0, draws: 0, has_converged: false, mass: None }
    }
}

impl Sum {
    pub(super) fn exact(mass: Mass, means: Vec<f64>) -> Self {
        Self { mass: Some(mass), means, doubts: None, samples: Vec::new() }
    }

    /// Whether it is proven that no assignment is valid.
    pub fn is_infeasible(&self) -> bool {
        self.mass.is_some_and(Mass::is_zero)
    }

    /// The partition function, or an estimate of it that can be trusted.
    pub fn likely_mass(&self) -> Option<Mass> {
        self.doubts.as_ref().map_or(self.mass, |doubts| doubts.mass)
    }

    /// Whether further turns are needless.
    pub fn is_settled(&self) -> bool {
        self.doubts.as_ref().is_none_or(|doubts| doubts.has_converged)
    }

    pub fn draws(&self) -> u64 {
        self.doubts.as_ref().map_or(0, |doubts| doubts.draws)
    }

    pub fn estimate(&self, indicator: usize) -> Estimate {
        let probability = self.means[indicator];
        let Some(Doubts { errors, is_doubtful, resolution, .. }) = &self.doubts else {
            return Estimate::exact(probability);
        };
        let error = errors[indicator].max(*resolution).min(Estimate::UNKNOWN.error);
        Estimate { probability, error, is_doubtful: is_doubtful[indicator] }
    }
}

/// What is known of one indicator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub probability: f64,
    /// A standard error.
    pub error: f64,
    /// The chains disagree on it, or it is stuck.
    pub is_doubtful: bool,
}

impl Estimate {
    /// What is known of an indicator that has not been sampled.
    pub const UNKNOWN: Self = Self { probability: 0.5, error: 0.5, is_doubtful: false };

    pub fn exact(probability: f64) -> Self {
        Self { probability: probability.clamp(0.0, 1.0), error: 0.0, is_doubtful: false }
    }
}
