//! Markov chain Monte Carlo, for the problems that cannot be summed exactly.
//!
//! Each problem gets several independent chains. They run in rounds of a fixed number of sweeps, each
//! on random numbers of its own, and a problem leaves once its errors are small enough. So one seed
//! gives one answer on any number of threads, unless the run is stopped.

mod blocks;
mod chain;
mod clusters;
mod ensemble;
mod estimate;
mod gibbs;
mod landscape;
mod starts;
mod tempering;

use fastrand::Rng;
use rayon::prelude::*;

use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{ALWAYS_TEMPERED_SIZE, FIRST_ROUND, LONGEST_ROUND};
use crate::graph::Problem;
use chain::Chain;
pub(crate) use chain::Moves;
use ensemble::Ensemble;
pub(crate) use estimate::Estimate;
use landscape::Landscape;

/// A problem to sample.
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    /// The real cost that a cost of 1 stands for.
    pub unit: f64,
    /// A valid assignment of low cost.
    pub best: Vec<bool>,
    /// Per variable, whether it must meet the tolerance.
    pub wanted: &'a [bool],
}

pub(crate) struct Sampled {
    pub estimates: Vec<Estimate>,
    pub draws: u64,
    pub has_converged: bool,
}

pub(crate) struct Sampler<'a> {
    pub tolerance: f64,
    pub seed: u64,
    pub moves: Moves,
    pub halt: Halt<'a>,
}

impl Sampler<'_> {
    /// After each round, `report` hears of the draws so far and the largest error.
    pub fn run(&self, jobs: &[Job<'_>], report: impl Fn(u64, f64)) -> Vec<Sampled> {
        let (halt, mut rng) = (self.halt, Rng::with_seed(self.seed));
        let landscapes: Vec<_> = (jobs.par_iter())
            .map(|job| (!halt.now()).then(|| Landscape::new(job.problem, job.unit)))
            .collect();
        let rngs = Vec::from_iter(jobs.iter().map(|_| rng.fork()));
        // Tempering also finds modes that no chain starts near, so it is used wherever it is cheap.
        let is_cheap =
            jobs.iter().map(|job| job.problem.size()).sum::<u64>() <= ALWAYS_TEMPERED_SIZE;
        let ensembles =
            jobs.par_iter().zip(&landscapes).zip(rngs).map(|((job, landscape), rng)| {
                let mut own =
                    Ensemble::new(landscape.as_ref()?, &job.best, self.moves, rng, halt).ok()?;
                if is_cheap {
                    own.temper(halt);
                }
                Some(own)
            });
        let mut ensembles: Vec<Option<Ensemble<'_>>> = ensembles.collect();

        let mut open = Vec::from_iter(
            ensembles.iter_mut().zip(jobs).filter_map(|(own, job)| Some((own.as_mut()?, job))),
        );
        let (mut sweeps_so_far, mut closed_draws) = (0, 0);
        while !open.is_empty() && !halt.now() {
            let size: u64 = open.iter().map(|(own, _)| own.size()).sum();
            let sweeps = (sweeps_so_far / 4).max(FIRST_ROUND).min(LONGEST_ROUND / size).max(1);
            sweeps_so_far += sweeps;
            open.par_iter_mut().with_max_len(1).for_each(|(own, _)| {
                if own.is_in_trouble() {
                    own.temper(halt);
                }
                own.run(sweeps, halt);
            });
            let errors = open.iter().flat_map(|(own, job)| wanted(own, job)).map(|own| own.error);
            let draws: u64 = open.iter().map(|(own, _)| own.draws).sum();
            report(closed_draws + draws, errors.fold(0.0, f64::max));
            let closed = open.extract_if(.., |(own, job)| self.has_converged(own, job));
            closed_draws += closed.map(|(own, _)| own.draws).sum::<u64>();
        }

        let results = ensembles.into_iter().zip(jobs).map(|(ensemble, job)| match ensemble {
            Some(own) => Sampled {
                has_converged: self.has_converged(&own, job),
                draws: own.draws,
                estimates: own.estimates,
            },
            None => Sampled {
                estimates: vec![Estimate::UNKNOWN; job.problem.len()],
                draws: 0,
                has_converged: false,
            },
        });
        results.collect()
    }

    fn has_converged(&self, ensemble: &Ensemble<'_>, job: &Job<'_>) -> bool {
        ensemble.is_warm()
            && wanted(ensemble, job).all(|own| own.error <= self.tolerance && !own.is_doubtful)
    }
}

fn wanted<'a>(ensemble: &'a Ensemble<'_>, job: &'a Job<'_>) -> impl Iterator<Item = &'a Estimate> {
    ensemble.estimates.iter().zip(job.wanted).filter_map(|(own, wanted)| wanted.then_some(own))
}

/// Runs one chain from valid values, and returns where it ends. After a burn-in of a quarter as many,
/// `visit` gets the values and each variable's chance of being true, for so many sweeps.
pub(crate) fn run_chain(
    problem: &Problem,
    unit: f64,
    start: &[bool],
    sweeps: u64,
    rng: Rng,
    halt: Halt<'_>,
    mut visit: impl FnMut(&[bool], &[f64]),
) -> Result<Vec<bool>, Halted> {
    let landscape = Landscape::new(problem, unit);
    let mut chain = Chain::new(&landscape, Moves::ALL, start.to_vec(), rng);
    let (mut chances, mut pace) = (vec![0.0; problem.len()], halt.pace());
    chain.run(sweeps / 4, halt)?;
    for _ in 0..sweeps {
        pace.take(problem.size() as usize)?;
        chain.sweep(halt, |var, chance| chances[var] = chance)?;
        visit(chain.values(), &chances);
    }
    Ok(chain.values().to_vec())
}
