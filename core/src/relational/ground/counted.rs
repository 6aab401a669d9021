//! Factors that only limit or price how many atoms are true. Atoms outside the network are false,
//! so leaving them out of a group relaxes it and changes no world's cost.

use super::{Abort, Clique, Counter, Cuts};
use crate::common::halt::Halt;
use crate::graph::{Charge, Factor, Factors, Lit};
use crate::relational::store::View;

#[derive(Default)]
pub(super) struct Counted {
    pub factors: Factors,
    /// How many more ground clauses than `factors` it stands for.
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
                let literals = group.open.iter().map(|&a| Lit::new(cuts.variables.intern(a), true));
                self.factors.push(group.factor(0, counter.max), literals);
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
        let (grounder, mut large) = (cuts.grounder, 0);
        for group in clique.counter.groups(grounder, view, halt)? {
            let literals = Vec::from_iter(
                group.open.iter().map(|&atom| Lit::new(cuts.variables.intern(atom), true)),
            );
            for (&atom, &literal) in group.open.iter().zip(&literals) {
                // It pairs with each true evidence atom, in both orders.
                let alone =
                    2 * group.trues.len() + usize::from(clique.clashes_with_itself(grounder, atom));
                if alone > 0 {
                    self.factors.push(Factor::grounding(clique.share, alone as u128), [!literal]);
                    self.pairs += alone as u64 - 1;
                }
            }
            let len = literals.len() as u64;
            if len > 1 {
                let soft = clique.share.map(|share| Factor::Clique(Charge::new(share, 2)));
                self.factors.push(soft.unwrap_or(Factor::AT_MOST_ONE), literals);
                self.pairs += len * (len - 1) - 1;
                large += u64::from(len > 2);
            }
        }
        Ok(large)
    }
}
