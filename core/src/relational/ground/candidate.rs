//! A world in the form that joins read.

use super::Grounder;
use crate::World;
use crate::relational::store::Snapshot;

#[derive(Clone)]
pub(crate) struct Candidate {
    pub world: World,
    pub snapshot: Snapshot,
}

impl Grounder {
    pub fn candidate(&self, world: World) -> Candidate {
        Candidate { snapshot: self.store.world(&world.trues), world }
    }
}
