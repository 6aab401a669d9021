//! Message passing: quick, often close, and with no guarantee. It also gives importance sampling its
//! proposal, and the chains a start.

mod counts;
mod importance;
mod join_graph;

pub(super) use importance::Importance;
pub(super) use join_graph::JoinGraph;

use super::mass::Mass;
use super::summer::{Doubts, Sum, SumTask, Summer, Turn};
use crate::common::halt::Halt;
use crate::engines::map::SearchError;

struct Propagation(JoinGraph);

pub(super) fn plan(task: &SumTask<'_>, _max_steps: u64, halt: Halt<'_>) -> Option<Box<dyn Summer>> {
    Some(Box::new(Propagation(JoinGraph::new(task, halt)?)))
}

impl Summer for Propagation {
    fn steps(&self) -> Option<u64> {
        None
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        self.0.propagate(task, turn.settings.halt);
        let Some(means) = self.0.means() else { return Ok(Sum::exact(Mass::ZERO, Vec::new())) };
        let doubts = Doubts { has_converged: true, ..Doubts::unknown(means.len()) };
        Ok(Sum { mass: None, means, doubts: Some(doubts), samples: Vec::new() })
    }
}
