//! The statements of a model file.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::ast::{
    Atom, Cardinality, Formula, FormulaKind, Name, Rule, Scaled, Statement, StatementKind, Term,
    TermKind, Weight,
};
use super::parser::{Parsed, Parser};
use super::term::Place;
use super::token::Kind;
use super::{Grammar, Marks, Operator, spelling};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::dialect::Construct;
use crate::lang::source::{Sources, Span};

/// The statements of all model files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document<'a> {
    pub statements: Vec<Statement<'a>>,
    /// What statements with syntax errors may have meant to declare.
    pub broken: Vec<Cow<'a, str>>,
    /// LoMRF's definite clauses, as head and body. Each is also a statement, as an implication.
    pub definite_clauses: Vec<(Atom<'a>, Formula<'a>)>,
    pub marks: Marks,
}

impl<'a> Parser<'a> {
    pub fn read_model(mut self, document: &mut Document<'a>, problems: &mut Drafts) {
        self.each(problems, |parser| {
            let (first, mut start) = (*parser, *parser);
            let kind = parser.statement(&mut document.definite_clauses).inspect_err(|_| {
                start.eat_operator(Operator::Multiply);
                document.broken.extend(start.name("a predicate").map(|name| name.text));
            });
            let kind = kind.map_err(|error| first.hybrid_formula().unwrap_or(error))?;
            document.statements.push(Statement { kind, span: parser.since(start.span()) });
            Ok(())
        });
        document.marks.merge(self.marks);
    }

