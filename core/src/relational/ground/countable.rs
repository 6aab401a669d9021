//! The limit on counts. A formula may have any number of groundings, as counts saturate at
//! `u128::MAX`. Only those that enter a cost must be exact, so the limit is on the violated ones.

use super::tally::Tally;
use super::{Abort, Grounder, Kind, Rule};
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::lang::model::{FormulaId, ShareId};
use crate::{Diagnostic, World};

/// The most violated groundings of a soft clause.
pub(super) const MAX_COUNT: u128 = 1 << 100;
/// The same for a certain weight, which takes more of the bits of an exact cost.
const MAX_CERTAIN_COUNT: u128 = 1 << 50;

impl Grounder {
    /// The most groundings that may pay this share.
    pub(super) fn most_charged(&self, share: ShareId) -> u128 {
        if self.prices.is_certain(share) { MAX_CERTAIN_COUNT } else { MAX_COUNT }
    }

    /// Fails with the formula that keeps the cost of `tally` from being exact.
    pub(super) fn countable(&self, tally: Tally) -> Result<Tally, Abort> {
        let mut ordinary = Exact::ZERO;
        for count in &tally.clauses {
            let Some(share) = count.share else { continue };
            let fits = count.violated <= self.most_charged(share);
            if fits && self.prices.has_certain() && !self.prices.is_certain(share) {
                ordinary = ordinary + count.cost(&self.prices);
            }
            if !fits || !ordinary.is_ordinary() {
                let clause = self.program.clauses.get(count.clause);
                return Err(Abort::TooLarge(clause.map_or(0, |clause| clause.formula)));
            }
        }
        Ok(tally)
    }

    /// The rules whose groundings could pass the limit.
    fn wide_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| rule.space() > MAX_COUNT)
    }

    /// Whether some world's cost may be past counting.
    pub(super) fn may_be_uncountable(&self) -> bool {
        self.prices.has_certain() || self.wide_rules().any(|rule| rule.kind != Kind::Hard)
    }

    /// Refuses a world whose cost cannot be counted.
    pub fn check_countable(&self, world: &World, halt: Halt<'_>) -> Result<(), Diagnostic> {
        if !self.may_be_uncountable() {
            return Ok(());
        }
        match self.soft_tally(&self.store.world(&world.trues), halt) {
            Ok(_) => Ok(()),
            Err(Abort::Halted) => Err(Halted.into()),
            Err(Abort::TooLarge(formula)) => {
                let message = match self.prices.has_certain() {
                    true => {
                        "this formula is violated too often to be counted beside certain weights"
                    }
                    false => "this formula has more than 2^100 violated groundings",
                };
                Err(self.uncountable(formula, message))
            }
        }
    }

    /// For learning, which counts the groundings that hold, and goes through the atoms.
    pub fn refuse_wide(&self) -> Result<(), Diagnostic> {
        if let Some(rule) = self.wide_rules().find(|rule| rule.kind != Kind::Hard) {
            let message = "learning counts every grounding, and this formula has more than 2^100";
            return Err(self.uncountable(self.formula(rule, 0), message));
        }
        let mut predicates = self.program.predicates.iter().enumerate();
        match predicates.find(|&(id, _)| self.store.numbering.is_hashed(id)) {
            Some((_, predicate)) => {
                let message = format!("`{}` has too many atoms to learn from", predicate.name);
                Err(Diagnostic::error("too-many-atoms", message))
            }
            None => Ok(()),
        }
    }

    fn uncountable(&self, formula: FormulaId, message: &str) -> Diagnostic {
        let error = Diagnostic::error("uncountable-groundings", message.to_owned());
        (self.program.point(self.program.formulas[formula].span, error))
            .with_hint("narrow it with an observed predicate, or give it fewer variables")
    }
}
