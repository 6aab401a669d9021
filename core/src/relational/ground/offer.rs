//! The grounder of formulas, as the tasks see it.

use super::implicit::Implicit;
use super::partitioned::Partitioned;
use super::{Abort, Grounder, Lifted, Network};
use crate::World;
use crate::common::halt::Halt;
use crate::graph::{
    Appraisal, GroundModel, GroundNetwork, Grounding, ImplicitNetwork, LiftedGraph,
    PartitionNetwork,
};
use crate::relational::store::{Atom, View};

impl GroundModel for Grounder {
    fn appraise_evidence(&self, halt: Halt<'_>) -> Result<Appraisal, Abort> {
        let mut appraisal = self.fixed(halt)?.appraisal(&self.prices);
        let evidence = self.store.world(&[]);
        for counter in self.counters.iter().filter(|_| self.penalty.is_none()) {
            let groups = counter.groups(self, View::World(&evidence), halt)?;
            let overfull = groups.iter().filter(|group| group.trues.len() > counter.max as usize);
            appraisal.hard_violated =
                appraisal.hard_violated.saturating_add(overfull.count() as u128);
        }
        Ok(appraisal)
    }

    fn appraise(&self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort> {
        Ok(self.tally(&self.store.world(&world.trues), halt)?.appraisal(&self.prices))
    }

    fn network(&self, grounding: Grounding) -> Box<dyn GroundNetwork + '_> {
        Box::new(Network::planned(self, grounding))
    }

    fn complete_network(&self, halt: Halt<'_>) -> Result<Box<dyn GroundNetwork + '_>, Abort> {
        Ok(Box::new(Network::with_everything(self, halt)?))
    }

    fn lifted(&self, halt: Halt<'_>) -> Result<Option<Box<dyn LiftedGraph + '_>>, Abort> {
        Ok(Lifted::new(self, halt)?.map(|lifted| Box::new(lifted) as Box<dyn LiftedGraph>))
    }

    fn partitioned(&self) -> Option<Box<dyn PartitionNetwork + '_>> {
        Some(Box::new(Partitioned::new(self)?))
    }

    fn implicit(&self) -> Option<Box<dyn ImplicitNetwork + '_>> {
        Some(Box::new(Implicit::new(self)?))
    }

    fn open_atoms(&self) -> Box<dyn Iterator<Item = Atom> + '_> {
        Box::new(self.store.open_atoms())
    }

    fn count_open_atoms(&self) -> f64 {
        self.store.count_open_atoms()
    }
}
