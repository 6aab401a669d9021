//! The statements of pracmln and ProbCog, where they differ from the common grammar.

mod formula;
mod weight;

pub(crate) use weight::{Values, evaluate_weight};

use super::Operator;
use super::ast::{Cardinality, Name, Pragma, StatementKind, TermKind, Weight};
use super::parser::{Parsed, Parser};
use super::token::Kind;
use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;

impl<'a> Parser<'a> {
    pub(super) fn pracmln_statement(&mut self) -> Parsed<StatementKind<'a>> {
        if self.at(Kind::Hash) {
            return self.pragma().map(StatementKind::Pragma);
        }
        if let Some(value) = self.value_definition() {
            return Ok(value);
        }

        if !self.at(Kind::Operator(Operator::Multiply))
            && let Some(declaration) = self.declaration()?
        {
            return Ok(StatementKind::Declaration(declaration));
        }
        let weight = match self.computed_weight() {
            Some(span) => Weight::Computed(span),
            None => self.weight()?,
        };
        if self.at_count() {
            return self.count(&weight).map(StatementKind::Cardinality);
        }
        self.weighted_formula(weight)
    }

    fn pragma(&mut self) -> Parsed<Pragma<'a>> {
        let start = self.span();
        self.advance();
        let name = self.name("`fixweight`, `fuzzy`, `group`, `unique` or `include`")?;
        let pragma = match &*name.text {
            "fixweight" => Pragma::FixWeight,
            "fuzzy" => Pragma::Fuzzy,
            "group" => {
                self.eat(Kind::Period);
                Pragma::Group
            }
            "unique" => Pragma::Unique(self.unique_variables()?),
            other => {
                let message = format!("pracmln's `#{other}` is not supported");
                return Err(Draft::error("unsupported", self.since(start), message)
                    .hint("if this is a comment, start it with `//`"));
            }
        };
        self.marks.tell(self.since(start));
        Ok(pragma)
    }

    /// `{+?x, +?y}`
    fn unique_variables(&mut self) -> Parsed<Vec<Name<'a>>> {
        self.expect(Kind::OpenBrace, "`{`")?;
        let mut variables = Vec::new();
        loop {
            self.eat_operator(Operator::Add);
            variables.push(self.variable()?);
            if !self.eat(Kind::Comma) {
                return self.expect(Kind::CloseBrace, "`,` or `}`").map(|()| variables);
            }
        }
    }

    /// `$name = arithmetic`
    fn value_definition(&mut self) -> Option<StatementKind<'a>> {
        let (dollar, mut after) = (self.span(), self.ahead());
        if self.text() != "$" || !after.touches() {
            return None;
        }
        let name = after.name("a name").ok()?;
        if !after.eat_operator(Operator::Equal) || after.token.first {
            return None;
        }
        *self = after;
        self.marks.tell(dollar.to(name.span));
        let start = self.span();
        while !self.token.first {
            self.advance();
        }
        Some(StatementKind::Value(name, self.since(start)))
    }

    /// Takes the text up to the first space, if that is a weight and more than a number.
    fn computed_weight(&mut self) -> Option<Span> {
        let rest = &self.lexer.text[self.token.start..];
        let word = rest.split(char::is_whitespace).next()?;
        let is_arithmetic = word.contains(['(', '$', '*', '/', '+', '-'])
            && word.matches('(').count() == word.matches(')').count()
            && super::number(word).is_none();
        let mut after = *self;
        after.extend_to(self.token.start + word.len());
        let span = after.span();
        after.advance();
        let starts_formula = matches!(
            after.token.kind,
            Kind::Name
                | Kind::Not
                | Kind::Open
                | Kind::Question
                | Kind::Operator(Operator::Multiply)
        );
        if !is_arithmetic || !starts_formula || after.token.first || after.at_or() {
            return None;
        }
        let mut as_formula = *self;
        if as_formula.weight().is_ok() && as_formula.whole_formula().is_ok() {
            // In `f(x).g()` the period ends no formula.
            let next = as_formula.ahead();
            let is_ended = as_formula.at(Kind::Period) && (next.token.first || !next.touches());
            if as_formula.token.first || is_ended {
                return None;
            }
        }
        *self = after;
        // Two atoms with no connective between them are a slip, and tell nothing of the dialect.
        if weight::looks_like_one(word) {
            self.marks.tell(span);
        }
        Some(span)
    }

    fn at_count(&self) -> bool {
        let inner = self.ahead().ahead();
        self.text() == "count" && inner.at(Kind::Name) && inner.ahead().at(Kind::Open)
    }

    /// `count(p(x, y) | x) = 6.` The variables after the bar are the fixed ones.
    fn count(&mut self, weight: &Weight<'a>) -> Parsed<Cardinality<'a>> {
        let start = self.span();
        self.marks.tell(start);
        *self = self.ahead().ahead();
        let name = self.take();
        let atom = self.pracmln_atom(name)?;
        let mut fixed = Vec::new();
        if self.eat_operator(Operator::BitOr) {
            self.list(|parser| parser.variable().map(|variable| fixed.push(variable)))?;
        } else {
            self.expect(Kind::Close, "`|` or `)`")?;
        }
        let bounds = self.bounds("`<=`, `>=` or `=`")?;
        if !matches!(weight, Weight::Missing(_)) {
            return Err(Draft::error(
                "unsupported",
                start,
                "a `count` with a weight is not supported",
            )
            .hint("without the weight it is a hard constraint"));
        }
        let variables = Vec::from_iter(atom.arguments.iter().filter_map(|term| match &term.kind {
            TermKind::Name(text) => Some(Name { text: text.clone(), span: term.span }),
            _ => None,
        }));
        let is_among =
            |names: &[Name], name: &Name| names.iter().any(|other| other.text == name.text);
        if let Some(stray) = fixed.iter().find(|name| !is_among(&variables, name)) {
            let message = format!("`{}` does not occur in the atom that is counted", stray.text);
            return Err(Draft::error("invalid-cardinality", stray.span, message));
        }
        let counted = variables.into_iter().filter(|name| !is_among(&fixed, name)).collect();
        Ok(Cardinality { counted, literals: vec![(true, atom)], bounds })
    }
}
