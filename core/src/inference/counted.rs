//! Constraints that only limit or price how many atoms are true. Atoms outside the network are
//! false, so leaving them out of a group relaxes it and changes no world's cost.

use crate::component::{Constraints, Demand};
use crate::ground::{Abort, Clique, Counter, Cuts, HARD, Lit};
use crate::halt::Halt;
use crate::ilp::Bounds;
use crate::store::View;

#[derive(Clone, Default)]
pub(super) struct Counted {
    pub constraints: Constraints,
    /// How many more ground clauses than `constraints` it stands for.
    pub pairs: u64,
}

impl Counted {
    /// Bounds each group of a cardinality constraint, on its members that are true in `view`.
    pub fn add_upper_bounds(
        &mut self,
        cuts: &mut Cuts<'_>,
        counter: &Counter,
        view: View<'_>,
        halt: Halt<'_>,
    ) -> Result<(), Abort> {
        for group in counter.groups(cuts.grounder, view, halt)? {
            if group.open.len() + group.trues.len() > counter.max as usize {
                group.open.iter().for_each(|&atom| _ = cuts.variables.intern(atom));
                self.constraints.push_bounds(&Bounds {
                    min: 0,
                    ..Bounds::new(counter, &group, &cuts.variables)
                });
            }
        }
        Ok(())
    }

    /// Adds a clique's groups likewise, and returns how many have more than one pair.
    pub fn add_cliques(
        &mut self,
        cuts: &mut Cuts<'_>,
        clique: &Clique<'_>,
        view: View<'_>,
        halt: Halt<'_>,
    ) -> Result<u64, Abort> {
        let (grounder, weight) = (cuts.grounder, clique.weight);
        let mut large = 0;
        for group in clique.counter.groups(grounder, view, halt)? {
            let literals = Vec::from_iter(
                group.open.iter().map(|&atom| Lit::new(cuts.variables.intern(atom), true)),
            );
            for (&atom, &literal) in group.open.iter().zip(&literals) {
                // It pairs with each true evidence atom, in both orders.
                let alone =
                    2 * group.trues.len() + usize::from(clique.clashes_with_itself(grounder, atom));
                if alone > 0 {
                    self.constraints.push_clause(weight * alone as f64, [!literal]);
                    self.pairs += alone as u64 - 1;
                }
            }
            let len = literals.len() as u64;
            if len > 1 {
                let demand = if weight == HARD {
                    Demand::Between(0, 1)
                } else {
                    Demand::Clique(2.0 * weight)
                };
                self.constraints.push(demand, literals);
                self.pairs += len * (len - 1) - 1;
                large += u64::from(len > 2);
            }
        }
        Ok(large)
    }
}
