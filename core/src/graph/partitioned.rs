//! What a grounder offers of a model whose hard formulas make a predicate an equivalence relation.

use super::{Abort, GroundNetwork, Var};
use crate::World;
use crate::common::halt::Halt;

/// Two items that may share a cluster. `a < b`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub a: u32,
    pub b: u32,
    /// The variables that are true exactly if they do.
    pub vars: [Option<Var>; 2],
    /// Whether they do, if the evidence says.
    pub fixed: Option<bool>,
}

/// How the variables of a network spell a partition of some items.
#[derive(Default)]
pub(crate) struct Pairing {
    /// Sorted and distinct.
    pub links: Vec<Link>,
    /// Per item, the variable that must be true once it shares a cluster, as `Same(x, x)` may.
    pub loops: Vec<Option<Var>>,
    /// The search must keep two items with no link apart. Otherwise their sharing costs nothing.
    pub is_blocked: bool,
    /// In every valid world, the variables of each link agree with each other and with `fixed`.
    /// Only then is a bound over links a bound on the model.
    pub is_implied: bool,
}

/// A network that lacks the symmetry and transitivity of one relation, and prices its pairs.
pub(crate) trait PartitionNetwork {
    fn network(&self) -> &dyn GroundNetwork;

    fn pairing(&self) -> &Pairing;

    /// Adds what else `world` violates, and the pairs that this brings within reach. Returns
    /// whether there was anything.
    fn grow(&mut self, world: &World, halt: Halt<'_>) -> Result<bool, Abort>;

    /// Whether a hard grounding says that the links from `apex` to both `ends` imply the link
    /// between those. That is their loop if they are one item, and false if they have no link.
    fn is_transitive(&self, apex: u32, ends: [u32; 2]) -> bool;
}
