//! Reading a question, a condition or a pattern against a loaded program.
//!
//! The loader goes on where it ended, but with its types frozen, so asking changes nothing.

use std::ops::Range;

use super::Loader;
use super::detect::Reading;
use super::scope::Scope;
use super::statement::{Pending, Strength, Typed};
use super::tree::disjunction;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::directives::Directives;
use crate::lang::model::{Constant, Disjunction, Node, PredicateId, Program, Term, Variable};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{self, FormulaKind, Statement, StatementKind};
use crate::lang::syntax::{FactList, Parser, is_variable};
use crate::{Diagnostics, Input, Source};

/// A formula whose probability is asked for, once per binding of its free variables.
pub(crate) struct Question {
    /// Its one disjunct is nested.
    pub body: Disjunction,
    pub span: Span,
    /// Where the free variables stand in its text, from left to right.
    places: Vec<(Range<usize>, Variable)>,
}

impl Question {
    /// As it was written, with constants in place of the free variables.
    pub fn text(&self, program: &Program, binding: &[Constant]) -> String {
        let mut text = program.sources.file(self.span).to_owned();
        for (place, variable) in self.places.iter().rev() {
            let domain = self.body.variables[*variable].domain;
            text.replace_range(place.clone(), &program.constant_text(domain, binding[*variable]));
        }
        text.trim().to_owned()
    }
}

impl Program {
    /// The program with each of `conditions` as a further hard formula. Its warnings are theirs alone.
    pub fn given(&self, conditions: &[String]) -> Result<Self, Diagnostics> {
        let read = self.resume("condition", conditions, |loader, parser| {
            let (formula, span) = loader.read_formula(parser)?;
            let mut scope = Scope::new(loader, 0);
            let typed = scope.outermost(&formula).and_then(|body| scope.finish(body, false));
            let typed = Typed::Formula(vec![(Strength::Hard, loader.problems.check(typed)?)]);
            loader.convert(vec![Pending { span, typed, weight: None }]);
            Some(())
        });
        Ok(read?.0)
    }

    /// Also returns the program that they refer to, whose warnings are theirs alone.
    pub fn read_questions(&self, texts: &[String]) -> Result<(Self, Vec<Question>), Diagnostics> {
        self.resume("question", texts, |loader, parser| {
            let (formula, span) = loader.read_formula(parser)?;
            let question = loader.type_question(&formula, span);
            loader.problems.check(question)
        })
    }

    /// Each text is a predicate, or an atom with variables as in a query.
    pub fn read_patterns(
        &self,
        texts: &[String],
    ) -> Result<Vec<(PredicateId, Vec<Term>)>, Diagnostics> {
        let read = self.resume("pattern", texts, |loader, parser| {
            let mut list = FactList::default();
            parser.read_queries(&mut list, &mut loader.problems);
            if let [pattern] = &list.facts[..] {
                return loader.read_pattern(pattern, &list);
            }
            if !loader.problems.failed() {
                let span = list.facts.get(1).map(|second| second.span);
                let error = Draft::error("invalid-question", span, "a count takes one pattern");
                loader
                    .problems
                    .add(error.hint("name a predicate, or an atom such as `Likes(Anna, x)`"));
            }
            None
        });
        Ok(read?.1)
    }

    fn resume<T>(
        &self,
        name: &str,
        texts: &[String],
        read: impl Fn(&mut Loader<'_>, Parser<'_>) -> Option<T>,
    ) -> Result<(Self, Vec<T>), Diagnostics> {
        let (mut program, input, directives) =
            (self.clone(), Input::default(), Directives::default());
        let ids =
            Vec::from_iter(texts.iter().map(|text| program.sources.add(Source::new(name, text))));
        let sources = program.sources.clone();
        let reading = Reading::settled(self.dialect);
        let mut loader = Loader::new(&input, &directives, program, reading, Drafts::default());
        (loader.grammar, loader.is_frozen) = (self.origin().grammar, true);
        loader.declared_at.clone_from(&self.origin().declared_at);
        loader.declared_at.resize(self.predicates.len(), Span::default());
        loader.type_mentions.clone_from(&self.origin().type_mentions);
        let parsers = ids.into_iter().map(|id| Parser::new(&sources, id, self.origin().grammar));
        let found = Vec::from_iter(parsers.filter_map(|parser| read(&mut loader, parser)));
        loader.fill_joins();
        let Loader { mut program, problems, .. } = loader;
        program.warnings = problems.finish(&sources)?;
        Ok((program, found))
    }
}

impl Loader<'_> {
    fn read_formula<'s>(&mut self, parser: Parser<'s>) -> Option<(ast::Formula<'s>, Span)> {
        let (mut formula, span) = self.problems.check(parser.read_formula())?;
        if has_copies(&formula) {
            let message = "a question is one formula, so it cannot have `*` or `p|q`";
            self.problems.add(Draft::error("invalid-question", span, message));
            return None;
        }
        if self.conventions().capitals_are_variables {
            // As in a query, `Bob` is the constant, though it would be a variable in the model.
            formula.each_name_mut(&mut |term| {
                let is_constant = |name: &str| {
                    self.program.domains.iter().any(|domain| domain.find(name, false).is_some())
                };
                if let Some(name) =
                    term.name().filter(|name| !is_variable(name) && is_constant(name))
                {
                    term.kind = ast::TermKind::String(name.clone());
                }
            });
        }
        let kind = StatementKind::Formula(ast::Weight::Hard, formula.clone());
        self.knows_predicates(&Statement { kind, span }).then_some((formula, span))
    }

    fn type_question(&mut self, formula: &ast::Formula, span: Span) -> Result<Question, Draft> {
        let mut scope = Scope::new(self, 0);
        let body = scope.formula(formula)?;
        let occurrences = std::mem::take(&mut scope.occurrences);
        let mut tree = scope.finish(body, true)?;
        tree.settle_conditions(&self.program.domains, span, &mut self.problems);
        let whole = vec![Node::And(vec![tree.body])];
        let (body, order) =
            disjunction(whole, &tree.variables, &tree.free, usize::MAX).expect("there is no limit");
        let mut places = Vec::from_iter(occurrences.into_iter().filter_map(|(variable, at)| {
            let free = order[..body.free].iter().position(|&other| other == variable)?;
            Some((at.start as usize..at.end as usize, free))
        }));
        places.sort_by_key(|(place, _)| place.start);
        places.dedup();
        Ok(Question { body, span, places })
    }
}

fn has_copies(formula: &ast::Formula) -> bool {
    matches!(formula.kind, FormulaKind::EitherSign(_) | FormulaKind::OneOf { .. })
        || formula.kind.parts().iter().any(has_copies)
}
