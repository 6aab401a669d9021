//! What stands between the connectives of a pracmln formula. There are no functions and no
//! arithmetic, so an argument is one word.

use crate::lang::diagnostic::Draft;
use crate::lang::syntax::ast::{Atom, Formula, FormulaKind, Name, Term, TermKind};
use crate::lang::syntax::parser::{Parsed, Parser};
use crate::lang::syntax::token::Kind;
use crate::lang::syntax::{Grammar, Operator};

/// The predicates in one `p|q|r`. Each gets a copy of the arguments.
const MOST_ALTERNATIVES: usize = 100;

impl<'a> Parser<'a> {
    pub(in crate::lang::syntax) fn pracmln_unary(&mut self) -> Parsed<Formula<'a>> {
        if let Some(universal) = self.at_pracmln_quantifier() {
            self.advance();
            let mut variables = vec![self.variable()?];
            while self.eat(Kind::Comma) {
                variables.push(self.variable()?);
            }
            // The brackets are required, and the quantifier ends with them.
            let body = Box::new(self.bracketed_formula()?);
            return self.make(FormulaKind::Quantified { universal, variables, body });
        }
        if self.eat(Kind::Not) {
            let inner = self.nested(Self::pracmln_unary)?;
            return self.make(FormulaKind::Not(Box::new(inner)));
        }
        if self.at(Kind::Open) {
            return self.bracketed_formula();
        }
        match self.attempt(Self::equality) {
            Ok(test) => self.make(FormulaKind::Test(test)),
            Err(_) => self.literal(),
        }
    }

    fn at_pracmln_quantifier(&self) -> Option<bool> {
        let has_variable = self.ahead().at(Kind::Question);
        self.at_quantifier().or((has_variable && self.at_word("EXIST")).then_some(false))
    }

    pub(super) fn bracketed_formula(&mut self) -> Parsed<Formula<'a>> {
        if !self.at(Kind::Open) {
            return Err(self.expected("`(`"));
        }
        self.enclosed(Kind::Close, "a connective or `)`")
    }

    fn equality(&mut self) -> Parsed<Term<'a>> {
        let start = self.span();
        let left = self.argument()?;
        let Kind::Operator(relation @ (Operator::Equal | Operator::Unequal)) = self.token.kind
        else {
            return Err(self.expected("`=` or `=/=`"));
        };
        if self.text() == "=/=" {
            self.marks.tell(self.span());
        }
        self.advance();
        let right = self.argument()?;
        self.make_term(TermKind::Apply(relation, vec![left, right]), start)
    }

    /// `p(x)`, `*p(x)`, `p|q(x)` or `*p|q(x)`.
    fn literal(&mut self) -> Parsed<Formula<'a>> {
        let start = self.span();
        let either_sign = self.eat_operator(Operator::Multiply);
        let mut names = vec![self.predicate_name("a formula")?];
        while self.eat_operator(Operator::BitOr) {
            names.push(self.predicate_name("a predicate")?);
        }
        let span = self.since(start);
        let atom = self.pracmln_atom(names[0].clone())?;
        if names.len() == 1 {
            let kind = if either_sign { FormulaKind::EitherSign } else { FormulaKind::Atom };
            return self.make(kind(atom));
        }
        if names.len() > MOST_ALTERNATIVES {
            let message = format!("a group has at most {MOST_ALTERNATIVES} predicates");
            return Err(Draft::error("too-many-alternatives", span, message));
        }
        self.marks.tell(span);
        let (mut heads, mut literals) = (Vec::new(), Vec::new());
        for name in names {
            heads.push(name.text.to_string());
            heads.extend(either_sign.then(|| format!("!{}", name.text)));
            let positive = self.make(FormulaKind::Atom(Atom { name, ..atom.clone() }))?;
            literals.push(positive.clone());
            if either_sign {
                literals.push(self.make(FormulaKind::Not(Box::new(positive)))?);
            }
        }
        self.make(FormulaKind::OneOf { span, heads, literals })
    }

    /// The arguments that follow `name`.
    pub(super) fn pracmln_atom(&mut self, name: Name<'a>) -> Parsed<Atom<'a>> {
        let mut arguments = Vec::new();
        if self.at_in_line(Kind::Open) {
            self.advance();
            self.list(|parser| parser.argument().map(|term| arguments.push(term)))?;
        }
        Ok(Atom { span: self.since(name.span), name, arguments })
    }

    fn argument(&mut self) -> Parsed<Term<'a>> {
        let start = self.span();
        let kind = if self.eat_operator(Operator::Add) {
            TermKind::Each(self.variable()?.text)
        } else if self.at_variable() {
            TermKind::Name(self.variable()?.text)
        } else if self.at(Kind::String) {
            TermKind::String(self.string())
        } else {
            let word = self.word(self.token.start, "a variable or a constant")?;
            if word.text.contains('.') && super::super::number(&word.text).is_none() {
                self.marks.tell(word.span);
            }
            TermKind::String(word.text)
        };
        self.make_term(kind, start)
    }

    fn at_variable(&self) -> bool {
        match self.lexer.grammar {
            Grammar::Prac => self.at(Kind::Question),
            _ => self.at(Kind::Name) && self.text().starts_with(char::is_lowercase),
        }
    }

    pub(super) fn variable(&mut self) -> Parsed<Name<'a>> {
        if !self.at_variable() {
            return Err(self.expected("a variable"));
        }
        if self.at(Kind::Name) {
            return Ok(self.take());
        }
        let variable = self.word(self.token.end, "a variable")?;
        self.marks.tell(variable.span);
        Ok(variable)
    }

    /// Takes the text from the current token to the end of the word that goes on at `from`.
    pub(in crate::lang::syntax) fn word(&mut self, from: usize, what: &str) -> Parsed<Name<'a>> {
        let mut end = self.lexer.word_end(from);
        // Outside an argument list, a final period makes the formula hard.
        if self.lexer.text[from..end].ends_with('.')
            && !matches!(self.lexer.at(end), Some(',' | ')'))
        {
            end -= 1;
        }
        if end == from {
            return Err(self.expected(what));
        }
        self.extend_to(end);
        Ok(self.take())
    }
}
