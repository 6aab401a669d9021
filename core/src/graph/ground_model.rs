//! What a grounder offers to the tasks: the cost of any world, and factor graphs that price worlds.
//!
//! A grounder numbers its open atoms as it likes, and a [`World`] lists the true ones. Tasks learn
//! nothing else of it, so they run alike on formulas and on a file that is ground already.

use super::{FactorGraph, ImplicitNetwork, PartitionNetwork, Var};
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::common::world::Atom;
use crate::{Techniques, World};

/// Why grounding or solving gave up.
#[derive(Clone, Debug)]
pub(crate) enum Abort {
    Halted,
    /// This part of the model, in its grounder's numbering, has more groundings than may be held,
    /// or more violated ones than can be counted.
    TooLarge(usize),
}

impl From<Halted> for Abort {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

/// What a world violates, added up exactly over all groundings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Appraisal {
    pub cost: Exact,
    /// `weight + cost` is the same for every world of a model.
    pub weight: Exact,
    /// The further weight of clauses whose true groundings are too many to count exactly.
    pub vast_weight: f64,
    pub hard_violated: u128,
}

impl Appraisal {
    pub fn total_weight(&self) -> f64 {
        (self.weight.to_f64() + self.vast_weight).min(f64::MAX)
    }
}

/// How a network is to be grounded. A grounder that holds its factors already may ignore it.
#[derive(Clone, Copy)]
pub(crate) struct Grounding {
    /// Cutting plane inference: add only what worlds violate.
    pub lazy: bool,
    /// "At most one" may be one factor in place of its pairs.
    pub cliques: bool,
    /// A round may add only some of very many violated groundings.
    pub in_pieces: bool,
    /// Soft factors may be left out.
    pub hard_only: bool,
}

/// What one round added to a network.
pub(crate) struct Growth {
    /// The groundings newly found violated.
    pub violated: u64,
    /// All new groundings.
    pub groundings: u64,
}

/// A model as a source of factor graphs.
pub(crate) trait GroundModel: Sync {
    /// What every world violates, because the evidence decides it.
    fn appraise_evidence(&self, halt: Halt<'_>) -> Result<Appraisal, Abort>;

    fn appraise(&self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort>;

    /// A network that has yet to [grow](GroundNetwork::grow).
    fn network(&self, grounding: Grounding) -> Box<dyn GroundNetwork + '_>;

    /// The network of all open groundings, which prices every world in full.
    fn complete_network(&self, halt: Halt<'_>) -> Result<Box<dyn GroundNetwork + '_>, Abort>;

    /// A far smaller graph with the same optimum, if the model's symmetries give one.
    fn lifted(&self, _halt: Halt<'_>) -> Result<Option<Box<dyn LiftedGraph + '_>>, Abort> {
        Ok(None)
    }

    /// A network for a search over partitions, if the model has an equivalence relation.
    fn partitioned(&self) -> Option<Box<dyn PartitionNetwork + '_>> {
        None
    }

    /// A network for a search by propagation, if the model has hard rules too dense to ground.
    fn implicit(&self) -> Option<Box<dyn ImplicitNetwork + '_>> {
        None
    }

    /// The atoms that the evidence does not decide, which may be too many to go through.
    fn open_atoms(&self) -> Box<dyn Iterator<Item = Atom> + '_>;

    fn count_open_atoms(&self) -> f64;
}

/// Some of a model's open groundings, and none that it lacks. So a bound on its graph is a bound on
/// the model's open cost.
pub(crate) trait GroundNetwork: Sync {
    fn graph(&self) -> FactorGraph<'_>;

    /// `None` for an atom that is in no factor so far.
    fn variable(&self, atom: Atom) -> Option<Var>;

    /// Each variable's value in `world`.
    fn values(&self, world: &World) -> Vec<bool>;

    /// As [`GroundModel::appraise`]. What that takes is kept for growing on the same world.
    fn appraise(&mut self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort>;

    /// Adds what `world` violates, so that the graph prices it in full. `None` if it already did.
    fn grow(
        &mut self,
        world: &World,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Option<Growth>, Abort>;

    /// Asks for more hard factors than worlds have violated, since local search does better with
    /// them. Returns whether there is anything to grow.
    fn widen(&mut self) -> bool {
        false
    }
}

/// A complete graph in which one variable stands for many atoms.
pub(crate) trait LiftedGraph {
    fn graph(&self) -> FactorGraph<'_>;

    /// The world that a value for each variable stands for.
    fn world(&self, values: &[bool], halt: Halt<'_>) -> Result<World, Abort>;

    /// How many constants were found interchangeable.
    fn constants(&self) -> usize;

    /// How many groundings its factors stand for.
    fn groundings(&self) -> u128;
}
