//! One Markov chain: which moves it makes when, and what it has seen.

use fastrand::Rng;

use super::blocks::draw_regions;
use super::clusters::Clusters;
use super::estimate::Record;
use super::gibbs::Gibbs;
use super::landscape::{Landscape, Temperature};
use super::tempering::{Ladder, Replica};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{BLOCK_PERIOD, BLOCK_PERIOD_WITH_BARRIERS};

/// The moves beside Gibbs sampling, so that tests can try each alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moves {
    pub clusters: bool,
    pub blocks: bool,
    pub tempering: bool,
}

impl Moves {
    pub const ALL: Self = Self { clusters: true, blocks: true, tempering: true };
}

/// Aligned, so that two threads never write to one cache line.
#[repr(align(128))]
pub(super) struct Chain<'a> {
    landscape: &'a Landscape<'a>,
    moves: Moves,
    /// One per rung of the ladder. The first is the chain's own state.
    replicas: Vec<Replica<'a>>,
    ladder: Option<Ladder>,
    clusters: Clusters,
    rng: Rng,
    pub record: Record,
    /// How many states have come down the whole ladder.
    pub arrivals: u64,
}

impl<'a> Chain<'a> {
    pub fn new(landscape: &'a Landscape<'a>, moves: Moves, start: Vec<bool>, rng: Rng) -> Self {
        Self {
            landscape,
            moves,
            record: Record::new(start.len()),
            replicas: vec![Replica::new(landscape, start)],
            ladder: None,
            clusters: Clusters::new(landscape),
            rng,
            arrivals: 0,
        }
    }

    pub fn values(&self) -> &[bool] {
        &self.replicas[0].flips.values
    }

    /// Goes on with tempering. What it has seen without is forgotten, as it may be one mode only.
    pub fn temper(&mut self, ladder: Ladder) {
        let (landscape, values) = (self.landscape, self.values().to_vec());
        self.replicas.resize_with(ladder.len(), || Replica::new(landscape, values.clone()));
        (self.ladder, self.record) = (Some(ladder), Record::new(values.len()));
    }

    pub fn run(&mut self, sweeps: u64, halt: Halt<'_>) -> Result<(), Halted> {
        let mut pace = halt.pace();
        for _ in 0..sweeps {
            pace.take(self.landscape.problem.size() as usize * self.replicas.len())?;
            self.sweep(halt, |_, _| {})?;
        }
        Ok(())
    }

    /// `observe` hears of each variable's chance of being true.
    pub fn sweep(
        &mut self,
        halt: Halt<'_>,
        mut observe: impl FnMut(usize, f64),
    ) -> Result<(), Halted> {
        let (landscape, rng, turn) = (self.landscape, &mut self.rng, self.record.sweeps);
        let flips = &mut self.replicas[0].flips;
        let mut gibbs = Gibbs { landscape, flips, temperature: Temperature::COLD, rng };
        self.record.add_sweep(|sums| {
            gibbs.sweep(|var, chance| {
                sums[var] += chance;
                observe(var, chance);
            })
        });
        gibbs.trade();
        if self.moves.clusters {
            self.clusters.sweep(landscape, flips, rng);
        }
        let period =
            if landscape.barriers.is_empty() { BLOCK_PERIOD } else { BLOCK_PERIOD_WITH_BARRIERS };
        if self.moves.blocks && turn % period == period - 1 {
            draw_regions(landscape, flips, rng, halt)?;
        }
        if let Some(ladder) = &self.ladder {
            ladder.sweep(landscape, &mut self.replicas, 1, rng);
            self.arrivals += u64::from(ladder.swap(landscape, &mut self.replicas, turn, rng));
        }
        Ok(())
    }
}
