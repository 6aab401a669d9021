//! A model whose soft formulas may lack weights, read against every database.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::locality::is_local;
use crate::common::halt::Halt;
use crate::common::numeric::is_certain;
use crate::common::tuning::learning::MAX_VALUES;
use crate::lang::model::{Constant, Outline, PredicateId, Program, Role, Soft, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::{Grammar, is_variable, quote};
use crate::tasks::learning::error;
use crate::{Diagnostic, Diagnostics, Input, Location, Severity, Source};

pub(in crate::tasks::learning) struct Template {
    /// The user's input, without evidence and queries.
    input: Input,
    /// As it reads with the first database. Its spans are the user's.
    pub program: Program,
    pub outline: Outline,
    /// The predicates to predict.
    pub targets: Vec<PredicateId>,
    /// Per type that a `+x` or the value of a `!` key has, its constants in all databases, spelled for a
    /// formula.
    pub constants: Vec<Vec<String>>,
    /// Per database, those of them that it has, each as its type and its place.
    pub(super) present: Vec<Vec<(TypeId, usize)>>,
    /// Per type, whether it is [local](super::locality).
    pub(super) is_local: Vec<bool>,
    /// The `!` predicates to predict whose values are classes, each with the place of the value.
    classifiers: Vec<(PredicateId, usize)>,
    pub warnings: Vec<Diagnostic>,
}

impl Template {
    pub fn read(
        input: &Input,
        databases: &[Vec<Source>],
        halt: Halt<'_>,
    ) -> Result<Self, Diagnostics> {
        let read = databases.par_iter().map(|files| {
            Program::load_template(Input { evidence: files.clone(), ..input.clone() }, halt)
        });
        let mut read = read.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;

        let targets = targets(&read[0].0, &read[0].1)?;
        let (first, grammar) = (&read[0].0, read[0].1.grammar);
        let keyed =
            Vec::from_iter(targets.iter().filter_map(|&id| Some((id, value_place(first, id)?))));
        let value_types = keyed.iter().map(|&(id, place)| first.predicates[id].types[place]);
        let (mut constants, mut present) =
            (vec![Vec::new(); first.domains.len()], vec![Vec::new(); read.len()]);
        for domain in BTreeSet::from_iter(read[0].1.copied_types().chain(value_types)) {
            let mut places = FxHashMap::default();
            for ((program, _), present) in read.iter().zip(&mut present) {
                for constant in 0..program.domains[domain].constants.len() as Constant {
                    let place = *places
                        .entry(spelled(program, grammar, domain, constant))
                        .or_insert_with_key(|text| {
                            constants[domain].push(text.clone());
                            constants[domain].len() - 1
                        });
                    present.push((domain, place));
                }
            }
        }
        let is_local = (0..first.domains.len())
            .map(|domain| !constants[domain].is_empty() && is_local(first, domain, &targets))
            .collect();
        // A weight per value brings the values into every database. That suits a few classes, each with
        // several members, but not the people of one database.
        let are_classes = |&(id, place): &(PredicateId, usize)| {
            let values = constants[first.predicates[id].types[place]].len();
            let keys: f64 = read
                .iter()
                .map(|(program, _)| {
                    let types = program.predicates[id]
                        .types
                        .iter()
                        .enumerate()
                        .filter(|&(other, _)| other != place);
                    types
                        .map(|(_, &domain)| program.domains[domain].constants.len() as f64)
                        .product::<f64>()
                })
                .sum();
            let mentions: usize = read
                .iter()
                .map(|(program, _)| {
                    program.domains[first.predicates[id].types[place]].constants.len()
                })
                .sum();
            (2..=MAX_VALUES).contains(&values)
                && keys >= 2.0 * values as f64
                && (read.len() == 1 || 2 * mentions >= 3 * values)
        };
        let classifiers = keyed.into_iter().filter(are_classes).collect();

        let mut warnings = Vec::new();
        for warning in read.iter().flat_map(|(program, _)| &program.warnings) {
            // A note on the dialect points at each database in turn.
            let is_same_note = |known: &Diagnostic| {
                known.severity == Severity::Note && known.message == warning.message
            };
            if !warnings.contains(warning) && !warnings.iter().any(is_same_note) {
                warnings.push(warning.clone());
            }
        }
        let (program, outline) = read.swap_remove(0);
        for (_, role) in &outline.statements {
            if let Role::Soft(Soft { weight: Some(weight), weight_span, .. }) = role
                && is_certain(*weight)
            {
                return Err(program.certain_refusal(*weight_span, "learning").into());
            }
        }

        let input = Input { evidence: Vec::new(), queries: Vec::new(), ..input.clone() };
        Ok(Self {
            input,
            program,
            outline,
            targets,
            constants,
            present,
            is_local,
            classifiers,
            warnings,
        })
    }

    /// The predicates that the user declared, and that are not to be predicted.
    pub fn givens(&self) -> impl Iterator<Item = PredicateId> {
        let declared = |&id: &PredicateId| !self.program.predicates[id].internal;
        (0..self.program.predicates.len()).filter(declared).filter(|id| !self.targets.contains(id))
    }

    /// Loads a model that was written from this one. Only the targets are open.
    pub fn load(
        &self,
        text: &str,
        database: &[Source],
        halt: Halt<'_>,
    ) -> Result<Program, Diagnostics> {
        let name = |id: PredicateId| self.program.predicates[id].name.clone();
        let first = self.input.models.first().map_or("model", Source::name);
        let input = Input {
            models: vec![Source::new(&format!("{first} (written out)"), text)],
            evidence: database.to_vec(),
            closed_world: self.givens().map(name).collect(),
            open_world: self.targets.iter().copied().map(name).collect(),
            query_evidence: false,
            ..self.input.clone()
        };
        Program::load(input, halt)
    }

    /// If a predicate gives each key one of a few classes: the place of the class, and all classes.
    pub(super) fn classes(&self, id: PredicateId) -> Option<(usize, &[String])> {
        let &(_, place) = self.classifiers.iter().find(|(other, _)| *other == id)?;
        Some((place, &self.constants[self.program.predicates[id].types[place]]))
    }

    /// As a formula of the user's grammar spells it.
    pub fn variable(&self, name: &str) -> String {
        if self.outline.grammar == Grammar::Prac { format!("?{name}") } else { name.to_owned() }
    }

    pub fn constant(&self, program: &Program, domain: TypeId, constant: Constant) -> String {
        spelled(program, self.outline.grammar, domain, constant)
    }

    pub fn atom(&self, id: PredicateId, arguments: &[String]) -> String {
        let name = &self.program.predicates[id].name;
        match arguments.join(self.program.dialect.conventions().separator) {
            arguments if arguments.is_empty() => name.clone(),
            arguments => format!("{name}({arguments})"),
        }
    }

    pub fn max_weights(&self) -> usize {
        10 * self.input.limits.max_clauses
    }

    pub fn text(&self, span: Span) -> &str {
        self.program.sources.text(span)
    }

    pub fn locate(&self, span: Span) -> Location {
        self.program.sources.locate(span)
    }

    /// Where the user wrote a formula that was copied unchanged into `other`.
    pub fn origin(&self, other: &Program, formula: usize) -> Option<Span> {
        let mut written = self.program.formulas.iter();
        written.find(|one| one.text == other.formulas[formula].text).map(|one| one.span)
    }
}

fn spelled(program: &Program, grammar: Grammar, domain: TypeId, constant: Constant) -> String {
    match program.constant_text(domain, constant) {
        // pracmln's results have no quotes, which a formula may need.
        text if grammar == Grammar::Standard && is_variable(&text) => quote(&text, false),
        text => text,
    }
}

/// The one place of a predicate that is marked `!`, if no other place has its type.
fn value_place(program: &Program, id: PredicateId) -> Option<usize> {
    let (key, types) = (program.key_places(id)?, &program.predicates[id].types);
    let place = (0..types.len()).find(|place| !key.contains(place))?;
    (key.len() + 1 == types.len() && key.iter().all(|&other| types[other] != types[place]))
        .then_some(place)
}

fn targets(program: &Program, outline: &Outline) -> Result<Vec<PredicateId>, Diagnostic> {
    let can_vary = |id: PredicateId| !program.predicates[id].closed || outline.scoped.contains(&id);
    let ids = 0..program.predicates.len();
    let is_asked = |&id: &PredicateId| !program.predicates[id].queries.is_empty();
    let targets: Vec<_> = match outline.has_query {
        true => ids.filter(is_asked).collect(),
        false => ids.filter(|&id| can_vary(id)).collect(),
    };
    if let Some(&id) = targets.iter().find(|&&id| !can_vary(id)) {
        let name = &program.predicates[id].name;
        return Err(error(
            "closed-target",
            format!("`{name}` is closed, so the learned model could not predict it"),
        )
        .with_hint("remove the `*` from its declaration, or leave it out of the query"));
    }
    if targets.is_empty() {
        return Err(error(
            "nothing-to-predict",
            "every predicate is closed, so there is nothing to predict",
        )
        .with_hint("remove the `*` from the declaration of those to predict"));
    }
    Ok(targets)
}
