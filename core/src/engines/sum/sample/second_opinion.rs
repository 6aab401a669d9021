//! A check of the chains by methods that share none of their faults.
//!
//! Chains that agree may all have missed a mode. If importance sampling can be trusted, it must agree
//! with them, and where they disagree among themselves its estimate is the better one. Failing that,
//! message passing at least shows how far off an unconverged estimate may be.

use fastrand::Rng;

use crate::common::halt::Halt;
use crate::common::tuning::sampling::{DISAGREEMENT, FIRST_DRAWS, MAX_CHECKED_SIZE};
use crate::engines::sum::approximate::{Importance, JoinGraph};
use crate::engines::sum::mass::Mass;
use crate::engines::sum::summer::{Estimate, SumTask};

pub(super) struct SecondOpinion {
    /// Per variable, from message passing.
    pub beliefs: Vec<f64>,
    importance: Importance,
    /// The heaviest of the first draws, as a start for a chain.
    pub start: Option<Vec<bool>>,
    /// The partition function, if importance sampling could be trusted in the last check.
    pub mass: Option<Mass>,
}

impl SecondOpinion {
    pub fn new(task: &SumTask<'_>, seed: u64, halt: Halt<'_>) -> Option<Self> {
        let mut graph =
            (task.problem.size() <= MAX_CHECKED_SIZE).then(|| JoinGraph::new(task, halt))??;
        graph.propagate(task, halt);
        let beliefs = graph.means()?;
        let mut importance = Importance::new(task, graph, Rng::with_seed(!seed));
        let start = importance.draw(task, FIRST_DRAWS, halt);
        Some(Self { beliefs, importance, start, mass: None })
    }

    /// Makes so many more `draws`, and corrects the chains' `estimates`. `visited` are their states.
    pub fn check(
        &mut self,
        task: &SumTask<'_>,
        draws: u64,
        visited: Vec<&[bool]>,
        estimates: &mut [Estimate],
        halt: Halt<'_>,
    ) {
        if !self.importance.is_hopeless() {
            self.importance.draw(task, draws, halt);
        }
        self.mass = self.importance.mass(task, visited);
        let is_unsettled = estimates.iter().any(|estimate| estimate.is_doubtful);
        for (var, (estimate, belief)) in estimates.iter_mut().zip(&self.beliefs).enumerate() {
            if self.mass.is_none() {
                let distance = (estimate.probability - belief).abs();
                estimate.error =
                    estimate.error.max(if is_unsettled { distance / 2.0 } else { 0.0 });
                continue;
            }
            let other = self.importance.estimate(var);
            let distance = (estimate.probability - other.probability).abs();
            if estimate.is_doubtful
                || distance > DISAGREEMENT + 6.0 * estimate.error.hypot(other.error)
            {
                *estimate =
                    Estimate { error: other.error.max(distance / 2.0), is_doubtful: true, ..other };
            }
        }
    }
}
