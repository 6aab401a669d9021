//! What a grounder offers of a model with hard rules whose groundings are too many to hold.

use super::{Abort, GroundNetwork, Lit, Var};
use crate::World;
use crate::common::halt::Halt;

/// A network that lacks those rules but has all their atoms, and finds their groundings on demand.
pub(crate) trait ImplicitNetwork {
    fn network(&self) -> &dyn GroundNetwork;

    /// About how many groundings it lacks. This is known before it first grows.
    fn groundings(&self) -> u64;

    /// Adds what else `world` violates. Returns whether there was anything.
    fn grow(&mut self, world: &World, halt: Halt<'_>) -> Result<bool, Abort>;

    fn rules(&self) -> &dyn ImplicitRules;
}

/// Hard clauses that are never listed.
pub(crate) trait ImplicitRules {
    /// Visits the clauses that have no true literal and at most one without a value, of those that
    /// have the `falsified` one. With `None`, it is those that the evidence has shortened. Returns
    /// the steps that it took.
    fn each_critical(
        &self,
        falsified: Option<Lit>,
        values: &[Option<bool>],
        visit: &mut dyn FnMut(&[Lit]),
    ) -> u64;

    /// The constants that a variable's atom is about; none if it is in no such clause.
    fn constants(&self, var: Var) -> &[u32];
}
