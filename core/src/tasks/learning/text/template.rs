//! A model whose soft formulas may lack weights, read against every database.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::common::halt::Halt;
use crate::common::numeric::is_certain;
use crate::lang::model::{Outline, PredicateId, Program, Role, Soft};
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
    /// Per type that a `+x` has, its constants in all databases, spelled for a formula.
    pub constants: Vec<Vec<String>>,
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

        let mut constants = vec![Vec::new(); read[0].0.domains.len()];
        for domain in FxHashSet::from_iter(read[0].1.copied_types()) {
            let mut seen = FxHashSet::default();
            for (program, _) in &read {
                let ids = 0..program.domains[domain].constants.len() as u32;
                let texts = ids.map(|constant| match program.constant_text(domain, constant) {
                    // pracmln's results have no quotes, which a formula may need.
                    text if read[0].1.grammar == Grammar::Standard && is_variable(&text) => {
                        quote(&text, false)
                    }
                    text => text,
                });
                constants[domain].extend(texts.filter(|text| seen.insert(text.clone())));
            }
        }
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
        let targets = targets(&program, &outline)?;
        let input = Input { evidence: Vec::new(), queries: Vec::new(), ..input.clone() };
        Ok(Self { input, program, outline, targets, constants, warnings })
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
