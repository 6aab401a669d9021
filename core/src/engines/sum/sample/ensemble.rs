//! The chains of one problem, and the verdict on them.

use fastrand::Rng;
use rayon::prelude::*;

use super::chain::{Chain, Moves};
use super::landscape::Landscape;
use super::modes::choose_starts;
use super::probe::are_stuck;
use super::starts::{are_forced, places};
use super::tempering::Ladder;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::*;
use crate::engines::sum::summer::{Estimate, SumTask, Turn};
use crate::graph::{Lit, Var};

pub(super) struct Ensemble {
    chains: Vec<Chain>,
    rng: Rng,
    /// Whether the chains began at one given assignment.
    shares_start: bool,
    /// The temperatures of each chain.
    rungs: u64,
    /// The errors of chains with fewer sweeps are not trusted.
    least_sweeps: u64,
    may_temper: bool,
    /// Whether it has had time to settle, and its chains still disagree or are stuck.
    is_in_trouble: bool,
    /// Literals that hold in every start, and have had no chance of being false since. Hard terms may
    /// keep the chains from where they are. It is emptied once they are proven to be forced.
    unmoved: Vec<Lit>,
    /// How many those were when such a proof last failed.
    unproven: usize,
    /// The sweeps of all its chains, burn-in included.
    pub draws: u64,
}

impl Ensemble {
    /// The `known` assignments are valid, and the first is of low cost.
    pub fn new(
        landscape: &Landscape<'_>,
        task: &SumTask<'_>,
        known: &[&[bool]],
        moves: Moves,
        turn: &Turn<'_>,
    ) -> Result<Self, Halted> {
        let (halt, mut rng) = (turn.settings.halt, Rng::with_seed(turn.seed));
        let shares_start = turn.start.is_some();
        let (best, mut starts) = (known[0], vec![known[0].to_vec(); CHAINS_FROM_START]);
        let mut unmoved = Vec::from_iter((0..).zip(best).map(|(var, &v)| Lit::new(var as Var, v)));
        if !shares_start {
            let places = places(landscape, known, &mut rng, halt)?;
            starts = choose_starts(landscape, &places, &mut rng, halt)?;
            let seen = || places.iter().map(|place| &place.values).chain(&starts);
            unmoved.retain(|literal| seen().all(|values| literal.holds(values)));
        }
        // Every link is offered its other value in each sweep, but no chance of that is recorded.
        unmoved.retain(|literal| !landscape.layout.is_link(literal.index()));
        let chain = |start| Chain::new(moves, start, task.indicators(), rng.fork());
        let mut ensemble = Self {
            chains: starts.into_iter().map(chain).collect(),
            rng,
            shares_start,
            rungs: 1,
            least_sweeps: (LEAST_STEPS / turn.total_size.max(1))
                .clamp(*LEAST_SWEEPS.start(), *LEAST_SWEEPS.end()),
            // A ladder is tuned to the costs, and whoever gives a start keeps changing those.
            may_temper: moves.tempering
                && !shares_start
                && landscape.problem.size() <= MAX_TEMPERED_SIZE,
            is_in_trouble: false,
            unmoved,
            unproven: 0,
            draws: 0,
        };
        // Tempering also finds modes that no chain starts near, so it is used wherever it is cheap.
        if turn.total_size <= ALWAYS_TEMPERED_SIZE {
            ensemble.temper(landscape, halt);
        }
        Ok(ensemble)
    }

    /// Runs each chain for the work of the turn's sweeps at one temperature. Returns an estimate per
    /// indicator, also if it is stopped, unless hardly a sweep was made.
    pub fn run(
        &mut self,
        landscape: &Landscape<'_>,
        task: &SumTask<'_>,
        turn: &Turn<'_>,
    ) -> Option<Vec<Estimate>> {
        let halt = turn.settings.halt;
        if self.is_in_trouble {
            self.temper(landscape, halt);
        }
        let made = |chains: &[Chain]| chains.iter().map(|chain| chain.record.sweeps).sum::<u64>();
        let (before, sweeps) = (made(&self.chains), turn.sweeps.div_ceil(self.rungs));
        let samples = turn.samples.div_ceil(self.chains.len());
        self.chains.par_iter_mut().with_max_len(1).for_each(|chain| {
            halt.note_thread();
            let _ = chain.run(landscape, task.clauses, sweeps, samples, halt);
        });
        self.draws += made(&self.chains) - before;

        let records = Vec::from_iter(self.chains.iter().map(|chain| &chain.record));
        if records.iter().filter(|record| record.sweeps > 0).count() < 2 {
            return None;
        }
        let indicators = (0..task.indicators()).into_par_iter().with_min_len(1024);
        let mut estimates: Vec<_> = indicators.map(|at| Estimate::new(&records, at)).collect();
        let least_chance = if self.shares_start { FROZEN } else { 0.0 };
        self.unmoved.retain(|literal| {
            let probability = estimates[literal.index()].probability;
            (probability - f64::from(literal.positive())).abs() <= least_chance
        });
        // With a shared start, many literals are unmoved just for being probable: see `is_stuck`.
        if !self.shares_start {
            self.mark_stuck(landscape, &mut estimates, halt);
        }
        self.is_in_trouble =
            self.sweeps() >= PATIENCE && estimates.iter().any(|estimate| estimate.is_doubtful);
        Some(estimates)
    }

    /// One over the sweeps that count.
    pub fn resolution(&self) -> f64 {
        1.0 / self.chains.iter().map(|chain| chain.record.kept()).sum::<f64>()
    }

    pub fn take_samples(&mut self) -> Vec<Vec<u32>> {
        self.chains.iter_mut().flat_map(|chain| chain.samples.drain(..)).collect()
    }

    /// Keeps the chains where they are, but forgets what they have seen.
    pub fn forget(&mut self) {
        self.chains.iter_mut().for_each(|chain| chain.record.clear());
    }

    pub fn is_stuck(&mut self, landscape: &Landscape<'_>, halt: Halt<'_>) -> Result<bool, Halted> {
        are_stuck(landscape, self.chains[0].values(), self.unmoved.clone(), &mut self.rng, halt)
    }

    /// An atom that never moved has not converged, unless it cannot move or tempering has given it
    /// many chances to.
    fn mark_stuck(
        &mut self,
        landscape: &Landscape<'_>,
        estimates: &mut [Estimate],
        halt: Halt<'_>,
    ) {
        if self.unmoved.is_empty() || self.rungs > 1 && self.has_mixed() {
            return;
        }
        if self.is_warm() && self.unproven != self.unmoved.len() {
            self.unproven = self.unmoved.len();
            if are_forced(landscape, &self.unmoved, halt) {
                self.unmoved.clear();
            }
        }
        for literal in &self.unmoved {
            let estimate = &mut estimates[literal.index()];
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
        self.sweeps() * self.rungs >= self.least_sweeps && self.sweeps() >= *LEAST_SWEEPS.start()
    }

    /// Where each chain is.
    pub fn states(&self) -> Vec<&[bool]> {
        self.chains.iter().map(Chain::values).collect()
    }

    /// Starts tempering, if that has not been tried and a ladder can be found.
    fn temper(&mut self, landscape: &Landscape<'_>, halt: Halt<'_>) {
        if std::mem::take(&mut self.may_temper)
            && let Ok(Some(ladder)) =
                Ladder::tune(landscape, self.chains[0].values(), &mut self.rng, halt)
        {
            self.rungs = ladder.len() as u64;
            self.chains.iter_mut().for_each(|chain| chain.temper(ladder.clone()));
        }
    }
}
