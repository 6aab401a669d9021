//! Parallel tempering, for a problem with several modes.
//!
//! Replicas of a chain run on a ladder of temperatures. At the hot end all states are equally likely,
//! valid or not, and the cold end is the model. Neighbours swap states with the chance that keeps both
//! distributions, so the cold one is always valid. Even and odd pairs take turns, which carries a state
//! along the ladder in one direction. One that arrives from the hot end owes nothing to the start.
//!
//! S. Syed, A. Bouchard-Côté, G. Deligiannidis and A. Doucet, "Non-reversible parallel tempering: a
//! scalable highly parallel MCMC scheme", Journal of the Royal Statistical Society B 84(2), 2022.

use fastrand::Rng;

use super::gibbs::Gibbs;
use super::landscape::{Landscape, Temperature};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{LEAST_SWAP_RATE, MAX_RUNGS, PILOT_SWEEPS};
use crate::graph::{Cost, Flips};

/// Aligned, so that two threads never write to one cache line.
#[repr(align(128))]
pub(super) struct Replica<'a> {
    pub flips: Flips<'a>,
    /// The cost of the values that `flips` started from, as in [`ReplicaState`].
    first_cost: Cost,
    /// It has been at the hot end since it was last at the cold one.
    is_fresh: bool,
}

/// A [`Replica`] between two turns. A hot one's values need not be valid.
#[derive(Clone)]
pub(super) struct ReplicaState {
    pub values: Vec<bool>,
    /// Up to a constant, which the replicas of one chain share.
    pub cost: Cost,
    is_fresh: bool,
}

impl ReplicaState {
    pub fn new(values: Vec<bool>) -> Self {
        Self { values, cost: 0, is_fresh: false }
    }
}

impl<'a> Replica<'a> {
    pub fn resume(landscape: &'a Landscape<'a>, state: ReplicaState) -> Self {
        let flips = Flips::new(landscape.problem, &landscape.layout.adjacency, state.values);
        Self { flips, first_cost: state.cost, is_fresh: state.is_fresh }
    }

    pub fn pause(self) -> ReplicaState {
        ReplicaState { cost: self.cost(), is_fresh: self.is_fresh, values: self.flips.values }
    }

    fn cost(&self) -> Cost {
        self.first_cost + self.flips.cost
    }
}

/// Temperatures, from the cold one to the hottest.
#[derive(Clone)]
pub(super) struct Ladder {
    /// Each as its odds of being cold, from infinity down to 0.
    odds: Vec<f64>,
    /// The most that one flip can cost. Breaking a hard term weighs more on every rung.
    steepest: f64,
}

impl Ladder {
    /// Adds rungs between neighbours that seldom swap, until none do. `None` if that takes too many.
    pub fn tune(
        landscape: &Landscape<'_>,
        start: &[bool],
        rng: &mut Rng,
        halt: Halt<'_>,
    ) -> Result<Option<Self>, Halted> {
        let steepest = steepest_flip(landscape).max(1.0);
        let mut ladder = Self { odds: vec![f64::INFINITY, 1.0, 1.0 / steepest, 0.0], steepest };
        ladder.odds.dedup();
        while ladder.len() <= MAX_RUNGS {
            let replica = |_| Replica::resume(landscape, ReplicaState::new(start.to_vec()));
            let mut replicas = Vec::from_iter((0..ladder.len()).map(replica));
            let mut rates = vec![0.0; ladder.len() - 1];
            for sweep in 0..2 * PILOT_SWEEPS {
                halt.check()?;
                ladder.sweep(landscape, &mut replicas, 0, rng);
                ladder.swap(landscape, &mut replicas, sweep, rng);
                for (rung, rate) in rates.iter_mut().enumerate().filter(|_| sweep >= PILOT_SWEEPS) {
                    *rate += ladder.swap_chance(landscape, &replicas, rung) / PILOT_SWEEPS as f64;
                }
            }
            if rates.iter().all(|&rate| rate >= LEAST_SWAP_RATE) {
                return Ok(Some(ladder));
            }
            for rung in (0..rates.len()).rev().filter(|&rung| rates[rung] < LEAST_SWAP_RATE) {
                let between = match (ladder.odds[rung], ladder.odds[rung + 1]) {
                    (f64::INFINITY, hotter) => 4.0 * hotter,
                    (colder, 0.0) => colder / 4.0,
                    (colder, hotter) => (colder * hotter).sqrt(),
                };
                ladder.odds.insert(rung + 1, between);
            }
        }
        Ok(None)
    }

    pub fn len(&self) -> usize {
        self.odds.len()
    }

    fn temperature(&self, rung: usize) -> Temperature {
        let odds = self.odds[rung];
        Temperature { soft: 1.0 / (1.0 + 1.0 / odds), hard: odds * self.steepest }
    }

    /// Gives a sweep of Gibbs sampling to each replica from the rung `first` on.
    pub fn sweep<'a>(
        &self,
        landscape: &'a Landscape<'a>,
        replicas: &mut [Replica<'a>],
        first: usize,
        rng: &mut Rng,
    ) {
        for (rung, Replica { flips, .. }) in replicas.iter_mut().enumerate().skip(first) {
            Gibbs { landscape, flips, temperature: self.temperature(rung), rng }.sweep(|_, _| {});
        }
    }

    /// Offers swaps to the even pairs or the odd ones, by `turn`. Returns whether a state from the hot
    /// end has arrived at the cold one.
    pub fn swap(
        &self,
        landscape: &Landscape<'_>,
        replicas: &mut [Replica<'_>],
        turn: u64,
        rng: &mut Rng,
    ) -> bool {
        replicas[self.len() - 1].is_fresh = true;
        for rung in (turn as usize % 2..self.len() - 1).step_by(2) {
            if rng.f64() < self.swap_chance(landscape, replicas, rung) {
                replicas.swap(rung, rung + 1);
            }
        }
        std::mem::take(&mut replicas[0].is_fresh)
    }

    fn swap_chance(&self, landscape: &Landscape<'_>, replicas: &[Replica<'_>], rung: usize) -> f64 {
        let (colder, hotter) = (&replicas[rung], &replicas[rung + 1]);
        let cost = landscape.unit * (hotter.cost() - colder.cost()) as f64;
        let breaks = hotter.flips.excess() - colder.flips.excess();
        let energy = |rung: usize| self.temperature(rung).energy(cost, breaks);
        (energy(rung + 1) - energy(rung)).min(0.0).exp()
    }
}

/// A bound on what one flip can cost, a clique taken with one other true literal.
fn steepest_flip(landscape: &Landscape<'_>) -> f64 {
    let (problem, adjacency) = (landscape.problem, &landscape.layout.adjacency);
    let of_variable = |var: usize| {
        let pairs = adjacency.neighbours(problem, var).map(|(_, weight)| weight);
        let terms = adjacency.occurrences[var].iter().map(|at| problem.terms[at.term()].factor);
        let weights = pairs.chain(terms.filter_map(|factor| factor.weight()));
        weights.chain([problem.unary[var]]).map(|weight| weight.abs() as f64).sum::<f64>()
    };
    landscape.unit * (0..problem.len()).map(of_variable).fold(0.0, f64::max)
}
