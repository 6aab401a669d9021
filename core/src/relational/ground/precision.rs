//! Weights are held to 18 decimals. That loses nothing that a double would keep, unless a weight is
//! tiny, and then it matters only if the formula has so many groundings that the loss adds up.

use super::Grounder;
use crate::Diagnostic;
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::lang::model::ShareId;

/// Above this, what a weight loses is a rounding error beside the weight itself.
const TINY: f64 = 1e-9;
/// The most that a clause's cost may lose, well inside what `optimal` allows.
const MAX_LOSS: f64 = 1e-7;

impl Grounder {
    /// Refuses a model whose costs would be wrong for the digits that its weights lose.
    pub(super) fn check_precision(&self, halt: Halt<'_>) -> Result<(), Diagnostic> {
        let weights = &self.program.weights;
        let loss = |share: ShareId| match weights.value(share).abs() {
            0.0 | TINY.. => 0.0,
            tiny => tiny - Exact::new(self.prices.weight(share).abs()).to_f64(),
        };
        let most = (0..weights.fractions().count() as ShareId).map(loss).fold(0.0, f64::max);
        let adds_up = |loss: f64, groundings: u128| loss * groundings as f64 > MAX_LOSS;
        if !self.program.clauses.iter().any(|clause| adds_up(most, self.groundings(clause))) {
            return Ok(());
        }
        // The model has been found countable, so only a stop can end this.
        for count in self.fixed(halt).map_err(|_| Halted)?.clauses {
            if adds_up(count.share.map_or(0.0, loss), count.groundings) {
                let message = format!(
                    "weights keep 18 decimals, and over this formula's {:e} groundings the rest would change the cost",
                    count.groundings as f64
                );
                let formula = &self.program.formulas[self.program.clauses[count.clause].formula];
                let error = Diagnostic::error("weight-too-fine", message).with_hint(
                    "multiply every weight by a power of ten, which keeps the best world",
                );
                return Err(self.program.point(formula.span, error));
            }
        }
        Ok(())
    }
}
