//! Terms: arguments, arithmetic, and Tuffy's conditions in square brackets.

use super::Operator;
use super::ast::{Term, TermKind};
use super::parser::{Parsed, Parser};
use super::spelling::{continues_name, is_minus, is_variable};
use super::token::Kind;
use crate::lang::diagnostic::Draft;
use crate::lang::dialect::Construct;
use crate::lang::source::Span;

/// Where a term stands, which decides the operators that it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Among connectives, where `^` and `!` are logic and a line break ends the term.
    Formula,
    /// In square brackets.
    Condition,
}

impl<'a> Parser<'a> {
    /// `left < right`, outside square brackets.
    pub(super) fn comparison(&mut self) -> Parsed<Term<'a>> {
        let start = self.span();
        let left = self.term(Place::Formula, Operator::SUM)?;
        let operator = match self.token.kind {
            Kind::Operator(operator) if operator.is_comparison() => operator,
            _ => return Err(self.expected("a comparison")),
        };
        if self.text() == "=<" {
            self.marks.tell(self.span());
        }
        self.advance();
        let right = self.term(Place::Formula, Operator::SUM)?;
        self.marks.record(Construct::Comparison);
        self.make_term(TermKind::Apply(operator, vec![left, right]), start)
    }

    /// A term whose operators bind at least as tightly as `loosest`.
    pub(super) fn term(&mut self, place: Place, loosest: u8) -> Parsed<Term<'a>> {
        let start = self.span();
        let mut left = self.operand(place)?;
        while let Some(operator) = self.infix(place) {
            let Some((_, precedence)) = operator.infix().filter(|infix| infix.1 >= loosest) else {
                break;
            };
            let mut operands = vec![left];
            // A chain of ANDs or ORs stays flat, so that its length is not nesting.
            while operands.len() < 2
                || (operator.is_connective() && self.infix(place) == Some(operator))
            {
                self.advance();
                operands.push(self.nested(|parser| parser.term(place, precedence + 1))?);
            }
            self.marks.record(Construct::ComputedTerm);
            // LoMRF computes with integers.
            let truncates = operator == Operator::Divide && self.is_lomrf();
            let operator = if truncates { Operator::Quotient } else { operator };
            left = self.make_term(TermKind::Apply(operator, operands), start)?;
        }
        Ok(left)
    }

    pub(super) fn infix(&self, place: Place) -> Option<Operator> {
        match (place, self.token.kind) {
            (Place::Formula, Kind::Operator(operator)) => {
                (operator.is_arithmetic() && !self.token.first).then_some(operator)
            }
            (Place::Formula, _) => None,
            (_, Kind::Operator(operator)) => Some(operator),
            (_, Kind::Caret) => Some(Operator::BitXor),
            _ if self.at_word("AND") => Some(Operator::And),
            _ if self.at_word("OR") => Some(Operator::Or),
            _ => None,
        }
    }

    fn operand(&mut self, place: Place) -> Parsed<Term<'a>> {
        let start = self.span();
        let in_condition = place == Place::Condition;
        let prefix = match self.token.kind {
            Kind::Operator(Operator::Subtract) if !self.lexer.is_digit(self.token.end) => {
                Some(Operator::Negate)
            }
            Kind::Operator(Operator::Complement) if in_condition => Some(Operator::Complement),
            _ if in_condition && (self.at(Kind::Not) || self.at_word("NOT")) => Some(Operator::Not),
            _ => None,
        };
        if let Some(operator) = prefix {
            self.advance();
            let loosest = if operator == Operator::Not { Operator::NEGATION } else { u8::MAX };
            let operand = self.nested(|parser| parser.term(place, loosest))?;
            return self.make_term(TermKind::Apply(operator, vec![operand]), start);
        }
        let mut term = self.primary(place)?;
        while in_condition && self.eat(Kind::Not) {
            term = self.make_term(TermKind::Apply(Operator::Factorial, vec![term]), start)?;
        }
        while let Kind::Operator(step @ (Operator::Succ | Operator::Prec)) = self.token.kind {
            self.advance();
            self.marks.tell(self.since(start));
            term = self.make_term(TermKind::Apply(step, vec![term]), start)?;
        }
        Ok(term)
    }

    fn primary(&mut self, place: Place) -> Parsed<Term<'a>> {
        let start = self.span();
        let kind = match self.token.kind {
            Kind::Name => {
                // Here `x-1` is a difference, and `New-York` still a constant.
                if (place == Place::Condition || self.is_lomrf())
                    && is_variable(self.text())
                    && let Some(hyphen) = self.text().find(is_minus)
                {
                    self.extend_to(self.token.start + hyphen);
                }
                let name = self.take();
                if self.at_in_line(Kind::Open) {
                    self.marks.record(Construct::ComputedTerm);
                    TermKind::Call(Box::new(name), self.nested(|parser| parser.arguments(place))?)
                } else {
                    TermKind::Name(name.text)
                }
            }
            Kind::String => TermKind::String(self.string()),
            Kind::Number | Kind::Operator(Operator::Subtract) => {
                let mut end =
                    if self.at(Kind::Number) { self.token } else { self.ahead().token }.end;
                if self.lexer.at(end).is_some_and(continues_name) {
                    end = self.lexer.word_end(self.token.start);
                }
                self.extend_to(end);
                self.marks.record(Construct::Number);
                TermKind::Number(self.take().text)
            }
            Kind::Operator(Operator::Add) => {
                self.advance();
                self.marks.record(Construct::EachConstant);
                TermKind::Each(self.name("a variable after `+`")?.text)
            }
            Kind::Open => {
                self.advance();
                let loosest = if place == Place::Condition { 0 } else { Operator::SUM };
                let term = self.nested(|parser| parser.term(place, loosest))?;
                self.expect(Kind::Close, "`)`")?;
                return Ok(term);
            }
            Kind::Not if self.ahead().at(Kind::String) => {
                return Err(Draft::error("syntax", start, "an argument cannot be negated")
                    .hint("use a variable and compare it: `x != \"A\"`"));
            }
            _ => return Err(self.expected("a variable or a constant")),
        };
        self.make_term(kind, start)
    }

    /// The bracketed arguments after a name, if there are any.
    pub(super) fn arguments(&mut self, place: Place) -> Parsed<Vec<Term<'a>>> {
        let mut arguments = Vec::new();
        if self.at_in_line(Kind::Open) {
            self.advance();
            // Most atoms have two, and a model may have a million atoms.
            arguments.reserve_exact(2);
            self.list(|parser| {
                let start = parser.span();
                arguments.push(match parser.new_constant()? {
                    Some(kind) => parser.make_term(kind, start)?,
                    None => parser.term(place, Operator::SUM)?,
                });
                Ok(())
            })?;
        }
        Ok(arguments)
    }

    pub(super) fn make_term(&self, kind: TermKind<'a>, start: Span) -> Parsed<Term<'a>> {
        let height = match &kind {
            TermKind::Call(_, parts) | TermKind::Apply(_, parts) | TermKind::NewConstant(parts) => {
                self.above(parts.iter().map(|part| part.height))?
            }
            _ => 0,
        };
        Ok(Term { kind, span: self.since(start), height })
    }
}
