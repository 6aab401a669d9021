//! The cursor that all parts of the grammar share, with its errors and its recovery.

use std::borrow::Cow;

use super::ast::Name;
use super::lexer::Lexer;
use super::token::{Kind, Token};
use super::{Grammar, Marks, Operator, spelling};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::dialect::Construct;
use crate::lang::limits::MAX_NESTING;
use crate::lang::source::{Sources, Span};

pub(super) type Parsed<T> = Result<T, Draft>;

/// A position in a source. To backtrack is to restore a copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) token: Token,
    pub(super) previous: Token,
    pub(super) marks: Marks,
    source: u32,
    depth: u32,
}

const NEGATION: &str = "write \"not\" as `!`";

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, source: u32, grammar: Grammar) -> Self {
        Self::starting_at(sources, source, sources.get(source).in_file().1, grammar)
    }

    pub(super) fn starting_at(
        sources: &'a Sources,
        source: u32,
        position: usize,
        grammar: Grammar,
    ) -> Self {
        let text = sources.get(source).in_file().0;
        let mut lexer = Lexer { text, position, grammar };
        let previous = Token { kind: Kind::End, start: position, end: position, first: true };
        let token = lexer.next();
        Self { lexer, token, previous, marks: Marks::default(), source, depth: 0 }
    }

    pub(super) fn advance(&mut self) {
        self.previous = self.token;
        self.token = self.lexer.next();
    }

    /// Moves the end of the current token, where the context spells it differently.
    pub(super) fn extend_to(&mut self, end: usize) {
        self.token.end = end;
        self.lexer.position = end;
    }

    /// A copy that is one token further on.
    pub(super) fn ahead(mut self) -> Self {
        self.advance();
        self
    }

    pub(super) fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    pub(super) fn at_in_line(&self, kind: Kind) -> bool {
        self.at(kind) && !self.token.first
    }

    pub(super) fn at_word(&self, word: &str) -> bool {
        self.at(Kind::Name) && self.text().eq_ignore_ascii_case(word)
    }

    /// Whether nothing separates the current token from the one before.
    pub(super) fn touches(&self) -> bool {
        self.previous.end == self.token.start
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn eat_operator(&mut self, operator: Operator) -> bool {
        self.eat(Kind::Operator(operator))
    }

    pub(super) fn expect(&mut self, kind: Kind, what: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    pub(super) fn text(&self) -> &'a str {
        &self.lexer.text[self.token.start..self.token.end]
    }

    pub(super) fn span(&self) -> Span {
        self.span_of(self.token.start, self.token.end)
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { end: self.previous.end as u32, ..start }
    }

    fn span_of(&self, start: usize, end: usize) -> Span {
        Span { source: self.source, start: start as u32, end: end as u32 }
    }

    /// Takes the current token as a name or number.
    pub(super) fn take(&mut self) -> Name<'a> {
        let name = Name { text: spelling::bare(self.text()), span: self.span() };
        self.advance();
        name
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Name<'a>> {
        if self.at(Kind::Name) { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    /// pracmln's names of predicates may hold what its constants do.
    pub(super) fn predicate_name(&mut self, what: &str) -> Parsed<Name<'a>> {
        if self.is_pracmln() && self.at(Kind::Name) {
            return self.word(self.token.start, what);
        }
        self.name(what)
    }

    pub(super) fn is_pracmln(&self) -> bool {
        self.lexer.grammar.is_pracmln()
    }

    pub(super) fn is_lomrf(&self) -> bool {
        self.lexer.grammar == Grammar::Lomrf
    }

    /// Takes the current token as a string.
    pub(super) fn string(&mut self) -> Cow<'a, str> {
        let (text, escaped) = spelling::unquote(self.text(), self.lexer.grammar.escapes());
        if escaped {
            self.marks.record(Construct::Escape);
        }
        self.advance();
        text
    }

    /// Items separated by commas, up to and including a closing round bracket.
    pub(super) fn list(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        if self.eat(Kind::Close) {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(Kind::Comma) {
                return self.expect(Kind::Close, "`,` or `)`");
            }
        }
    }

    /// Runs `parse`, and goes back if it fails.
    pub(super) fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let start = *self;
        parse(self).inspect_err(|_| *self = start)
    }

    /// Runs `parse` one level deeper.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth = self.above([self.depth])?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The height of a node over parts of these heights.
    pub(super) fn above(&self, heights: impl IntoIterator<Item = u32>) -> Parsed<u32> {
        let height = heights.into_iter().max().map_or(0, |height| height + 1);
        if height <= MAX_NESTING {
            return Ok(height);
        }
        let message = format!("this formula is nested more than {MAX_NESTING} levels deep");
        Err(Draft::error(
            "nested-too-deeply",
            self.span_of(self.previous.start, self.previous.end),
            message,
        )
        .hint("the limit is fixed; split the formula, or drop brackets that it does not need"))
    }

    pub(super) fn expected(&self, what: &str) -> Draft {
        let error = |message: &str| Draft::error("syntax", self.span(), message);
        match self.token.kind {
            Kind::UnclosedComment => error("this comment is never closed").hint("end it with `*/`"),
            Kind::UnclosedString => {
                error("this string is not closed on its line").hint("add the closing quote")
            }
            Kind::ControlInString => error("this string holds a control character")
                .hint("remove it, or write it as an escape such as `\\u001B`"),
            // What is missing belongs to the line before.
            _ if self.token.first && self.previous.kind != Kind::End => {
                let end = self.span_of(self.previous.end, self.previous.end);
                Draft::error("syntax", end, format!("expected {what}, found the end of the line"))
            }
            Kind::End => error(&format!("expected {what}, found nothing")),
            _ if self.lexer.text[self.previous.start..self.previous.end]
                .eq_ignore_ascii_case("not") =>
            {
                let word = self.span_of(self.previous.start, self.previous.end);
                Draft::error("syntax", word, "`not` is no connective here")
                    .hint(NEGATION)
                    .replace(word, "!")
            }
            _ => {
                let problem = error(&format!("expected {what}, found {}", describe(self.text())));
                match foreign_syntax(self.text()) {
                    Some((hint, None)) => problem.hint(hint),
                    Some((hint, Some(symbol))) => {
                        problem.hint(hint).replace(self.span(), self.spaced(symbol))
                    }
                    None => problem,
                }
            }
        }
    }

    /// `symbol` as it can take the place of this token: a `v` must not run into a name.
    fn spaced(&self, symbol: &str) -> String {
        let (before, after) =
            (&self.lexer.text[..self.token.start], &self.lexer.text[self.token.end..]);
        let is_apart =
            before.ends_with(char::is_whitespace) && after.starts_with(char::is_whitespace);
        if symbol == "v" && !is_apart { " v ".to_owned() } else { symbol.to_owned() }
    }

    /// Runs `item` until the text ends. After an error it resumes where a line starts afresh.
    pub(super) fn each(
        &mut self,
        problems: &mut Drafts,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) {
        while !self.at(Kind::End) && !problems.is_full() {
            // No earlier line is to blame for what is wrong at the start of an item.
            self.previous.kind = Kind::End;
            let start = self.token.start;
            let Err(problem) = item(self) else { continue };
            problems.add(problem);
            if self.token.start == start {
                self.advance();
            }
            let unfinished = |parser: &Self| {
                let (token, previous) = (parser.token, parser.previous);
                let before = Self { token: Token { first: false, ..previous }, ..*parser };
                !token.first || parser.at_connective() || before.at_connective()
            };
            let stuck_on_new_line = self.token.first && !self.at_connective();
            while !stuck_on_new_line && !self.at(Kind::End) && unfinished(self) {
                self.advance();
            }
        }
    }
}

