//! The inference loops, and the bookkeeping that they share.

mod conflict;
mod engine;
mod feasibility;
mod full;
mod lifted;
mod partition;
mod plain;
mod relax;
mod rounding;
mod rows;
mod run;
#[cfg(test)]
mod tests;
mod trace;
mod walksat;

pub(crate) use relax::solve_or_relax;
pub(crate) use rows::Rows;

use run::{End, MapRun};

use crate::engines::map::Portfolio;
use crate::graph::Abort;
use crate::lang::limits::MAX_WORLDS;
use crate::relational::ground::Grounder;
use crate::tasks::subject::Subject;
use crate::{Diagnostic, Hooks, Method, Options, Severity, Solution, World};

pub(crate) fn solve(
    subject: &dyn Subject,
    options: &Options,
    portfolio: &Portfolio,
    hooks: Hooks<'_>,
) -> Result<Solution, Diagnostic> {
    let invalid = |value: f64| value.is_nan() || value < 0.0;
    if invalid(options.gap) || options.time_limit.is_some_and(invalid) {
        return Err(Diagnostic::error(
            "invalid-setting",
            "the gap and the time limit must be 0 or more",
        ));
    }
    if options.best > MAX_WORLDS {
        let message = format!("at most {MAX_WORLDS} worlds can be listed");
        return Err(Diagnostic::error("invalid-setting", message));
    }
    // The paper's algorithm aggregates formula by formula.
    let formulas = (options.method == Method::Plain).then(|| subject.formulas()).transpose()?;
    if let Some(formulas) = formulas {
        formulas.program.refuse_certain_weights("the plain method")?;
    }
    let mut run = MapRun::new(subject, options, portfolio, hooks);
    if let Some(warning) = all_worlds_tie(subject.vocabulary()) {
        run.warn(warning);
    }
    let end = match infer(&mut run, formulas) {
        Ok(end) => end,
        Err(Abort::Halted) => End::Halted,
        // After a finished round there is an answer worth keeping.
        Err(Abort::TooLarge(formula)) if run.has_world() && run.rounds() > 0 => {
            let mut warning = subject.refuse_size(formula, None);
            warning.severity = Severity::Warning;
            run.warn(warning);
            End::Halted
        }
        Err(Abort::TooLarge(formula)) => return Err(subject.refuse_size(formula, None)),
    };
    let is_refuted = end == End::Infeasible && !run.has_world();
    let conflict = if is_refuted && !options.relax { conflict::find(&run) } else { Vec::new() };
    run.finish(end, conflict)
}

fn all_worlds_tie(grounder: &Grounder) -> Option<Diagnostic> {
    let mut weights = grounder.program.weights.fractions().peekable();
    (weights.peek().is_some() && weights.all(|(weight, _)| weight == 0.0)).then(|| {
        Diagnostic::warning("all-weights-zero", "every weight is 0, so all valid worlds tie")
            .with_advice("{task=learn} finds weights from data")
    })
}

fn infer(run: &mut MapRun<'_>, formulas: Option<&Grounder>) -> Result<End, Abort> {
    let (subject, evidence, halt) = (run.subject, World::default(), run.halt().with_grace());
    let (fixed, start) =
        rayon::join(|| subject.appraise_evidence(halt), || subject.appraise(&evidence, halt));
    let (fixed, start) = (fixed?, start?);
    run.begin(fixed.cost);
    if fixed.hard_violated > 0 {
        return Ok(End::Infeasible);
    }
    run.offer_appraised(&evidence, start);
    run.halt().check()?;
    match (formulas, run.options.method) {
        (Some(formulas), _) => plain::solve(run, formulas),
        (None, Method::MaxWalkSat) => walksat::solve(run),
        (None, _) => full::solve(run),
    }
}
