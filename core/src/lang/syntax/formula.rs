//! Formulas. Tightest first: `!`, `^`, `v`, Tuffy's comma, `=>`, `<=>`, quantifiers.

use super::ast::{Atom, Formula, FormulaKind, Name, Term, TermKind};
use super::parser::{Parsed, Parser};
use super::term::Place;
use super::token::Kind;
use super::{Grammar, Operator};
use crate::lang::diagnostic::Draft;
use crate::lang::dialect::Construct;
use crate::lang::source::Span;

impl<'a> Parser<'a> {
    /// A text that is one formula, with or without a period.
    pub fn read_formula(mut self) -> Parsed<(Formula<'a>, Span)> {
        let start = self.span();
        let formula = self.formula()?;
        let span = self.since(start);
        self.eat(Kind::Period);
        self.expect(Kind::End, "the end of the formula").map(|()| (formula, span))
    }

    /// The formula of a statement.
    pub(super) fn whole_formula(&mut self) -> Parsed<Formula<'a>> {
        let formula = self.formula()?;
        if !is_rule(&formula) {
            self.marks.record(Construct::GeneralFormula);
        } else if !is_clause(&formula) {
            self.marks.record(Construct::NonClause);
        }
        Ok(formula)
    }

    fn formula(&mut self) -> Parsed<Formula<'a>> {
        let mut left = self.implication()?;
        while self.eat(Kind::Iff) {
            // In LoMRF, `=>` and `<=>` share a level.
            let right = if self.is_lomrf() { self.disjunction()? } else { self.implication()? };
            left = self.make(FormulaKind::Iff(Box::new([left, right])))?;
            left = self.implications_of(left)?;
        }
        if self.at_in_line(Kind::Operator(Operator::Equal)) {
            return Err(equals_for_implies(self.span()));
        }
        Ok(left)
    }

    fn implication(&mut self) -> Parsed<Formula<'a>> {
        let mut left = self.disjunction()?;
        if self.at(Kind::Comma) {
            let comma = self.span();
            left = self.body_from(left)?;
            if !self.at(Kind::Implies) {
                return Err(Draft::error(
                    "syntax",
                    comma,
                    "a comma joins literals only before `=>`",
                )
                .hint("write \"and\" as `^`, and \"or\" as `v`"));
            }
        }
        self.implications_of(left)
    }

    fn implications_of(&mut self, mut left: Formula<'a>) -> Parsed<Formula<'a>> {
        while self.eat(Kind::Implies) {
            let right = self.disjunction()?;
            left = self.make(FormulaKind::Implies(Box::new([left, right])))?;
        }
        Ok(left)
    }

    /// What follows `:-` or `:=`.
    pub(super) fn body(&mut self) -> Parsed<Formula<'a>> {
        let first = self.disjunction()?;
        self.body_from(first)
    }

    fn body_from(&mut self, first: Formula<'a>) -> Parsed<Formula<'a>> {
        self.marks.record(Construct::RuleBody);
        let mut parts = vec![first];
        while self.eat(Kind::Comma) {
            parts.push(self.disjunction()?);
        }
        self.make(FormulaKind::And(parts))
    }

    /// Literals joined by `^` and `v`.
    fn disjunction(&mut self) -> Parsed<Formula<'a>> {
        if self.lexer.grammar == Grammar::Standard {
            return self.joined_by_and(|parser| parser.joined_by_or(Self::unary));
        }
        self.joined_by_or(|parser| parser.joined_by_and(Self::unary))
    }

    fn joined_by_or(&mut self, part: fn(&mut Self) -> Parsed<Formula<'a>>) -> Parsed<Formula<'a>> {
        let first = part(self)?;
        if !self.at_or() {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.at_or() {
            self.advance();
            parts.push(part(self)?);
        }
        self.make(FormulaKind::Or(parts))
    }

    fn joined_by_and(&mut self, part: fn(&mut Self) -> Parsed<Formula<'a>>) -> Parsed<Formula<'a>> {
        let first = part(self)?;
        if !matches!(self.token.kind, Kind::Caret | Kind::And) {
            return Ok(first);
        }
        self.marks.record(Construct::Conjunction);
        let mut parts = vec![first];
        while self.eat(Kind::Caret) || self.eat(Kind::And) {
            parts.push(part(self)?);
        }
        self.make(FormulaKind::And(parts))
    }

    /// A line that starts `v(` is about a predicate of that name.
    pub(super) fn at_or(&self) -> bool {
        let is_atom = || self.token.first && self.lexer.at(self.token.end) == Some('(');
        self.at(Kind::Or) || (self.at(Kind::Name) && self.text() == "v" && !is_atom())
    }

    pub(super) fn at_connective(&self) -> bool {
        use Kind::*;
        matches!(self.token.kind, Caret | And | Implies | Iff | Comma | Scopes | Derives)
            || self.at_or()
    }

    /// Whether a quantifier starts here, and if so whether it is universal.
    pub(super) fn at_quantifier(&self) -> Option<bool> {
        let universal = self.at(Kind::Forall) || self.at_word("FORALL");
        let found =
            universal || self.at(Kind::Exists) || self.at_word("EXIST") || self.at_word("EXISTS");
        (found && (!self.at(Kind::Name) || self.ahead().at_in_line(Kind::Name)))
            .then_some(universal)
    }

    fn unary(&mut self) -> Parsed<Formula<'a>> {
        if self.is_pracmln() {
            return self.pracmln_unary();
        }
        if let Some(universal) = self.at_quantifier() {
            let start = self.span();
            let variables = self.quantifier()?;
            if self.at(Kind::Open) && self.after_brackets().at_connective() {
                self.marks.open_scope.get_or_insert(start);
            }
            return self.quantify(universal, variables);
        }
        let kind = match self.token.kind {
            Kind::Not => {
                self.advance();
                FormulaKind::Not(Box::new(self.nested(Self::unary)?))
            }
            Kind::Open => return self.bracketed(),
            Kind::OpenBracket => return self.square_bracketed(),
            Kind::Operator(Operator::Multiply) if self.ahead().at(Kind::Name) => {
                self.advance();
                self.marks.record(Construct::EitherSign);
                FormulaKind::EitherSign(self.atom()?)
            }
            // Tuffy's `+p(x)` ranges over all stored tuples, as every literal does here.
            Kind::Operator(Operator::Add) if self.ahead().ahead().at_in_line(Kind::Open) => {
                self.advance();
                self.marks.record(Construct::StoredLiteral);
                FormulaKind::Atom(self.atom()?)
            }
            Kind::Name => self.atom_or_comparison()?,
            _ => match self.attempt(Self::comparison) {
                Ok(comparison) => FormulaKind::Test(comparison),
                Err(_) => return Err(self.expected("a formula")),
            },
        };
        self.make(kind)
    }

    /// A copy that is past the bracket which closes the current one.
    fn after_brackets(mut self) -> Self {
        let mut open = 0;
        loop {
            open += i32::from(self.at(Kind::Open)) - i32::from(self.at(Kind::Close));
            self.advance();
            if open == 0 || self.token.first {
                return self;
            }
        }
    }

    fn quantify(&mut self, universal: bool, variables: Vec<Name<'a>>) -> Parsed<Formula<'a>> {
        // Textbooks also write `∀x. P(x)`, `∀x: P(x)` and `∀x, P(x)`.
        let _ = self.eat(Kind::Period) || self.eat(Kind::Colon) || self.eat(Kind::Comma);
        let body = Box::new(self.nested(Self::formula)?);
        self.make(FormulaKind::Quantified { universal, variables, body })
    }

    /// Takes a quantifier, and returns its variables.
    fn quantifier(&mut self) -> Parsed<Vec<Name<'a>>> {
        self.advance();
        let mut variables = vec![self.name("a variable")?];
        while self.at(Kind::Comma) && self.ahead().at_bound_variable() {
            self.advance();
            variables.push(self.take());
        }
        Ok(variables)
    }

    /// Tells the `y` of `∀x, y (P(x) ...)` from the `P` of `∀x, P(x)`.
    fn at_bound_variable(&self) -> bool {
        let mut after = *self;
        let is_atom = self.lexer.at(self.token.end) == Some('(')
            && after.atom().is_ok_and(|atom| {
                atom.arguments.iter().all(|term| !matches!(term.kind, TermKind::Call(..)))
            });
        self.at(Kind::Name) && self.at_quantifier().is_none() && !is_atom
    }

    fn bracketed(&mut self) -> Parsed<Formula<'a>> {
        // `(∀x) P(x)`
        let mut inner = self.ahead();
        if let Some(universal) = inner.at_quantifier()
            && let Ok(variables) = inner.quantifier()
            && inner.eat(Kind::Close)
        {
            *self = inner;
            return self.quantify(universal, variables);
        }
        if let Ok(comparison) = self.attempt(Self::comparison) {
            return self.make(FormulaKind::Test(comparison));
        }
        self.enclosed(Kind::Close, "a connective or `)`")
    }

    pub(super) fn enclosed(&mut self, close: Kind, what: &str) -> Parsed<Formula<'a>> {
        self.advance();
        self.marks.record(Construct::BracketedFormula);
        let formula = self.nested(Self::formula)?;
        self.expect(close, what)?;
        Ok(formula)
    }

    /// Tuffy's condition or Alchemy's bracketed formula, whichever the text can be.
    fn square_bracketed(&mut self) -> Parsed<Formula<'a>> {
        let mut as_condition = self.ahead();
        let condition = as_condition.nested(|parser| parser.term(Place::Condition, 0));
        let condition = condition.and_then(|term| {
            as_condition.expect(Kind::CloseBracket, "an operator or `]`").map(|()| term)
        });
        if !condition.as_ref().is_ok_and(is_condition) {
            let formula = self.enclosed(Kind::CloseBracket, "a connective or `]`");
            let went_further = self.token.start > as_condition.token.start;
            if formula.is_ok() || (condition.is_err() && went_further) {
                return formula;
            }
        }
        *self = as_condition;
        self.marks.record(Construct::Condition);
        self.make(FormulaKind::Test(condition?))
    }

    fn atom_or_comparison(&mut self) -> Parsed<FormulaKind<'a>> {
        let mut as_term = *self;
        let atom = self.atom()?;
        let compares = matches!(self.token.kind, Kind::Operator(next) if next.is_comparison());
        if compares || self.infix(Place::Formula).is_some() {
            let comparison = as_term.comparison();
            if self.at(Kind::Operator(Operator::Equal)) {
                let after = self.ahead();
                if after.at_in_line(Kind::Operator(Operator::Greater)) {
                    return Err(equals_for_implies(self.span().to(after.span())));
                }
                let starts_formula = after.at(Kind::Not) || after.at(Kind::Open);
                if comparison.is_err() && starts_formula || after.at_quantifier().is_some() {
                    return Err(equals_for_implies(self.span()));
                }
            }
            if compares || comparison.is_ok() {
                *self = as_term;
                return comparison.map(FormulaKind::Test);
            }
        }
        Ok(FormulaKind::Atom(atom))
    }

    pub(super) fn atom(&mut self) -> Parsed<Atom<'a>> {
        let name = self.name("a predicate")?;
        let arguments = self.arguments(Place::Formula)?;
        Ok(Atom { span: self.since(name.span), name, arguments })
    }

    pub(super) fn make(&self, kind: FormulaKind<'a>) -> Parsed<Formula<'a>> {
        let height = self.above(kind.parts().iter().map(|part| part.height))?;
        Ok(Formula { kind, height })
    }
}

