//! The chains of one problem, and the verdict on them.

use fastrand::Rng;
use rayon::prelude::*;

use super::chain::{Chain, Moves};
use super::estimate::Estimate;
use super::landscape::Landscape;
use super::starts::{are_forced, starts};
use super::tempering::Ladder;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::*;
use crate::graph::{Lit, Var};

pub(super) struct Ensemble<'a> {
    landscape: &'a Landscape<'a>,
    chains: Vec<Chain<'a>>,
    rng: Rng,
    /// The temperatures of each chain.
    rungs: u64,
    may_temper: bool,
    /// Literals that hold in every start, and have had no chance of being false since. Hard terms may
    /// keep the chains from where they are. It is emptied once they are proven to be forced.
    unmoved: Vec<Lit>,
    /// How many those were when such a proof last failed.
    unproven: usize,
    pub estimates: Vec<Estimate>,
    /// The sweeps of all its chains, burn-in included.
    pub draws: u64,
}

impl<'a> Ensemble<'a> {
    /// `best` is a valid assignment of low cost.
    pub fn new(
        landscape: &'a Landscape<'a>,
        best: &[bool],
        moves: Moves,
        mut rng: Rng,
        halt: Halt<'_>,
    ) -> Result<Self, Halted> {
        let starts = starts(landscape, best, &mut rng, halt)?;
        let mut unmoved = Vec::from_iter((0..).zip(best).map(|(var, &v)| Lit::new(var as Var, v)));
        unmoved.retain(|literal| starts.iter().all(|start| literal.holds(start)));
        let seeded = Vec::from_iter(starts.into_iter().map(|start| (start, rng.fork())));
        let chains = seeded
            .into_par_iter()
            .map(|(start, rng)| halt.check().map(|()| Chain::new(landscape, moves, start, rng)));
        Ok(Self {
            landscape,
            chains: chains.collect::<Result<_, _>>()?,
            rng,
            rungs: 1,
            may_temper: moves.tempering && landscape.problem.size() <= MAX_TEMPERED_SIZE,
            unmoved,
            unproven: 0,
            estimates: vec![Estimate::UNKNOWN; best.len()],
            draws: 0,
        })
    }

    /// The steps of one sweep of each chain, at one temperature.
    pub fn size(&self) -> u64 {
        self.landscape.problem.size() * CHAINS as u64
    }

    /// Runs each chain for the work of so many sweeps at one temperature, and brings the estimates up
    /// to date, also if it is stopped.
    pub fn run(&mut self, sweeps: u64, halt: Halt<'_>) {
        let made = |chains: &[Chain<'_>]| chains.iter().map(|c| c.record.sweeps).sum::<u64>();
        let (before, sweeps) = (made(&self.chains), sweeps.div_ceil(self.rungs));
        self.chains.par_iter_mut().with_max_len(1).for_each(|chain| {
            halt.note_thread();
            let _ = halt.check().and_then(|()| chain.run(sweeps, halt));
        });
        self.draws += made(&self.chains) - before;

        let records = Vec::from_iter(self.chains.iter().map(|chain| &chain.record));
        if records.iter().filter(|record| record.sweeps > 0).count() < 2 {
            return;
        }
        let estimates = self.estimates.par_iter_mut().enumerate().with_min_len(1024);
        estimates.for_each(|(var, estimate)| *estimate = Estimate::new(&records, var));
        self.mark_stuck(halt);
    }

    /// An atom that never moved has not converged, unless it cannot move or tempering has given it
    /// many chances to.
    fn mark_stuck(&mut self, halt: Halt<'_>) {
        let estimates = &mut self.estimates;
        self.unmoved.retain(|own| estimates[own.index()].probability == f64::from(own.positive()));
        if self.unmoved.is_empty() || self.rungs > 1 && self.has_mixed() {
            return;
        }
        if self.sweeps() >= LEAST_SWEEPS && self.unproven != self.unmoved.len() {
            self.unproven = self.unmoved.len();
            if are_forced(self.landscape, &self.unmoved, halt) {
                self.unmoved.clear();
            }
        }
        for literal in &self.unmoved {
            let estimate = &mut self.estimates[literal.index()];
            (estimate.error, estimate.is_doubtful) = (Estimate::UNKNOWN.error, true);
        }
    }

    fn sweeps(&self) -> u64 {
        self.chains.iter().map(|chain| chain.record.sweeps).min().unwrap_or(0)
    }

    fn has_mixed(&self) -> bool {
        self.chains.iter().all(|chain| chain.arrivals >= LEAST_ARRIVALS)
    }

    /// Whether it has run long enough for its errors to mean something.
    pub fn is_warm(&self) -> bool {
        self.sweeps() >= LEAST_SWEEPS
    }

    /// Whether it has had time to settle, and its chains still disagree or are stuck.
    pub fn is_in_trouble(&self) -> bool {
        self.sweeps() >= PATIENCE && self.estimates.iter().any(|estimate| estimate.is_doubtful)
    }

    /// Starts tempering, if that has not been tried and a ladder can be found.
    pub fn temper(&mut self, halt: Halt<'_>) {
        if std::mem::take(&mut self.may_temper)
            && let Ok(Some(ladder)) =
                Ladder::tune(self.landscape, self.chains[0].values(), &mut self.rng, halt)
        {
            self.rungs = ladder.len() as u64;
            self.chains.iter_mut().for_each(|chain| chain.temper(ladder.clone()));
        }
    }
}
