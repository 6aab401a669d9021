//! The layout of Alchemy's learner: declarations, and then each formula as a comment above its clauses.
//! Every clause has a weight of its own, which equal clauses share. Quantified formulas stay whole,
//! and so do those with a coefficient.

use rustc_hash::FxHashMap;

use super::learned_file::{Blank, Parameter};
use super::{LearnedFile, Template};
use crate::common::halt::Halt;
use crate::lang::model::{Disjunction, Program, Role, Weight};
use crate::{Diagnostics, Source};

/// `whole` is the output that has a blank per formula.
pub(super) fn write(
    template: &Template,
    whole: &LearnedFile,
    database: &[Source],
    halt: Halt<'_>,
) -> Result<LearnedFile, Diagnostics> {
    let blanked = whole.with_ones();
    let program = template.load(&blanked.text, database, halt)?;
    let parts = Vec::from_iter(program.weights.unit_shares().map(|(_, part)| part));
    // Per formula, each clause and its part of the weight.
    let mut clauses = vec![Vec::new(); whole.blanks.len()];
    for clause in &program.clauses {
        let blank = blanked.blanks.within(program.formulas[clause.formula].span);
        if let (Some(blank), Weight::Soft(share)) = (blank, &clause.weight) {
            clauses[blank].push((clause_text(&program, &clause.body), parts[*share as usize]));
        }
    }

    let mut output = LearnedFile::start(template);
    let statements = &template.outline.statements;
    output.add_line("//predicate declarations");
    for (span, _) in statements.iter().filter(|(_, role)| matches!(role, Role::Declaration)) {
        output.add_line(template.text(*span));
    }
    for (span, _) in statements.iter().filter(|(_, role)| matches!(role, Role::Other)) {
        output.add_line("");
        output.add_line(template.text(*span));
    }
    let kept_whole =
        statements.iter().filter(|(_, role)| matches!(role, Role::Soft(soft) if soft.stays_whole));
    let kept_whole = Vec::from_iter(kept_whole.map(|(span, _)| Some(*span)));
    let (last, first): (Vec<_>, Vec<_>) =
        whole.blanks.iter().zip(clauses).partition(|(blank, _)| kept_whole.contains(&blank.origin));
    let last = last.into_iter().map(|(blank, _)| (blank, vec![(blank.formula.clone(), 1.0)]));

    let mut known = FxHashMap::default();
    for (blank, clauses) in first.into_iter().chain(last) {
        add_formula(&mut output, blank, &whole.parameters[blank.parameter], clauses, &mut known);
    }
    let mut sharing = vec![0.0; output.parameters.len()];
    output.blanks.iter().for_each(|blank| sharing[blank.parameter] += 1.0);
    output.blanks.iter_mut().for_each(|blank| blank.share = 1.0 / sharing[blank.parameter]);
    Ok(output)
}

/// `known` has the parameter of each clause so far that is not fixed.
fn add_formula(
    output: &mut LearnedFile,
    blank: &Blank,
    of_formula: &Parameter,
    clauses: Vec<(String, f64)>,
    known: &mut FxHashMap<String, usize>,
) {
    output.add_heading(
        &blank.formula,
        &Vec::from_iter(clauses.iter().map(|(_, part)| part.signum())),
    );
    for (text, part) in clauses {
        let mut fresh = || {
            output.add_parameter(Parameter { mean: 0.0, is_negative: false, ..of_formula.clone() })
        };
        let parameter = match of_formula.is_fixed {
            true => fresh(),
            false => *known.entry(text.clone()).or_insert_with(fresh),
        };
        output.parameters[parameter].mean += of_formula.mean * part;
        output.add_blank(parameter, text.clone(), blank.origin);
        output.add_line(&format!("  {text}"));
    }
}

fn clause_text(program: &Program, body: &Disjunction) -> String {
    let mut body = body.clone();
    body.variables
        .iter_mut()
        .zip(1..)
        .for_each(|(variable, number)| variable.name = format!("a{number}"));
    program.disjunction_text(&body, None)
}
