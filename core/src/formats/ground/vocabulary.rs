//! The one predicate `X` of a ground file, with the evidence and the query.
//!
//! It is a model without formulas, so atoms are written, read and asked for as in any other.

use std::sync::Arc;

use super::content::Variables;
use super::detect::is_uai_evidence;
use super::uai;
use crate::common::halt::Halt;
use crate::lang::model::{PredicateId, Program, Term};
use crate::lang::source::Span;
use crate::relational::ground::Grounder;
use crate::tasks::inspect::Asked;
use crate::{Diagnostic, Diagnostics, Dialect, Input, Limits, Source};

pub(super) const X: PredicateId = 0;

/// Also returns the number of `file` among the sources.
pub(super) fn load(
    variables: &Variables,
    file: &Source,
    input: &Input,
    halt: Halt<'_>,
) -> Result<(Grounder, u32), Diagnostics> {
    let is_valued = matches!(variables, Variables::Valued(_));
    let (numbers, atoms): (Vec<_>, Vec<_>) =
        input.evidence.iter().cloned().partition(|source| is_valued && is_uai_evidence(source));
    let (declarations, sizes) = declare(variables);
    let mut program = Program::load(
        Input {
            evidence: atoms,
            queries: input.queries.clone(),
            dialect: Some(Dialect::Tuffy),
            limits: Limits { max_range: usize::MAX, ..input.limits.clone() },
            ..Input::new(Source::new(file.name(), &declarations))
        },
        halt,
    )?;
    // They would be about the declarations, which the user has not written.
    program.warnings.clear();
    let file = program.sources.add(file.clone());
    check_atoms(&program, variables, &sizes)?;

    let mut values = vec![None; variables.atoms() as usize];
    let facts = &program.predicates[X].facts;
    for (row, tuple) in facts.arguments.chunks(sizes.len()).enumerate() {
        values[variables.atom(tuple).expect("checked above") as usize] = Some(facts.values[row]);
    }
    for source in numbers {
        observe(&mut program, &mut values, variables, source, halt)?;
    }
    if !is_valued && variables.atoms() > 0 {
        return Ok((Grounder::new(program, halt)?, file));
    }

    // Types are as large as the largest variable, so only the atoms that exist are left open.
    program.predicates[X].closed = true;
    let facts = Arc::make_mut(&mut program.predicates[X].facts);
    let starts = if let Variables::Valued(starts) = variables { &starts[..] } else { &[] };
    for (variable, ends) in starts.windows(2).enumerate() {
        let values = &values[ends[0] as usize..ends[1] as usize];
        let is_observed = values.contains(&Some(Some(true)));
        for value in (0..values.len()).filter(|&value| !is_observed && values[value].is_none()) {
            facts.arguments.extend([variable as u32, value as u32]);
            facts.values.push(None);
            facts.spans.push(Span { source: file, ..Span::default() });
        }
    }
    let mut grounder = Grounder::new(program, halt)?;
    let asked = Asked::new(&grounder, X);
    let tuples = (0..variables.atoms()).map(|atom| variables.tuple(atom));
    let wanted = tuples.filter(|tuple| asked.has(tuple));
    let queries = wanted.map(|tuple| tuple.into_iter().map(Term::Constant).collect()).collect();
    grounder.program.predicates[X].queries = queries;
    Ok((grounder, file))
}

/// The declarations, and the size of each type, which is at least 1.
fn declare(variables: &Variables) -> (String, Vec<usize>) {
    let range = |first: usize, size: usize| format!("{{{first}, ..., {}}}", first + size - 1);
    match variables {
        Variables::Boolean(count) => {
            let count = (*count as usize).max(1);
            (format!("variable = {}\nX(variable)\n", range(1, count)), vec![count])
        }
        Variables::Valued(starts) => {
            let count = (starts.len() - 1).max(1);
            let most = starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(1) as usize;
            let (variable, value) = (range(0, count), range(0, most));
            let text = format!("variable = {variable}\nvalue = {value}\nX(variable, value)\n");
            (text, vec![count, most])
        }
    }
}

/// Evidence and queries may add constants and formulas to an MLN, but not to a ground file.
fn check_atoms(
    program: &Program,
    variables: &Variables,
    sizes: &[usize],
) -> Result<(), Diagnostic> {
    if let Some(formula) = program.formulas.first() {
        let message = "evidence for a ground file must be true or false";
        return Err(program.point(formula.span, Diagnostic::error("unsupported", message)));
    }
    let facts = &program.predicates[X].facts;
    for (tuple, &span) in facts.arguments.chunks(sizes.len()).zip(&facts.spans) {
        if variables.atom(tuple).is_none() {
            let message = format!("the model has no atom `{}`", program.atom_text(X, tuple));
            return Err(program.point(span, Diagnostic::error("out-of-range", message)));
        }
    }
    for (&domain, &size) in program.predicates[X].types.iter().zip(sizes) {
        let domain = &program.domains[domain];
        if let Some(extra) = domain.constants.get(size) {
            let message =
                format!("the query names the {} `{extra}`, which the model lacks", domain.name);
            return Err(Diagnostic::error("out-of-range", message));
        }
    }
    Ok(())
}

/// Adds the observations of a `.evid` file to the facts, and to the `values` listed for each atom.
fn observe(
    program: &mut Program,
    values: &mut [Option<Option<bool>>],
    variables: &Variables,
    source: Source,
    halt: Halt<'_>,
) -> Result<(), Diagnostic> {
    program.limits.check_file_size(source.name(), source.text().len())?;
    let observations = uai::read_evidence(&source, halt)?;
    let id = program.sources.add(source);
    let mut observed = rustc_hash::FxHashMap::default();
    for uai::Observation { tuple: [variable, value], span } in observations {
        let span = Span { source: id, ..span };
        let Some(atom) = variables.atom(&[variable, value]) else {
            let message = match variables.atom(&[variable, 0]) {
                Some(_) => format!("variable {variable} has no value {value}"),
                None => format!("the model has no variable {variable}"),
            };
            let error = Diagnostic::error("out-of-range", message);
            return Err(
                program.point(span, error.with_hint("variables and values are numbered from 0"))
            );
        };
        let listed = values[atom as usize].replace(Some(true));
        let other = observed.insert(variable, value).filter(|&other| other != value);
        if other.is_some() || listed.is_some_and(|listed| listed != Some(true)) {
            let message =
                format!("other evidence says that variable {variable} does not have value {value}");
            return Err(program.point(span, Diagnostic::error("contradictory-evidence", message)));
        }
        if listed.is_none() {
            let facts = Arc::make_mut(&mut program.predicates[X].facts);
            facts.arguments.extend([variable, value]);
            facts.values.push(Some(true));
            facts.spans.push(span);
        }
    }
    Ok(())
}
