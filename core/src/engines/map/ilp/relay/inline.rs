//! A solver on the caller's thread, since WebAssembly cannot start one of its own. It cannot wait
//! there for its next turn, so it starts over whenever it can go twice as far.

use std::sync::Arc;

use super::Event;
use crate::common::halt::Halt;
use crate::engines::map::ilp::{Ilp, IlpSolver, Monitor, Verdict};

pub(in crate::engines::map::ilp) struct Relay {
    solver: &'static dyn IlpSolver,
    ilp: Arc<Ilp>,
    saved: u64,
    last_run: u64,
}

impl Relay {
    pub fn new(solver: &'static dyn IlpSolver, ilp: Arc<Ilp>) -> Self {
        Self { solver, ilp, saved: 0, last_run: 0 }
    }

    /// `Stopped` if the checkpoints are used up, `halt` trips or `hear` returns false.
    pub fn advance(
        &mut self,
        checkpoints: u64,
        halt: Halt<'_>,
        hear: &mut dyn FnMut(Event) -> bool,
    ) -> Result<Verdict, String> {
        self.saved = self.saved.saturating_add(checkpoints);
        if self.saved / 2 < self.last_run {
            return Ok(Verdict::Stopped);
        }
        self.last_run = std::mem::take(&mut self.saved);
        let mut monitor = Local { checkpoints: self.last_run, halt, hear, wanted: true };
        self.solver.solve(&self.ilp, &mut monitor)
    }
}

struct Local<'a, 'h> {
    checkpoints: u64,
    halt: Halt<'a>,
    hear: &'h mut dyn FnMut(Event) -> bool,
    wanted: bool,
}

impl Local<'_, '_> {
    fn is_cancelled(&self) -> bool {
        !self.wanted || self.halt.now()
    }
}

impl Monitor for Local<'_, '_> {
    fn solution(&mut self, values: &[f64]) {
        self.wanted &= (self.hear)(Event::Solution(values.to_vec()));
    }

    fn bound(&mut self, bound: f64) {
        if bound.is_finite() {
            self.wanted &= (self.hear)(Event::Bound(bound));
        }
    }

    fn proceed(&mut self) -> bool {
        self.checkpoints = self.checkpoints.saturating_sub(1);
        self.checkpoints > 0 && !self.is_cancelled()
    }

    fn seconds_left(&self) -> Option<f64> {
        if self.is_cancelled() {
            return Some(0.0);
        }
        self.halt.time_left().map(|left| left.as_secs_f64())
    }
}
