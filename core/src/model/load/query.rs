//! Which atoms to report.

use super::Loader;
use crate::Dialect;
use crate::diagnostic::Problem;
use crate::model::{PredicateId, Term};
use crate::syntax::{Constant, Fact, FactList, is_variable};

/// The pattern that matches every atom of a predicate.
pub(super) fn every_atom(arity: usize) -> Vec<Term> {
    (0..arity).map(Term::Variable).collect()
}

impl Loader<'_> {
    pub(super) fn read_queries(&mut self, list: &FactList) {
        for query in &list.facts {
            let written = list.arguments(query);
            let found = self.check_name(&query.name.text, |program| match written {
                [] => program.predicate(&query.name.text, Some(query.name.span)),
                _ => program.predicate_of(query, written),
            });
            if let Some(id) = found.filter(|_| !self.problems.is_full()) {
                let pattern = self.pattern(id, written);
                let Some(pattern) = self.problems.check(pattern) else { continue };
                self.program.predicates[id].queries.push(pattern);
            }
        }
        if !self.problems.failed() {
            list.facts.iter().for_each(|query| self.warn_if_empty(query));
        }
    }

    fn pattern(&mut self, id: PredicateId, written: &[Constant]) -> Result<Vec<Term>, Problem> {
        let types = self.program.predicates[id].types.clone();
        let mut pattern = every_atom(types.len());
        let mut variables = Vec::new();
        for (place, (argument, &domain)) in written.iter().zip(&types).enumerate() {
            let text = &argument.text;
            if !argument.quoted && is_variable(text) {
                let variable = variables.iter().position(|&seen| seen == (text, domain));
                pattern[place] = Term::Variable(variable.unwrap_or(variables.len()));
                if variable.is_some() {
                    continue;
                }
                if text != "_" && variables.iter().any(|&(seen, _)| seen == text) {
                    let message =
                        format!("this query matches nothing: variable `{text}` has two types");
                    return Err(Problem::error(argument.span, message).hint("use two variables"));
                }
                variables.push((text, if text == "_" { usize::MAX } else { domain }));
                continue;
            }
            if let Err(unknown) = self.program.constant(domain, argument) {
                if self.program.dialect != Dialect::Tuffy {
                    return Err(unknown.prefixed("this query matches nothing: "));
                }
                let message = format!(
                    "`{text}` occurs only in the query; as in Tuffy, that makes it a new constant"
                );
                let known = self.program.domains[domain].names();
                self.problems.add(Problem::warning(argument.span, message).suggest(text, known));
            }
            pattern[place] =
                Term::Constant(self.intern(domain, text, argument.quoted, argument.span)?);
        }
        Ok(pattern)
    }

    fn warn_if_empty(&mut self, query: &Fact) {
        let program = &self.program;
        let Some(&id) = program.names.get(&*query.name.text) else { return };
        let mut domains =
            program.predicates[id].types.iter().map(|&domain| &program.domains[domain]);
        if let Some(empty) = domains.find(|domain| domain.constants.is_empty()) {
            let message =
                format!("this query matches nothing: type `{}` has no constants", empty.name);
            self.problems.add(Problem::warning(query.span, message));
        }
    }
}
