//! The expressions of RockIt's numerical extension, which are those of the library EvalEx. They are
//! put in terms of Melon's own operators as they are read.

use std::f64::consts::PI;

use super::Operator;
use super::ast::{Atom, Definition, Name, Term, TermKind};
use super::parser::{Parsed, Parser};
use super::spelling::is_minus;
use super::token::Kind;
use crate::lang::diagnostic::Draft;
use crate::lang::dialect::Construct;
use crate::lang::source::Span;

/// The precedence of `^`, the tightest infix operator.
const POWER: u8 = 7;

impl<'a> Parser<'a> {
    /// What follows the `:=` of `head`. The older spelling has no square brackets.
    pub(super) fn definition(&mut self, head: Atom<'a>) -> Parsed<Definition<'a>> {
        let mut parameters: Vec<Name> = Vec::new();
        for term in head.arguments {
            match term.kind {
                TermKind::Name(text) if parameters.iter().all(|other| other.text != text) => {
                    parameters.push(Name { text, span: term.span });
                }
                _ => {
                    return Err(Draft::error(
                        "invalid-definition",
                        term.span,
                        "expected a variable of its own here",
                    ));
                }
            }
        }
        let test = self.numerical(0)?;
        self.eat(Kind::Period);
        if !self.token.first {
            return Err(self.expected("an operator or the end of the line"));
        }
        Ok(Definition { name: head.name, parameters, test })
    }

    /// `[x + 1]` or `fn:abs(x)` as an argument, if one starts here.
    pub(super) fn new_constant(&mut self) -> Parsed<Option<TermKind<'a>>> {
        if !self.at_in_line(Kind::OpenBracket) && !self.at_function_mark() {
            return Ok(None);
        }
        let value = self.numerical_operand()?;
        Ok(Some(TermKind::NewConstant(vec![self.rounded(value)?])))
    }

    fn at_function_mark(&self) -> bool {
        self.text() == "fn" && self.ahead().at(Kind::Colon)
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn numerical(&mut self, loosest: u8) -> Parsed<Term<'a>> {
        let start = self.span();
        let mut left = self.numerical_operand()?;
        while let Some((operator, precedence)) =
            self.numerical_infix().filter(|infix| infix.1 >= loosest)
        {
            self.advance();
            // A power groups to the right.
            let next = precedence + u8::from(precedence != POWER);
            let mut right = self.nested(|parser| parser.numerical(next))?;
            if operator.is_comparison() {
                (left, right) = (self.rounded(left)?, self.rounded(right)?);
            }
            left = self.make_term(TermKind::Apply(operator, vec![left, right]), start)?;
        }
        let doubled = match self.token.kind {
            Kind::Operator(Operator::BitAnd) => "&&",
            Kind::Operator(Operator::BitOr) => "||",
            _ => "",
        };
        if !doubled.is_empty() && !self.token.first {
            let message = format!("`{}` is no operator in RockIt's expressions", self.text());
            return Err(Draft::error("syntax", self.span(), message).did_you_mean(doubled));
        }
        Ok(left)
    }

    fn numerical_infix(&self) -> Option<(Operator, u8)> {
        use Operator::*;
        let operator = match self.token.kind {
            _ if self.token.first => return None,
            Kind::Caret => Pow,
            Kind::Operator(operator) => operator,
            _ => return None,
        };
        let precedence = match operator {
            Or => 1,
            And => 2,
            Equal | Unequal => 3,
            Less | AtMost | Greater | AtLeast => 4,
            Add | Subtract => 5,
            Multiply | Divide | Remainder => 6,
            Pow => POWER,
            _ => return None,
        };
        Some((operator, precedence))
    }

