//! Warnings of what makes learning pointless.

use super::database::Database;
use super::error;
use super::methods::Fitted;
use super::text::{Sheet, Template};
use crate::lang::diagnostic::{Draft, count};
use crate::{Diagnostic, LearnMethod};

/// Fails if no database has anything to predict.
pub(super) fn in_data(
    template: &Template,
    databases: &[Database],
) -> Result<Vec<Diagnostic>, Diagnostic> {
    const HINT: &str = "a database lists the true atoms of a world, those to predict included";
    let has_atoms = |own: &Database| own.free.grounder.store.count_open_atoms() > 0.0;
    if !databases.iter().any(|own| own.has_facts && has_atoms(own)) {
        let names = Vec::from_iter(databases.iter().map(|own| &*own.name)).join(", ");
        return Err(error(
            "nothing-to-predict",
            format!("{names}: the data are empty, or have no atom to predict"),
        )
        .with_hint(HINT));
    }
    let mut warnings = Vec::new();
    for database in databases.iter().filter(|own| !own.has_facts || !has_atoms(own)) {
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
        if databases.iter().all(|own| own.free.data.snapshot[id].len() == 0) {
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
    Ok(warnings)
}

/// One warning for all formulas that the data say nothing about.
pub(super) fn in_fit(template: &Template, sheet: &Sheet, fitted: &Fitted) -> Option<Diagnostic> {
    let mut idle = Vec::new();
    for blanks in sheet.blanks.chunk_by(|a, b| a.origin == b.origin) {
        let is_idle =
            |own: usize| fitted.varies.get(own) == Some(&false) && !sheet.parameters[own].is_fixed;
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
        LearnMethod::Pseudo => {
            "no single atom to predict can change it; if hard formulas tie atoms together, try {method=auto}"
        }
        _ => "the predicates that are not predicted, or hard formulas, decide all its groundings",
    };
    Some(
        Draft::warning("weight-not-learned", first, message)
            .advice(hint)
            .locate(&template.program.sources),
    )
}
