//! The inference loops, and the bookkeeping that they share.

mod conflict;
mod counted;
mod eager;
mod exact;
mod full;
mod improver;
mod network;
mod plain;
mod run;
mod scout;
mod trace;
mod walksat;

pub(crate) use plain::Rows;

use run::{End, Run};

use crate::ground::{Abort, Grounder};
use crate::store::View;
use crate::{Diagnostic, Hooks, Method, Options, Severity, Solution};

pub(crate) fn solve(
    grounder: &Grounder,
    options: &Options,
    hooks: Hooks<'_>,
) -> Result<Solution, Diagnostic> {
    let invalid = |value: f64| value.is_nan() || value < 0.0;
    if invalid(options.gap) || options.time_limit.is_some_and(invalid) {
        return Err(Diagnostic::new(
            Severity::Error,
            "the gap and the time limit must be 0 or more",
        ));
    }
    let mut run = Run::new(grounder, options, hooks);
    let end = match infer(&mut run) {
        Ok(end) => end,
        Err(Abort::Halted) => End::Stopped,
        // After a finished round there is an answer worth keeping.
        Err(Abort::TooLarge(formula)) if run.has_result() => {
            let mut warning = grounder.too_large(formula);
            warning.severity = Severity::Warning;
            run.warn(warning);
            End::Stopped
        }
        Err(Abort::TooLarge(formula)) => return Err(grounder.too_large(formula)),
    };
    let conflict = if end == End::Infeasible { conflict::find(&run) } else { Vec::new() };
    Ok(run.finish(end, conflict))
}

fn infer(run: &mut Run<'_>) -> Result<End, Abort> {
    let grounder = run.grounder;
    let evidence = run.candidate(crate::World::default());
    let halt = run.halt().with_grace();
    let (fixed, start) =
        rayon::join(|| grounder.fixed(halt), || grounder.tally(&evidence.snapshot, halt));
    let (fixed, start) = (fixed?, start?);
    let mut refuted = fixed.hard_violated() > 0;
    for counter in &grounder.counters {
        let groups = counter.groups(grounder, View::World(&evidence.snapshot), halt)?;
        refuted |= groups.iter().any(|group| group.trues.len() > counter.max as usize);
    }
    run.begin(fixed.cost());
    if refuted {
        return Ok(End::Infeasible);
    }
    run.offer_scored(&evidence.world, &start);
    match run.options.method {
        Method::Plain => plain::solve(run, evidence),
        Method::Full => full::solve(run, evidence),
        Method::MaxWalkSat => walksat::solve(run, evidence),
    }
}
