//! Lists of atoms: evidence, worlds and queries.

use std::borrow::Cow;
use std::ops::Range;

use super::ast::{Member, Name};
use super::parser::{Parsed, Parser};
use super::token::Kind;
use super::{Grammar, Marks, Operator};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::dialect::Construct;
use crate::lang::source::Span;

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

impl Claim {
    pub(super) fn with_probability(probability: f64) -> Self {
        let certain = probability == 0.0 || probability == 1.0;
        if certain { Self::Known(probability == 1.0) } else { Self::Likely(probability) }
    }
}

#[derive(Debug)]
pub(crate) struct Fact<'a> {
    pub name: Name<'a>,
    pub claim: Claim,
    pub span: Span,
    /// Its place in [`FactList::constants`].
    pub arguments: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct FactList<'a> {
    pub facts: Vec<Fact<'a>>,
    /// The arguments of every fact, end to end.
    pub constants: Vec<Constant<'a>>,
    /// pracmln's `t = {A, B}`.
    pub domains: Vec<(Name<'a>, Vec<Member<'a>>)>,
    /// The queries that are written `P/2`: each one's place in `facts`, and its arity.
    pub arities: Vec<(usize, usize)>,
    pub marks: Marks,
}

impl<'a> FactList<'a> {
    pub fn arguments(&self, fact: &Fact) -> &[Constant<'a>] {
        &self.constants[fact.arguments.clone()]
    }
}

impl<'a> Parser<'a> {
    /// Reads evidence or a world.
    pub fn read_facts(mut self, list: &mut FactList<'a>, problems: &mut Drafts) {
        self.each(problems, |parser| {
            if parser.is_pracmln() && parser.at_domain() {
                parser.marks.tell(parser.span());
                list.domains.push(parser.domain()?);
            } else {
                list.facts.push(parser.fact(&mut list.constants)?);
            }
            Ok(())
        });
        list.marks.merge(self.marks);
    }

    /// Reads nothing but declarations of constants.
    pub fn read_domains(mut self, list: &mut FactList<'a>, problems: &mut Drafts) {
        self.each(problems, |parser| match parser.at_domain() {
            true => parser.domain().map(|domain| list.domains.push(domain)),
            false => Err(parser.expected("the constants of a type, as in `person = {Anna, Bob}`")),
        });
    }

    /// Reads predicate names and atoms, separated by commas or space.
    pub fn read_queries(mut self, list: &mut FactList<'a>, problems: &mut Drafts) {
        self.each(problems, |parser| {
            if !parser.eat(Kind::Comma) && !parser.eat(Kind::Period) {
                let first = list.constants.len();
                let name = parser.listed_atom(&mut list.constants, Self::query_argument)?;
                if first == list.constants.len() && parser.eat_operator(Operator::Divide) {
                    let arity = parser.text().parse().map_err(|_| parser.expected("an arity"))?;
                    parser.advance();
                    list.arities.push((list.facts.len(), arity));
                }
                let (span, arguments) = (parser.since(name.span), first..list.constants.len());
                list.facts.push(Fact { name, claim: Claim::Unknown, span, arguments });
            }
            Ok(())
        });
    }

    fn fact(&mut self, constants: &mut Vec<Constant<'a>>) -> Parsed<Fact<'a>> {
        let (start, first) = (self.span(), constants.len());
        if self.at(Kind::Hash) && self.at_include() {
            return Err(Draft::error(
                "unsupported",
                start,
                "`#include` in evidence is not supported",
            )
            .hint("give that file as further evidence"));
        }
        let mut claim = if self.at_definition() {
            if self.at_domain() {
                return Err(Draft::error(
                    "misplaced-statement",
                    start,
                    "a domain is declared in the model, not here",
                ));
            }
            constants.push(self.constant()?);
            self.advance();
            self.marks.record(Construct::Function);
            Claim::Defines
        } else {
            self.claim()?
        };
        let name = self.listed_atom(constants, Self::constant)?;
        if self.at_in_line(Kind::Number) && self.ahead().token.first {
            // Alchemy and LoMRF write each atom's value after it.
            claim = match (claim, super::number(self.text())) {
                (Claim::Known(true), Some(value @ (0.0 | 1.0))) => Claim::Known(value == 1.0),
                _ => {
                    return Err(Draft::error(
                        "unsupported",
                        self.span(),
                        "only 0 or 1 can follow an atom",
                    )
                    .hint(
                        "hybrid networks are not supported; a probability goes before its atom",
                    ));
                }
            };
            self.advance();
        }
        let span = self.since(start);
        if self.at_connective() && !self.at(Kind::Comma) {
            return Err(Draft::error(
                "misplaced-statement",
                self.span(),
                "expected one ground atom, found a formula",
            )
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
            return Err(Draft::error(
                "invalid-probability",
                span,
                "a probability lies between 0 and 1",
            )
            .hint("to give an atom a weight, write it as a formula in the model"));
        }
        self.marks.record(Construct::SoftEvidence);
        let probability = if self.eat(Kind::Not) { 1.0 - probability } else { probability };
        let claim = Claim::with_probability(probability);
        if self.is_pracmln() && matches!(claim, Claim::Likely(_)) {
            let message = "pracmln's fuzzy logic and soft evidence are not supported";
            return Err(Draft::error("unsupported", span, message).once().hint(
                "there this is a degree of truth, or a posterior to reach; use 0 or 1, or give the atom a weight in the model",
            ));
        }
        Ok(claim)
    }

    fn listed_atom(
        &mut self,
        constants: &mut Vec<Constant<'a>>,
        argument: impl Fn(&mut Self) -> Parsed<Constant<'a>>,
    ) -> Parsed<Name<'a>> {
        let name = self.predicate_name("an atom")?;
        if self.at_in_line(Kind::Open) {
            self.advance();
            self.list(|parser| {
                constants.push(argument(parser)?);
                if matches!(parser.token.kind, Kind::Comma | Kind::Close) || parser.token.first {
                    return Ok(());
                }
                let hint = "a constant with spaces or punctuation needs quotes";
                Err(parser.expected("`,` or `)`").hint(hint))
            })?;
        }
        Ok(name)
    }

    /// In a query, a bare name in lower case is a variable. In PRAC's grammar only `?x` is.
    fn query_argument(&mut self) -> Parsed<Constant<'a>> {
        if self.lexer.grammar != Grammar::Prac {
            return self.constant();
        }
        if !self.at(Kind::Question) {
            return self.constant().map(|constant| Constant { quoted: true, ..constant });
        }
        let Name { text, span } = self.word(self.token.end, "a variable")?;
        Ok(Constant { text, span, quoted: false })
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
