//! The limit on how far formulas may grow on their way to clauses.

use crate::Limits;
use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;

/// Symbols allowed per clause of `max_clauses`: long clauses cost memory as many clauses do.
const SYMBOLS_PER_CLAUSE: f64 = 50.0;
/// Symbols per byte of a formula that are not charged, so that a long model is no blow-up.
const FREE_GROWTH: f64 = 4.0;

/// The size of a conversion, known before it is made. Floats, since it may be astronomical.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub clauses: f64,
    /// Literals and their arguments, in all clauses.
    pub symbols: f64,
}

pub(super) struct Budget {
    max_clauses: usize,
    /// What the rest of the model may still use.
    symbols: f64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            max_clauses: limits.max_clauses,
            symbols: limits.max_clauses as f64 * SYMBOLS_PER_CLAUSE,
        }
    }

    /// Charges for the conversion of the formula at `span`, or refuses it.
    pub fn spend(&mut self, size: Size, span: Span) -> Result<(), Draft> {
        let limit = self.max_clauses;
        let charge = (size.symbols - FREE_GROWTH * f64::from(span.end - span.start)).max(0.0);
        let message = if size.clauses > limit as f64 {
            let clauses = match size.clauses {
                ..1e15 => size.clauses.to_string(),
                _ => "more than 1e15".to_owned(),
            };
            format!("this formula turns into {clauses} clauses, and the limit is {limit}")
        } else if charge > self.symbols {
            let most = limit as f64 * SYMBOLS_PER_CLAUSE;
            format!("written out, this formula takes the model past the limit of {most} symbols")
        } else {
            self.symbols -= charge;
            return Ok(());
        };
        Err(Draft::error("too-many-clauses", span, message)
            .advice("split the formula, or raise the limit with {max_clauses}"))
    }
}
