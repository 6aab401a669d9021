//! The inference loops, and the bookkeeping that they share.

mod conflict;
mod engine;
mod feasibility;
mod full;
mod lifted;
mod plain;
mod relax;
mod rows;
mod run;
#[cfg(test)]
mod tests;
mod trace;
mod walksat;

pub(crate) use relax::solve_or_relax;
pub(crate) use rows::Rows;

use run::{End, Run};

use crate::engines::map::Portfolio;
use crate::lang::limits::MAX_WORLDS;
use crate::relational::ground::{Abort, Grounder};
use crate::relational::store::View;
use crate::{Diagnostic, Hooks, Method, Options, Severity, Solution, World};

pub(crate) fn solve(
    grounder: &Grounder,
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
    let mut run = Run::new(grounder, options, portfolio, hooks);
    if let Some(warning) = all_worlds_tie(grounder) {
        run.warn(warning);
    }
    let end = match infer(&mut run) {
        Ok(end) => end,
        Err(Abort::Halted) => End::Halted,
        // After a finished round there is an answer worth keeping.
        Err(Abort::TooLarge(formula)) if run.has_world() && run.rounds() > 0 => {
            let mut warning = grounder.too_large(formula);
            warning.severity = Severity::Warning;
            run.warn(warning);
            End::Halted
        }
        Err(Abort::TooLarge(formula)) => return Err(grounder.too_large(formula)),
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

fn infer(run: &mut Run<'_>) -> Result<End, Abort> {
    let grounder = run.grounder;
    let evidence = grounder.candidate(World::default());
    let halt = run.halt().with_grace();
    let (fixed, start) =
        rayon::join(|| grounder.fixed(halt), || grounder.tally(&evidence.snapshot, halt));
    let (fixed, start) = (fixed?, start?);
    let mut refuted = fixed.hard_violated() > 0;
    for counter in grounder.counters.iter().filter(|_| grounder.penalty.is_none()) {
        let groups = counter.groups(grounder, View::World(&evidence.snapshot), halt)?;
        refuted |= groups.iter().any(|group| group.trues.len() > counter.max as usize);
    }
    run.begin(&fixed);
    if refuted {
        return Ok(End::Infeasible);
    }
    run.offer_counted(&evidence.world, &start);
    run.halt().check()?;
    match run.options.method {
        Method::Plain => plain::solve(run, evidence),
        Method::Full => full::solve(run, evidence),
        Method::MaxWalkSat => walksat::solve(run, evidence),
    }
}
