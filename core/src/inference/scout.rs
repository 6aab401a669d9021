//! Looks for any valid world, from the hard formulas alone, while the rounds have found none.
//! Soft formulas can keep the rounds breaking new hard groundings for a long time.

use std::time::Duration;

use web_time::Instant;

use super::full::Engine;
use super::improver::HEAD_START;
use super::network::Network;
use super::run::{Candidate, Run};

pub(super) struct Scout<'a> {
    /// `None` once it has done what it can.
    engine: Option<Engine<'a>>,
    since: Instant,
    spent: Duration,
}

impl<'a> Scout<'a> {
    pub fn new(run: &Run<'a>, evidence: &Candidate) -> Self {
        let network = || Network::new(run.grounder, true, true).hard_only();
        let engine = (!run.has_world()).then(|| Engine::new(network(), evidence.clone()));
        Self { engine, since: Instant::now(), spent: Duration::ZERO }
    }

    /// Runs rounds, as long as it has had less than half of the time.
    pub fn take_turn(&mut self, run: &Run<'_>) {
        while let Some(engine) = &mut self.engine
            && HEAD_START + 2 * self.spent < self.since.elapsed()
        {
            let started = Instant::now();
            let moved = !run.has_world()
                && matches!(engine.extend(run, run.options.seed), Ok(Some(_)))
                && matches!(engine.adopt(run), Ok(true));
            if !moved {
                self.engine = None;
            }
            self.spent += started.elapsed();
        }
    }
}