fn describe(token: &str) -> String {
    match token.chars().next() {
        Some(c) if !c.is_ascii_graphic() && token.len() == c.len_utf8() => {
            let code = format!("U+{:04X}", u32::from(c));
            if c.escape_debug().len() > 1 { code } else { format!("`{c}` ({code})") }
        }
        _ => format!("`{token}`"),
    }
}

/// How to write here what other logic languages write as `token`, and the symbol to put for it.
fn foreign_syntax(token: &str) -> Option<(&'static str, Option<&'static str>)> {
    Some(match token {
        "|" | "||" | "\\/" | "V" | "or" | "OR" => ("write \"or\" as `v`", Some("v")),
        "&" | "&&" | "/\\" | "and" | "AND" => ("write \"and\" as `^`", Some("^")),
        "~" | "-" | "not" | "NOT" => (NEGATION, Some("!")),
        "->" => ("write \"implies\" as `=>`", Some("=>")),
        "<->" => ("write \"if and only if\" as `<=>`", Some("<=>")),
        "#" | "%" => ("a comment starts with `//`", Some("//")),
        ";" => ("a list is separated by commas, and statements by line breaks", None),
        "∞" => ("for a hard formula, give no weight and end it with `.`", None),
        "∈" => ("leave the type out: a variable takes it from the atoms where it stands", None),
        _ => return None,
    })
}
