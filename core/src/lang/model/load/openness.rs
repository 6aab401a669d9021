//! Which predicates are closed, and which are reported when no query says.

use std::sync::Arc;

use super::Loader;
use super::query::every_atom;
use super::statement::{Pending, Typed};
use crate::Phrase;
use crate::lang::diagnostic::{Draft, listing};
use crate::lang::dialect::Conventions;
use crate::lang::model::{Derives, PredicateId};
use crate::lang::source::Span;

impl Loader<'_> {
    pub(super) fn apply_world_flags(&mut self) {
        let input = self.input;
        let flags = [
            ("{closed_world}: ", &input.closed_world, true),
            ("{open_world}: ", &input.open_world, false),
        ];
        for (flag, names, closed) in flags {
            // LoMRF's `P/2` names the arity too.
            for name in names.iter().map(|name| without_arity(name)) {
                let lookup = self.check_name(name, |program| {
                    program
                        .predicate(name, None)
                        .map_err(|problem| problem.prefixed(Phrase::naming(flag)))
                });
                if let Some(id) = lookup {
                    self.program.predicates[id].closed = closed;
                }
                if closed && self.is_opened(name) {
                    let message = Phrase::from(format!("`{name}` is given to both "))
                        + Phrase::naming("{closed_world} and {open_world}");
                    self.problems.add(Draft::error("conflicting-settings", None, message));
                }
            }
        }
    }

    fn is_opened(&self, name: &str) -> bool {
        self.input.open_world.iter().any(|opened| without_arity(opened) == name)
    }

    /// Closes the predicates that a directive calls given, unless the user asks about them. `*` is
    /// pracmln's `cw`: all that are outside the query and have no `!` or `?`.
    pub(super) fn close_given(&mut self, names: &[(String, Span)], has_query: bool) {
        for (name, span) in names {
            let ids = match &**name {
                "*" => Vec::from_iter(
                    (0..self.program.predicates.len())
                        .filter(|id| has_query && !self.exactly_one.contains_key(id)),
                ),
                _ if !self.program.names.contains_key(name) => {
                    let message =
                        format!("`{name}` is to be closed, but the model does not declare it");
                    self.problems.add(Draft::warning("unknown-predicate", *span, message));
                    continue;
                }
                _ => Vec::from_iter(
                    self.check_name(name, |program| program.predicate(name, Some(*span))),
                ),
            };
            for id in ids {
                let is_opened = self.is_opened(&self.program.predicates[id].name);
                let predicate = &mut self.program.predicates[id];
                predicate.closed |= predicate.queries.is_empty() && !is_opened;
            }
        }
    }

    pub(super) fn decide_openness(&mut self, statements: &[Pending], has_query: bool) {
        for Pending { typed, .. } in statements {
            if let Typed::Rule { head, derives: Derives::Scope { .. }, .. } = typed {
                self.scoped.insert(head.predicate);
                self.program.predicates[head.predicate].closed = true;
            }
        }
        if self.input.query_evidence {
            for predicate in &mut self.program.predicates {
                if !predicate.queries.is_empty() {
                    predicate.closed = true;
                    Arc::make_mut(&mut predicate.facts).values.fill(None);
                }
            }
        }
        let could_close = self.conventions().evidence_closes || self.reading.alchemy_in_doubt;
        if could_close && self.outline.is_none() {
            self.close_by_evidence(has_query);
        }
        for id in 0..self.program.predicates.len() {
            let is_open = self.has_open_atoms(id);
            let predicate = &mut self.program.predicates[id];
            if is_open && !has_query {
                predicate.queries.push(every_atom(predicate.types.len()));
            }
        }
    }

    pub(super) fn has_open_atoms(&self, id: PredicateId) -> bool {
        let predicate = &self.program.predicates[id];
        !predicate.closed || self.scoped.contains(&id) || predicate.facts.values.contains(&None)
    }

    /// Closes the predicates that have evidence and are not queried. In a dialect that does not,
    /// this only says where that would have made a difference.
    fn close_by_evidence(&mut self, has_query: bool) {
        let predicates = &self.program.predicates;
        let (closing, open): (Vec<_>, Vec<_>) = (0..predicates.len())
            .filter(|&id| !predicates[id].closed)
            .partition(|&id| self.evidence_would_close(id));
        let changed =
            closing.iter().filter(|&id| self.used.contains(id) && !self.evidence_settles(*id));
        let names: Vec<_> = changed.map(|&id| &*predicates[id].name).collect();
        let (has, is) = if names.len() == 1 { ("has", "is") } else { ("have", "are") };
        let listed = listing(&names);
        // Closing everything would leave nothing to infer, which nobody means.
        let reopened = |id: &PredicateId| predicates[*id].facts.values.contains(&None);
        let closes = has_query || !open.is_empty() || closing.iter().any(reopened);
        let Conventions { name, evidence_closes, .. } = *self.conventions();
        let note = match (evidence_closes, closes) {
            _ if names.is_empty() => None,
            (true, _) if has_query && !self.reading.is_guessed => None,
            (true, true) => Some(
                Draft::note("assumed-closed", None, format!("read as {name}: {listed} {has} evidence and {is} not queried, so atoms not listed are false"))
                    .advice("to infer them, name the predicate in {query} or {open_world}, or use {dialect=tuffy}"),
            ),
            (true, false) => Some(
                Draft::note("assumed-open", None, format!("read as {name}, but with no query and evidence for every predicate, all stay open"))
                    .advice("name what to infer with {query}, and the other predicates are closed"),
            ),
            (false, true) => Some(
                Draft::note("assumed-open", None, format!("read as {name}: {listed} {has} evidence but no `*`, so atoms not listed are inferred too"))
                    .advice("to make them false, declare the predicate with `*`, or use {dialect=alchemy}"),
            ),
            (false, false) => None,
        };
        note.into_iter().for_each(|note| self.problems.add(note));
        if evidence_closes && closes {
            closing.into_iter().for_each(|id| self.program.predicates[id].closed = true);
        }
    }

    fn evidence_would_close(&self, id: PredicateId) -> bool {
        let predicate = &self.program.predicates[id];
        !predicate.facts.values.is_empty()
            && predicate.queries.is_empty()
            && !self.is_opened(&predicate.name)
            // Closing would leave a key of a `!` declaration without its value.
            && (!self.exactly_one.contains_key(&id) || self.evidence_settles(id))
    }

    /// Whether the evidence leaves no unlisted atom a choice.
    fn evidence_settles(&self, id: PredicateId) -> bool {
        let predicate = &self.program.predicates[id];
        let tuples = |skipped: &[usize]| {
            let kept =
                predicate.types.iter().enumerate().filter(|(place, _)| !skipped.contains(place));
            kept.fold(1, |tuples: usize, (_, &domain)| {
                tuples.saturating_mul(self.program.domains[domain].constants.len())
            })
        };
        let values = &predicate.facts.values;
        let true_atoms = || values.iter().filter(|&&value| value == Some(true)).count();
        values.len() >= tuples(&[])
            || self.exactly_one.get(&id).is_some_and(|marked| true_atoms() >= tuples(marked))
    }
}

fn without_arity(name: &str) -> &str {
    let split = name.rsplit_once('/').filter(|(_, arity)| arity.parse::<usize>().is_ok());
    split.map_or(name, |(name, _)| name)
}
