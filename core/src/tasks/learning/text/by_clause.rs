//! The layout of Alchemy's learner: declarations, and then each formula as a comment above its clauses.
//! Every clause has a weight of its own, which equal clauses share. Quantified formulas stay whole.

use rustc_hash::FxHashMap;

use super::sheet::{Blank, Parameter};
use super::{Sheet, Template};
use crate::lang::model::{Disjunction, Program, Role, Weight};
use crate::{Diagnostics, Source};

/// `whole` is the sheet that has a blank per formula.
pub(super) fn write(
    template: &Template,
    whole: &Sheet,
    database: &[Source],
) -> Result<Sheet, Diagnostics> {
    let blanked = whole.with_ones();
    let program = template.load(&blanked.text, database)?;
    // Per formula, each clause and its part of the weight.
    let mut clauses = vec![Vec::new(); whole.blanks.len()];
    for clause in &program.clauses {
        let blank = blanked.blank_in(program.formulas[clause.formula].span);
        if let (Some(blank), Weight::Soft(share)) = (blank, &clause.weight) {
            clauses[blank]
                .push((clause_text(&program, &clause.body), program.weights.value(*share)));
        }
    }

    let mut sheet = Sheet::start(template);
    let statements = &template.outline.statements;
    sheet.add_line("//predicate declarations");
    for (span, _) in statements.iter().filter(|(_, role)| matches!(role, Role::Declaration)) {
        sheet.add_line(template.text(*span));
    }
    for (span, _) in statements.iter().filter(|(_, role)| matches!(role, Role::Other)) {
        sheet.add_line("");
        sheet.add_line(template.text(*span));
    }
    let quantified =
        statements.iter().filter(|(_, role)| matches!(role, Role::Soft(own) if own.is_quantified));
    let quantified = Vec::from_iter(quantified.map(|(span, _)| Some(*span)));
    let (last, first): (Vec<_>, Vec<_>) =
        whole.blanks.iter().zip(clauses).partition(|(blank, _)| quantified.contains(&blank.origin));
    let last = last.into_iter().map(|(blank, _)| (blank, vec![(blank.formula.clone(), 1.0)]));

    let mut known = FxHashMap::default();
    for (blank, clauses) in first.into_iter().chain(last) {
        add_formula(&mut sheet, blank, &whole.parameters[blank.parameter], clauses, &mut known);
    }
    let mut sharing = vec![0.0; sheet.parameters.len()];
    sheet.blanks.iter().for_each(|blank| sharing[blank.parameter] += 1.0);
    sheet.blanks.iter_mut().for_each(|blank| blank.share = 1.0 / sharing[blank.parameter]);
    Ok(sheet)
}

/// `known` has the parameter of each clause so far that is not fixed.
fn add_formula(
    sheet: &mut Sheet,
    blank: &Blank,
    of_formula: &Parameter,
    clauses: Vec<(String, f64)>,
    known: &mut FxHashMap<String, usize>,
) {
    sheet.add_heading(
        &blank.formula,
        &Vec::from_iter(clauses.iter().map(|(_, part)| part.signum())),
    );
    for (text, part) in clauses {
        let mut fresh = || sheet.add_parameter(Parameter { mean: 0.0, ..of_formula.clone() });
        let parameter = match of_formula.is_fixed {
            true => fresh(),
            false => *known.entry(text.clone()).or_insert_with(fresh),
        };
        sheet.parameters[parameter].mean += of_formula.mean * part;
        sheet.add_blank(parameter, text.clone(), blank.origin);
        sheet.add_line(&format!("  {text}"));
    }
}

fn clause_text(program: &Program, body: &Disjunction) -> String {
    let mut body = body.clone();
    body.variables.iter_mut().zip(1..).for_each(|(own, number)| own.name = format!("a{number}"));
    program.disjunction_text(&body, None)
}
