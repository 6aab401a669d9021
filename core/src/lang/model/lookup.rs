//! Looking names up in a program, with a message for each way to get one wrong.

use super::domain::can_be_bare;
use super::{Constant, Domain, PredicateId, Program, TypeId};
use crate::lang::diagnostic::{Draft, count, nearest};
use crate::lang::source::Span;
use crate::lang::syntax::{self, number, whole_number};

pub(super) fn declaration_hint(name: &str, arity: usize) -> String {
    match arity {
        0 => format!("declare it in the model, with a line that says only `{name}`"),
        _ => {
            let types = vec!["thing"; arity].join(", ");
            format!("declare it in the model, with the type of each argument: `{name}({types})`")
        }
    }
}

impl Program {
    pub(super) fn predicate(&self, name: &str, span: Option<Span>) -> Result<PredicateId, Draft> {
        match self.names.get(name) {
            Some(&found) if self.predicates[found].function => Err(Draft::error(
                "not-a-predicate",
                span,
                format!("`{name}` is a function, not a predicate"),
            )
            .hint(format!("use it as an argument, or equate it: `A = {name}(B)`"))),
            Some(&found) => Ok(found),
            None => {
                Err(Draft::error("unknown-predicate", span, format!("unknown predicate `{name}`"))
                    .suggest(name, self.names.keys().map(String::as_str)))
            }
        }
    }

    pub(super) fn function(&self, name: &syntax::ast::Name) -> Result<PredicateId, Draft> {
        let text = &*name.text;
        match self.names.get(text) {
            Some(&found) if self.predicates[found].function => Ok(found),
            Some(_) => Err(Draft::error(
                "not-a-function",
                name.span,
                format!("`{text}` is a predicate, not a function"),
            )
            .hint("an atom has no value; to bound how many are true, write `|y| p(x, y) <= 1`")),
            None if ["md5", "regex_replace"].contains(&text) => Err(Draft::error(
                "unsupported",
                name.span,
                format!("Tuffy's function `{text}` is not supported"),
            )),
            None => {
                let declared = self.predicates.iter().filter(|known| known.function);
                let mut known: Vec<&str> = syntax::Operator::function_names().collect();
                known.extend(declared.map(|function| &*function.name));
                Err(Draft::error(
                    "unknown-function",
                    name.span,
                    format!("unknown function `{text}`"),
                )
                .hint(format!(
                    "declare it with its result type first, as in `person {text}(person)`"
                ))
                .suggest(text, known.into_iter()))
            }
        }
    }

    /// `given` leaves out the result of a function.
    pub(super) fn check_arity(
        &self,
        id: PredicateId,
        given: usize,
        span: Span,
    ) -> Result<(), Draft> {
        let predicate = &self.predicates[id];
        let types = &predicate.types[usize::from(predicate.function)..];
        if types.len() == given {
            return Ok(());
        }
        let (name, takes) = (&predicate.name, count(types.len(), "argument"));
        let types: Vec<_> = types.iter().map(|&domain| &*self.domains[domain].name).collect();
        Err(Draft::error(
            "wrong-arity",
            span,
            format!("`{name}` takes {takes}, but has {given} here"),
        )
        .hint(format!("it is declared as `{name}({})`", types.join(", "))))
    }

    /// The predicate of a listed atom, if the arguments fit it.
    pub(super) fn predicate_of(
        &self,
        fact: &syntax::Fact,
        arguments: &[syntax::Constant],
    ) -> Result<PredicateId, Draft> {
        let id = self.predicate(&fact.name.text, Some(fact.name.span)).map_err(|problem| {
            problem.or_hint(declaration_hint(&fact.name.text, arguments.len()))
        })?;
        self.check_arity(id, arguments.len(), fact.span).map_err(|problem| {
            let is_number =
                |constant: &syntax::Constant| !constant.quoted && number(&constant.text).is_some();
            let split = arguments.iter().zip(arguments.iter().skip(1)).find(|(whole, fraction)| {
                is_number(whole) && is_number(fraction) && whole.span.end + 1 == fraction.span.start
            });
            match split.filter(|_| arguments.len() > self.predicates[id].types.len()) {
                Some((whole, fraction)) => problem.hint(format!(
                    "if `{0},{1}` has a decimal comma, write `{0}.{1}`",
                    whole.text, fraction.text
                )),
                None => problem,
            }
        })?;
        Ok(id)
    }

    pub(super) fn constant(
        &self,
        domain: TypeId,
        written: &syntax::Constant,
    ) -> Result<Constant, Draft> {
        let (domain, text) = (&self.domains[domain], &written.text);
        let as_integer = || domain.find(&whole_number(text)?, written.quoted);
        // A table's `1.0` may have become `1`.
        domain.find(text, written.quoted).or_else(as_integer).ok_or_else(|| {
            let message = format!("`{text}` is not a constant of type `{}`", domain.name);
            Draft::error("unknown-constant", written.span, message)
                .suggest_constant(written, domain)
        })
    }

    /// "file:line", to point a message at a second place.
    pub(super) fn place(&self, span: Span) -> String {
        let location = self.sources.locate(span);
        format!("{}:{}", location.file, location.line)
    }
}

impl Draft {
    /// Like [`Draft::suggest`], for a constant.
    pub(super) fn suggest_constant(self, written: &syntax::Constant, domain: &Domain) -> Self {
        match nearest(&written.text, domain.names()) {
            Some(near) => self.meant_constant(near, written.quoted),
            None => self,
        }
    }

    /// Like [`Draft::did_you_mean`], but the edit has the quotes that keep `meant` a constant.
    pub(super) fn meant_constant(self, meant: &str, was_quoted: bool) -> Self {
        let hinted = self.hint(format!("did you mean `{meant}`?"));
        // How these are escaped depends on the dialect, so they get no edit.
        let needs_escapes = meant.contains(|c: char| matches!(c, '"' | '\\') || c.is_control());
        match hinted.span().filter(|_| !needs_escapes) {
            Some(span) if !was_quoted && can_be_bare(meant) => hinted.replace(span, meant),
            Some(span) => hinted.replace(span, format!("\"{meant}\"")),
            None => hinted,
        }
    }
}
