//! Refuses a complete network from counts alone, before any time or memory goes into it.

use super::{Abort, Fuel, Grounder, Head, Join, Rule};
use crate::common::halt::Halt;
use crate::common::tuning::grounding::UNCOUNTED;
use crate::relational::store::View;

impl Grounder {
    /// Fails if `rule` surely has more open groundings than may be held. Where counting those is not
    /// quick, or several may merge into one factor, it leaves the verdict to grounding.
    pub(super) fn forecast(&self, rule: &Rule, halt: Halt<'_>) -> Result<(), Abort> {
        let (limit, head) = (self.program.limits.max_groundings as u128, rule.head());
        let space: f64 =
            rule.identity.iter().map(|&variable| f64::from(rule.sizes[variable])).product();
        let may_merge = rule.identity.iter().any(|variable| !head.contains(variable));
        if space <= limit as f64 || may_merge || rule.nested_varies {
            return Ok(());
        }
        let join = Join::new(self.falsified(rule, View::Certain, halt), Head::Count(None));
        let undecided =
            join.fold(&Fuel::new(halt, UNCOUNTED as u64), |sum: &mut u128, _, count| {
                *sum = sum.saturating_add(count);
                true
            });
        if !undecided.is_ok_and(|sums| sums.into_iter().fold(0, u128::saturating_add) > limit) {
            return Ok(());
        }
        let open = self.open_per_member(rule, &Fuel::unlimited(halt)).map_err(|_| Abort::Halted)?;
        let mut total = 0_u128;
        let overflowing = open.iter().position(|&open| {
            total = total.saturating_add(open);
            total > limit
        });
        overflowing.map_or(Ok(()), |member| Err(Abort::TooLarge(self.formula(rule, member))))
    }
}
