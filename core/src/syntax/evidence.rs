//! Lists of atoms: evidence, worlds and queries.

use std::borrow::Cow;
use std::ops::Range;

use super::ast::Name;
use super::parser::{Parsed, Parser};
use super::token::Kind;
use super::{Marks, Operator};
use crate::diagnostic::{Problem, Problems};
use crate::dialect::Construct;
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Constant<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
    pub quoted: bool,
}

/// What a line says of its atom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Claim {
    Known(bool),
    /// Alchemy's `?`.
    Unknown,
    /// Tuffy's soft evidence: the probability that it is true, strictly between 0 and 1.
    Likely(f64),
    /// `A = f(B)`. The result is the first argument.
    Defines,
}

#[derive(Debug)]
pub(crate) struct Fact<'a> {
    pub name: Name<'a>,
    pub claim: Claim,
    pub span: Span,
    arguments: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct FactList<'a> {
    pub facts: Vec<Fact<'a>>,
    /// The arguments of every fact, end to end.
    pub constants: Vec<Constant<'a>>,
    pub marks: Marks,
}

impl<'a> FactList<'a> {
    pub fn arguments(&self, fact: &Fact) -> &[Constant<'a>] {
        &self.constants[fact.arguments.clone()]
    }
}

impl<'a> Parser<'a> {
    /// Reads evidence or a world.
    pub fn read_facts(mut self, list: &mut FactList<'a>, problems: &mut Problems) {
        self.each(problems, |parser| {
            let fact = parser.fact(&mut list.constants)?;
            list.facts.push(fact);
            Ok(())
        });
        list.marks.merge(self.marks);
    }

    /// Reads predicate names and atoms, separated by commas or space.
    pub fn read_queries(mut self, list: &mut FactList<'a>, problems: &mut Problems) {
        self.each(problems, |parser| {
            if !parser.eat(Kind::Comma) && !parser.eat(Kind::Period) {
                let first = list.constants.len();
                let name = parser.listed_atom(&mut list.constants)?;
                let (span, arguments) = (parser.since(name.span), first..list.constants.len());
                list.facts.push(Fact { name, claim: Claim::Unknown, span, arguments });
            }
            Ok(())
        });
    }

    fn fact(&mut self, constants: &mut Vec<Constant<'a>>) -> Parsed<Fact<'a>> {
        let (start, first) = (self.span(), constants.len());
        let mut claim = if self.at_definition() {
            if self.at_domain() {
                return Err(Problem::error(start, "a domain is declared in the model, not here"));
            }
            constants.push(self.constant()?);
            self.advance();
            self.marks.record(Construct::Function);
            Claim::Defines
        } else {
            self.claim()?
        };
        let name = self.listed_atom(constants)?;
        if self.at_in_line(Kind::Number) && self.ahead().token.first {
            // Alchemy writes each atom's value after it.
            claim = match (claim, self.text()) {
                (Claim::Known(true), value @ ("0" | "1")) => Claim::Known(value == "1"),
                _ => {
                    return Err(Problem::error(self.span(), "only 0 or 1 can follow an atom")
                        .hint(
                            "hybrid networks are not supported; a probability goes before its atom",
                        ));
                }
            };
            self.advance();
        }
        let span = self.since(start);
        if self.at_connective() && !self.at(Kind::Comma) {
            return Err(Problem::error(self.span(), "expected one ground atom, found a formula")
                .hint("formulas belong in the model"));
        }
        if !self.token.first {
            let _ = self.eat(Kind::Period) || self.eat(Kind::Comma);
        }
        let bare = constants.len() == first;
        if bare && !self.token.first && self.previous.kind == Kind::Name {
            return Err(self.expected("`(` or the end of the line"));
        }
        Ok(Fact { name, claim, span, arguments: first..constants.len() })
    }

    /// Whether the line starts with a constant and `=`.
    fn at_definition(&self) -> bool {
        let mut after = *self;
        let is_atom = self.at(Kind::Not) || self.lexer.at(self.token.end) == Some('(');
        !is_atom && after.constant().is_ok() && after.at_in_line(Kind::Operator(Operator::Equal))
    }

    /// What stands before the atom.
    fn claim(&mut self) -> Parsed<Claim> {
        if self.eat(Kind::Question) {
            self.marks.record(Construct::UnknownEvidence);
            return Ok(Claim::Unknown);
        }
        if !self.at_number() {
            return Ok(Claim::Known(!self.eat(Kind::Not)));
        }
        let (probability, span) = self.number("a probability")?;
        if !(0.0..=1.0).contains(&probability) {
            return Err(Problem::error(span, "a probability lies between 0 and 1")
                .hint("to give an atom a weight, write it as a formula in the model"));
        }
        self.marks.record(Construct::SoftEvidence);
        let probability = if self.eat(Kind::Not) { 1.0 - probability } else { probability };
        let certain = probability == 0.0 || probability == 1.0;
        Ok(if certain { Claim::Known(probability == 1.0) } else { Claim::Likely(probability) })
    }

    fn listed_atom(&mut self, constants: &mut Vec<Constant<'a>>) -> Parsed<Name<'a>> {
        let name = self.name("an atom")?;
        if self.at_in_line(Kind::Open) {
            self.advance();
            self.list(|parser| {
                constants.push(parser.constant()?);
                if matches!(parser.token.kind, Kind::Comma | Kind::Close) || parser.token.first {
                    return Ok(());
                }
                let hint = "a constant with spaces or punctuation needs quotes";
                Err(parser.expected("`,` or `)`").hint(hint))
            })?;
        }
        Ok(name)
    }

    pub(super) fn constant(&mut self) -> Parsed<Constant<'a>> {
        let start = self.token.start;
        if self.at(Kind::String) {
            return Ok(Constant { span: self.span(), text: self.string(), quoted: true });
        }
        let end = self.lexer.word_end(if self.at(Kind::Name) { self.token.end } else { start });
        if end == start {
            return Err(self.expected("a constant"));
        }
        self.extend_to(end);
        let Name { text, span } = self.take();
        Ok(Constant { text, span, quoted: false })
    }
}
