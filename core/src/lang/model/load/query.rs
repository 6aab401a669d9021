//! Which atoms to report.

use super::Loader;
use crate::Severity;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{PredicateId, Term};
use crate::lang::syntax::{Constant, Fact, FactList, is_variable};

/// The pattern that matches every atom of a predicate.
pub(crate) fn every_atom(arity: usize) -> Vec<Term> {
    (0..arity).map(Term::Variable).collect()
}

impl Loader<'_> {
    pub(super) fn read_queries(&mut self, list: &FactList) {
        for &(query, arity) in &list.arities {
            let query = &list.facts[query];
            if let Some(&id) = self.program.names.get(&*query.name.text) {
                self.problems.check(self.program.check_arity(id, arity, query.span));
            }
        }
        for query in &list.facts {
            if let Some((id, pattern)) = self.read_pattern(query, list) {
                self.program.predicates[id].queries.push(pattern);
            }
        }
    }

    pub(super) fn read_pattern(
        &mut self,
        query: &Fact,
        list: &FactList,
    ) -> Option<(PredicateId, Vec<Term>)> {
        let written = list.arguments(query);
        let found = self.check_name(&query.name.text, |program| match written {
            [] => program.predicate(&query.name.text, Some(query.name.span)),
            _ => program.predicate_of(query, written),
        });
        let id = found.filter(|_| !self.problems.is_full())?;
        let pattern = self.pattern(id, written);
        Some((id, self.problems.check(pattern)?))
    }

    fn pattern(&mut self, id: PredicateId, written: &[Constant]) -> Result<Vec<Term>, Draft> {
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
                    return Err(Draft::error("empty-query", argument.span, message)
                        .hint("use two variables"));
                }
                self.check_variable(text, domain, argument.span);
                variables.push((text, if text == "_" { usize::MAX } else { domain }));
                continue;
            }
            if let Err(unknown) = self.program.constant(domain, argument) {
                let conventions = self.conventions();
                if !conventions.queries_add_constants || self.is_frozen {
                    return Err(unknown.prefixed("this query matches nothing: "));
                }
                let message = format!(
                    "`{text}` occurs only in the query; as in {}, that makes it a new constant",
                    conventions.name
                );
                let known = &self.program.domains[domain];
                self.problems.add(
                    Draft::warning("unknown-constant", argument.span, message)
                        .suggest_constant(argument, known),
                );
            }
            pattern[place] =
                Term::Constant(self.intern(domain, text, argument.quoted, argument.span)?);
        }
        Ok(pattern)
    }

    pub(super) fn warn_of_empty_queries(&mut self, list: &FactList) {
        for query in &list.facts {
            if let Some(why) = self.why_empty(self.program.names[&*query.name.text]) {
                let message = format!("this query matches nothing: {why}");
                self.problems.add(Draft::warning("empty-query", query.span, message));
            }
            if self.problems.overflows(Severity::Warning) {
                return;
            }
        }
    }

    fn why_empty(&self, id: PredicateId) -> Option<String> {
        let (program, predicate) = (&self.program, &self.program.predicates[id]);
        let mut domains = predicate.types.iter().map(|&domain| &program.domains[domain]);
        if let Some(empty) = domains.find(|domain| domain.constants.is_empty()) {
            return Some(format!("type `{}` has no constants", empty.name));
        }
        let all_false = predicate.closed
            && predicate.facts.values.iter().all(|&value| value == Some(false))
            && program.derivations.iter().all(|rule| rule.head.predicate != id);
        all_false.then(|| format!("`{}` is closed and has no true evidence", predicate.name))
    }
}
