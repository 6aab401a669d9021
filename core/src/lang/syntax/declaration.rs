//! Declarations of predicates, functions and domains.

use super::Operator;
use super::ast::{Declaration, Member, Name};
use super::parser::{Parsed, Parser};
use super::token::Kind;
use crate::lang::diagnostic::Draft;
use crate::lang::dialect::Construct;
use crate::lang::limits::MAX_VARIABLES;

impl<'a> Parser<'a> {
    /// A declaration, if the statement is one. Otherwise the parser stays where it is.
    pub(super) fn declaration(&mut self) -> Parsed<Option<Declaration<'a>>> {
        let mut after = *self;
        let Ok(declaration) = after.signature() else { return Ok(None) };
        if after.at_in_line(Kind::Number) && !after.ahead().token.first && after.ahead().at_number()
        {
            *self = after;
            return Err(Draft::error(
                "unsupported",
                self.span(),
                "a declaration cannot carry weights",
            )
            .hint("these are Forclift's literal weights; write a weighted formula instead"));
        }
        if after.at_word("FD") && after.ahead().at(Kind::Colon) && !after.token.first {
            *self = after;
            return Err(Draft::error("unsupported", self.span(), "Tuffy's `FD:` is not supported")
                .hint("mark the dependent argument with `!`, as in `p(key, value!)`"));
        }
        if !after.ends_declaration() {
            return Ok(None);
        }
        *self = after;
        Ok(Some(declaration))
    }

    /// Tuffy lets several declarations share a line.
    fn ends_declaration(mut self) -> bool {
        if self.at_connective() || self.at(Kind::Period) {
            return false;
        }
        let next_starts = |parser: &Self| {
            parser.token.first
                || parser.at(Kind::Name)
                || parser.at(Kind::Operator(Operator::Multiply))
        };
        self.token.first
            || (self.at(Kind::Number) && !self.ahead().token.first)
            || (self.signature().is_ok_and(|next| next.result.is_none() && !next.types.is_empty())
                && !self.at_connective()
                && (next_starts(&self) || self.at(Kind::Number)))
    }

    fn signature(&mut self) -> Parsed<Declaration<'a>> {
        let mut closed = self.eat_operator(Operator::Multiply);
        if closed {
            self.marks.record(Construct::ClosedDeclaration);
        }
        // After Tuffy's `**`, no atom is implied false. Its other decorations have no effect.
        if closed && self.eat_operator(Operator::Multiply) {
            closed = false;
            self.marks.record(Construct::DecoratedDeclaration);
        }
        while self.eat_operator(Operator::Add) || self.eat(Kind::At) {
            self.marks.record(Construct::DecoratedDeclaration);
        }
        if self.at_quantifier().is_some() {
            return Err(self.expected("a predicate"));
        }
        let (mut name, mut result) = (self.predicate_name("a predicate")?, None);
        if !closed && self.at_in_line(Kind::Name) && !self.at_or() && !self.is_pracmln() {
            self.marks.record(Construct::Function);
            result = Some(std::mem::replace(&mut name, self.take()));
        }
        if self.touches() && self.eat_operator(Operator::Multiply) {
            self.marks.record(Construct::DecoratedDeclaration);
        }
        let mut declaration = Declaration {
            name,
            result,
            types: Vec::new(),
            exactly_one: Vec::new(),
            may_have_none: false,
            closed,
        };
        if self.at_in_line(Kind::Open) || declaration.result.is_some() {
            self.expect(Kind::Open, "`(`")?;
            self.list(|parser| parser.parameter(&mut declaration))?;
        }
        if declaration.types.is_empty() {
            self.marks.record(Construct::Proposition);
        }
        Ok(declaration)
    }

    fn parameter(&mut self, declaration: &mut Declaration<'a>) -> Parsed<()> {
        // Some learners leave a template's `+` in a declaration. Without a `!` in the list, the line
        // could be a formula too, so the loader decides.
        if self.at(Kind::Operator(Operator::Add))
            && (!declaration.exactly_one.is_empty() || self.mark_follows())
        {
            self.advance();
        }
        // pracmln's `:type` only says when its constants are looked up.
        if self.is_pracmln() {
            self.eat(Kind::Colon);
        }
        declaration.types.push(self.name("a type")?);
        if self.at_in_line(Kind::Name) {
            self.advance();
            self.marks.record(Construct::NamedParameter);
        }
        if self.is_pracmln() && self.at(Kind::Question) {
            self.marks.tell(self.span());
            declaration.may_have_none = true;
        }
        if self.eat(Kind::Not) || (self.is_pracmln() && self.eat(Kind::Question)) {
            self.marks.record(Construct::ExactlyOne);
            declaration.exactly_one.push(declaration.types.len() - 1);
        }
        Ok(())
    }

    /// Whether a `!` comes before the end of this list of types.
    fn mark_follows(mut self) -> bool {
        for _ in 0..3 * MAX_VARIABLES {
            if matches!(self.token.kind, Kind::Name | Kind::Comma | Kind::Operator(Operator::Add)) {
                self.advance();
            }
        }
        self.at(Kind::Not)
    }

    pub(super) fn at_domain(&self) -> bool {
        self.at(Kind::Name) && {
            let next = self.ahead();
            next.at(Kind::Operator(Operator::Equal)) && next.ahead().at(Kind::OpenBrace)
        }
    }

    /// `t = {A, B}` or `n = {1, ..., 9}`.
    pub(super) fn domain(&mut self) -> Parsed<(Name<'a>, Vec<Member<'a>>)> {
        self.marks.record(Construct::Domain);
        let name = self.take();
        *self = self.ahead().ahead();
        let mut members = Vec::new();
        while !self.eat(Kind::CloseBrace) {
            let member = if self.at(Kind::Ellipsis) {
                self.range(&mut members)?
            } else {
                Member::Constant(self.constant()?)
            };
            members.push(member);
            if !matches!(self.token.kind, Kind::CloseBrace | Kind::Ellipsis) {
                self.expect(Kind::Comma, "`,` or `}`")?;
            }
        }
        Ok((name, members))
    }

    /// The range from the last of `members`, which it replaces, to what follows the dots.
    fn range(&mut self, members: &mut Vec<Member<'a>>) -> Parsed<Member<'a>> {
        let integer = |member: Option<&Member>| match member? {
            Member::Constant(constant) => Some((constant.text.parse::<i64>().ok()?, constant.span)),
            Member::Range(..) => None,
        };
        let dots = self.span();
        self.advance();
        self.eat(Kind::Comma);
        let last = integer(Some(&Member::Constant(self.constant()?)));
        let (Some((first, start)), Some((last, end))) = (integer(members.pop().as_ref()), last)
        else {
            return Err(Draft::error(
                "invalid-range",
                dots,
                "a range needs an integer on each side",
            )
            .hint("write it as `{1, ..., 9}`, or list the constants"));
        };
        let span = start.to(end);
        if first > last {
            return Err(Draft::error("invalid-range", span, "this range runs backwards")
                .hint(format!("write it as `{{{last}, ..., {first}}}`"))
                .replace(span, format!("{last}, ..., {first}")));
        }
        if integer(members.last()).is_some_and(|(before, _)| before.checked_add(1) != Some(first)) {
            return Err(Draft::error("invalid-range", span, "a range counts in steps of one")
                .hint("list the constants, or declare the range on a line of its own"));
        }
        Ok(Member::Range(first..=last, span))
    }
}
