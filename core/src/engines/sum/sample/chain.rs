//! One Markov chain: which moves it makes when, and what it has seen.

use fastrand::Rng;

use super::blocks::draw_regions;
use super::clusters::Clusters;
use super::estimate::Record;
use super::gibbs::Gibbs;
use super::landscape::{Landscape, Temperature};
use super::tempering::{Ladder, Replica, ReplicaState};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{BLOCK_PERIOD, BLOCK_PERIOD_WITH_BARRIERS};
use crate::graph::Clauses;

/// The moves and checks beside Gibbs sampling, so that tests can try each alone.
#[derive(Clone, Copy, Debug)]
pub(in crate::engines::sum) struct Moves {
    pub clusters: bool,
    pub blocks: bool,
    pub tempering: bool,
    pub second_opinion: bool,
}

impl Moves {
    pub const ALL: Self =
        Self { clusters: true, blocks: true, tempering: true, second_opinion: true };
}

/// It borrows nothing, so that it can go on under other costs. It is aligned, so that two threads
/// never write to one cache line.
#[repr(align(128))]
pub(super) struct Chain {
    moves: Moves,
    /// One per rung of the ladder. The first is the chain's state.
    states: Vec<ReplicaState>,
    ladder: Option<Ladder>,
    rng: Rng,
    pub record: Record,
    /// How many states have come down the whole ladder.
    pub arrivals: u64,
    /// From its last run, as the indicators that held.
    pub samples: Vec<Vec<u32>>,
}

impl Chain {
    pub fn new(moves: Moves, start: Vec<bool>, indicators: usize, rng: Rng) -> Self {
        let (states, record) = (vec![ReplicaState::new(start)], Record::new(indicators));
        Self { moves, states, ladder: None, rng, record, arrivals: 0, samples: Vec::new() }
    }

    pub fn values(&self) -> &[bool] {
        &self.states[0].values
    }

    /// Goes on with tempering. What it has seen without is forgotten, as it may be one mode only.
    pub fn temper(&mut self, ladder: Ladder) {
        self.states = vec![ReplicaState::new(self.values().to_vec()); ladder.len()];
        self.ladder = Some(ladder);
        self.record.clear();
    }

    /// Keeps up to so many `samples`, spread evenly over all but the first fifth of the sweeps.
    pub fn run(
        &mut self,
        landscape: &Landscape<'_>,
        clauses: &Clauses,
        sweeps: u64,
        samples: usize,
        halt: Halt<'_>,
    ) -> Result<(), Halted> {
        self.samples.clear();
        halt.check()?;
        let resume = |state| Replica::resume(landscape, state);
        let mut replicas = Vec::from_iter(self.states.drain(..).map(resume));
        let (mut clusters, mut pace) = (Clusters::new(landscape), halt.pace());
        let (burn_in, stride) = (sweeps / 5, (sweeps - sweeps / 5).div_ceil(samples.max(1) as u64));
        let outcome = (0..sweeps).try_for_each(|sweep| {
            pace.take(landscape.problem.size() as usize * replicas.len())?;
            self.sweep(landscape, clauses, &mut replicas, &mut clusters, halt)?;
            if samples > 0 && sweep >= burn_in && (sweep - burn_in).is_multiple_of(stride) {
                self.samples.push(clauses.holding(&replicas[0].flips.values));
            }
            Ok(())
        });
        self.states.extend(replicas.into_iter().map(Replica::pause));
        if self.ladder.is_none() {
            // No cost is compared, and one that adds up over changing weights could overflow.
            self.states[0].cost = 0;
        }
        outcome
    }

    fn sweep<'a>(
        &mut self,
        landscape: &'a Landscape<'a>,
        clauses: &Clauses,
        replicas: &mut [Replica<'a>],
        clusters: &mut Clusters,
        halt: Halt<'_>,
    ) -> Result<(), Halted> {
        let (rng, turn, flips) = (&mut self.rng, self.record.sweeps, &mut replicas[0].flips);
        let mut gibbs = Gibbs { landscape, flips, temperature: Temperature::COLD, rng };
        self.record.add_sweep(|sums| {
            gibbs.sweep(|var, chance| sums[var] += chance);
            let of_clauses = sums[landscape.problem.len()..].iter_mut();
            let falsities = clauses.falsities(&gibbs.flips.values);
            of_clauses.zip(falsities).for_each(|(sum, is_false)| *sum += f64::from(is_false));
        });
        gibbs.trade();
        if self.moves.clusters {
            clusters.sweep(landscape, flips, rng);
        }
        let has_barriers = !landscape.layout.barriers.is_empty();
        let period = if has_barriers { BLOCK_PERIOD_WITH_BARRIERS } else { BLOCK_PERIOD };
        if self.moves.blocks && turn % period == period - 1 {
            draw_regions(landscape, flips, rng, halt)?;
        }
        if let Some(ladder) = &self.ladder {
            ladder.sweep(landscape, replicas, 1, rng);
            self.arrivals += u64::from(ladder.swap(landscape, replicas, turn, rng));
        }
        Ok(())
    }
}