    fn statement(
        &mut self,
        definite_clauses: &mut Vec<(Atom<'a>, Formula<'a>)>,
    ) -> Parsed<StatementKind<'a>> {
        if self.at_include() {
            return self.include().map(StatementKind::Include);
        }
        if self.at_domain() {
            return self.domain().map(|(name, members)| StatementKind::Domain(name, members));
        }
        self.refuse_probability_constraint()?;
        if self.is_pracmln() {
            return self.pracmln_statement();
        }
        if matches!(self.token.kind, Kind::Operator(Operator::BitOr | Operator::Or)) {
            return self.cardinality().map(StatementKind::Cardinality);
        }
        let prior = self.annotations()?;
        if prior.is_some() {
            return self.rule(prior);
        }
        let weight = self.weight()?;
        if self.is_lomrf()
            && let Some((head, body)) = self.definite_clause(&weight)?
        {
            definite_clauses.push((head.clone(), body.clone()));
            let sides = [body, self.make(FormulaKind::Atom(head))?];
            let implication = self.make(FormulaKind::Implies(Box::new(sides)))?;
            return self.end_formula(weight, implication);
        }
        if matches!(weight, Weight::Missing(_)) {
            if let Some(declaration) = self.declaration()? {
                return Ok(StatementKind::Declaration(declaration));
            }
            let mut after = *self;
            after.eat_operator(Operator::Add);
            if after.atom().is_ok() && matches!(after.token.kind, Kind::Scopes | Kind::Derives) {
                return self.rule(None);
            }
        }
        self.weighted_formula(weight)
    }

    pub(super) fn at_include(&self) -> bool {
        self.at(Kind::Hash) && self.ahead().at_word("include")
    }

    /// The path. pracmln's `<file>` keeps its angle brackets, for the resolver to see.
    fn include(&mut self) -> Parsed<Cow<'a, str>> {
        *self = self.ahead().ahead();
        self.marks.record(Construct::Include);
        let line = self.lexer.text[self.token.start..].split(['\n', '\r']).next();
        let path = match line.and_then(|line| line.find('>')) {
            Some(last) if self.at_in_line(Kind::Operator(Operator::Less)) => {
                self.extend_to(self.token.start + last + 1);
                self.text().into()
            }
            // A backslash in a path is no escape.
            _ if self.at_in_line(Kind::String) => spelling::unquote(self.text(), false).0,
            _ => return Err(self.expected("a file name in quotes")),
        };
        self.advance();
        Ok(path)
    }

    /// LoMRF's `head :- body`, if one starts here.
    fn definite_clause(&mut self, weight: &Weight<'a>) -> Parsed<Option<(Atom<'a>, Formula<'a>)>> {
        let mut after = *self;
        let Some(head) = after.atom().ok().filter(|_| after.at(Kind::Derives)) else {
            return Ok(None);
        };
        *self = after;
        // Without a weight it could be Tuffy's rule.
        if !matches!(weight, Weight::Missing(_)) {
            self.marks.tell(self.span());
        }
        self.advance();
        let start = self.span();
        let body = self.whole_formula()?;
        if !super::formula::is_conjunction(&body) {
            let message = "the body of a definite clause is literals joined by `^`";
            return Err(Draft::error("invalid-rule", self.since(start), message));
        }
        Ok(Some((head, body)))
    }

    /// Skips Tuffy's `[Label] "name"`, and reads its `[priorProb = p]`.
    fn annotations(&mut self) -> Parsed<Option<f64>> {
        while self.at(Kind::OpenBracket) && self.ahead().at(Kind::Name) {
            let (name, after) = (self.ahead(), self.ahead().ahead());
            if after.at(Kind::CloseBracket) && after.ahead().at_in_line(Kind::String) {
                *self = after.ahead().ahead();
                self.marks.record(Construct::Label);
            } else if name.at_word("priorProb") && after.at(Kind::Operator(Operator::Equal)) {
                *self = after.ahead();
                let (prior, span) = self.number("a probability")?;
                if !(0.0..=1.0).contains(&prior) || prior == 0.0 || prior == 1.0 {
                    return Err(Draft::error(
                        "invalid-probability",
                        span,
                        "a prior lies strictly between 0 and 1",
                    ));
                }
                return self.expect(Kind::CloseBracket, "`]`").map(|()| Some(prior));
            } else {
                break;
            }
        }
        Ok(None)
    }

    pub(super) fn weight(&mut self) -> Parsed<Weight<'a>> {
        let start = self.span();
        let mut is_fixed = self.at(Kind::At) && self.ahead().at_number();
        if is_fixed {
            self.advance();
            self.marks.record(Construct::FixedWeight);
        }
        if self.at(Kind::Name) && self.ahead().at_in_line(Kind::Colon) {
            let variable = self.take();
            self.advance();
            self.marks.record(Construct::WeightVariable);
            return Ok(Weight::Variable(variable));
        }
        if !self.at_number() {
            return Ok(Weight::Missing(Span { end: start.start, ..start }));
        }
        let (weight, span) = self.number("a weight")?;
        self.refuse_percentage(weight, span)?;
        if !weight.is_finite() {
            let message = "this weight is too large to be read as a number";
            return Err(Draft::error("weight-out-of-range", span, message).hint(
                "write 1e30 for a certain formula, or make it hard: no weight, a final period",
            ));
        }
        if matches!(self.token.kind, Kind::Operator(Operator::BitOr)) {
            return Err(Draft::error(
                "invalid-cardinality",
                span,
                "a cardinality constraint takes no weight",
            )
            .hint("it is always hard"));
        }
        is_fixed |= self.touches() && !self.ahead().token.first && self.eat(Kind::Period);
        let span = self.since(start);
        if let Some(factor) = self.factor()? {
            return Ok(Weight::Scaled(Box::new(Scaled {
                coefficient: weight,
                is_fixed,
                span,
                factor,
            })));
        }
        // Textbooks write `1.5: F`.
        self.eat(Kind::Colon);
        let span = self.since(start);
        Ok(if is_fixed { Weight::Fixed(weight, span) } else { Weight::Soft(weight, span) })
    }

    /// The `* s:` or `* [arithmetic]:` after a coefficient, if there is one.
    fn factor(&mut self) -> Parsed<Option<Term<'a>>> {
        if !self.at_in_line(Kind::Operator(Operator::Multiply)) {
            return Ok(None);
        }
        // No other engine has this syntax, so it says nothing of the dialect.
        let (marks, next) = (self.marks, self.ahead());
        let factor = if next.at(Kind::Name) && next.ahead().at_in_line(Kind::Colon) {
            *self = next;
            let Name { text, span } = self.take();
            self.make_term(TermKind::Name(text), span)?
        } else if next.at(Kind::OpenBracket) {
            *self = next.ahead();
            let factor = self.term(Place::Condition, 0)?;
            self.expect(Kind::CloseBracket, "`]`")?;
            factor
        } else {
            return Ok(None);
        };
        self.expect(Kind::Colon, "`:`")?;
        self.marks = marks;
        Ok(Some(factor))
    }

    /// The number in the weight at `span`, without the marks around it.
    pub fn number_in(sources: &'a Sources, span: Span, grammar: Grammar) -> Option<Span> {
        let mut parser = Self::starting_at(sources, span.source, span.start as usize, grammar);
        parser.eat(Kind::At);
        parser.number("a weight").ok().map(|(_, number)| number)
    }

    pub(super) fn at_number(&self) -> bool {
        match self.token.kind {
            Kind::Operator(Operator::Add | Operator::Subtract) => self.ahead().at(Kind::Number),
            kind => kind == Kind::Number,
        }
    }

    /// A signed number that stands before a formula or an atom.
    pub(super) fn number(&mut self, what: &str) -> Parsed<(f64, Span)> {
        let start = self.span();
        let negative = !self.eat_operator(Operator::Add) && self.eat_operator(Operator::Subtract);
        if !self.at(Kind::Number) {
            return Err(self.expected(what));
        }
        let digits = self.take().text;
        if self.touches() && self.at(Kind::Comma) && self.lexer.is_digit(self.token.end) {
            self.advance();
            let fraction = self.take().text;
            let whole = format!("{}{digits}", if negative { "-" } else { "" });
            let (span, pointed) = (self.since(start), format!("{whole}.{fraction}"));
            let error = Draft::error("decimal-comma", span, "this number has a decimal comma");
            return Err(match fraction.find('.').unwrap_or(fraction.len()) {
                3 => error
                    .hint("write it with a point for the fraction, and no comma between thousands"),
                _ => {
                    error.hint(format!("write it with a point: `{pointed}`")).replace(span, pointed)
                }
            });
        }
        if self.touches() && !digits.contains(['.', 'e', 'E']) {
            self.eat(Kind::Period);
        }
        let magnitude: f64 = digits.parse().unwrap_or(f64::INFINITY);
        let mantissa = digits.split(['e', 'E']).next().unwrap_or_default();
        if magnitude < f64::MIN_POSITIVE && mantissa.contains(|c| matches!(c, '1'..='9')) {
            return Err(Draft::error(
                "number-too-small",
                self.since(start),
                "this number is too small to tell from 0",
            ));
        }
        Ok((if negative { 0.0 - magnitude } else { magnitude }, self.since(start)))
    }

    pub(super) fn weighted_formula(&mut self, weight: Weight<'a>) -> Parsed<StatementKind<'a>> {
        let formula = self.whole_formula()?;
        self.end_formula(weight, formula)
    }

    fn end_formula(
        &mut self,
        weight: Weight<'a>,
        formula: Formula<'a>,
    ) -> Parsed<StatementKind<'a>> {
        let end = self.span();
        if self.eat(Kind::Period) {
            return match weight {
                Weight::Missing(_) => Ok(StatementKind::Formula(Weight::Hard, formula)),
                _ => Err(Draft::error(
                    "weight-and-period",
                    end,
                    "this formula has both a weight and a period",
                )
                .hint("keep the weight for a soft formula, or the period for a hard one")
                .replace(end, "")),
            };
        }
        // Tuffy lets the next weighted formula start on the same line.
        if !self.token.first {
            let mut next = *self;
            if !self.at_number() || next.number("a weight").is_err() {
                return Err(self.expected("a connective or the end of the formula"));
            }
            if next.token.first || next.at(Kind::Period) {
                return Err(Draft::error(
                    "misplaced-weight",
                    next.since(end),
                    "a weight goes before its formula",
                ));
            }
        }
        Ok(StatementKind::Formula(weight, formula))
    }

    fn rule(&mut self, prior: Option<f64>) -> Parsed<StatementKind<'a>> {
        self.eat_operator(Operator::Add);
        let head = self.atom()?;
        if prior.is_none() && self.eat(Kind::Derives) {
            let body = self.body()?;
            self.eat(Kind::Period);
            return Ok(StatementKind::Rule(Rule { head, body, scope: None }));
        }
        self.expect(Kind::Scopes, "`:=`")?;
        // RockIt's `:=` defines a predicate by an expression, where Tuffy's has literals.
        let mut as_definition = *self;
        let starts_with_literal = self.at(Kind::Not) || self.ahead().at(Kind::Open);
        let (body, mut has_literal) = (self.body(), false);
        body.iter().for_each(|body| body.each_atom(&mut |_| has_literal = true));
        if has_literal && (self.token.first || self.at(Kind::Period)) {
            self.eat(Kind::Period);
        } else {
            let definition = as_definition.definition(head.clone());
            if definition.is_ok() || !(has_literal || starts_with_literal && body.is_err()) {
                *self = as_definition;
                return definition.map(StatementKind::Definition);
            }
        }
        Ok(StatementKind::Rule(Rule { head, body: body?, scope: Some(prior.unwrap_or(0.5)) }))
    }

    fn cardinality(&mut self) -> Parsed<Cardinality<'a>> {
        const BAR: Kind = Kind::Operator(Operator::BitOr);
        self.marks.record(Construct::Cardinality);
        let mut counted: Vec<Name> = Vec::new();
        if !self.eat_operator(Operator::Or) {
            self.advance();
            while !self.eat(BAR) {
                if !counted.is_empty() {
                    self.expect(Kind::Comma, "`,` or `|`")?;
                }
                counted.push(self.name("a variable")?);
            }
        }
        let mut literals = vec![(!self.eat(Kind::Not), self.atom()?)];
        while self.at_or() {
            self.advance();
            literals.push((!self.eat(Kind::Not), self.atom()?));
        }
        let bounds = self.bounds("`v`, `<=`, `>=` or `=`")?;
        Ok(Cardinality { counted, literals, bounds })
    }

    /// The `<= k` that ends a constraint.
    pub(super) fn bounds(&mut self, expected: &str) -> Parsed<RangeInclusive<u32>> {
        let Kind::Operator(relation @ (Operator::AtMost | Operator::AtLeast | Operator::Equal)) =
            self.token.kind
        else {
            return Err(self.expected(expected));
        };
        self.advance();
        let Ok(bound) = self.text().parse() else { return Err(self.expected("a whole number")) };
        self.advance();
        self.eat(Kind::Period);
        Ok(match relation {
            Operator::AtMost => 0..=bound,
            Operator::AtLeast => bound..=u32::MAX,
            _ => bound..=bound,
        })
    }
}
