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
mod modes;
mod probe;
mod regroup;
mod second_opinion;
mod starts;
mod tempering;

use super::mass::Mass;
use super::summer::{Doubts, Estimate, Sum, SumTask, Summer, Turn};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::MAX_SEARCHED_SIZE;
use crate::engines::map::{Goal, SearchError, search};
use crate::graph::{Adjacency, Flips, Lit};
pub(super) use chain::Moves;
use ensemble::Ensemble;
use landscape::{Landscape, Layout};
use second_opinion::SecondOpinion;

pub(super) struct Sampler {
    moves: Moves,
    /// `None` before the first turn under the present costs.
    layout: Option<Layout>,
    /// A valid assignment of low cost, once one is known.
    best: Option<Vec<bool>>,
    /// `None` before the first sweep.
    ensemble: Option<Ensemble>,
    /// Only for chains that were given no start.
    second_opinion: Option<SecondOpinion>,
}

pub(super) fn plan(_: &SumTask<'_>, _max_steps: u64, _: Halt<'_>) -> Option<Box<dyn Summer>> {
    Some(Box::new(Sampler::new(Moves::ALL)))
}

impl Sampler {
    pub fn new(moves: Moves) -> Self {
        Self { moves, layout: None, best: None, ensemble: None, second_opinion: None }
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
        let halt = turn.settings.halt;
        if self.ensemble.is_none() && turn.sweeps > 0 {
            if turn.start.is_none() && self.moves.second_opinion {
                self.second_opinion = SecondOpinion::new(task, turn.seed, halt);
            }
            let proposed = self.second_opinion.iter().flat_map(|second| second.start.as_deref());
            let known = Vec::from_iter([&best[..]].into_iter().chain(proposed));
            self.ensemble = Ensemble::new(landscape, task, &known, self.moves, turn).ok();
        }
        let estimates =
            self.ensemble.as_mut().and_then(|ensemble| ensemble.run(landscape, task, turn));
        let Some((ensemble, mut estimates)) = self.ensemble.as_mut().zip(estimates) else {
            // With no sweep made, these are all that there is to go by.
            let mut means = vec![Estimate::UNKNOWN.probability; task.indicators()];
            let beliefs = self.second_opinion.iter().flat_map(|second| &second.beliefs);
            means.iter_mut().zip(beliefs).for_each(|(mean, belief)| *mean = *belief);
            return Ok(Sum {
                mass: None,
                doubts: Some(Doubts::unknown(means.len())),
                means,
                samples: Vec::new(),
            });
        };
        if let Some(second) = &mut self.second_opinion {
            second.check(task, turn.sweeps, ensemble.states(), &mut estimates, halt);
        }

        let resolution = ensemble.resolution();
        let is_precise = |(estimate, &wanted): (&Estimate, &bool)| {
            !wanted || estimate.error.max(resolution).min(0.5) <= turn.tolerance
        };
        // What the chains disagree on anywhere in the component may decide what is wanted.
        let agree = estimates.iter().all(|estimate| !estimate.is_doubtful);
        let doubts = Doubts {
            errors: estimates.iter().map(|estimate| estimate.error).collect(),
            is_doubtful: estimates.iter().map(|estimate| estimate.is_doubtful).collect(),
            resolution,
            draws: ensemble.draws,
            has_converged: ensemble.is_warm()
                && agree
                && estimates.iter().zip(turn.wanted).all(is_precise),
            mass: self.second_opinion.as_ref().and_then(|second| second.mass),
        };
        let means = estimates.iter().map(|estimate| estimate.probability).collect();
        Ok(Sum { mass: None, means, doubts: Some(doubts), samples: ensemble.take_samples() })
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
    let (problem, adjacency, whole) =
        (landscape.problem, &landscape.layout.adjacency, landscape.whole);
    let valid = |problem, adjacency: &Adjacency, given: &[Lit]| {
        search(problem, adjacency, landscape.unit, given, Goal::Valid, turn.settings)
    };
    let descend =
        || Flips::new(problem, adjacency, vec![false; problem.len()]).into_local_optimum();
    let best = if landscape.layout.links.is_some() {
        // The scouts find good partitions sooner than a search among the clauses of transitivity does.
        match valid(problem, adjacency, &landscape.layout.all_apart())? {
            None => valid(whole, &Adjacency::new(whole), &[])?,
            apart => apart,
        }
    } else {
        match (problem.size() > MAX_SEARCHED_SIZE).then(descend).flatten() {
            None => valid(problem, adjacency, &[])?,
            local_optimum => local_optimum,
        }
    };
    Ok(best.map(|best| best.values))
}