    fn numerical_operand(&mut self) -> Parsed<Term<'a>> {
        self.marks.record(Construct::Numerical);
        if self.at_function_mark() {
            *self = self.ahead().ahead();
        }
        let start = self.span();
        let kind = match self.token.kind {
            Kind::Open | Kind::OpenBracket => {
                let (close, what) = match self.token.kind {
                    Kind::Open => (Kind::Close, "an operator or `)`"),
                    _ => (Kind::CloseBracket, "an operator or `]`"),
                };
                self.advance();
                let inner = self.nested(|parser| parser.numerical(0))?;
                return self.expect(close, what).map(|()| inner);
            }
            Kind::Operator(Operator::Subtract) => {
                self.advance();
                TermKind::Apply(Operator::Negate, vec![self.nested(Self::numerical_operand)?])
            }
            Kind::Number => TermKind::Number(self.take().text),
            Kind::String => TermKind::String(self.string()),
            Kind::Name => {
                if let Some(hyphen) = self.text().find(is_minus) {
                    self.extend_to(self.token.start + hyphen);
                }
                let name = self.take();
                if self.at_in_line(Kind::Open) {
                    self.advance();
                    let mut operands = Vec::new();
                    self.list(|parser| {
                        parser.nested(|parser| parser.numerical(0)).map(|term| operands.push(term))
                    })?;
                    self.numerical_call(&name, operands)?
                } else if name.text == "PI" {
                    TermKind::Number(PI.to_string().into())
                } else {
                    TermKind::Name(name.text)
                }
            }
            _ => return Err(self.expected("a number or a variable")),
        };
        self.make_term(kind, start)
    }

    fn numerical_call(&self, name: &Name, mut operands: Vec<Term<'a>>) -> Parsed<TermKind<'a>> {
        use Operator::*;
        let span = self.since(name.span);
        let operator = match (&*name.text.to_lowercase(), operands.len()) {
            ("not", 1) => Not,
            ("if", 3) => If,
            ("min", 1..) => Min,
            ("max", 1..) => Max,
            ("abs", 1) => Abs,
            ("sqrt", 1) => Sqrt,
            ("log", 1) => Ln,
            ("log10", 1) => Log,
            ("round", 1 | 2) => RoundEven,
            ("floor", 1) => Floor,
            ("ceiling", 1) => Ceil,
            ("sin", 1) => Sin,
            ("cos", 1) => Cos,
            ("tan", 1) => Tan,
            ("rad", 1) => return Ok(scaled(operands, PI / 180.0, span)),
            ("deg", 1) => return Ok(scaled(operands, 180.0 / PI, span)),
            ("asin", 1) => Asin,
            ("acos", 1) => Acos,
            ("atan", 1) => Atan,
            ("sinh", 1) => Sinh,
            ("cosh", 1) => Cosh,
            ("tanh", 1) => Tanh,
            ("random", _) => {
                return Err(Draft::error("unsupported", span, "`random` is not supported")
                    .hint("a model must mean the same on every run"));
            }
            (_, count) => {
                let operands = crate::lang::diagnostic::count(count, "argument");
                let message = format!("no function `{}` takes {operands}", name.text);
                return Err(Draft::error("unknown-function", span, message).hint("there are not, if, min, max, abs, sqrt, log, log10, round, floor, ceiling, rad, deg, sinh, cosh, tanh, and sin, cos and tan with their inverses"));
            }
        };
        // Angles are in degrees.
        if matches!(operator, Sin | Cos | Tan) {
            operands = vec![self.make_term(scaled(operands, PI / 180.0, span), span)?];
        }
        let call = TermKind::Apply(operator, operands);
        if matches!(operator, Asin | Acos | Atan) {
            return Ok(scaled(vec![self.make_term(call, span)?], 180.0 / PI, span));
        }
        Ok(call)
    }

    /// EvalEx computes in decimals of seven digits, where 0.1 + 0.2 is 0.3, and compares by value.
    fn rounded(&self, term: Term<'a>) -> Parsed<Term<'a>> {
        if matches!(&term.kind, TermKind::Number(digits) if digits.len() <= 7) {
            return Ok(term);
        }
        let span = term.span;
        self.make_term(TermKind::Apply(Operator::Decimal32, vec![term]), span)
    }
}

/// The one term of `operands`, times `factor`.
fn scaled(mut operands: Vec<Term<'_>>, factor: f64, span: Span) -> TermKind<'_> {
    operands.push(Term { kind: TermKind::Number(factor.to_string().into()), span, height: 0 });
    TermKind::Apply(Operator::Multiply, operands)
}
