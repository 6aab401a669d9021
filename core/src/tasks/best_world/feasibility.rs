//! A feasibility heuristic: cutting plane inference on the hard formulas alone.
//!
//! Soft formulas can keep the main rounds breaking new hard groundings for a long time. Without
//! them few atoms become true, so a valid world comes far sooner. It only offers worlds and bounds.

use super::engine::Engine;
use super::run::MapRun;
use crate::common::tuning::grounding::ROUNDS_BEFORE_FEASIBILITY;
use crate::graph::{Abort, Grounding};

pub(super) struct FeasibilityHeuristic<'a> {
    run: &'a MapRun<'a>,
    has_started: bool,
    /// While it is at work.
    engine: Option<Engine<'a>>,
}

impl<'a> FeasibilityHeuristic<'a> {
    pub fn new(run: &'a MapRun<'a>) -> Self {
        Self { run, has_started: false, engine: None }
    }

    /// Runs two rounds, if the main loop has long been without a valid world.
    pub fn take_turn(&mut self) -> Result<(), Abort> {
        let run = self.run;
        if run.has_world() {
            self.engine = None;
        } else if !self.has_started && run.rounds() >= ROUNDS_BEFORE_FEASIBILITY {
            let grounding =
                Grounding { lazy: true, cliques: true, in_pieces: true, hard_only: true };
            (self.has_started, self.engine) = (true, Some(Engine::new(run, grounding)));
        }
        for _ in 0..2 {
            let Some(engine) = &mut self.engine else { break };
            let moved = matches!(engine.add_cutting_planes(), Ok(Some(_))) && engine.adopt()?;
            if !moved {
                self.engine = None;
            }
        }
        Ok(())
    }
}