/// For an `=` between formulas, at `span`.
pub(crate) fn equals_for_implies(span: Span) -> Draft {
    Draft::error("syntax", span, "this compares constants, and cannot join formulas")
        .hint("write \"implies\" as `=>`, and \"if and only if\" as `<=>`")
        .replace(span, "=>")
}

/// Whether a term is a test made of built-in operations alone.
fn is_condition(term: &Term) -> bool {
    fn is_value(term: &Term) -> bool {
        match &term.kind {
            TermKind::Call(name, parts) => {
                Operator::function(&name.text).is_some_and(|(function, _)| !function.is_test())
                    && parts.iter().all(is_value)
            }
            TermKind::Apply(operator, parts) => !operator.is_test() && parts.iter().all(is_value),
            _ => true,
        }
    }
    let (operator, parts) = match &term.kind {
        TermKind::Apply(operator, parts) => (Some(*operator), parts),
        TermKind::Call(name, parts) => (Operator::function(&name.text).map(|found| found.0), parts),
        _ => return false,
    };
    operator.is_some_and(|operator| {
        let is_operand = if operator.is_connective() { is_condition } else { is_value };
        operator.is_test() && parts.iter().all(is_operand)
    })
}

fn is_literal(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Not(inner) => matches!(inner.kind, FormulaKind::Atom(_)),
        kind => matches!(kind, FormulaKind::Atom(_) | FormulaKind::Test(_)),
    }
}

pub(super) fn is_conjunction(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::And(parts) => parts.iter().all(is_literal),
        _ => is_literal(formula),
    }
}

/// Whether it has the shape of RockIt's formulas.
fn is_clause(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Or(parts) => parts.iter().all(is_literal),
        _ => is_literal(formula),
    }
}

/// Whether it has the shape of Tuffy's formulas.
fn is_rule(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Quantified { universal: false, body, .. } => is_rule(body),
        FormulaKind::Implies(sides) => {
            let [body, head] = &**sides;
            is_conjunction(body) && is_clause(head)
        }
        _ => is_clause(formula),
    }
}
