//! From listed atoms to the facts of each predicate.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::soft_evidence::Prior;
use crate::lang::diagnostic::Draft;
use crate::lang::model::fact_index::FactIndex;
use crate::lang::model::{Constant, PredicateId};
use crate::lang::source::Span;
use crate::lang::syntax::{Claim, Fact, FactList};

/// The evidence while it is being read.
pub(super) struct Evidence<'a> {
    list: &'a FactList<'a>,
    indexes: Vec<FactIndex>,
    /// False atoms of closed predicates. They wait until all other constants are known, since
    /// in some dialects they bring none of their own.
    redundant: Vec<(PredicateId, &'a Fact<'a>)>,
    priors: Vec<Prior>,
    /// The probability of each soft fact, by predicate and row.
    probabilities: FxHashMap<(PredicateId, usize), f64>,
    /// The result of each function call that is defined, and where.
    results: FxHashMap<(PredicateId, Vec<Constant>), (Constant, Span)>,
    /// Scratch space for one atom.
    arguments: Vec<Constant>,
}

fn describe(claim: Claim) -> String {
    match claim {
        Claim::Known(value) => value.to_string(),
        Claim::Likely(probability) => format!("given probability {probability}"),
        Claim::Unknown | Claim::Defines => "unknown".to_owned(),
    }
}

impl Loader<'_> {
    pub(super) fn read_evidence<'a>(&mut self, list: &'a FactList<'a>) -> Evidence<'a> {
        let mut evidence = Evidence {
            list,
            indexes: vec![FactIndex::default(); self.program.predicates.len()],
            redundant: Vec::new(),
            priors: Vec::new(),
            probabilities: FxHashMap::default(),
            results: FxHashMap::default(),
            arguments: Vec::new(),
        };
        for fact in &list.facts {
            if self.problems.is_full() {
                break;
            }
            let written = list.arguments(fact);
            if self.directives.ignores_unknown && !self.program.names.contains_key(&*fact.name.text)
            {
                let message = format!(
                    "the evidence on `{}` is ignored, since the model does not declare it",
                    fact.name.text
                );
                self.problems.add(Draft::note("ignored-evidence", fact.name.span, message).once());
                continue;
            }
            let found = self.check_name(&fact.name.text, |program| match fact.claim {
                Claim::Defines => {
                    let id = program.function(&fact.name)?;
                    program.check_arity(id, written.len() - 1, fact.span).map(|()| id)
                }
                _ => program.predicate_of(fact, written),
            });
            let Some(id) = found else { continue };
            if fact.claim == Claim::Known(false) && self.program.predicates[id].closed {
                evidence.redundant.push((id, fact));
            } else if let Err(problem) = self.add_fact(&mut evidence, id, fact) {
                self.problems.add(problem);
            }
        }
        evidence
    }

    pub(super) fn finish_evidence(&mut self, mut evidence: Evidence) -> Vec<Prior> {
        let adds_constants = self.conventions().false_atoms_add_constants;
        let mut in_doubt = self.reading.could_be_either;
        for (id, fact) in std::mem::take(&mut evidence.redundant) {
            if self.problems.is_full() {
                break;
            }
            let mut typed =
                self.program.predicates[id].types.iter().zip(evidence.list.arguments(fact));
            let new = typed.find(|&(&domain, new)| {
                self.program.domains[domain].find(&new.text, new.quoted).is_none()
            });
            if let Some((_, new)) = new.filter(|_| in_doubt) {
                in_doubt = false;
                self.problems.add(self.reading.false_atom(&new.text, new.span));
            }
            if new.is_none() || adds_constants {
                let added = self.add_fact(&mut evidence, id, fact);
                self.problems.check(added);
            }
        }
        evidence.priors
    }

    fn add_fact(
        &mut self,
        evidence: &mut Evidence,
        id: PredicateId,
        fact: &Fact,
    ) -> Result<(), Draft> {
        evidence.arguments.clear();
        for (place, written) in evidence.list.arguments(fact).iter().enumerate() {
            let domain = self.program.predicates[id].types[place];
            evidence.arguments.push(self.intern(
                domain,
                &written.text,
                written.quoted,
                written.span,
            )?);
        }
        let value = match fact.claim {
            Claim::Known(value) => Some(value),
            Claim::Unknown | Claim::Likely(_) => None,
            Claim::Defines => Some(self.define(evidence, id, fact.span).map(|()| true)?),
        };
        let (facts, arguments) =
            (Arc::make_mut(&mut self.program.predicates[id].facts), &evidence.arguments);
        let Some(row) = evidence.indexes[id].add(facts, arguments, value, fact.span) else {
            if let Claim::Likely(probability) = fact.claim {
                evidence.probabilities.insert((id, facts.values.len() - 1), probability);
                evidence.priors.push(Prior {
                    predicate: id,
                    arguments: arguments.clone(),
                    probability,
                    span: fact.span,
                });
            }
            return Ok(());
        };
        let before = match (facts.values[row], evidence.probabilities.get(&(id, row))) {
            (Some(value), _) => Claim::Known(value),
            (None, Some(&probability)) => Claim::Likely(probability),
            (None, None) => Claim::Unknown,
        };
        // `0.8 p` and `0.2 !p` agree but for rounding.
        let alike = matches!((before, fact.claim), (Claim::Likely(p), Claim::Likely(q)) if (p - q).abs() < 1e-15);
        if alike || before == fact.claim || fact.claim == Claim::Defines {
            return Ok(());
        }
        let other = facts.spans[row];
        let (atom, place) = (self.program.atom_text(id, arguments), self.program.place(other));
        let (here, there) = (describe(fact.claim), describe(before));
        let message =
            format!("contradictory evidence: `{atom}` is {here} here, but {there} at {place}");
        Err(Draft::error("contradictory-evidence", fact.span, message)
            .hint("remove one of the two lines"))
    }

    /// Checks that the call in `evidence.arguments` has no other result.
    fn define(&self, evidence: &mut Evidence, id: PredicateId, span: Span) -> Result<(), Draft> {
        let (result, call) = (evidence.arguments[0], evidence.arguments[1..].to_vec());
        let (first, at) = *evidence.results.entry((id, call)).or_insert((result, span));
        if first == result {
            return Ok(());
        }
        let program = &self.program;
        let message = format!(
            "contradictory evidence: `{}` here, but the result is `{}` at {}",
            program.atom_text(id, &evidence.arguments),
            program.constant_text(program.predicates[id].types[0], first),
            program.place(at),
        );
        Err(Draft::error("contradictory-evidence", span, message)
            .hint("a function has one result per call"))
    }

    /// Pairs the constants of the same name, for RockIt's variables with two types.
    pub(super) fn fill_joins(&mut self) {
        for (&[left, right], &id) in &self.joins {
            let facts = Arc::make_mut(&mut self.program.predicates[id].facts);
            for (constant, name) in (0..).zip(self.program.domains[left].names()) {
                if let Some(twin) = self.program.domains[right].find(name, false) {
                    facts.arguments.extend([constant, twin]);
                    facts.values.push(Some(true));
                    facts.spans.push(self.declared_at[id]);
                }
            }
        }
    }
}
