//! What other tools read and Melon does not. Each gets a message that names it, in place of one
//! about the first token that does not fit.

use super::Operator;
use super::parser::{Parsed, Parser};
use super::token::Kind;
use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;

impl Parser<'_> {
    /// pracmln's `P(F) = 0.7`, and the same with `R` or `SE`.
    pub(super) fn refuse_probability_constraint(&mut self) -> Parsed<()> {
        if !["P", "R", "SE"].contains(&self.text()) || !self.ahead().at(Kind::Open) {
            return Ok(());
        }
        let (start, mut after) = (self.span(), self.ahead().ahead());
        let is_constraint = after.whole_formula().is_ok()
            && after.eat(Kind::Close)
            && after.eat_operator(Operator::Equal)
            && after.at_number()
            // With more on the line, `P` may be a function in a formula.
            && after.ahead().token.first;
        if !is_constraint {
            return Ok(());
        }
        *self = after;
        self.marks.tell(start);
        Err(Draft::error(
            "unsupported",
            self.since(start),
            "pracmln's probability constraints are not supported",
        )
        .advice("give the formula a weight, or fit one to data with {task=learn}"))
    }

    /// The `%` of `30% Rain`, whose `number` was just read.
    pub(super) fn refuse_percentage(&self, number: f64, span: Span) -> Parsed<()> {
        if !self.touches() || !self.at(Kind::Operator(Operator::Remainder)) {
            return Ok(());
        }
        let span = span.to(self.span());
        let error =
            Draft::error("unsupported", span, "a formula takes a weight, not a probability");
        Err(match format!("{:.4}", (number / (100.0 - number)).ln()) {
            weight if 0.0 < number && number < 100.0 => error
                .hint(format!(
                    "an atom alone has this probability at the weight {weight}, its log odds"
                ))
                .replace(span, weight),
            _ => error.hint("for a formula that always holds, give no weight and end it with `.`"),
        })
    }

    /// Alchemy's `Door(s) * (Length(s) = 0.9)`, in the statement that starts here and has failed to parse.
    pub(super) fn hybrid_formula(mut self) -> Option<Draft> {
        self.weight().ok()?;
        let mut follows_bracket = false;
        loop {
            if follows_bracket
                && self.at(Kind::Operator(Operator::Multiply))
                && self.ahead().at(Kind::Open)
            {
                let message =
                    "hybrid formulas, which multiply by a real-valued term, are not supported";
                return Some(Draft::error("unsupported", self.span(), message).hint(
                    "a number in the evidence can be a weight, as in `w: Length(s, w) => Door(s)`",
                ));
            }
            follows_bracket = self.at(Kind::Close);
            self.advance();
            if self.token.first {
                return None;
            }
        }
    }
}
