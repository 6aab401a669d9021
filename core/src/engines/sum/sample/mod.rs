//! Markov chain Monte Carlo, for the problems that cannot be summed exactly.
//!
//! Each problem gets an [`Ensemble`] of independent chains. Left to themselves they start far apart,
//! so that their agreement means something. Given a start, all begin there. Either way they persist
//! when the costs change, and only forget what they have seen.
//!
//! T. Tieleman, "Training restricted Boltzmann machines using approximations to the likelihood
//! gradient", ICML 2008.

mod blocks;
mod chain;
mod clusters;
mod ensemble;
mod estimate;
mod gibbs;
mod landscape;
mod probe;
mod starts;
mod tempering;

use super::mass::Mass;
use super::summer::{Doubts, Estimate, Sum, SumTask, Summer, Turn};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::MAX_SEARCHED_SIZE;
use crate::engines::map::{Goal, SearchError, search};
use crate::graph::Flips;
pub(super) use chain::Moves;
use ensemble::Ensemble;
use landscape::{Landscape, Layout};

pub(super) struct Sampler {
    moves: Moves,
    /// `None` before the first turn under the present costs.
    layout: Option<Layout>,
    /// A valid assignment of low cost, once one is known.
    best: Option<Vec<bool>>,
    /// `None` before the first sweep.
    ensemble: Option<Ensemble>,
}

pub(super) fn plan(_: &SumTask<'_>, _max_steps: u64, _: Halt<'_>) -> Option<Box<dyn Summer>> {
    Some(Box::new(Sampler::new(Moves::ALL)))
}

impl Sampler {
    pub fn new(moves: Moves) -> Self {
        Self { moves, layout: None, best: None, ensemble: None }
    }
}

impl Summer for Sampler {
    fn steps(&self) -> Option<u64> {
        None
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let layout = self.layout.get_or_insert_with(|| Layout::new(task.problem, task.unit));
        let landscape = &Landscape::new(task, layout);
        if self.best.is_none() {
            self.best = first_assignment(landscape, turn)?;
        }
        let Some(best) = &self.best else { return Ok(Sum::exact(Mass::ZERO, Vec::new())) };
        if self.ensemble.is_none() && turn.sweeps > 0 {
            self.ensemble = Ensemble::new(landscape, task, best, self.moves, turn).ok();
        }
        let Some(ensemble) = &mut self.ensemble else {
            return Ok(estimated(&vec![Estimate::UNKNOWN; task.indicators()], 1.0, 0, false));
        };
        let estimates = ensemble.run(landscape, task, turn);
        let resolution = ensemble.resolution();
        let is_done = |(estimate, &wanted): (&Estimate, &bool)| {
            !wanted
                || estimate.error.max(resolution).min(0.5) <= turn.tolerance
                    && !estimate.is_doubtful
        };
        let has_converged = ensemble.is_warm() && estimates.iter().zip(turn.wanted).all(is_done);
        let sum = estimated(&estimates, resolution, ensemble.draws, has_converged);
        Ok(Sum { samples: ensemble.take_samples(), ..sum })
    }

    fn reweigh(&mut self) -> bool {
        self.layout = None;
        self.ensemble.iter_mut().for_each(Ensemble::forget);
        true
    }

    fn is_stuck(&mut self, task: &SumTask<'_>, halt: Halt<'_>) -> Result<bool, Halted> {
        let (Some(layout), Some(ensemble)) = (&self.layout, &mut self.ensemble) else {
            return Ok(true);
        };
        ensemble.is_stuck(&Landscape::new(task, layout), halt)
    }
}

/// `None` if it is proven that none is valid.
fn first_assignment(
    landscape: &Landscape<'_>,
    turn: &Turn<'_>,
) -> Result<Option<Vec<bool>>, SearchError> {
    if let Some(start) = turn.start {
        return Ok(Some(start.to_vec()));
    }
    turn.settings.halt.check()?;
    let (problem, adjacency) = (landscape.problem, &landscape.layout.adjacency);
    let descend =
        || Flips::new(problem, adjacency, vec![false; problem.len()]).into_local_optimum();
    let best = match (problem.size() > MAX_SEARCHED_SIZE).then(descend).flatten() {
        None => search(problem, adjacency, landscape.unit, &[], Goal::Valid, turn.settings)?,
        local_optimum => local_optimum,
    };
    Ok(best.map(|best| best.values))
}

fn estimated(estimates: &[Estimate], resolution: f64, draws: u64, has_converged: bool) -> Sum {
    let errors = estimates.iter().map(|estimate| estimate.error).collect();
    let is_doubtful = estimates.iter().map(|estimate| estimate.is_doubtful).collect();
    Sum {
        mass: None,
        means: estimates.iter().map(|estimate| estimate.probability).collect(),
        doubts: Some(Doubts { errors, is_doubtful, resolution, draws, has_converged }),
        samples: Vec::new(),
    }
}
