//! How large a model is, before anything is grounded.

use std::time::Duration;

use web_time::Instant;

use crate::common::halt::{Clock, Halt, Halted};
use crate::lang::model::{Clause, Weight};
use crate::relational::ground::{Abort, Grounder};
use crate::relational::store::View;
use crate::{Check, ClauseSize, Diagnostic, FormulaSize};

/// Counting multiplies where it can, but a dense cyclic formula must be enumerated.
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) fn check(grounder: &Grounder, halt: Halt<'_>) -> Result<Check, Halted> {
    let program = &grounder.program;
    let clock = Clock::new(halt.flag(), Some(Instant::now() + PATIENCE));
    let mut warnings = program.warnings.clone();
    let mut sizes = Vec::from_iter(program.clauses.iter().map(|clause| {
        let groundings = if matches!(clause.weight, Weight::PerGrounding { .. }) {
            0
        } else {
            grounder.groundings(clause)
        };
        ClauseSize { clause: text(grounder, clause), groundings, open: 0 }
    }));
    let mut groups = Vec::new();
    let incomplete = |message: &'static str| Diagnostic::warning("count-incomplete", message);
    match count(grounder, &mut sizes, &mut groups, clock.halt()) {
        Ok(true) => {}
        Ok(false) => warnings.push(incomplete(
            "the open groundings of some formulas would take too long to count, so all of theirs are shown as open",
        )),
        Err(_) => {
            halt.check()?;
            sizes.iter_mut().for_each(|size| size.open = size.groundings);
            warnings.push(incomplete(
                "counting the open groundings took too long, so all are shown as open",
            ));
        }
    }

    let mut formulas =
        Vec::from_iter(program.formulas.iter().enumerate().map(|(id, formula)| FormulaSize {
            formula: formula.text.clone(),
            location: grounder.location(id),
            clauses: Vec::new(),
        }));
    let owners = program
        .clauses
        .iter()
        .map(|clause| clause.formula)
        .chain(grounder.counters.iter().map(|c| c.formula));
    for (id, size) in owners.zip(sizes.into_iter().chain(groups)) {
        formulas[id].clauses.push(size);
    }
    let limit = program.limits.max_groundings;
    for (formula, size) in program.formulas.iter().zip(&formulas) {
        let open = size.clauses.iter().map(|clause| clause.open).fold(0, u128::saturating_add);
        if open > limit as u128 {
            let message = format!(
                "the evidence leaves {open} groundings of this formula open, more than the {limit} that may be held"
            );
            warnings.push(program.point(formula.span, Diagnostic::warning("too-many-groundings", message)).with_advice(
                "cutting planes ground only what gets violated, which may be far less; with {cpi=false} \
                 or for an export, narrow the formula or raise {max_groundings}",
            ));
        }
    }
    Ok(Check { dialect: program.dialect, formulas, warnings })
}

/// Returns whether every formula was counted.
fn count(
    grounder: &Grounder,
    sizes: &mut [ClauseSize],
    groups: &mut Vec<ClauseSize>,
    halt: Halt<'_>,
) -> Result<bool, Abort> {
    for counter in &grounder.counters {
        let groundings = counter.size(grounder, halt)?;
        let open = counter.groups(grounder, View::Possible, halt).map_or(groundings, |groups| {
            groups.iter().filter(|group| !group.open.is_empty()).count() as u128
        });
        groups.push(ClauseSize {
            clause: grounder.program.formulas[counter.formula].text.clone(),
            groundings,
            open,
        });
    }
    let (counts, is_complete) = grounder.open(halt)?;
    for count in counts {
        let size = &mut sizes[count.clause];
        size.open = size.open.saturating_add(count.violated);
        if matches!(grounder.program.clauses[count.clause].weight, Weight::PerGrounding { .. }) {
            size.groundings = size.groundings.saturating_add(count.groundings);
        }
    }
    Ok(is_complete)
}

fn text(grounder: &Grounder, clause: &Clause) -> String {
    let body = grounder.program.disjunction_text(&clause.body, None);
    match &clause.weight {
        Weight::Hard => format!("{body}."),
        Weight::Soft(share) => format!("{} {body}", grounder.program.weights.value(*share)),
        Weight::PerGrounding { variable, .. } => {
            format!("{}: {body}", clause.body.variables[*variable].name)
        }
    }
}
