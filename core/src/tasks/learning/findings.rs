//! Warnings of what makes learning pointless, or keeps it from converging.

use super::database::Database;
use super::error;
use super::methods::Fitted;
use super::optimise::Ending;
use super::text::{LearnedFile, Template};
use crate::lang::diagnostic::{Draft, count};
use crate::lang::syntax::is_variable;
use crate::{Diagnostic, LearnMethod};

/// Fails if no database has anything to predict.
pub(super) fn in_data(
    template: &Template,
    databases: &[Database],
) -> Result<Vec<Diagnostic>, Diagnostic> {
    const HINT: &str = "a database lists the true atoms of a world, those to predict included";
    let has_atoms = |database: &Database| database.free.grounder.store.count_open_atoms() > 0.0;
    if !databases.iter().any(|database| database.has_facts && has_atoms(database)) {
        let names = Vec::from_iter(databases.iter().map(|database| &*database.name)).join(", ");
        return Err(error(
            "nothing-to-predict",
            format!("{names}: the data are empty, or have no atom to predict"),
        )
        .with_hint(HINT));
    }
    let mut warnings = Vec::new();
    for database in databases.iter().filter(|database| !database.has_facts || !has_atoms(database))
    {
        let effect = if has_atoms(database) {
            "all its atoms count as false"
        } else {
            "it has no atom to predict"
        };
        warnings.push(
            Diagnostic::warning("empty-database", format!("{} is empty: {effect}", database.name))
                .with_hint(HINT),
        );
    }
    for &id in &template.targets {
        let has_true = |Database { free, .. }: &Database| {
            let atoms = free.grounder.store.numbering.range(id);
            free.data.snapshot[id].len() > 0
                || free.labels.frequencies.keys().any(|atom| atoms.contains(atom))
        };
        if !databases.iter().any(has_true) {
            let name = &template.program.predicates[id].name;
            let message = format!(
                "`{name}` has no true atom in the data, so the model learns that it never holds"
            );
            warnings.push(
                Diagnostic::warning("no-true-atom", message)
                    .with_advice("list its true atoms, or name only the others in {query}"),
            );
        }
    }
    warnings.extend(databases.iter().find_map(|database| variable_for_value(template, database)));
    Ok(warnings)
}

/// `?Class(P2, c)` is meant as "any class", but makes `c` one more.
fn variable_for_value(template: &Template, database: &Database) -> Option<Diagnostic> {
    let program = &database.hidden.as_ref()?.grounder.program;
    template.targets.iter().find_map(|&id| {
        let (key, predicate) = (program.key_places(id)?, &program.predicates[id]);
        let place = (0..predicate.types.len()).find(|place| !key.contains(place))?;
        let (facts, names) = (&predicate.facts, &program.domains[predicate.types[place]].constants);
        let values = facts
            .arguments
            .iter()
            .skip(place)
            .step_by(predicate.types.len())
            .map(|&value| &*names[value as usize]);
        let (unknown, known): (Vec<_>, Vec<_>) = values
            .zip(&facts.values)
            .zip(&facts.spans)
            .partition(|((_, value), _)| value.is_none());
        let &((name, _), &span) =
            unknown.iter().find(|((name, _), span)| is_variable(name) && span.end > 0)?;
        known.iter().all(|((other, _), _)| !is_variable(other)).then(|| {
            let message = format!(
                "`{name}` is a constant here, and so one more value of `{}`",
                predicate.name
            );
            program.point(span, Diagnostic::warning("variable-like-constant", message)).with_advice(
                "if the value is not known, leave the line out and use {partly_labelled=true}",
            )
        })
    })
}

/// Why a run that was not stopped has not converged.
pub(super) fn in_ending(ending: Ending) -> Option<Diagnostic> {
    match ending {
        Ending::Converged | Ending::Interrupted => None,
        Ending::Steep => {
            let message =
                "the optimiser gave up before the gradient was small, so better weights may exist";
            let advice = "learn again from the learned file, or narrow the prior with {prior_sd}";
            Some(Diagnostic::warning("gradient-not-small", message).with_advice(advice))
        }
        Ending::Stuck => {
            let message = "hard formulas or strong weights keep the chains at the data, so the expected \
                           counts and the weights cannot be trusted";
            Some(Diagnostic::warning("chains-stuck", message).with_advice("try {method=exact}"))
        }
    }
}

/// One warning for all formulas that the data say nothing about.
pub(super) fn in_fit(
    template: &Template,
    output: &LearnedFile,
    fitted: &Fitted,
    asked: LearnMethod,
) -> Option<Diagnostic> {
    let mut idle = Vec::new();
    for blanks in output.blanks.chunk_by(|a, b| a.origin == b.origin) {
        let is_idle =
            |at: usize| fitted.varies.get(at) == Some(&false) && !output.parameters[at].is_fixed;
        idle.extend(
            blanks[0].origin.filter(|_| blanks.iter().all(|blank| is_idle(blank.parameter))),
        );
    }
    let (&first, others) = idle.split_first()?;
    let mut message =
        "this formula's count cannot vary, so it keeps its starting weight".to_owned();
    if !others.is_empty() {
        let lines = others.iter().take(10).map(|&span| template.locate(span).line.to_string());
        let (lines, more) =
            (Vec::from_iter(lines).join(", "), if others.len() > 10 { " ..." } else { "" });
        message += &format!(
            "; the same goes for {} (line {lines}{more})",
            count(others.len(), "other formula")
        );
    }
    let hint = match fitted.method {
        LearnMethod::Pseudo if asked == LearnMethod::Pseudo => {
            "no single atom to predict can change it; if hard formulas tie atoms together, try {method=auto}"
        }
        LearnMethod::Pseudo => {
            "no single labelled atom can change it; if hard formulas tie atoms together, try {method=sampled}"
        }
        _ => "the predicates that are not predicted, or hard formulas, decide all its groundings",
    };
    Some(
        Draft::warning("weight-not-learned", first, message)
            .advice(hint)
            .locate(&template.program.sources),
    )
}
