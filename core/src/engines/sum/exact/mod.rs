//! Exact sums over one connected problem. Each method knows its work before it starts.

mod counter;
mod counting;
mod junction;
mod twins;

use super::mass::{Mass, SumProduct};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{MAX_PLANNED_SIZE, QUICK};
use crate::engines::eliminate::Semiring;
use crate::graph::Problem;
use counting::Counting;
pub(crate) use junction::Junction;
use twins::Twins;

/// A problem's partition function, and the probability that each variable is true.
#[derive(Clone, Debug)]
pub(crate) struct Sum {
    pub mass: Mass,
    /// Of no meaning if the mass is zero.
    pub probabilities: Vec<f64>,
}

/// A way to sum a problem.
pub(super) enum Plan {
    /// One variable, in nothing but unit clauses.
    ClosedForm,
    Junction(Box<Junction>),
    /// A junction tree for the problem with its long terms written as counters.
    Counters(Box<(Problem, Junction)>),
    Counting(Box<Counting>),
    Twins(Box<Twins>),
}

impl Plan {
    /// `None` if each method would take more than `max_steps`, or too much memory.
    pub fn new(
        problem: &Problem,
        semiring: SumProduct,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        if problem.len() == 1 && problem.terms.is_empty() {
            return Some(Self::ClosedForm);
        }
        if problem.size() > MAX_PLANNED_SIZE {
            return None;
        }
        let junction = Self::junction(problem, max_steps, halt);
        if junction.as_ref().is_some_and(|plan| plan.steps() <= QUICK.steps(problem.size())) {
            return junction;
        }
        let by_counts = Self::counting(problem, max_steps, halt)
            .or_else(|| Self::twins(problem, semiring, max_steps, halt))
            .or_else(|| Self::counters(problem, max_steps, halt));
        junction.into_iter().chain(by_counts).min_by_key(Self::steps)
    }

    pub fn junction(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        Some(Self::Junction(Box::new(Junction::thorough(problem, max_steps, halt)?)))
    }

    pub fn counting(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        Some(Self::Counting(Box::new(Counting::new(problem, max_steps, halt)?)))
    }

    pub fn twins(
        problem: &Problem,
        semiring: SumProduct,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        Some(Self::Twins(Box::new(Twins::new(problem, semiring, max_steps, halt)?)))
    }

    pub fn counters(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        let rewritten = counter::rewrite(problem)?;
        let junction = Junction::new(&rewritten, max_steps, halt)?;
        Some(Self::Counters(Box::new((rewritten, junction))))
    }

    pub fn steps(&self) -> u64 {
        match self {
            Self::ClosedForm => 1,
            Self::Junction(junction) => junction.steps(),
            Self::Counters(counters) => counters.1.steps(),
            Self::Counting(counting) => counting.steps,
            Self::Twins(twins) => twins.steps,
        }
    }

    pub fn sum(
        &self,
        problem: &Problem,
        semiring: SumProduct,
        halt: Halt<'_>,
    ) -> Result<Sum, Halted> {
        match self {
            Self::ClosedForm => {
                let if_true = semiring.of_cost(problem.unary[0]);
                let mass = semiring.plus(Mass::ONE, if_true);
                Ok(Sum { mass, probabilities: vec![semiring.share(if_true, mass)] })
            }
            Self::Junction(junction) => junction.sum(problem, semiring, halt),
            Self::Counters(counters) => {
                let mut sum = counters.1.sum(&counters.0, semiring, halt)?;
                sum.probabilities.truncate(problem.len());
                Ok(sum)
            }
            Self::Counting(counting) => counting.sum(problem.len(), semiring, halt),
            Self::Twins(twins) => twins.sum(problem, semiring, halt),
        }
    }
}
